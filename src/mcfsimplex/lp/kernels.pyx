"""The passes over a sparse matrix that cannot be said in NumPy."""

import numpy as np

from mcfsimplex.lp.rounding import NOISE, SAME

cimport cython
from libc.math cimport fabs

from mcfsimplex.engine.types cimport NONE, index_t

cdef enum:
    # A column of a network lies in two chains of nested rows; a few more forgive a detour.
    OPEN_ROWS = 4


def sums_by(const index_t[::1] index, const double[:] terms, index_t count):
    """As `numpy.bincount`, which would first copy the indices to 64 bits."""
    result = np.zeros(count)
    cdef double[::1] sums = result
    cdef Py_ssize_t entry
    with nogil:
        for entry in range(index.shape[0]):
            sums[index[entry]] += terms[entry]
    return result


def merge_entries(index_t[::1] row, index_t[::1] column, double[::1] value, index_t columns):
    """Add up entries in one place and drop those that cancel. Returns how many are left.

    The entries are sorted by row, and move to the front of their arrays.
    """
    cdef index_t[::1] place = np.full(columns, NONE, np.int32)
    cdef double noise = NOISE, total
    cdef index_t entry, earlier, count = 0, kept = 0
    with nogil:
        for entry in range(row.shape[0]):
            earlier = place[column[entry]]
            if earlier != NONE and row[earlier] == row[entry]:
                total = value[earlier] + value[entry]
                value[earlier] = 0 if fabs(total) < noise * fabs(value[entry]) else total
                continue
            row[count], column[count], value[count] = row[entry], column[entry], value[entry]
            place[column[count]] = count
            count += 1
        for entry in range(count):
            if value[entry] != 0:
                row[kept], column[kept], value[kept] = row[entry], column[entry], value[entry]
                kept += 1
    return kept


def orient(matrix, const index_t[::1] order):
    """Take rows in order while multipliers can make each column one arc's +s and -s.

    Returns by row its multiplier, the leader of the rows that it is tied to, and the
    column that kept it out, or -1.
    """
    cdef _Orientation rows = _Orientation(matrix)
    cdef index_t[::1] blocker = np.full(matrix.shape[0], NONE, np.int32)
    cdef index_t position, row
    with nogil:
        for position in range(order.shape[0]):
            row = order[position]
            blocker[row] = rows.blocking_column(row)
            if blocker[row] == NONE:
                rows.accept(row)
        for row in range(blocker.shape[0]):
            rows.find(row)
    return np.asarray(rows.weight), np.asarray(rows.leader), np.asarray(blocker)


@cython.final
cdef class _Orientation:
    """A union-find on rows, in which a row's multiplier is `weight` times its leader's."""

    cdef const index_t[::1] start, row, column
    cdef const double[::1] value
    cdef index_t[::1] leader, first_entry, uses, asked_by, path
    cdef double[::1] weight, wanted
    cdef double same

    def __init__(self, matrix):
        rows, columns = matrix.shape
        self.start, self.row, self.column = matrix.start, matrix.row, matrix.column
        self.value, self.same = matrix.value, SAME
        self.leader = np.arange(rows, dtype=np.int32)
        self.asked_by, self.path = np.full((2, rows), NONE, np.int32)
        self.first_entry, self.uses = np.zeros((2, columns), np.int32)
        self.weight, self.wanted = np.ones((2, rows))

    cdef index_t find(self, index_t row) noexcept nogil:
        cdef index_t top = row, length = 0
        while self.leader[top] != top:
            self.path[length], top = top, self.leader[top]
            length += 1
        while length > 1:
            length -= 1
            self.weight[self.path[length - 1]] *= self.weight[self.path[length]]
            self.leader[self.path[length - 1]] = top
        return top

    cdef index_t blocking_column(self, index_t row) noexcept nogil:
        """Leaves in `wanted` the weight that each neighbouring leader needs under this row."""
        cdef index_t entry, column, other, top
        cdef double needed
        for entry in range(self.start[row], self.start[row + 1]):
            column = self.column[entry]
            if self.uses[column] == 2:
                return column
            if self.uses[column] == 1:
                other = self.first_entry[column]
                top = self.find(self.row[other])
                needed = -self.value[entry] / (self.value[other] * self.weight[self.row[other]])
                if self.asked_by[top] != row:
                    self.asked_by[top], self.wanted[top] = row, needed
                elif not fabs(needed - self.wanted[top]) <= self.same * fabs(needed):
                    return column
        return NONE

    cdef void accept(self, index_t row) noexcept nogil:
        cdef index_t entry, column, top
        for entry in range(self.start[row], self.start[row + 1]):
            column = self.column[entry]
            self.uses[column] += 1
            if self.uses[column] == 1:
                self.first_entry[column] = entry
                continue
            top = self.find(self.row[self.first_entry[column]])
            if top != row:
                self.leader[top], self.weight[top] = row, self.wanted[top]


