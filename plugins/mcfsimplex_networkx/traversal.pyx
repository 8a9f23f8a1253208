"""The two walks over a graph's adjacency: one reads its edges, one writes by edge.

Both visit the edges in the same order, which is that of `G.edges` for a directed graph.
An undirected edge is visited from both ends.
"""

from libc.math cimport INFINITY


def read_edges(adjacency, bint multigraph, dict index, weight, capacity, lower):
    """Lists of the tails, heads, weights, capacities and, if named, lower bounds."""
    cdef list tails = [], heads = [], weights = [], capacities = [], lowers = []
    cdef object unlimited = INFINITY, zero = 0
    for node, neighbours in adjacency:
        tail = index[node]
        for neighbour, entry in neighbours.items():
            head = index[neighbour]
            for data in entry.values() if multigraph else (entry,):
                tails.append(tail)
                heads.append(head)
                weights.append(_get(data, weight, zero))
                capacities.append(_get(data, capacity, unlimited))
                if lower is not None:
                    lowers.append(_get(data, lower, zero))
    return tails, heads, weights, capacities, lowers


cdef inline object _get(data, name, default):
    if type(data) is dict:
        return (<dict>data).get(name, default)
    return data.get(name, default)


def by_edge(adjacency, bint multigraph, list values):
    """`values` as nested dictionaries: by tail, by head and, for a multigraph, by key."""
    cdef dict result = {}, by_head, by_key
    cdef Py_ssize_t position = 0
    for node, neighbours in adjacency:
        result[node] = by_head = {}
        for neighbour, entry in neighbours.items():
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
