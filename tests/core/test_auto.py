"""What `auto` chooses on each kind of structure, its hand-over, and threads."""

import numpy as np
import pytest

import mcfsimplex as mcf
from mcfsimplex import generators
from mcfsimplex.engine import choice, cost_scaling
from support.networks import ring_with_chords

pytestmark = pytest.mark.large

NODES = 3000


def assignment(cost):
    rng, workers = np.random.default_rng(0), np.arange(NODES // 2)
    head = NODES // 2 + np.append(workers, rng.integers(NODES // 2, size=4 * NODES))
    return mcf.Network(np.tile(workers, 9), head, cost(len(head)), np.repeat([1, -1], NODES // 2))


def few_paths(cost):
    chords = ring_with_chords(NODES)
    supply = np.append([2, -1, -1], np.zeros(NODES - 3, int))
    return mcf.Network(chords.tail, chords.head, cost(chords.num_arcs), supply, 1)


def negative_cycles(cost):
    chords = ring_with_chords(NODES)
    price = cost(chords.num_arcs)
    return mcf.Network(chords.tail, chords.head, price - price.max() // 4, [0] * NODES, 7)


def narrow_arcs(cost):
    chords = ring_with_chords(NODES)
    return mcf.Network(
        chords.tail, chords.head, cost(chords.num_arcs), chords.supply, chords.capacity
    )


@pytest.mark.parametrize(
    "cost",
    [
        lambda arcs: np.random.default_rng(1).integers(1, 10_000, arcs),
        lambda arcs: np.random.default_rng(1).uniform(1, 10_000, arcs),
    ],
)
@pytest.mark.parametrize(
    ("build", "first"),
    [
        (assignment, "relaxation"),
        (few_paths, "successive_shortest_path"),
        (negative_cycles, "cost_scaling"),
        (narrow_arcs, "cost_scaling"),
    ],
)
def test_the_choice_follows_the_structure_and_hands_over(build, first, cost, monkeypatch):
    monkeypatch.setattr(choice, "LARGE_ASSIGNMENT", NODES)
    monkeypatch.setattr(choice, "LARGE", NODES)
    network = build(cost)
    solution = mcf.solve(network)
    mcf.verify(network, solution)
    assert solution.stats.algorithm.startswith(first)
    assert "handed over" not in solution.stats.reason

    monkeypatch.setattr(choice, "STEPS_PER_ARC", 0.02)
    solution = mcf.solve(network)
    mcf.verify(network, solution)
    assert solution.stats.algorithm == f"{first}+primal_simplex"
    assert "handed over" in solution.stats.reason


def test_a_dense_network_starts_from_its_cheap_arcs():
    network = generators.dense(50_000)
    solution = mcf.solve(network)
    mcf.verify(network, solution)
    assert "cheap arcs" in solution.stats.reason
    for limit in range(0, solution.stats.pivots, solution.stats.pivots // 7):
        stopped = mcf.solve(network, iteration_limit=limit)
        assert (stopped.status, stopped.stats.pivots) == ("iteration_limit", limit)


@pytest.mark.parametrize("family", ["torus", "supply_chain"])
def test_wide_arcs_from_one_source_give_a_feasible_start(family):
    network = generators.FAMILIES[family](4000, 1)
    assert mcf.solve(network, "primal_simplex", iteration_limit=1).feasible
    mcf.verify(network, mcf.solve(network, "primal_simplex"))


def test_cost_scaling_recovers_from_fixing_the_wrong_arcs(monkeypatch):
    monkeypatch.setattr(cost_scaling, "FIXING", 0.1)
    for seed in range(5):
        network = generators.dense(20_000, seed)
        solution = mcf.solve(network, "cost_scaling")
        mcf.verify(network, solution)
        assert solution.stats.counts["wrong_fixings"]
        assert solution.stats.counts["relabels"] < 1000 * network.num_nodes
        assert solution.stats.pivots == 0


def test_two_threads_reach_the_same_optimum():
    network = ring_with_chords(13_000)
    solution = mcf.solve(network, threads=2)
    mcf.verify(network, solution)
    assert solution.objective == mcf.solve(network).objective
