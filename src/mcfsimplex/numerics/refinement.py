"""Exact optima for costs of any size and precision, a few digits at a time.

The engine first sees the leading digits of the costs. The digits that follow change
no cycle by as much as one unit an arc, so an arc whose reduced cost exceeds the number
of nodes stays where it is for good. The others are *live*: their reduced costs, with
the next digits appended, are the next problem, solved from the same basis.

Digits are rounded up, so a cycle that is not negative never looks negative.
"""

from typing import NamedTuple

import numpy as np

from ..columns import Column
from ..engine.basis import Basis
from ..engine.problem import NO_ARC, UNLIMITED, Forest, Problem, Start, Values, max_cost
from ..engine.run import Run
from . import loops
from .digits import HiddenDigits, leading_digits
from .memory import Memory
from .scaled import WIDE_RANGE
from .settle import tree_potentials


class Optimum(NamedTuple):
    """Where a run ended. It is optimal if nothing is left over and the budget lasted."""

    flow: Column
    leftover: Column
    forest: Forest
    potential: Column


def minimise(
    problem: Problem, run: Run, start: Start | Memory | None = None, forgivable: float = 0
) -> Optimum:
    """Solve for int64 amounts, and costs that are integers of any size or floats.

    If no more than `forgivable` is left over, the supplies are changed to match.
    """
    limit = run.max_cost(len(problem.supply) + 1)
    leading, exponent = leading_digits(problem.cost, limit)
    if exponent > 0 and problem.cost.dtype != np.float64:
        if optimum := _without_penalties(problem, limit, run, start, forgivable):
            return optimum
    rounded = problem._replace(cost=leading)
    basis = start.solve(rounded, run) if isinstance(start, Memory) else run.solve(rounded, start)
    if forgivable and not run.budget.exhausted:
        if 0 < np.abs(basis.leftover()).sum(dtype=float) <= forgivable:
            rounded = rounded._replace(supply=problem.supply - basis.leftover())
            basis.forgive()
            run.resume(basis, rounded.supply)
    first = _optimum(basis)
    is_exact = exponent == 0 and problem.cost.dtype != np.float64
    if is_exact or first.leftover.any() or run.budget.exhausted:
        return first
    if problem.cost.dtype == np.float64 and _is_settled(rounded, first):
        return first._replace(potential=tree_potentials(problem, first.forest))
    if not basis.is_strong:
        run.strengthen(basis, rounded.supply)
        first = _optimum(basis)
    del basis
    if run.budget.exhausted:
        return first
    return _Refinement(problem, leading, exponent, first, run).finish()


def _without_penalties(
    problem: Problem, limit: int, run: Run, start: Start | Memory | None, forgivable: float
) -> Optimum | None:
    """Where huge costs are the exception, try them clamped, which spares the other digits.

    The answer stands if each clamped arc ends at the bound that its cost drives it to.
    """
    clamped = np.clip(problem.cost, -limit, limit).astype(np.int64)
    penalties = np.flatnonzero(abs(clamped) == limit)
    others = np.delete(clamped, penalties)
    if not len(others) or int(abs(others).max()) * len(problem.supply) > limit:
        return None
    optimum = minimise(problem._replace(cost=clamped), run, start, forgivable)
    driven_to = np.where(clamped[penalties] < 0, problem.width[penalties], 0)
    stands = np.array_equal(optimum.flow[penalties], driven_to)
    # Potentials within half the limit also show that none of them is in the tree.
    stands = stands and np.ptp(optimum.potential) < limit // 2
    if not (stands or optimum.leftover.any() or run.budget.exhausted):
        return None
    # Reduced costs that follow from the true costs may not fit int64.
    return optimum._replace(potential=optimum.potential.astype(object))


def _optimum(basis: Basis) -> Optimum:
    return Optimum(basis.flow(), basis.leftover(), basis.forest(), basis.potential())


def _is_settled(rounded: Problem, first: Optimum) -> bool:
    """Whether the tree's arcs are the only live ones, so that no digit can change it."""
    in_tree = first.forest.parent_arc[first.forest.parent_arc != NO_ARC]
    return loops.count_live(rounded, first.potential) == np.count_nonzero(rounded.width[in_tree])


