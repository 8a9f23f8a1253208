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
cdef value_t SWEEP = 4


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
    cdef index_t[::1] arrival, reached, level, sinks
    cdef flag_t[::1] stranded
    cdef index_t reached_count, sink_count, augmented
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
        self.reached, self.level, self.sinks = np.empty((3, nodes), np.int32)
        self.stranded = np.empty(nodes, np.uint8)

    cdef int run_phase(self, value_t least) except -1 nogil:
        """Returns whether the budget lasted."""
        cdef index_t source, position, wanted
        cdef bint is_sweeping = False
        self.fill_negative_edges(least)
        for source in range(self.graph.nodes):
            while self.excess[source] >= least and not self.stranded[source]:
                if not self.budget.allows_work(self.steps):
                    return False
                self.reached_count = 0
                wanted = self.reach_all_sources(least) if is_sweeping else self.reach(source)
                self.search(wanted, least)
                for position in range(self.sink_count):
                    if not self.augment(self.sinks[position], least):
                        return False
                for position in range(self.reached_count):
                    self.stranded[self.reached[position]] |= self.sink_count == 0
                    self.distance[self.reached[position]] = UNREACHED
                # A search that covers much of the graph anyway may as well serve every source.
                is_sweeping = SWEEP * self.reached_count > self.graph.nodes and not is_sweeping
                is_sweeping |= self.augmented > 1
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

    cdef inline index_t reach(self, index_t source) noexcept nogil:
        """Begin a search at a node. Returns 1, the number of deficits that it will want."""
        self.reached[self.reached_count] = self.level[self.reached_count] = source
        self.distance[source], self.arrival[source] = 0, NONE
        self.reached_count += 1
        return 1

    cdef index_t reach_all_sources(self, value_t least) noexcept nogil:
        """Returns the number of deficits."""
        cdef index_t node, deficits = 0
        for node in range(self.graph.nodes):
            deficits += self.excess[node] <= -least
            if self.excess[node] >= least and not self.stranded[node]:
                self.reach(node)
        return deficits

    cdef void search(self, index_t wanted, value_t least) noexcept nogil:
        """Dijkstra's method, stopped at the `wanted` deficits. It makes their paths free.

        Most edges on earlier paths cost nothing, and their nodes skip the heap for `level`.
        """
        cdef Entry entry = Entry(0, NONE)
        cdef Edge edge
        cdef index_t index, front = 0, back = self.reached_count
        cdef value_t length, furthest = 0
        self.steps = self.sink_count = self.augmented = 0
        self.heap.clear()
        while self.sink_count < wanted and (front < back or self.heap.size):
            if front < back:
                entry.node = self.level[front]
                front += 1
            else:
                entry = self.heap.pop()
                if entry.key != self.distance[entry.node]:
                    continue
            if self.excess[entry.node] <= -least:
                self.sinks[self.sink_count], furthest = entry.node, entry.key
                self.sink_count += 1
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
                if length == entry.key:
                    self.level[back] = edge.target
                    back += 1
                else:
                    self.heap.lower(edge.target, length)
        for index in range(self.reached_count):
            length = self.distance[self.reached[index]]
            self.potential[self.reached[index]] += max(0, furthest - length)

    cdef bint augment(self, index_t sink, value_t least) noexcept nogil:
        """Along the sink's path, if earlier ones have left room. False if the budget is spent."""
        cdef value_t amount = -self.excess[sink]
        cdef index_t node = sink
        cdef Edge back
        while self.arrival[node] != NONE and amount >= least:
            back = self.graph.edges[self.arrival[node]]
            amount, node = min(amount, self.graph.edges[back.twin].room), back.target
            self.steps += 1
        amount = min(amount, self.excess[node])
        if amount < least:
            return True
        if not self.budget.allows_iteration():
            return False
        self.excess[node] -= amount
        self.excess[sink] += amount
        self.augmented += 1
        while self.arrival[sink] != NONE:
            push(self.graph, self.arrival[sink], -amount)
            sink = self.graph.edges[self.arrival[sink]].target
        return True
