"""The relaxed rows, in units that suit HiGHS, and what their multipliers prove."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..reading import Floats
from .pricing import Priced
from .splitting import Split

# A breach of a row, or a gain in cost, counts beyond this share of the terms that make it up.
TOLERANCE = 1e-8
# The engine takes short decimals in one pass, and other floats in two.
MULTIPLIER_DIGITS = 5


class Sides:
    """A multiplier is the derivative of the cost by a limit of a row as it is scaled here.

    Attributes:
        base: A point of the network, which shows how large flows are.
        amount, money: A usual flow, and what that much costs on a cheap arc.
        matrix, lower, upper: Scaled so that a usual flow adds about 1 to a row.
    """

    def __init__(self, split: Split, base: Floats) -> None:
        program, self.split, self.base = split.program, split, base
        limits = np.append(program.row_lower, program.row_upper)
        usual = [size for numbers in (base, limits) if (size := quantile_size(numbers, 0.5))]
        self.amount = float(_power_of_two(min(usual, default=0)))
        self.money = float(_power_of_two(quantile_size(program.cost, 0.1))) * self.amount

        rows = program.with_rows(split.relaxed)
        entries, largest = rows.matrix, np.zeros(rows.rows)
        np.maximum.at(largest, entries.row, abs(entries.value))
        self._unit = _power_of_two(largest) * self.amount
        scaled = entries.value / self._unit[entries.row]
        self.matrix = sparse.csr_array((scaled, (entries.row, entries.column)), entries.shape)
        self.by_column, self._sizes = self.matrix.T.tocsr(), abs(self.matrix)
        self.lower, self.upper = rows.row_lower / self._unit, rows.row_upper / self._unit

    def broken_by(self, values: Floats) -> NDArray[np.bool_]:
        used, slack = self.matrix @ values, TOLERANCE * (self._sizes @ abs(values) + 1)
        return (used < self.lower - slack) | (used > self.upper + slack)

    def tolls(self, multipliers: Floats) -> Floats:
        """What they add to the cost of each column."""
        priced = np.flatnonzero(multipliers)
        return -multipliers[priced] @ self.matrix[priced]

    def shortened(self, multipliers: Floats) -> Floats:
        """Multipliers nearby, of the same signs, whose tolls are short decimals."""
        duals = multipliers / self._unit
        largest = abs(duals).max(initial=0)
        decimals = MULTIPLIER_DIGITS - math.ceil(math.log10(largest or 1))
        return duals.round(min(decimals, 300)) * self._unit

    def bound(self, weight: float, multipliers: Floats, tolls: Floats, priced: Priced) -> float:
        """The Lagrangian function, which no solution's `weight` times its cost is below."""
        program, loose = self.split.program, self.split.loose
        cost = weight * program.cost + tolls

        def doubt() -> Floats:
            size = weight * abs(program.cost) + abs(multipliers) @ self._sizes
            return TOLERANCE * (size + self.money / self.amount)

        if priced.ray is not None and cost @ priced.ray < -doubt() @ abs(priced.ray):
            return -math.inf
        point = priced.point.copy()
        best = np.where(cost[loose] > 0, program.lower[loose], program.upper[loose])
        is_endless = np.isinf(best)
        if is_endless.any() and (abs(cost) > doubt())[loose[is_endless]].any():
            return -math.inf
        point[loose[~is_endless]] = best[~is_endless]
        rows = np.flatnonzero(multipliers)
        limits = np.where(multipliers > 0, self.lower, self.upper)[rows]
        return float((cost * point).sum() + (multipliers[rows] * limits).sum())

    def duals(self, multipliers: Floats, of_kept: Floats) -> Floats:
        """By row of the program."""
        duals = np.zeros(self.split.program.rows)
        duals[self.split.relaxed], duals[self.split.kept] = multipliers / self._unit, of_kept
        return duals


def quantile_size(numbers: Floats, share: float) -> float:
    """Among those that are neither zero nor infinite. It is 0 if there are none."""
    sizes = abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    return float(np.quantile(sizes, share, method="lower")) if len(sizes) else 0.0


def _power_of_two(sizes: Floats | float) -> Floats:
    """The greatest that is no more than each size, or 1 for 0. Scaling by it is exact."""
    return np.where(sizes > 0, np.ldexp(0.5, np.frexp(sizes)[1]), 1.0)
