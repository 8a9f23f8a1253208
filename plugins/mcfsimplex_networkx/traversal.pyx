"""The two walks over a graph's adjacency: one reads its edges, one writes by edge.

Both visit the edges in the same order, which is that of `G.edges` for a directed graph.
An undirected edge is visited from both ends.
"""

import gc

import numpy as np

from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

cdef int64_t EXACT_FLOAT_INTEGERS = 2**53


def read_edges(adjacency, bint multigraph, dict index, weight, capacity, lower):
    """Lists of the tails, heads, weights, capacities and, if named, lower bounds."""
    cdef list tails = [], heads = [], weights = [], capacities = [], lowers = []
    cdef object unlimited = INFINITY, zero = 0
    for node, neighbours in adjacency:
        tail = index[node]
        for neighbour, entry in _as_dict(neighbours).items():
            head = index[neighbour]
            for data in _edges(entry) if multigraph else (entry,):
                tails.append(tail)
                heads.append(head)
                weights.append(_get(data, weight, zero))
                capacities.append(_get(data, capacity, unlimited))
                if lower is not None:
                    lowers.append(_get(data, lower, zero))
    return tails, heads, weights, capacities, lowers


cdef inline dict _as_dict(mapping):
    return mapping if type(mapping) is dict else dict(mapping.items())


cdef inline tuple _edges(by_key):
    if len(by_key) == 1:
        for data in _as_dict(by_key).values():
            return (data,)
    return tuple(by_key.values())


cdef inline object _get(data, name, default):
    if type(data) is dict:
        return (<dict>data).get(name, default)
    return data.get(name, default)


def packed(values):
    """A list of plain numbers as an array, if none is rounded by that. Else as it was."""
    if type(values) is not list or not values:
        return values
    cdef list entries = values
    cdef Py_ssize_t position
    cdef int overflow = 0
    cdef bint has_floats = False
    cdef int64_t integer
    result = bytearray(len(entries) * sizeof(int64_t))
    cdef int64_t* integers = <int64_t*><char*>result
    for position, value in enumerate(entries):
        if type(value) is float:
            has_floats = True
            continue
        if type(value) is not int:
            return values
        integer = integers[position] = PyLong_AsLongLongAndOverflow(value, &overflow)
        if overflow or not -EXACT_FLOAT_INTEGERS < integer < EXACT_FLOAT_INTEGERS:
            return values
    if has_floats:
        return np.fromiter(entries, np.float64, len(entries))
    return np.frombuffer(result, np.int64)


def by_edge(adjacency, bint multigraph, list values):
    """`values` as nested dictionaries: by tail, by head and, for a multigraph, by key."""
    # So many new dictionaries would have the collector walk the whole graph repeatedly.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return _nested(adjacency, multigraph, values)
    finally:
        if collecting:
            gc.enable()


cdef dict _nested(adjacency, bint multigraph, list values):
    cdef dict result = {}, by_head, by_key
    cdef Py_ssize_t position = 0
    for node, neighbours in adjacency:
        result[node] = by_head = {}
        for neighbour, entry in _as_dict(neighbours).items():
            if not multigraph:
                by_head[neighbour] = _at(values, position)
                position += 1
                continue
            by_head[neighbour] = by_key = {}
            for key in entry:
                by_key[key] = _at(values, position)
                position += 1
    return result


cdef inline object _at(list values, Py_ssize_t position):
    if position >= len(values):
        raise RuntimeError("the graph changed while it was being solved")
    return values[position]
