"""Rows that are only bounds, rows that bounds imply, and columns that bounds fix."""

import numpy as np

from ..matrix import Indices, Mask
from ..program import LinearProgram
from ..rounding import SAME, Floats, tidy
from .step import ContradictionError, Step, scattered


def rows_as_bounds(program: LinearProgram) -> Step | None:
    """Drop empty and free rows, and turn each row of one entry into bounds."""
    matrix = program.matrix
    is_free = (program.row_lower == -np.inf) & (program.row_upper == np.inf)
    dropped = (matrix.row_lengths <= 1) | is_free
    if not dropped.any():
        return None
    side = (program.row_lower > 0).astype(float) - (program.row_upper < 0)
    for row in np.flatnonzero((matrix.row_lengths == 0) & (side != 0))[:1].tolist():
        raise ContradictionError(scattered(program.rows, [row], [side[row]]))

    entries = matrix.start[:-1][matrix.row_lengths == 1]
    row, column, value = matrix.row[entries], matrix.column[entries], matrix.value[entries]
    ends = tidy(program.row_lower[row] / value), tidy(program.row_upper[row] / value)
    lower, lower_from = _tightest(program.lower, column, np.minimum(*ends))
    upper, upper_from = _tightest(-program.upper, column, -np.maximum(*ends))
    upper = -upper

    def charged(at_lower: Floats, at_upper: Floats) -> Floats:
        """The row duals that take these reduced costs off the bounds that rows gave."""
        source, amount = np.append(lower_from, upper_from), np.append(at_lower, at_upper)
        source, amount = source[source >= 0], amount[source >= 0]
        return scattered(program.rows, row[source], amount / value[source])

    crossed = np.flatnonzero(lower > upper)
    for at in crossed[~np.isclose(lower[crossed], upper[crossed], SAME, 0)][:1].tolist():
        unit = scattered(program.columns, [at], [1.0])
        raise ContradictionError(charged(unit, -unit))
    upper[crossed] = lower[crossed]

    kept = np.flatnonzero(~dropped)

    def duals(reduced_duals: Floats, weight: float) -> Floats:
        others = scattered(program.rows, kept, reduced_duals)
        reduced = program.reduced_costs(others, weight)
        return others + charged(np.maximum(reduced, 0), np.minimum(reduced, 0))

    return Step(program.with_rows(kept).changed(lower=lower, upper=upper), duals=duals)


def _tightest(own: Floats, column: Indices, offered: Floats) -> tuple[Floats, Indices]:
    """The greatest bound of each column, and which offer it is, or -1 for its own."""
    bound, source = own.copy(), np.full(len(own), -1)
    np.maximum.at(bound, column, offered)
    binding = np.flatnonzero((offered == bound[column]) & (offered > -np.inf))
    source[column[binding]] = binding
    return bound, source


def drop_implied_rows(program: LinearProgram) -> Step | None:
    implied = is_implied(program)
    return without_rows(program, implied) if implied.any() else None


def is_implied(program: LinearProgram) -> Mask:
    """By row, whether all values within the bounds keep its limits."""
    matrix = program.matrix
    ends = matrix.value * program.lower[matrix.column], matrix.value * program.upper[matrix.column]
    least, most = (
        tidy(matrix.row_sums(terms), matrix.row_sums(abs(terms)))
        for terms in (np.minimum(*ends), np.maximum(*ends))
    )
    implied: Mask = (least >= program.row_lower) & (most <= program.row_upper)
    return implied


def without_rows(program: LinearProgram, dropped: Mask) -> Step:
    kept = np.flatnonzero(~dropped)
    return Step(program.with_rows(kept), duals=lambda y, _: scattered(program.rows, kept, y))


def drop_fixed_columns(program: LinearProgram) -> Step | None:
    is_fixed = program.lower == program.upper
    if not is_fixed.any():
        return None
    fixed, kept = np.where(is_fixed, program.lower, 0), np.flatnonzero(~is_fixed)
    reduced = program.with_columns(kept).changed(
        row_lower=program.matrix.minus_product(program.row_lower, fixed),
        row_upper=program.matrix.minus_product(program.row_upper, fixed),
    )
    return Step(reduced, lambda values: fixed + scattered(program.columns, kept, values))
