"""The loop of column generation, and the best that it has found."""

import math
from collections.abc import Iterator

import numpy as np
from pyomo.contrib.solver.common.results import TerminationCondition

from mcfsimplex.lp import Conflict, Recognition, Session, tidy

from ..decomposition import Progress
from ..reading import Floats
from .master import Master, Mix
from .pricing import Priced, Pricing
from .proposals import Proposals
from .sides import TOLERANCE, Sides
from .splitting import Split

# Wentges's smoothing: the share of the best multipliers so far in those that are tried
# first. If they yield no column, the master's own are tried, which alone can prove the end.
SMOOTHING = 0.5
ONLY_A_BOUND = "this is only a bound: the best mix of flows is fractional in an integer variable"


class Generation:
    """Breaches carry a penalty at first. If some outlast it, a first phase removes them.

    Attributes:
        values: The best solution, whole where the program asks for that.
    """

    def __init__(self, split: Split, progress: Progress) -> None:
        self._split, self._progress = split, progress
        self.values: Floats | None = None
        self._proof: tuple[Floats, Priced] | None = None
        # The least cost of a feasible mix, whole or not.
        self._least = math.inf

    def run(self) -> None:
        """Ends the progress, unless a limit or Ctrl-C does."""
        progress = self._progress
        if not (progress.may_continue() and self._start()):
            return
        while progress.may_continue():
            mix = self._master.solve()
            if mix is None:
                self._without_limit()
            elif mix.is_feasible and not self._master.weight:
                self._master.forbid_breaches()
            else:
                self._iterate(mix)

    def duals(self) -> Floats | None:
        """By row: those that prove the best bound."""
        if self._proof is None:
            return None
        multipliers, priced = self._proof
        of_kept = self._pricing.duals(self._sides.tolls(multipliers), priced)
        return self._sides.duals(multipliers, of_kept)

    def _start(self) -> bool:
        """Solve the network without tolls, which shows whether it is feasible at all."""
        split, found, priced = self._split, self._split.found, None
        if isinstance(found, Recognition):
            self._pricing = Pricing(split, found, self._progress)
            priced = self._pricing.solve(1, np.zeros(split.program.columns))
        if priced is None:
            why = (
                found
                if isinstance(found, Conflict)
                else Session().solve(split.network, split.names)
            )
            self._progress.end(TerminationCondition.provenInfeasible, why.message)
            return False
        self._sides = Sides(split, priced.point)
        self._master = Master(self._sides, self._progress)
        self._centre = np.zeros(len(split.relaxed))
        self._note_bound(self._centre, self._sides.tolls(self._centre), priced)
        self._progress.record()
        return True

    def _iterate(self, mix: Mix) -> None:
        sides, master, added = self._sides, self._master, 0
        if mix.is_feasible:
            self._note_solution(mix.values)
        for multipliers in self._trials(mix):
            tolls = sides.tolls(multipliers)
            priced = self._pricing.solve(master.weight, tolls)
            assert priced is not None, "tolls have no part in feasibility"
            if master.weight:
                self._note_bound(multipliers, tolls, priced)
            elif sides.bound(0, multipliers, tolls, priced) > self._doubt(mix):
                break
            added = master.offer(Proposals.towards(sides, priced.point), mix)
            if priced.ray is not None:
                added += master.offer(Proposals.along(sides, priced.ray), mix)
            if added:
                break
        self._progress.record(f"{added} new columns" + ", for feasibility" * (not master.weight))

        if not added and mix.is_feasible:
            assert priced is not None
            self._proof = mix.multipliers, priced
            self._end(is_optimal=True)
        elif not added:
            self._breached(mix)
        elif self._progress.target and self._is_within_gap(self._least):
            self._end(is_optimal=False)

    def _trials(self, mix: Mix) -> Iterator[Floats]:
        if self._master.weight and not np.array_equal(self._centre, mix.multipliers):
            between = SMOOTHING * self._centre + (1 - SMOOTHING) * mix.multipliers
            yield self._sides.shortened(between)
        yield mix.multipliers

    def _doubt(self, mix: Mix) -> float:
        """The breaches that rounding can feign, at the mix's multipliers."""
        sizes = abs(self._sides.matrix) @ abs(mix.values) + 1
        return float(10 * TOLERANCE * abs(mix.multipliers) @ sizes)

    def _note_bound(self, multipliers: Floats, tolls: Floats, priced: Priced) -> None:
        bound = self._sides.bound(1, multipliers, tolls, priced)
        if bound > self._progress.lower:
            self._centre, self._proof = multipliers, (multipliers, priced)
            self._progress.improve(lower=bound)

    def _note_solution(self, values: Floats) -> None:
        program, base = self._split.program, self._sides.base
        # Few columns move, and the others are as clean as the network left them.
        moved, values = np.flatnonzero(values != base), values + 0.0
        tidied = tidy(values[moved], abs(values[moved]) + abs(base[moved]))
        values[moved] = tidied.clip(program.lower[moved], program.upper[moved]) + 0.0
        cost = float((program.cost * values).sum())
        self._least = min(self._least, cost)
        if program.integer.any():
            whole = np.where(program.integer, np.rint(values), values) + 0.0
            if abs(whole - values).max() > TOLERANCE:
                return
            values, cost = whole, float((program.cost * whole).sum())
        if cost <= self._progress.upper:
            self.values = values
            self._progress.improve(upper=cost)

    def _is_within_gap(self, cost: float) -> bool:
        progress = self._progress
        allowed = progress.target * abs(progress.objective(cost))
        return cost < math.inf and cost - progress.lower <= allowed

    def _breached(self, mix: Mix) -> None:
        """No column helps a mix that breaks relaxed rows."""
        if not self._master.allows_breaches:
            raise ArithmeticError("the master problem breaks a relaxed constraint by rounding")
        if self._master.weight:
            self._master.seek_feasibility()
        else:
            self._end_infeasible(self._split.relaxed[mix.multipliers != 0])

    def _end_infeasible(self, rows: np.ndarray) -> None:
        names = [self._split.row_name(row) for row in rows[:6].tolist()]
        shown = ", ".join(names) + (f" and {len(rows) - 6:,} more" if len(rows) > 6 else "")
        message = f"no flow of the network meets {shown}" + " together" * (len(rows) > 1)
        self._progress.end(TerminationCondition.provenInfeasible, message)

    def _without_limit(self) -> None:
        """While breaches are allowed, it may be their penalty that is too low."""
        if self._master.allows_breaches:
            self._master.seek_feasibility()
            return
        self.values = None
        if self._split.program.integer.any():
            message = "without its integer restrictions the objective has no limit"
            self._progress.end(TerminationCondition.infeasibleOrUnbounded, message)
        else:
            self._progress.end(TerminationCondition.unbounded, "the objective has no limit")

    def _end(self, is_optimal: bool) -> None:
        upper, done = self._progress.upper, TerminationCondition.convergenceCriteriaSatisfied
        if is_optimal and upper - self._least <= TOLERANCE * (abs(self._least) + self._sides.money):
            self._progress.end(done, "the solution is optimal")
        elif self._is_within_gap(upper):
            self._progress.end(done, "the solution is within the gap")
        else:
            self._progress.end(TerminationCondition.unknown, ONLY_A_BOUND)
