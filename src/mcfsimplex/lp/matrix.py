"""A sparse matrix with just what the reductions need.

SciPy's would do, but importing it takes longer than solving most models.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from .kernels import merge_entries, sums_by
from .rounding import Floats, tidy

Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Matrix:
    """The nonzero entries, sorted by row. Build one with `Matrix.of`. It is read-only."""

    row: Indices
    column: Indices
    value: Floats
    shape: tuple[int, int]

    def __post_init__(self) -> None:
        # What is worked out from a matrix is kept, and must not go stale.
        for entries in (self.row, self.column, self.value):
            entries.flags.writeable = False

    @classmethod
    def of(
        cls, row: ArrayLike, column: ArrayLike, value: ArrayLike, shape: tuple[int, int]
    ) -> Self:
        """From entries in any order. Those in one place add up, and may cancel."""
        rows, columns = np.array(row, np.int32), np.array(column, np.int32)
        values = np.array(value, np.float64)
        if not rows.shape == columns.shape == values.shape == (rows.size,):
            raise InputError("row, column and value must be sequences of one length")
        for name, index, count in (("row", rows, shape[0]), ("column", columns, shape[1])):
            if index.size and not 0 <= index.min() <= index.max() < count:
                raise InputError(f"a {name} index lies outside 0..{count - 1}")
        if (rows[1:] < rows[:-1]).any():
            order = np.argsort(rows, kind="stable")
            rows, columns, values = rows[order], columns[order], values[order]
        kept = merge_entries(rows, columns, values, shape[1])
        return cls(rows[:kept], columns[:kept], values[:kept], shape)

    def equals(self, other: "Matrix") -> bool:
        """Whether both have the same entries in the same order."""
        pairs = (self.column, other.column), (self.value, other.value), (self.row, other.row)
        return self.shape == other.shape and all(np.array_equal(*pair) for pair in pairs)

    @cached_property
    def start(self) -> Indices:
        """Row i's entries are ``start[i]`` up to ``start[i + 1]``."""
        boundaries = np.arange(self.shape[0] + 1, dtype=np.int32)
        return np.searchsorted(self.row, boundaries).astype(np.int32)

    @cached_property
    def row_lengths(self) -> Indices:
        return np.diff(self.start)

    @cached_property
    def column_lengths(self) -> Indices:
        return np.bincount(self.column, minlength=self.shape[1])

    def row_sums(self, by_entry: NDArray[Any]) -> Floats:
        return sums_by(self.row, by_entry.astype(np.float64, copy=False), self.shape[0])

    def column_sums(self, by_entry: NDArray[Any]) -> Floats:
        return sums_by(self.column, by_entry.astype(np.float64, copy=False), self.shape[1])

    def minus_product(self, constant: Floats, values: Floats) -> Floats:
        """``constant - self @ values``, tidied."""
        terms = self.value * values[self.column]
        return tidy(constant - self.row_sums(terms), abs(constant) + self.row_sums(abs(terms)))

    def minus_transposed_product(self, constant: Floats, duals: Floats) -> Floats:
        """``constant - duals @ self``, tidied."""
        terms = self.value * duals[self.row]
        size = abs(constant) + self.column_sums(abs(terms))
        return tidy(constant - self.column_sums(terms), size)

    def entries_of(self, rows: Indices) -> Indices:
        """The entries of these rows, one row after another."""
        return ranges(self.start[rows], self.row_lengths[rows])

    def take_rows(self, rows: Indices) -> "Matrix":
        entries = self.entries_of(rows)
        row = np.repeat(np.arange(len(rows), dtype=np.int32), self.row_lengths[rows])
        return Matrix(row, self.column[entries], self.value[entries], (len(rows), self.shape[1]))

    def take_columns(self, columns: Indices) -> "Matrix":
        """`columns` is sorted, and may name a column more than once."""
        copies = np.bincount(columns, minlength=self.shape[1])
        times = copies.astype(np.int32)[self.column]
        if copies.max(initial=0) <= 1:
            kept, place = times != 0, np.cumsum(copies, dtype=np.int32) - 1
            entries = self.row[kept], place[self.column[kept]], self.value[kept]
            return Matrix(*entries, (self.shape[0], len(columns)))
        column = ranges((np.cumsum(copies) - copies)[self.column], times).astype(np.int32)
        shape = self.shape[0], len(columns)
        return Matrix(np.repeat(self.row, times), column, np.repeat(self.value, times), shape)

    def with_entries(
        self, row: ArrayLike, column: ArrayLike, value: ArrayLike, shape: tuple[int, int]
    ) -> "Matrix":
        pairs = (self.row, row), (self.column, column), (self.value, value)
        row, column, value = (np.concatenate(pair) for pair in pairs)
        return Matrix.of(row, column, value, shape)

    def minus_rows(self, target: Indices, source: Indices, factor: Floats) -> "Matrix":
        """Each target row less a multiple of a source row, all at once."""
        entries, lengths = self.entries_of(source), self.row_lengths[source]
        values = -np.repeat(factor, lengths) * self.value[entries]
        return self.with_entries(
            np.repeat(target, lengths), self.column[entries], values, self.shape
        )


def ranges(first: Indices, lengths: Indices) -> Indices:
    """The ranges of the given lengths from each `first`, joined."""
    result: Indices = np.repeat(first - (np.cumsum(lengths) - lengths), lengths)
    return result + np.arange(len(result))
