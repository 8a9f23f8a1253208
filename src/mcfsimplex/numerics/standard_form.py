"""Lower bounds, arcs without one and free arcs, reduced to flows from 0 to a width."""

import numpy as np
from numpy.typing import NDArray

from ..columns import Column, distinct
from ..engine.problem import NO_ARC, Forest, Indices, Problem
from ..solution import State
from .grounded import Grounded

NO_ARCS = np.empty(0, np.intp)


class StandardForm:
    """Measures each flow from an anchor: its lower bound, else its upper bound, else 0.

    An arc anchored at its upper bound is turned round. A free arc gets an opposite twin,
    after all others. The amounts are integers, with +-`unlimited` for no bound.
    """

    def __init__(self, network: Grounded, unlimited: int) -> None:
        tail, head, cost, lower, upper, supply, _ = network
        self.arcs, self.unlimited = len(tail), unlimited
        self.anchor: Column | None = None
        self.turned = self.free = NO_ARCS
        supply = supply.copy()
        supply[-1] = -supply[:-1].sum()
        width = upper
        if distinct(lower).any():
            no_lower, no_upper = lower == -unlimited, upper == unlimited
            self.turned = np.flatnonzero(no_lower & ~no_upper)
            self.free = np.flatnonzero(no_lower & no_upper)
            self.anchor = np.where(no_lower, np.where(no_upper, 0, upper), lower)
            width = upper - self.anchor
            width[no_lower | no_upper] = unlimited
            supply -= Problem(tail, head, cost, width, supply).net_outflow(self.anchor)
        if len(self.turned) or len(self.free):
            tail, head = self._directed(tail, head), self._directed(head, tail)
            cost = self._directed(cost, -cost)
            width = np.concatenate([width, width[self.free]])
        self.problem = Problem(tail, head, *map(np.ascontiguousarray, (cost, width)), supply)  # type: ignore[call-arg]

    def _directed(self, along: Column, against: Column) -> Column:
        column = np.concatenate([along, against[self.free]])
        column[self.turned] = against[self.turned]
        return column

    def flow(self, standard: Column) -> Column:
        if self.anchor is None:
            return standard
        flow = standard[: self.arcs].copy()
        flow[self.turned] *= -1
        flow[self.free] -= standard[self.arcs :]
        flow += self.anchor
        return flow

    def origin(self, standard: NDArray[np.integer]) -> tuple[Indices, NDArray[np.int8]]:
        """The network's arc behind each standard one, and 1 or -1 for its direction."""
        arc = standard.astype(np.int32)
        twin = arc >= self.arcs
        arc[twin] = self.free[arc[twin] - self.arcs]
        return arc, np.where(twin | np.isin(arc, self.turned), -1, 1).astype(np.int8)

    def forest(self, standard: Forest) -> Forest:
        if not len(self.free):
            return standard
        return standard._replace(parent_arc=self.origin(standard.parent_arc)[0])

    def states(self, standard: Column, forest: Forest, reduced: Column) -> NDArray[np.int8]:
        """Each arc's `State`, given the network's forest and reduced costs."""
        full = standard[: self.arcs] != 0
        full[self.turned] = True
        fixed = (self.problem.width[: self.arcs] == 0).nonzero()[0]
        full[fixed] = reduced[fixed] < 0
        state = full.view(np.int8)
        state *= State.UPPER - State.LOWER
        state += np.int8(State.LOWER)
        state[self.free] = State.FREE
        state[forest.parent_arc[forest.parent_arc != NO_ARC]] = State.BASIC
        return state
