"""Batches on two threads against one, and scenarios against separate solves."""

from functools import partial

import numpy as np

import mcfsimplex as mcf
from mcfsimplex.generators import sparse
from timing import heading, race, row

# Arcs in each network, and how many networks.
BATCHES = ((1_000, 1_000), (10_000, 200), (100_000, 24))
SCENARIO_ARCS, SCENARIOS, CHANGED_COSTS = 50_000, 64, 50


def _optima(solve, *arguments, **options):
    return [solution.objective for solution in solve(*arguments, **options)]


def two_threads(seed, rounds):
    heading("solve_many", "arcs", "networks", "one thread, s", "two threads, s", "ratio")
    for arcs, count in BATCHES:
        networks = [sparse(arcs, seed + k) for k in range(count)]
        solve = partial(_optima, mcf.solve_many, networks)
        one, two = race({n: partial(solve, workers=n) for n in (1, 2)}, rounds).values()
        row(f"{arcs:,}", count, one, two, one / two)


def scenarios(seed, rounds):
    heading("Scenarios, on one thread", "solve_many, s", "solve_scenarios, s", "ratio")
    rng, network = np.random.default_rng(seed), sparse(SCENARIO_ARCS, seed)
    changes, variants = [], []
    for _ in range(SCENARIOS):
        arcs, cost = rng.choice(network.num_arcs, CHANGED_COSTS), network.cost.copy()
        cost[arcs] //= 2
        changes.append({"cost": dict(zip(arcs.tolist(), cost[arcs].tolist(), strict=True))})
        variants.append(
            mcf.Network(network.tail, network.head, cost, network.supply, network.capacity)
        )
    contenders = {
        "cold": partial(_optima, mcf.solve_many, variants, workers=1),
        "warm": partial(_optima, mcf.solve_scenarios, network, changes, workers=1),
    }
    cold, warm = race(contenders, rounds).values()
    row(cold, warm, cold / warm)
