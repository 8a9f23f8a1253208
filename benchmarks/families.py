"""Seeded generators for the benchmark's families of networks.

Each takes a rough number of arcs and a seed, and returns a feasible instance with
int64 data and its arcs sorted by tail, as a file or a model would list them.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import gaussian_filter
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

Integers = NDArray[np.int64]
ArcGroup = tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike]

MAX_COST = 10_000
MAX_CAPACITY = 1_000


class Instance(NamedTuple):
    tail: Integers
    head: Integers
    cost: Integers
    capacity: Integers
    supply: Integers


def _assemble(supply: ArrayLike, *groups: ArcGroup) -> Instance:
    """Join groups of (tail, head, cost, capacity), each broadcast to one shape."""
    columns = zip(*(np.broadcast_arrays(*group) for group in groups), strict=True)
    tail, head, cost, capacity = (
        np.concatenate([part.ravel() for part in column]).astype(np.int64) for column in columns
    )
    order = np.lexsort((head, tail))
    return Instance(
        tail[order], head[order], cost[order], capacity[order], np.asarray(supply, np.int64)
    )


def _split(rng: np.random.Generator, total: int, parts: int) -> Integers:
    """Random positive integers with the given sum."""
    cuts = np.sort(rng.choice(total - 1, parts - 1, replace=False)) + 1
    return np.diff(cuts, prepend=0, append=total)


def _random_network(nodes: int, arcs: int, seed: int) -> Instance:
    """In the manner of NETGEN: a skeleton that carries the supply, then random arcs."""
    rng = np.random.default_rng(seed)
    terminals = math.isqrt(nodes)
    offered = _split(rng, 1000 * terminals, terminals)
    supply = np.zeros(nodes, np.int64)
    supply[:terminals] = offered
    groups: list[ArcGroup] = []
    inner = rng.permutation(np.arange(terminals, nodes - terminals))
    for source, links in enumerate(np.array_split(inner, terminals)):
        chain = np.concatenate([[source], links])
        sinks = nodes - 1 - np.array([source, rng.integers(terminals)])
        share = rng.integers(offered[source] + 1)
        np.subtract.at(supply, sinks, [share, offered[source] - share])
        tail = np.concatenate([chain[:-1], rng.choice(chain, 2)])
        head = np.concatenate([chain[1:], sinks])
        cost = rng.integers(1, MAX_COST + 1, len(tail))
        cost[rng.random(len(tail)) < 0.3] = MAX_COST
        groups.append((tail, head, cost, offered[source]))
    rest = arcs - nodes
    tail = rng.integers(0, nodes - terminals, rest)
    head = rng.integers(terminals, nodes - 1, rest)
    head += head >= tail
    cost = rng.integers(1, MAX_COST + 1, rest)
    return _assemble(supply, *groups, (tail, head, cost, rng.integers(1, MAX_CAPACITY + 1, rest)))


def sparse(arcs: int, seed: int) -> Instance:
    """Random, eight arcs a node, sqrt(n) sources and as many sinks."""
    return _random_network(arcs // 8, arcs, seed)


def dense(arcs: int, seed: int) -> Instance:
    """Random, sqrt(n) arcs a node."""
    return _random_network(round(arcs ** (2 / 3)), arcs, seed)


def torus(arcs: int, seed: int) -> Instance:
    """In the manner of GOTO: a long torus, cut open between one source and one sink.

    Arcs along the torus lose capacity with their length, arcs around it are nearly
    free, and a long path through every node makes the supply feasible.
    """
    rng = np.random.default_rng(seed)
    reach_along, reach_around = 5, 2
    girth = max(3, round((arcs / 8) ** (1 / 3)))
    length = max(reach_along + 1, arcs // 8 // girth)
    grid = np.arange(length * girth).reshape(length, girth)
    source, sink = grid.size, grid.size + 1
    groups: list[ArcGroup] = []
    total = 0
    for step in range(1, reach_along + 1):
        decay = MAX_CAPACITY ** ((step - 1) / (reach_along + 1))
        capacity = np.ceil(rng.integers(1, MAX_CAPACITY + 1, grid.shape) / decay)
        cost = rng.integers(0, MAX_COST + 1, grid.shape)
        groups += [
            (grid[:-step], grid[step:], cost[:-step], capacity[:-step]),
            (grid[-step:], sink, cost[-step:], capacity[-step:]),
            (source, grid[:step], cost[-step:], capacity[-step:]),
        ]
        total += int(capacity[-step:].sum())
    for step in range(1, reach_around + 1):
        around = np.roll(grid, -step, axis=1)
        groups.append((grid, around, rng.integers(0, 9, grid.shape), MAX_CAPACITY))
    path = np.concatenate([[source], grid.T.ravel(), [sink]])
    groups.append((path[:-1], path[1:], MAX_COST // girth, total))
    return _assemble(np.concatenate([np.zeros(grid.size), [total, -total]]), *groups)


def road(arcs: int, seed: int) -> Instance:
    """A two-way planar grid of unit capacities, with as much supply as it can carry."""
    rng = np.random.default_rng(seed)
    side = math.isqrt(arcs // 4)
    grid = np.arange(side * side).reshape(side, side)
    one_end = np.concatenate([grid[:-1].ravel(), grid[:, :-1].ravel()])
    other_end = np.concatenate([grid[1:].ravel(), grid[:, 1:].ravel()])
    tail, head = np.concatenate([one_end, other_end]), np.concatenate([other_end, one_end])
    travel_time = np.tile(rng.integers(1, MAX_COST + 1, len(one_end)), 2)

    count = max(1, side // 10)
    sources, sinks = rng.choice(grid.size, (2, count), replace=False)
    start, end = grid.size, grid.size + 1
    limits = np.concatenate([np.ones(len(tail)), np.full(2 * count, 4)]).astype(np.int32)
    rows = np.concatenate([tail, np.full(count, start), sinks]).astype(np.int32)
    columns = np.concatenate([head, sources, np.full(count, end)]).astype(np.int32)
    graph = csr_array((limits, (rows, columns)), shape=(end + 1, end + 1))
    carried = maximum_flow(graph, start, end).flow[[start, end]].sum(axis=0)
    return _assemble(carried[: grid.size], (tail, head, travel_time, 1))


def transport(arcs: int, seed: int) -> Instance:
    """Every plant to every market, at the squared distance between points in the plane."""
    rng = np.random.default_rng(seed)
    side = math.isqrt(arcs)
    plants, markets = rng.integers(0, 1000, (2, side, 2))
    cost = ((plants[:, None] - markets[None]) ** 2).sum(axis=2)
    total = 100 * side
    supply = np.concatenate([_split(rng, total, side), -_split(rng, total, side)])
    index = np.arange(side)
    return _assemble(supply, (index[:, None], side + index[None], cost, total))


def assignment(arcs: int, seed: int) -> Instance:
    """Sixteen random jobs for each worker, one of them from a perfect matching."""
    rng = np.random.default_rng(seed)
    workers = arcs // 16
    jobs = rng.integers(0, workers, (workers, 16))
    jobs[:, 0] = rng.permutation(workers)
    cost = rng.integers(1, MAX_COST + 1, jobs.shape)
    supply = np.repeat([1, -1], workers)
    return _assemble(supply, (np.arange(workers)[:, None], workers + jobs, cost, 1))


def supply_chain(arcs: int, seed: int) -> Instance:
    """Sites over 52 periods: production, stock, five lanes a site and dear shortages."""
    rng = np.random.default_rng(seed)
    periods = 52
    sites = max(10, arcs // (7 * periods))
    node = np.arange(periods * sites).reshape(periods, sites)
    origin = node.size
    season = 1 + 0.4 * np.sin(2 * np.pi * np.arange(periods) / periods)
    demand = (rng.integers(0, 100, node.shape) * season[:, None]).astype(np.int64)
    total = int(demand.sum())
    plants = node[:, : sites // 10]
    partner = (np.arange(sites)[:, None] + rng.integers(1, sites, (sites, 5))) % sites
    lane_cost, lane_capacity = rng.integers(10, 200, (sites, 5)), rng.integers(50, 400, (sites, 5))
    return _assemble(
        np.append(-demand.ravel(), total),
        (origin, plants, rng.integers(100, 300, plants.shape), rng.integers(400, 800, sites // 10)),
        (node[:-1], node[1:], rng.integers(1, 20, sites), rng.integers(100, 500, sites)),
        (node[:-1, :, None], node[1:, partner], lane_cost, lane_capacity),
        (origin, node, MAX_COST, total),
    )


def vision(arcs: int, seed: int) -> Instance:
    """Image segmentation: a grid of voxels, each tied to the source or the sink, at full flow."""
    rng = np.random.default_rng(seed)
    side = round((arcs / 7) ** (1 / 3))
    voxel = np.arange(side**3).reshape(side, side, side)
    source, sink = voxel.size, voxel.size + 1
    shade = gaussian_filter(rng.normal(size=voxel.shape), 3)
    shade = shade / shade.std() + rng.normal(0, 0.5, voxel.shape)
    pull, is_bright = 1 + (20 * abs(shade)).astype(np.int64), shade > 0
    links = [(np.where(is_bright, source, voxel), np.where(is_bright, voxel, sink), pull)]
    for axis in range(3):
        one, other = (voxel.take(part, axis) for part in (range(side - 1), range(1, side)))
        likeness = 1 + (30 * np.exp(-((shade.flat[one] - shade.flat[other]) ** 2))).astype(np.int64)
        links += [(one, other, likeness), (other, one, likeness)]
    groups = [(u, v, rng.integers(1, MAX_COST + 1, limit.shape), limit) for u, v, limit in links]
    instance = _assemble(np.zeros(sink + 1), *groups)
    ends = instance.tail.astype(np.int32), instance.head.astype(np.int32)
    graph = csr_array((instance.capacity.astype(np.int32), ends), shape=(sink + 1, sink + 1))
    instance.supply[[source, sink]] = maximum_flow(graph, source, sink).flow_value * np.array(
        [1, -1]
    )
    return instance


def circulation(arcs: int, seed: int) -> Instance:
    """Random, eight arcs a node and no supplies, with a fifth of the costs negative."""
    rng = np.random.default_rng(seed)
    tail, step = rng.integers(0, arcs // 8 - 1, (2, arcs))
    cost = rng.integers(-MAX_COST // 4, MAX_COST + 1, arcs)
    capacity = rng.integers(1, MAX_CAPACITY + 1, arcs)
    return _assemble(np.zeros(arcs // 8), (tail, (tail + 1 + step) % (arcs // 8), cost, capacity))


def shuffled(instance: Instance, seed: int) -> Instance:
    """The same network with its arcs in a random order and its nodes renumbered."""
    rng = np.random.default_rng(seed)
    order, number = rng.permutation(len(instance.tail)), rng.permutation(len(instance.supply))
    tail, head, cost, capacity = (column[order] for column in instance[:4])
    return Instance(number[tail], number[head], cost, capacity, instance.supply[np.argsort(number)])


class Family(NamedTuple):
    generate: Callable[[int, int], Instance]
    arcs: int


FAMILIES = {
    "sparse": Family(sparse, 524_288),
    "dense": Family(dense, 741_455),
    "torus": Family(torus, 65_536),
    "road": Family(road, 524_288),
    "transport": Family(transport, 1_000_000),
    "assignment": Family(assignment, 524_288),
    "supply_chain": Family(supply_chain, 364_000),
}
MORE_FAMILIES = {"vision": Family(vision, 262_144), "circulation": Family(circulation, 262_144)}
