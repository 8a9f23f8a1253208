"""How `auto` chooses: by a few counts that take one pass over the data."""

import math
from typing import Any, NamedTuple

import numpy as np

from .problem import Indices, Problem
from .starts import cheap_arcs

# Below this many nodes the simplex method is never far from the best.
SMALL = 2_000
# Simplex pivots lengthen with the tree, so from here on scaling overtakes them. It does so
# sooner where supplies must split over narrow arcs, and never between a handful of terminals.
HUGE, LARGE, HANDFUL = 100_000, 40_000, 32
SPARSE_DEGREE = 32
# The core of a dense network has this many of the arcs into and out of each node.
CORE_DEGREE, LEAST_FOR_A_CORE = 5, 1_000
# Relaxation overtakes the simplex on assignments from this many nodes.
LARGE_ASSIGNMENT = 15_000
# The scaling pass ends at this share of the largest cost, and pivots do the rest.
COARSE_EPSILON = 1 / 300
# Any other method hands over to the simplex after this many steps an arc, times log2(n).
STEPS_PER_ARC = 60


class Choice(NamedTuple):
    algorithm: str
    reason: str
    settings: dict[str, Any] | None = None
    steps: int = 0
    # The arcs to solve on first.
    core: Indices | None = None


def choose(problem: Problem) -> Choice:
    nodes, arcs = len(problem.supply), len(problem.tail)
    if arcs > SPARSE_DEGREE * nodes and nodes >= LEAST_FOR_A_CORE:
        has_few_terminals = np.count_nonzero(problem.supply) < nodes / 4
        core = cheap_arcs(problem, CORE_DEGREE, arcs // 3) if has_few_terminals else None
        first = "" if core is None else ", and its cheap arcs come first"
        return Choice(
            "primal_simplex", f"the simplex method suits a dense network{first}", core=core
        )
    if nodes < SMALL:
        return Choice("primal_simplex", "the simplex method suits a network of few nodes")

    steps = int(STEPS_PER_ARC * arcs * math.log2(nodes))
    coarse = {"last_epsilon": COARSE_EPSILON}
    amounts = np.abs(problem.supply[problem.supply != 0])
    units = amounts.sum(dtype=float) / (2 * amounts.min()) if len(amounts) else 0
    negative = np.count_nonzero(problem.cost < 0)
    is_source = problem.supply > 0
    if (
        len(amounts) > nodes / 2
        and is_source[problem.tail].all()
        and not is_source[problem.head].any()
    ):
        if units < nodes and nodes >= LARGE_ASSIGNMENT:
            reason = "relaxation suits a sparse assignment, whose paths are short"
            return Choice("relaxation", reason, None, steps // 4)
    elif negative > nodes / 2:
        reason = "coarse cost scaling, then pivots, suits many negative cycles"
        return Choice("cost_scaling", reason, coarse, steps)
    elif not negative and len(amounts) and _has_few_paths(problem, amounts, units):
        reason = "shortest paths suit a network with few units of flow"
        return Choice("successive_shortest_path", reason, None, steps)
    elif nodes > LARGE and len(amounts) > HANDFUL:
        if nodes > HUGE and len(amounts) < nodes / 10:
            reason = "coarse cost scaling, then pivots, suits a huge network with few terminals"
            return Choice("cost_scaling", reason, coarse, steps)
        if np.count_nonzero(problem.width < np.median(amounts)) > arcs / 2:
            reason = "coarse cost scaling, then pivots, suits a large network of narrow arcs"
            return Choice("cost_scaling", reason, coarse, steps)
    return Choice("primal_simplex", "no structure favours another method over the simplex")


def _has_few_paths(problem: Problem, amounts: np.ndarray, units: float) -> bool:
    """Each path carries at least about the least supply or the narrowest arc."""
    narrowest = problem.width.min(where=problem.width > 0, initial=amounts.min())
    return bool(units * amounts.min() / narrowest <= math.sqrt(len(problem.supply)) / 2)
