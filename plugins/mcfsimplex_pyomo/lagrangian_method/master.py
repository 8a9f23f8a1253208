"""The restricted master: the best mix of the proposals so far, under the relaxed rows."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import mcfsimplex as mcf
from mcfsimplex.lp import Matrix

from ..decomposition import Highs, Progress, TimeLimitError
from ..reading import Floats
from .proposals import NO_BLOCK, Proposals
from .sides import TOLERANCE, Sides, quantile_size
from .splitting import Indices

# A breach costs this many times the median cost, which boxes the first multipliers in.
PENALTY = 64
# A proposal that has had no share in this many mixes is dropped, once that frees this
# share of them all.
MOST_IDLE = 20
WORTH_DROPPING = 0.1
# New columns leave the last basis feasible.
PRIMAL_SIMPLEX = 4
ABSENT = -1


class Mix(NamedTuple):
    """An optimum of the master.

    Attributes:
        values: By column of the program. They meet all kept rows.
        is_feasible: Whether they meet the relaxed rows as well.
        multipliers, rents: The duals of the relaxed rows, and of each block's shares.
    """

    values: Floats
    is_feasible: bool
    multipliers: Floats
    rents: Floats


class Master:
    """Its columns are moves away from the base, which are far sparser than points are.

    So a block's shares add up to at most 1, and the base has the rest. A relaxed row enters
    when a mix first breaks it, and may be breached at a penalty until `forbid_breaches`.

    Attributes:
        weight: That of the true costs: 1, or 0 while only breaches count.
    """

    def __init__(self, sides: Sides, progress: Progress) -> None:
        self._sides, self._progress, split = sides, progress, sides.split
        self._highs = Highs(
            "lagrangian",
            simplex_strategy=PRIMAL_SIMPLEX,
            primal_feasibility_tolerance=TOLERANCE / 10,
            dual_feasibility_tolerance=TOLERANCE / 10,
        )
        self.weight, self.allows_breaches = 1.0, True
        self._penalty = PENALTY * (quantile_size(split.program.cost, 0.5) or 1) * sides.amount
        # The master's row for each relaxed row, and then for each block.
        self._place = np.full(len(split.relaxed) + split.block.max(initial=0) + 1, ABSENT)
        self._held = Proposals.breaches(sides, split.relaxed[:0])
        self._shares, self._idle, self._dropped_at = np.zeros(0), np.zeros(0, int), math.inf
        lower, upper = (
            (bound - sides.base)[split.loose] / sides.amount
            for bound in (split.program.lower, split.program.upper)
        )
        self._add(Proposals.loose(sides), lower, upper)

    def offer(self, proposals: Proposals, mix: Mix) -> int:
        """Take in those that would improve the mix, and count them."""
        cost, rent = self.weight * proposals.cost, np.append(mix.rents, 0)[proposals.block]
        gain = proposals.usage @ mix.multipliers + rent - cost
        size = abs(proposals.usage) @ abs(mix.multipliers) + abs(rent) + abs(cost)
        least = TOLERANCE / 2 * self._sides.money + TOLERANCE / 100 * size
        better = np.flatnonzero(gain > least)
        self._add(proposals if len(better) == len(proposals) else proposals[better], 0, math.inf)
        return len(better)

    def seek_feasibility(self) -> None:
        """Count nothing but breaches."""
        self._reprice(0.0, self._sides.money)

    def forbid_breaches(self) -> None:
        """Count the true costs again. Of the last mix, only its rounding errors may remain."""
        breaches, self.allows_breaches = np.flatnonzero(self._held.is_breach), False
        self._highs.set_bounds(breaches, 0, self._shares[breaches].clip(0))
        self._reprice(1.0, 0.0)

    def solve(self) -> Mix | None:
        """None if the cost has no limit."""
        sides, relaxed = self._sides, len(self._sides.lower)
        while True:
            answer = self._highs.solve(self._progress.seconds_left)
            if answer.status == mcf.Status.TIME_LIMIT:
                raise TimeLimitError
            if answer.status == mcf.Status.INFEASIBLE:
                raise ArithmeticError("the master problem lost its feasible point to rounding")
            is_absent = self._place[:relaxed] == ABSENT
            if answer.values is None or answer.duals is None:
                if not is_absent.any():
                    return None
                self._add_rows(np.flatnonzero(is_absent))
                continue
            values = sides.base + answer.values @ self._held.moves
            is_broken = sides.broken_by(values)
            if not (is_broken & is_absent).any():
                break
            self._add_rows(np.flatnonzero(is_broken & is_absent))

        duals = sides.money * np.append(answer.duals, 0)[self._place]
        multipliers, rents = duals[:relaxed], duals[relaxed:]
        # Within its tolerance, HiGHS may put a price on a limit that the row does not have.
        multipliers[np.isinf(np.where(multipliers > 0, sides.lower, sides.upper))] = 0
        self._shares = answer.values
        self._drop_idle(answer.objective)
        return Mix(values, not is_broken.any(), multipliers, rents)

    def _costs(self, proposals: Proposals) -> Floats:
        cost = np.where(proposals.is_breach, self._penalty, self.weight * proposals.cost)
        return cost / self._sides.money

    def _reprice(self, weight: float, penalty: float) -> None:
        self.weight, self._penalty, self._dropped_at = weight, penalty, math.inf
        self._highs.set_costs(np.arange(len(self._held)), self._costs(self._held))

    def _add(self, new: Proposals, lower: ArrayLike, upper: ArrayLike) -> None:
        if not len(new):
            return
        in_block = np.flatnonzero(new.block != NO_BLOCK)
        blocks = len(self._sides.lower) + new.block[in_block]
        fresh = blocks[self._place[blocks] == ABSENT]
        self._place[fresh] = self._highs.rows + np.arange(len(fresh))
        self._highs.add_rows(-math.inf, 1, Matrix.of([], [], [], (len(fresh), 0)))

        usage = new.usage.tocoo()
        rows = self._place[np.append(usage.col, blocks)]
        entries = np.append(usage.row, in_block), rows, np.append(usage.data, np.ones(len(blocks)))
        column, row, value = (part[rows != ABSENT] for part in entries)
        matrix = Matrix.of(column, row, value, (len(new), self._highs.rows))
        self._highs.add_columns(self._costs(new), lower, upper, matrix)
        self._held += new
        self._idle = np.append(self._idle, np.zeros(len(new), int))

    def _add_rows(self, rows: Indices) -> None:
        sides = self._sides
        self._place[rows] = self._highs.rows + np.arange(len(rows))
        usage, used = self._held.usage[:, rows].T.tocoo(), sides.matrix[rows] @ sides.base
        matrix = Matrix.of(usage.row, usage.col, usage.data, usage.shape)
        self._highs.add_rows(sides.lower[rows] - used, sides.upper[rows] - used, matrix)
        if self.allows_breaches:
            self._add(Proposals.breaches(sides, rows), 0, math.inf)

    def _drop_idle(self, objective: float) -> None:
        """Only after a gain, so that a stalled master cannot go round in circles."""
        self._idle = np.where(
            (self._shares != 0) | (self._held.block == NO_BLOCK), 0, self._idle + 1
        )
        is_stale = self._idle > MOST_IDLE
        has_gained = objective + TOLERANCE * (1 + abs(objective)) <= self._dropped_at
        if not has_gained or is_stale.sum() <= WORTH_DROPPING * len(is_stale):
            return
        basic = self._highs.model.getBasicVariables()[1]
        is_stale[basic[basic >= 0]] = False
        self._highs.delete_columns(np.flatnonzero(is_stale))
        kept, self._dropped_at = np.flatnonzero(~is_stale), objective
        self._held, self._shares, self._idle = (
            self._held[kept],
            self._shares[kept],
            self._idle[kept],
        )
