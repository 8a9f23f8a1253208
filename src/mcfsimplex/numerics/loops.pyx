"""Passes over all arcs that NumPy would need several temporaries for."""

import numpy as np

from libc.math cimport ceil, fabs, rint
from libc.stdint cimport int8_t

from mcfsimplex.engine.types cimport index_t, value_t

ctypedef fused number_t:
    value_t
    double


def reduced_costs(
    const index_t[::1] tail,
    const index_t[::1] head,
    const number_t[:] cost,
    const number_t[::1] potential,
):
    result = np.empty(cost.shape[0], np.float64 if number_t is double else np.int64)
    cdef number_t[::1] reduced = result
    cdef Py_ssize_t arc
    with nogil:
        for arc in range(cost.shape[0]):
            reduced[arc] = cost[arc] - (potential[tail[arc]] - potential[head[arc]])
    return result


def agree_with_states(double[::1] reduced, const int8_t[::1] state):
    """Zero each reduced cost whose sign rounding has set against its exact basis."""
    cdef Py_ssize_t arc
    with nogil:
        for arc in range(reduced.shape[0]):
            if not (state[arc] == -1 and reduced[arc] > 0 or state[arc] == 1 and reduced[arc] < 0):
                reduced[arc] = 0


def magnitude_range(const double[:] values, double limit):
    """The least and the greatest magnitude above 0 and up to `limit`; (limit, 0) if none."""
    cdef double size, least = limit, most = 0
    cdef Py_ssize_t index
    with nogil:
        for index in range(values.shape[0]):
            size = fabs(values[index])
            if 0 < size <= limit:
                least, most = min(least, size), max(most, size)
    return least, most


def rounded_up(const double[:] values, double factor):
    result = np.empty(values.shape[0], np.int64)
    cdef value_t[::1] integers = result
    cdef Py_ssize_t index
    with nogil:
        for index in range(values.shape[0]):
            integers[index] = <value_t>ceil(values[index] * factor)
    return result


def rounded(const double[:] values, double factor, double limit, value_t unlimited):
    """The nearest integers to the products, and +-`unlimited` for values beyond `limit`."""
    result = np.empty(values.shape[0], np.int64)
    cdef value_t[::1] integers = result
    cdef Py_ssize_t index
    with nogil:
        for index in range(values.shape[0]):
            if fabs(values[index]) <= limit:
                integers[index] = <value_t>rint(values[index] * factor)
            else:
                integers[index] = unlimited if values[index] > 0 else -unlimited
    return result


def first_off_grid(const double[:] values, double factor, double limit, Py_ssize_t start):
    """From `start`, the first value within `limit` that is no integer over `factor`, or -1."""
    cdef Py_ssize_t index
    with nogil:
        for index in range(start, values.shape[0]):
            if rint(values[index] * factor) / factor != values[index]:
                if fabs(values[index]) <= limit:
                    break
        else:
            index = -1
    return index
