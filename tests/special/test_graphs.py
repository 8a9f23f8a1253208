import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import mcfsimplex as mcf
from mcfsimplex.special import NoOptimumError


def random_graph(rng, least_cost):
    """As a graph of networkx, and as tails, heads, costs and capacities."""
    nodes = int(rng.integers(2, 10))
    graph = nx.gnp_random_graph(nodes, rng.uniform(0.1, 0.6), int(rng.integers(1e9)), directed=True)
    for *_, data in graph.edges(data=True):
        data.update(weight=int(rng.integers(least_cost, 20)), capacity=int(rng.integers(0, 12)))
    arcs = [(u, v, data["weight"], data["capacity"]) for u, v, data in graph.edges(data=True)]
    return graph, np.array(arcs, np.int64).reshape(-1, 4).T


def check_flow(result, tail, head, capacity, nodes):
    """From node 0 to node 1, with a cut that is as large as the flow."""
    sent = np.bincount(tail, result.flow, nodes) - np.bincount(head, result.flow, nodes)
    assert sent == pytest.approx([result.value, -result.value] + [0] * (nodes - 2))
    assert ((result.flow >= 0) & (result.flow <= capacity)).all()
    inside = np.isin(range(nodes), result.source_side)
    assert inside[:2].tolist() == [True, False]
    assert result.cut_arcs.tolist() == np.flatnonzero(inside[tail] & ~inside[head]).tolist()
    assert capacity[result.cut_arcs].sum() == pytest.approx(result.value)


@pytest.mark.parametrize("divisor", [1, 10, math.pi])
def test_shortest_paths_agree_with_bellman_ford(divisor):
    rng, cycles = np.random.default_rng(1), 0
    for _ in range(40):
        graph, (tail, head, cost, _) = random_graph(rng, -5)
        arguments = tail, head, cost if divisor == 1 else cost / divisor, 0
        try:
            expected = nx.single_source_bellman_ford_path_length(graph, 0)
        except nx.NetworkXUnbounded:
            with pytest.raises(NoOptimumError, match="negative cycle") as why:
                mcf.shortest_paths(*arguments)
            cycle, cycles = why.value.arcs, cycles + 1
            assert cost[cycle].sum() < 0
            assert (np.roll(head[cycle], 1) == tail[cycle]).all()
            continue
        paths = mcf.shortest_paths(*arguments, num_nodes=len(graph))
        distances = [expected.get(node, math.inf) for node in graph]
        assert paths.distance * divisor == pytest.approx(distances)
        for node in graph:
            route = paths.path(node)
            assert route[:1] + route[-1:] == [0, node] * (node in expected)
            assert cost[paths.arc[route[1:]]].sum() == expected.get(node, 0)
            assert nx.is_path(graph, route)
    assert cycles


def test_distances_are_exact_beside_huge_and_infinite_ones():
    paths = mcf.shortest_paths([0, 1, 3, 3], [1, 2, 3, 0], [2**62, 2**62 + 1, -1, 0], source=0)
    assert paths.distance.tolist() == [0, 2**62, 2**63 + 1, math.inf]
    assert paths.predecessor.tolist() == [-1, 0, 1, -1]
    assert mcf.shortest_paths([2, 2], [1, 0], [0.1, 1e12], 2).distance.tolist() == [1e12, 0.1, 0]
    assert mcf.shortest_paths([0, 0], [1, 1], [5, Fraction(1, 3)], 0).arc.tolist() == [-1, 1]


@pytest.mark.parametrize("divisor", [1, 10, math.pi])
def test_flows_agree_with_networkx(divisor):
    rng = np.random.default_rng(2)
    for _ in range(25):
        graph, (tail, head, cost, capacity) = random_graph(rng, -3)
        capacity = capacity if divisor == 1 else capacity / divisor
        most = mcf.max_flow(tail, head, capacity, 0, 1, num_nodes=len(graph))
        best = mcf.min_cost_max_flow(tail, head, cost, capacity, 0, 1, num_nodes=len(graph))
        for result in most, best:
            assert result.value * divisor == pytest.approx(nx.maximum_flow_value(graph, 0, 1))
            check_flow(result, tail, head, capacity, len(graph))
        least = nx.cost_of_flow(graph, nx.max_flow_min_cost(graph, 0, 1))
        assert best.objective * divisor == pytest.approx(least) == cost @ best.flow * divisor


def test_several_sources_and_sinks():
    arcs = {"tail": [0, 1, 2, 2], "head": [2, 2, 3, 4], "capacity": [4, math.inf, 3, 2]}
    best = mcf.min_cost_max_flow(**arcs, cost=[1, 5, 0, 0], source=[0, 1], sink=[3, 4])
    assert (best.value, best.objective, best.flow.tolist()) == (5, 9, [4, 1, 3, 2])
    assert (best.source_side.tolist(), type(best.value)) == ([0, 1, 2], int)


def test_a_flow_beyond_int64_is_exact():
    best = mcf.min_cost_max_flow([0, 0], [1, 1], [1, 2], [2**63 - 1, 2**70], 0, 1)
    assert (best.value, best.objective) == (2**63 - 1 + 2**70, 2**63 - 1 + 2**71)


def test_what_has_no_limit_is_named():
    with pytest.raises(NoOptimumError, match=r"along 0 -> 1 and 1 -> 2$") as why:
        mcf.max_flow([1, 0, 0], [2, 2, 1], [math.inf, 5, math.inf], 0, 2)
    assert (why.value.status, why.value.arcs.tolist()) == ("unbounded", [2, 0])
    with pytest.raises(NoOptimumError, match="falls without limit"):
        mcf.min_cost_max_flow([0, 2], [1, 2], [1, -1], [1, math.inf], 0, 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mcf.max_flow([0], [1], [1], 1, [0, 1]), "node 1 is both"),
        (lambda: mcf.max_flow([0], [1], [-1], 0, 1), r"capacity\[0\] is -1"),
        (lambda: mcf.max_flow([0], [1], [1], [], 1), "source is empty"),
        (lambda: mcf.max_flow([0], [1], [1], 0, 2, num_nodes=2), r"sink\[0\] is 2"),
        (lambda: mcf.max_flow([0], [10**12], [1], 0, 1), r"head\[0\] is"),
        (lambda: mcf.max_flow([0], [1], [1], 0, 1, num_nodes=10**12), "num_nodes must be"),
        (lambda: mcf.min_cost_max_flow([0], [1], [1, 2], [1], 0, 1), "cost has 2 entries"),
        (lambda: mcf.shortest_paths([0], [1], [1], "Hull"), "not a number"),
        (lambda: mcf.shortest_paths([0], [1], [1], [0, 1]), "must be one node"),
        (lambda: mcf.shortest_paths([0, 2], [1, 2], [1, math.nan], 0), r"cost\[1\] is NaN"),
        (lambda: mcf.shortest_paths([0], [1], [1], 0).path(-1), "target"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(mcf.InputError, match=message):
        call()
