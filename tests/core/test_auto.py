"""What `auto` chooses on each kind of structure, its hand-over, and threads."""

import numpy as np
import pytest

import mcfsimplex as mcf
from mcfsimplex.engine import choice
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
    ],
)
def test_the_choice_follows_the_structure_and_hands_over(build, first, cost, monkeypatch):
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


def test_two_threads_reach_the_same_optimum():
    network = ring_with_chords(13_000)
    solution = mcf.solve(network, threads=2)
    mcf.verify(network, solution)
    assert solution.objective == mcf.solve(network).objective
