"""Capacity scaling, and successive shortest paths as its last phase alone.

A phase moves excess to deficits along cheapest paths whose edges all have room for
`least`. Throughout it, no edge with that much room has a negative reduced cost.
"""

import numpy as np

from mcfsimplex.engine.problem import MAX_SUPPLY, UNLIMITED

cimport cython

from .budget cimport Budget
from .heap cimport Entry, Heap
from .residual cimport Edge, ResidualGraph, push
from .types cimport NONE, flag_t, index_t, value_t

cdef value_t SCALING_FACTOR = 4
cdef value_t UNREACHED = -1


def successive_shortest_path(problem, Budget budget):
    """Returns the residual graph of an optimal flow, and its potentials."""
    cdef _Search search = _Search(problem, budget)
    with nogil:
        search.run_phase(1)
    return search.graph, np.asarray(search.potential)


def capacity_scaling(problem, Budget budget):
    """Returns the residual graph of an optimal flow, and its potentials."""
    cdef _Search search = _Search(problem, budget)
    cdef value_t least = 1
    # A phase's opening pushes add to a node's excess, up to its degree times `least`.
    degree = int(np.diff(search.graph.first).max(initial=1))
    ceiling = min(int(np.abs(search.excess).max()), MAX_SUPPLY // (SCALING_FACTOR * degree + 1))
    while least <= ceiling // SCALING_FACTOR:
        least *= SCALING_FACTOR
    with nogil:
        while least and search.run_phase(least):
            least //= SCALING_FACTOR
    return search.graph, np.asarray(search.potential)


def _narrowed(problem):
    """Limit the arcs of negative cost, which start full, to what an optimum can use."""
    negative = problem.cost < 0
    if not negative.any():
        return problem
    finite = problem.width[problem.width < UNLIMITED]
    usable = np.abs(problem.supply).sum(dtype=float) + finite.sum(dtype=float)
    most = min(2 * int(usable) + 1, MAX_SUPPLY // int(negative.sum()))
    return problem._replace(width=np.minimum(problem.width, np.where(negative, most, UNLIMITED)))


@cython.final
cdef class _Search:
    cdef ResidualGraph graph
    cdef Budget budget
    cdef Heap heap
    cdef value_t[::1] potential, excess, distance
    cdef index_t[::1] arrival, reached
    cdef flag_t[::1] stranded
    cdef index_t reached_count
    cdef value_t steps

    def __init__(self, problem, Budget budget):
        nodes = len(problem.supply)
        problem = _narrowed(problem)
        flow = np.where(problem.cost < 0, problem.width, 0)
        self.graph = ResidualGraph(problem, flow)
        self.excess = problem.supply - problem.net_outflow(flow)
        self.budget = budget
        self.heap = Heap(nodes)
        self.potential = np.zeros(nodes, np.int64)
        self.distance = np.full(nodes, UNREACHED, np.int64)
        self.arrival = np.empty(nodes, np.int32)
        self.reached = np.empty(nodes, np.int32)
        self.stranded = np.empty(nodes, np.uint8)

    cdef int run_phase(self, value_t least) except -1 nogil:
        """Returns whether the budget lasted."""
        cdef index_t source, sink, position
        self.fill_negative_edges(least)
        for source in range(self.graph.nodes):
            while self.excess[source] >= least and not self.stranded[source]:
                if not self.budget.allows_work(self.steps):
                    return False
                sink = self.nearest_deficit(source, least)
                if sink != NONE:
                    if not self.budget.allows_iteration():
                        return False
                    self.augment(source, sink)
                for position in range(self.reached_count):
                    self.stranded[self.reached[position]] |= sink == NONE
                    self.distance[self.reached[position]] = UNREACHED
        return True

    cdef void fill_negative_edges(self, value_t least) noexcept nogil:
        cdef index_t node, index
        cdef Edge edge
        for node in range(self.graph.nodes):
            self.stranded[node] = False
            for index in range(self.graph.first[node], self.graph.first[node + 1]):
                edge = self.graph.edges[index]
                if edge.room >= least and self.reduced_cost(node, edge) < 0:
                    push(self.graph, index, edge.room)
                    self.excess[node] -= edge.room
                    self.excess[edge.target] += edge.room
        self.steps = self.graph.edges.shape[0]

    cdef inline value_t reduced_cost(self, index_t node, Edge edge) noexcept nogil:
        return edge.cost - self.potential[node] + self.potential[edge.target]

    cdef index_t nearest_deficit(self, index_t source, value_t least) noexcept nogil:
        """Dijkstra's method, stopped at the first deficit."""
        cdef Entry entry
        cdef Edge edge
        cdef index_t index
        cdef value_t length
        self.reached[0], self.reached_count, self.steps = source, 1, 0
        self.distance[source] = 0
        self.heap.clear()
        self.heap.lower(source, 0)
        while self.heap.size:
            entry = self.heap.pop()
            if self.excess[entry.node] <= -least:
                return entry.node
            for index in range(self.graph.first[entry.node], self.graph.first[entry.node + 1]):
                edge = self.graph.edges[index]
                self.steps += 1
                if edge.room < least:
                    continue
                length = entry.key + self.reduced_cost(entry.node, edge)
                if self.distance[edge.target] == UNREACHED:
                    self.reached[self.reached_count] = edge.target
                    self.reached_count += 1
                elif self.distance[edge.target] <= length:
                    continue
                self.distance[edge.target], self.arrival[edge.target] = length, edge.twin
                self.heap.lower(edge.target, length)
        return NONE

    cdef void augment(self, index_t source, index_t sink) noexcept nogil:
        cdef index_t position, node
        for position in range(self.reached_count):
            node = self.reached[position]
            self.potential[node] += max(0, self.distance[sink] - self.distance[node])

        cdef value_t amount = min(self.excess[source], -self.excess[sink])
        cdef Edge back
        node = sink
        while node != source:
            back = self.graph.edges[self.arrival[node]]
            amount = min(amount, self.graph.edges[back.twin].room)
            node = back.target
        node = sink
        while node != source:
            push(self.graph, self.arrival[node], -amount)
            node = self.graph.edges[self.arrival[node]].target
        self.excess[source] -= amount
        self.excess[sink] += amount