class _Refinement:
    """The live arcs, with the artificial root made a real last node.

    The arcs into the root stay priced. The strongly feasible optimum then has unique
    potentials, which is why they cannot move far enough to wake an arc that was dropped.
    """

    def __init__(
        self, problem: Problem, leading: Values, exponent: int, first: Optimum, run: Run
    ) -> None:
        self.run, self.first, self.root = run, first, len(problem.supply)
        self.problem, self.flow = problem, first.flow
        # Float potentials are summed from the final tree instead.
        is_float = problem.cost.dtype == np.float64
        self.potential = None if is_float else first.potential.astype(object)
        reduced = loops.reduced_costs(problem.tail, problem.head, leading, first.potential)
        tops = np.flatnonzero(first.forest.parent_arc == NO_ARC)
        # With an arc to the root from every node, potentials are shortest distances, so
        # a huge penalty shows in them only if the optimum depends on it.
        self.is_wide = _is_wide(problem.cost)
        linked = np.arange(self.root) if self.is_wide else tops
        live = np.arange(len(reduced)) if self.is_wide else self._live(reduced)

        def with_links(column: Column, at_links: Column | int) -> Column:
            links = np.broadcast_to(at_links, len(linked)).astype(column.dtype)
            return np.concatenate([column, links])

        self.arc = with_links(live, NO_ARC)
        self.tail = with_links(problem.tail[live], linked)
        self.head = with_links(problem.head[live], self.root)
        self.width = with_links(problem.width[live], UNLIMITED)
        self.live_flow = with_links(first.flow[live], 0)
        self.reduced = with_links(reduced[live], -first.potential[linked])

        self.hidden = HiddenDigits(problem.cost[live], leading[live], exponent, len(linked))

        parent_arc = _places(live, len(reduced))[first.forest.parent_arc]
        parent_arc[tops] = len(live) + np.searchsorted(linked, tops)
        self.forest = Forest(
            np.append(parent_arc, NO_ARC).astype(np.int32),
            np.insert(first.forest.order, 0, self.root),
        )

    def finish(self) -> Optimum:
        step = (max_cost(self.root + 1) // (self.root + 2)).bit_length() - 1
        if self.is_wide:
            self._solve_with_more(0)
        while self.hidden.bits and not self.run.budget.exhausted:
            self._keep(self._live(self.reduced))
            self._solve_with_more(min(step, self.hidden.bits))
        forest = Forest(
            self.arc[self.forest.parent_arc[:-1]].astype(np.int32), self.forest.order[1:]
        )
        potential = (
            tree_potentials(self.problem, forest) if self.potential is None else self.potential
        )
        return Optimum(self.flow, self.first.leftover, forest, potential)

    def _live(self, reduced: Values) -> Column:
        return np.flatnonzero((reduced <= self.root + 1) & (reduced >= -self.root - 1))

    def _keep(self, live: Column) -> None:
        place = _places(live, len(self.arc))
        self.arc, self.tail, self.head = self.arc[live], self.tail[live], self.head[live]
        self.width, self.live_flow = self.width[live], self.live_flow[live]
        self.reduced, self.hidden.rest = self.reduced[live], self.hidden.rest[live]
        self.forest.parent_arc[:-1] = place[self.forest.parent_arc[:-1]]

    def _solve_with_more(self, bits: int) -> None:
        cost = (self.reduced << bits) + self.hidden.take(bits) if bits else self.reduced
        problem = Problem(self.tail, self.head, cost, self.width, np.empty(self.root + 1))
        problem = problem._replace(supply=problem.net_outflow(self.live_flow))
        basis = self.run.solve(problem, Start(self.live_flow, self.forest))

        self.live_flow, self.forest, potential = basis.flow(), basis.forest(), basis.potential()
        self.reduced = loops.reduced_costs(self.tail, self.head, cost, potential)
        if self.potential is not None:
            self.potential = (self.potential << bits) + potential[:-1]
        real = self.arc != NO_ARC
        self.flow[self.arc[real]] = self.live_flow[real]


def _places(chosen: Column, count: int) -> Column:
    """For each of `count` indices that is chosen, its place among those."""
    places = np.empty(count + 1, np.int32)
    places[chosen] = np.arange(len(chosen))
    return places


def _is_wide(cost: Column) -> bool:
    if cost.dtype == np.float64:
        return False  # wide floats have become integers by now
    magnitude = abs(cost[cost != 0])
    return bool(int(magnitude.max()) > WIDE_RANGE * int(magnitude.min()))
