"""Price refinement: potentials at which a flow is good enough as it is, if there are any.

It is the Bellman-Ford method with Tarjan's subtree disassembly. Each rise is caused by an
edge, and those edges form a forest. When a node rises again, all below it are bound to
follow, so they wait for that; and if the new cause is among them, a cycle is negative.
"""

import numpy as np

cimport cython

from .budget cimport Budget
from .node_queue cimport NodeQueue, dequeue, enqueue
from .residual cimport Edge, ResidualGraph, highest_potential
from .types cimport NONE, index_t, value_t

# The search is given up after this many steps for each edge and node.
cdef value_t MOST_STEPS = 10


def refine_prices(ResidualGraph graph, potential, int bits, int tolerance, Budget budget):
    """Potentials, higher by multiples of 2**bits, that leave no edge more than `tolerance`
    such multiples short. None if they are not found soon."""
    cdef _Search search = _Search(graph, potential.copy(), bits, tolerance)
    cdef int is_found
    with nogil:
        is_found = search.run(budget)
    return np.asarray(search.potential) if is_found else None


@cython.final
cdef class _Search:
    cdef ResidualGraph graph
    cdef NodeQueue queue
    cdef value_t[::1] potential
    cdef int bits, tolerance
    # The forest in preorder, as a ring through one more node. Who waits has the depth NONE.
    cdef index_t[::1] after, before, depth

    def __init__(self, ResidualGraph graph, potential, int bits, int tolerance):
        self.graph, self.potential, self.bits, self.tolerance = graph, potential, bits, tolerance
        self.queue = NodeQueue(graph.nodes)
        ring = np.arange(graph.nodes + 1, dtype=np.int32)
        self.after, self.before = np.roll(ring, -1), np.roll(ring, 1)
        self.depth = np.zeros(graph.nodes + 1, np.int32)

    cdef int run(self, Budget budget) except -1 nogil:
        cdef const index_t* first = &self.graph.first[0]
        cdef value_t steps = MOST_STEPS * (<value_t>first[self.graph.nodes] + self.graph.nodes)
        cdef value_t short
        cdef index_t node, index
        cdef const Edge* edge
        for node in range(self.graph.nodes):
            enqueue(self.queue, node)
        while self.queue.count:
            node = dequeue(self.queue)
            if self.depth[node] == NONE:
                continue
            steps -= first[node + 1] - first[node] + 1
            if steps < 0 or not budget.allows_work(first[node + 1] - first[node]):
                return False
            for index in range(first[node], first[node + 1]):
                edge = &self.graph.edges[index]
                short = self.potential[node] - self.potential[edge.target] - edge.cost
                short = -(-short >> self.bits) - self.tolerance
                if short > 0 and edge.room:
                    self.potential[edge.target] += short << self.bits
                    if self.potential[edge.target] > highest_potential():
                        return False
                    if not self.hang(edge.target, node):
                        return False
                    enqueue(self.queue, edge.target)
        return True

    cdef inline bint hang(self, index_t node, index_t cause) noexcept nogil:
        """Move a node, without those below it, under its cause. False if that closes a cycle."""
        cdef index_t below = self.after[node]
        if node == cause:
            return False
        if self.depth[node] != NONE:
            while self.depth[below] > self.depth[node]:
                if below == cause:
                    return False
                self.depth[below], below = NONE, self.after[below]
            self.join(self.before[node], below)
        self.depth[node] = self.depth[cause] + 1
        self.join(node, self.after[cause])
        self.join(cause, node)
        return True

    cdef inline void join(self, index_t first, index_t second) noexcept nogil:
        self.after[first], self.before[second] = second, first
