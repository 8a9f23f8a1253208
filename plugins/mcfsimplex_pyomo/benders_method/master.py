"""The complicating columns, an estimate of each group's cost, and the cuts on those."""

import numpy as np
from numpy.typing import NDArray

from mcfsimplex.lp import Matrix

from ..decomposition import Answer, Highs
from ..reading import Floats
from .splitting import Split
from .subproblem import TOLERANCE, Cuts, recession

MOST_GROUPS = 20
# Below the blocks' own tolerance, so that they accept a point that meets their cuts here.
FEASIBILITY = TOLERANCE / 10

# The master is small and is solved many times, from a good incumbent.
MIP_OPTIONS = {
    "mip_feasibility_tolerance": FEASIBILITY,
    "mip_rel_gap": 0.0,
    "mip_improving_solution_save": True,
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0,
}


class Master:
    """It starts as its LP relaxation.

    An estimate with no floor is held at zero until its first cut, and until then the
    master's optimum bounds nothing.
    """

    def __init__(self, split: Split, groups: int | None) -> None:
        self._program = program = split.master
        self._groups = max(1, min(split.num_blocks, groups or MOST_GROUPS))
        self._group = np.arange(split.num_blocks) * self._groups // max(1, split.num_blocks)
        floor = self._by_group(split.floor)
        self._is_held = floor < -1e15
        self._lower = np.append(program.lower, np.where(self._is_held, -np.inf, floor))
        self._upper = np.append(program.upper, np.full(self._groups, np.inf))
        self._is_integer = np.append(program.integer, np.zeros(self._groups, np.bool_))
        self._cost = np.append(program.cost, np.ones(self._groups))
        self._highs = Highs("benders")
        self._highs.add_columns(self._cost, self._lower, self._upper)
        self._highs.set_bounds(program.columns + np.flatnonzero(self._is_held), 0, 0)
        self._highs.add_rows(program.row_lower, program.row_upper, program.matrix)
        self.is_relaxed = True
        self.cuts = {"optimality_cuts": 0, "feasibility_cuts": 0}

    @property
    def gives_bounds(self) -> bool:
        return not self._is_held.any()

    def solve(self, seconds: float) -> Answer:
        return self._highs.solve(seconds)

    def meets_rows(self, point: Floats) -> bool:
        program = self._program
        activity = program.matrix.row_sums(program.matrix.value * point[program.matrix.column])
        excess = np.maximum(program.row_lower - activity, activity - program.row_upper)
        return bool((excess <= TOLERANCE).all())

    def allows(self, point: Floats) -> bool:
        """Whether a point within the bounds is whole where it must be, and meets the rows."""
        whole = point[self._program.integer]
        return bool((np.rint(whole) == whole).all()) and self.meets_rows(point)

    def add(self, cuts: Cuts, against: Floats | None = None, is_ray: bool = False) -> int:
        """Returns how many of the cuts the master's values `against` violate.

        The relaxation takes only those. An integer solution may overstate its estimates,
        so it cannot tell which cuts will matter.
        """
        columns, groups = self._program.columns, self._groups
        is_priced = self._by_group(~np.isfinite(cuts.cost)) == 0
        is_infeasible = cuts.cost == np.inf
        # The first rows are the groups' sums, and one for each block follows.
        row_of = np.where(is_infeasible, groups + np.arange(len(cuts.cost)), self._group)
        shape = groups + len(cuts.cost), columns + groups
        limit = np.bincount(row_of, cuts.constant, shape[0]).astype(np.float64)
        rows = Matrix.of(row_of[cuts.block], cuts.column, -cuts.slope, shape)
        estimates = np.arange(groups)
        rows = rows.with_entries(estimates, columns + estimates, np.ones(groups), shape)
        if not is_ray:
            rows, limit = self._tightened(rows, limit)

        is_wanted = is_violated = np.append(is_priced, is_infeasible)
        if against is not None:
            terms = rows.value * against[rows.column]
            violation = (0 if is_ray else limit) - rows.row_sums(terms)
            is_violated = violation > FEASIBILITY + 1e-11 * rows.row_sums(abs(terms))
            is_violated[:groups] |= self._is_held
            is_violated &= is_wanted
            is_wanted = is_violated if self.is_relaxed else is_wanted
        wanted = np.flatnonzero(is_wanted)
        self._highs.add_rows(limit[wanted], np.inf, rows.take_rows(wanted))
        self._highs.set_bounds(columns + np.flatnonzero(self._is_held & is_priced), -np.inf, np.inf)
        self._is_held &= ~is_priced
        self.cuts["optimality_cuts"] += int(is_wanted[:groups].sum())
        self.cuts["feasibility_cuts"] += int(is_wanted[groups:].sum())
        return int(is_violated.sum())

    def ray(self, seconds: float) -> Answer:
        """The direction, within the unit box, in which the unbounded master falls fastest."""
        cone, program = Highs("benders"), self._highs.model.getLp()
        for name in ("row_lower_", "row_upper_", "col_lower_", "col_upper_"):
            limits = recession(np.array(getattr(program, name)))
            if name.startswith("col"):
                limits[: self._program.columns] = limits[: self._program.columns].clip(-1, 1)
            setattr(program, name, limits)
        cone.model.passModel(program)
        return cone.solve(seconds)

    def drop_objective(self) -> None:
        self._highs.set_costs(np.arange(len(self._cost)), 0)

    def drop_slack_cuts(self) -> None:
        """Right after a solve of the relaxation, whose optimum stays."""
        model = self._highs.model
        program, activity = model.getLp(), np.array(model.getSolution().row_value)
        limit = np.array(program.row_lower_)
        is_slack = activity - limit > 1e-6 * (1 + abs(limit))
        is_slack[: self._program.rows] = False
        self._highs.delete_rows(np.flatnonzero(is_slack))

    def require_integers(self) -> None:
        self._highs.make_integer(np.flatnonzero(self._is_integer))
        self._highs.set_options(**MIP_OPTIONS)
        self.is_relaxed = not self._is_integer.any()

    def aim(self, gap: float, point: Floats | None, block_costs: Floats | None) -> None:
        """The absolute gap of the next solve, and the best solution for it to start from."""
        self._highs.set_options(mip_abs_gap=gap)
        if point is not None and block_costs is not None and self._is_integer.any():
            start = np.append(point, self._by_group(block_costs))
            self._highs.model.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

    def earlier_solutions(self) -> list[Floats]:
        """Those that the last solve found on its way, best first."""
        found = self._highs.model.getSavedMipSolutions() if self._is_integer.any() else []
        return [np.array(solution.col_value) for solution in reversed(found)]

    def sharpen(self) -> None:
        self._highs.set_options(mip_feasibility_tolerance=1e-10, primal_feasibility_tolerance=1e-10)

    def _by_group(self, by_block: NDArray[np.generic]) -> Floats:
        return np.bincount(self._group, by_block, self._groups).astype(np.float64)

    def _tightened(self, rows: Matrix, limit: Floats) -> tuple[Matrix, Floats]:
        """Of ``rows @ z >= limit``: an integer's step need do no more than meet the row alone.

        That takes a big M out of a cut, where it would magnify HiGHS's integer tolerance.
        """
        anchor = np.where(rows.value > 0, self._lower[rows.column], self._upper[rows.column])
        need = (limit - rows.row_sums(rows.value * anchor))[rows.row]
        is_cut = self._is_integer[rows.column] & (need > TOLERANCE) & (abs(rows.value) > need)
        value = np.where(is_cut, np.copysign(need, rows.value), rows.value)
        limit = limit - rows.row_sums((rows.value - value) * np.where(is_cut, anchor, 0))
        return Matrix(rows.row, rows.column, value, rows.shape), limit
