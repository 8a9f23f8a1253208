"""Rounds the limits of integer columns, and of rows that hold nothing else, inwards."""

import numpy as np

from ..matrix import Mask
from ..program import LinearProgram
from ..rounding import SAME, Floats, is_whole, tidy
from .step import ContradictionError, Step, scattered


def round_limits(program: LinearProgram) -> Step | None:
    if not program.integer.any():
        return None
    unit, is_integral = integral_rows(program)
    rows = np.flatnonzero(is_integral)
    columns = np.flatnonzero(program.integer)

    lower, upper = _inwards(program.lower, program.upper, columns, np.ones(len(columns)))
    row_lower, row_upper = _inwards(program.row_lower, program.row_upper, rows, unit[rows])
    rounded = program.changed(lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
    require_uncrossed(rounded)
    before = program.lower, program.upper, program.row_lower, program.row_upper
    if all(map(np.array_equal, before, (lower, upper, row_lower, row_upper))):
        return None
    return Step(rounded)


def integral_rows(program: LinearProgram) -> tuple[Floats, Mask]:
    """By row, its least coefficient, and whether its body is always a multiple of that."""
    matrix = program.matrix
    unit = np.full(program.rows, np.inf)
    np.minimum.at(unit, matrix.row, abs(matrix.value))
    off_unit = ~is_whole(tidy(matrix.value / unit[matrix.row])) | ~program.integer[matrix.column]
    return unit, (matrix.row_sums(off_unit) == 0) & (matrix.row_lengths > 0)


def _inwards(
    lower: Floats, upper: Floats, where: np.ndarray, unit: Floats
) -> tuple[Floats, Floats]:
    lower, upper = lower.copy(), upper.copy()
    lower[where] = tidy(whole_above(lower[where] / unit) * unit)
    upper[where] = tidy(-whole_above(-upper[where] / unit) * unit)
    return lower, upper


def whole_above(values: Floats) -> Floats:
    """The ceiling, but for a value that only rounding has lifted above an integer."""
    nearest = np.rint(values)
    return np.where(np.isclose(values, nearest, SAME, SAME), nearest, np.ceil(values))


def require_uncrossed(program: LinearProgram) -> None:
    for column in np.flatnonzero(program.lower > program.upper)[:1].tolist():
        raise ContradictionError(np.zeros(program.rows), column)
    for row in np.flatnonzero(program.row_lower > program.row_upper)[:1].tolist():
        raise ContradictionError(scattered(program.rows, [row], [1.0]))