def nest(matrix, const index_t[::1] order):
    """For rows in order of length, the first later one that holds a multiple of each.

    Returns that parent or -1, and the multiple. One row's children share no column.
    """
    cdef _Nesting nesting = _Nesting(matrix)
    cdef index_t position
    for position in range(order.shape[0]):
        nesting.adopt_children(order[position])
    return np.asarray(nesting.parent), np.asarray(nesting.ratio)


@cython.final
cdef class _Nesting:
    cdef const index_t[::1] start, row, column
    cdef const double[::1] value
    # For each column, its entries in rows that have no parent yet.
    cdef index_t[:, ::1] open_entries
    cdef index_t[::1] parent, met_by, matches, taken_by
    cdef double[::1] ratio
    cdef double same

    def __init__(self, matrix):
        rows, columns = matrix.shape
        self.start, self.row, self.column = matrix.start, matrix.row, matrix.column
        self.value, self.same = matrix.value, SAME
        self.open_entries = np.full((columns, OPEN_ROWS), NONE, np.int32)
        self.parent, self.met_by, self.matches = np.full((3, rows), NONE, np.int32)
        self.taken_by = np.full(columns, NONE, np.int32)
        self.ratio = np.ones(rows)

    cdef int adopt_children(self, index_t row) except -1:
        cdef list contained = []
        cdef index_t entry, place, other, child
        for entry in range(self.start[row], self.start[row + 1]):
            for place in range(OPEN_ROWS):
                other = self.open_entries[self.column[entry], place]
                if self.is_open(other) and self.completes_match(row, entry, other):
                    contained.append((self.matches[self.row[other]], self.row[other]))
        for _, child in sorted(contained, reverse=True):
            if self.take_columns(child, row):
                self.parent[child] = row
        for entry in range(self.start[row], self.start[row + 1]):
            place = 0
            while place < OPEN_ROWS - 1 and self.is_open(
                self.open_entries[self.column[entry], place]
            ):
                place += 1
            self.open_entries[self.column[entry], place] = entry
        return 0

    cdef inline bint is_open(self, index_t entry) noexcept:
        return entry != NONE and self.parent[self.row[entry]] == NONE

    cdef bint completes_match(self, index_t row, index_t entry, index_t other) noexcept:
        cdef index_t child = self.row[other]
        cdef double ratio = self.value[entry] / self.value[other]
        if self.met_by[child] != row:
            self.met_by[child], self.matches[child], self.ratio[child] = row, 0, ratio
        self.matches[child] += fabs(ratio - self.ratio[child]) <= self.same * fabs(ratio)
        return self.matches[child] == self.start[child + 1] - self.start[child]

    cdef bint take_columns(self, index_t child, index_t row) noexcept:
        cdef index_t entry
        for entry in range(self.start[child], self.start[child + 1]):
            if self.taken_by[self.column[entry]] == row:
                return False
        for entry in range(self.start[child], self.start[child + 1]):
            self.taken_by[self.column[entry]] = row
        return True
