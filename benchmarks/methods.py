"""`auto` against each peer at its best, and the other methods and threads."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import mcfsimplex as mcf
import peers
from arrays import peak_bytes
from families import FAMILIES, MORE_FAMILIES, Instance, as_arrays, shuffled, sparse
from mcfsimplex.generators import ourgen
from timing import Timed, clocked, geometric_mean, heading, race, row

OUR_METHODS = (
    *("primal_simplex", "dual_simplex", "cost_scaling", "relaxation"),
    *("successive_shortest_path", "capacity_scaling"),
)
LARGEST = ("sparse", "road", "supply_chain")
# Sources, sinks, total supply and largest cost, on 32,768 nodes and 8 capacitated arcs a node.
OURGEN_SHAPES = {
    "light load": (180, 180, 18_000, 10_000),
    "heavy load": (180, 180, 1_800_000, 10_000),
    "heavy load, ten costs": (180, 180, 1_800_000, 10),
    "one source, small sinks": (1, 8192, 160_000, 10_000),
    "one source, large sinks": (1, 8192, 1_600_000, 10_000),
}


def _instances(seed: int, scale: float, names: tuple[str, ...]) -> Iterator[tuple[str, Instance]]:
    for name in names:
        family = (FAMILIES | MORE_FAMILIES)[name]
        yield name, family.generate(int(family.arcs * scale), seed)


def _against_the_best(title: str, instances: Iterator[tuple[str, Instance]], rounds: int) -> None:
    heading(f"{title}: seconds", "Family", "Method", "auto", "Best peer", "Its time", "Ratio")
    ratios = []
    for name, instance in instances:
        best = peers.fastest(instance)
        contenders = {
            "ours": partial(peers.ours, instance),
            best: partial(peers.PEERS[best], instance),
        }
        ours, theirs = race(contenders, rounds).values()
        method = mcf.solve(mcf.Network(**instance._asdict()), iteration_limit=1).stats.algorithm
        ratios.append(theirs / ours)
        row(name, method, ours, best, theirs, ratios[-1])
    row("geometric mean", "", "", "", "", geometric_mean(ratios))


def auto(seed: int, rounds: int) -> None:
    _against_the_best("auto", _instances(seed, 1, tuple(FAMILIES)), rounds)


def auto_small(seed: int, rounds: int) -> None:
    _against_the_best("auto at a tenth of the size", _instances(seed, 0.1, tuple(FAMILIES)), rounds)


def auto_large(seed: int, rounds: int) -> None:
    _against_the_best("auto at four times the size", _instances(seed, 4, LARGEST), rounds)


def auto_other(seed: int, rounds: int) -> None:
    _against_the_best("auto on more families", _instances(seed, 1, tuple(MORE_FAMILIES)), rounds)


def auto_shuffled(seed: int, rounds: int) -> None:
    every = _instances(seed, 1, (*FAMILIES, *MORE_FAMILIES))
    variants = ((name, shuffled(instance, seed)) for name, instance in every)
    _against_the_best("auto on shuffled arcs and nodes", variants, rounds)


def auto_ourgen(seed: int, rounds: int) -> None:
    shared = {"percent_capacitated": 100, "percent_difficult": 100, "seed": seed}
    own = "sources", "sinks", "total_supply", "max_cost"
    instances = (
        (name, as_arrays(ourgen(2**15, 2**18, **dict(zip(own, shape, strict=True)), **shared)))
        for name, shape in OURGEN_SHAPES.items()
    )
    _against_the_best("auto on OURGEN networks", instances, rounds)


def own_best(seed: int, rounds: int) -> None:
    columns = "Family", "auto", "Best", "Its time", "Multiple"
    heading("auto against our own best method: seconds", *columns)
    for name, instance in _instances(seed, 1, tuple(FAMILIES)):
        best = _fastest_method(instance)
        contenders = {key: partial(peers.ours, instance, algorithm=key) for key in ("auto", best)}
        chosen, named = race(contenders, rounds).values()
        row(name, chosen, best, named, chosen / named)


def _fastest_method(instance: Instance) -> str:
    """Each has one try, which ends once it is behind the best so far."""
    seconds: dict[str, float] = {}
    for method in OUR_METHODS:
        limit = min(seconds.values(), default=None)
        result = clocked(partial(_if_optimal, instance, algorithm=method, time_limit=limit))
        if result.optimum is not None:
            seconds[method] = result.seconds
    return min(seconds, key=seconds.__getitem__)


def _if_optimal(instance: Instance, **options: object) -> object:
    solution = mcf.solve(mcf.Network(**instance._asdict()), **options)
    return solution.objective if solution.status == "optimal" else None


def cost_scaling(seed: int, rounds: int) -> None:
    heading("Cost scaling: seconds", "Family", "Ours", "LEMON", "Ratio")
    ratios = []
    for name, instance in _instances(seed, 1, tuple(FAMILIES)):
        contenders = {
            "ours": partial(peers.ours, instance, algorithm="cost_scaling"),
            "lemon": partial(peers.lemon, instance, "_cost_scaling"),
        }
        ours, lemon = race(contenders, rounds).values()
        ratios.append(lemon / ours)
        row(name, ours, lemon, ratios[-1])
    row("geometric mean", "", "", geometric_mean(ratios))


def threads(seed: int, rounds: int) -> None:
    heading("Two threads: times as fast as one", "Family", "auto", "primal_simplex")
    for name, instance in _instances(seed, 1, tuple(FAMILIES)):
        ratios = []
        for algorithm in ("auto", "primal_simplex"):
            solve = partial(peers.ours, instance, algorithm=algorithm)
            one, two = race({str(n): partial(solve, threads=n) for n in (1, 2)}, rounds).values()
            ratios.append(one / two)
        row(name, *ratios)


def tiny(seed: int, rounds: int) -> None:
    heading("A problem of 10 arcs, whole call: microseconds", "Ours", "OR-Tools", "Multiple")
    rng, repeats = np.random.default_rng(seed), 2000
    tail, head = np.triu_indices(5, 1)
    instance = Instance(tail, head, *rng.integers(5, 20, (2, 10)), np.array([9, 0, 0, 0, -9]))

    def ours() -> Timed:
        return clocked(lambda: [peers.ours(instance) for _ in range(repeats)][-1])

    times = race({"ours": ours, "ortools": partial(peers.ortools, instance, repeats)}, rounds)
    mine, theirs = (round(1e6 * seconds / repeats) for seconds in times.values())
    row(mine, theirs, mine / theirs)


def huge(seed: int, _rounds: int) -> None:
    heading("Peak memory of auto on a sparse network", "Arcs", "Bytes an arc")
    row("10,000,000", round(peak_bytes(sparse(10**7, seed)) / 10**7))
