"""Cost scaling: a flow that is within epsilon of optimal, for ever smaller epsilon.

Costs are multiplied by a power of two above the number of nodes, where that fits, so an
epsilon of one is optimal. Each phase works on the arcs whose reduced cost is near zero and
speculates that the others are fixed. It is run again, on more arcs, if that proves wrong.
"""

import numpy as np

from .budget import Budget
from .problem import Problem, Values, max_cost
from .push_relabel import refine, sort_out
from .reach import Coarse, usable_widths
from .residual import ResidualGraph

# The longest path that flow is moved along at once. At 1 there is a look-ahead instead.
VARIANTS = {"partial_augment": 4, "push_relabel": 1, "augment": 2**30}
BITS_PER_PHASE = 4
# Potentials rise by a few times n * epsilon a phase, and the first epsilon is a cost.
POTENTIAL_GROWTH = 16
# An arc is fixed beyond FIXING * n ** FIXING_POWER epsilons, or WIDENING times that after a miss.
FIXING, FIXING_POWER, WIDENING = 30, 0.44, 4


def cost_scaling(
    problem: Problem, budget: Budget, variant: str = "partial_augment", last_epsilon: float = 0
) -> tuple[ResidualGraph, Values]:
    """It stops early at `last_epsilon`, a share of the largest cost."""
    nodes, largest = len(problem.supply), int(np.abs(problem.cost).max(initial=0))
    spare_bits = (max_cost(nodes) // POTENTIAL_GROWTH // max(largest, 1)).bit_length() - 1
    scale_bits = min(nodes.bit_length(), max(spare_bits, 0))
    if last_epsilon * largest >= 1:
        scale_bits = 0
    coarse = Coarse(problem, usable_widths(problem))
    cost = problem.cost << scale_bits if scale_bits else problem.cost
    phases = _Phases(coarse.problem._replace(cost=cost), budget, variant)

    bits = (largest << scale_bits).bit_length()
    last_bits = max(int(last_epsilon * (largest << scale_bits)).bit_length() - 1, 0)
    while True:
        bits = max(bits - BITS_PER_PHASE, last_bits)
        if not phases.run(bits) or bits == last_bits:
            break
    flow, potential = coarse.original_flow(phases.flow), phases.potential >> scale_bits
    del phases, coarse, cost
    return ResidualGraph(problem, flow), potential


class _Phases:
    def __init__(self, problem: Problem, budget: Budget, variant: str) -> None:
        self.problem, self.budget, self.path_length = problem, budget, VARIANTS[variant]
        self.flow, self.excess = np.zeros(len(problem.tail), np.int64), problem.supply.copy()
        self.potential = np.zeros(len(problem.supply), np.int64)
        self.reach = FIXING * len(problem.supply) ** FIXING_POWER
        self.open_arcs = int(np.count_nonzero(problem.width))
        self.graph: ResidualGraph | None = None

    def run(self, bits: int) -> bool:
        """Make the flow optimal to within 2**bits. Returns whether the budget lasted."""
        self.budget.count("phases", 1)
        reach, is_done, misses = self.reach, False, 0
        while True:
            limit = min(int(reach * 2**bits), 2**62)
            live, misfits = sort_out(self.problem, self.flow, self.potential, limit, 2**bits)
            if is_done and not misfits:
                return True
            is_done = self._refine(live, bits)
            if self.budget.is_stopping:
                return False
            if is_done and self.graph is not None:
                return True
            reach *= WIDENING if misses or not is_done else 1
            misses += 1

    def _refine(self, live: np.ndarray, bits: int) -> bool:
        # Leaving out a few arcs does not pay for a new graph.
        is_whole = 4 * len(live) >= 3 * self.open_arcs
        if is_whole:
            graph = self.graph = self.graph or ResidualGraph(self.problem, self.flow)
        else:
            self.graph = None
            graph = ResidualGraph(self.problem.with_arcs(live), self.flow[live])
        is_done = refine(
            graph, self.excess, self.potential, bits, self.path_length, is_whole, self.budget
        )
        if is_whole:
            graph.flow(out=self.flow)
        else:
            self.flow[live] = graph.flow()
        return is_done
