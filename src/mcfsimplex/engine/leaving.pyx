"""The dual simplex's rules for choosing the leaving arc, named by the vertex below it."""

import numpy as np

cimport cython
from libc.math cimport sqrt

from .types cimport NONE, flag_t

cdef enum:
    BASKET = 50
    SAMPLE = 64


cdef class Leaving:
    """Bland's rule, which cannot cycle: the violated arc in the lowest slot."""

    def __init__(self, Tree tree):
        self.tree = tree

    cdef index_t select(self) noexcept nogil:
        cdef index_t vertex, best = NONE
        for vertex in range(1, self.tree.count):
            if violation(self.tree, vertex) > 0:
                if best == NONE or self.tree.slot[vertex] < self.tree.slot[best]:
                    best = vertex
        self.looked += self.tree.count
        return best

    cdef void notice(self, const index_t* vertices, index_t count) noexcept nogil:
        """The flows above these vertices have changed."""

    cdef void restart(self) noexcept nogil:
        """The vertices have new numbers."""


@cython.final
cdef class FirstEligible(Leaving):
    """The next violated arc after the last one."""

    cdef index_t cursor

    cdef index_t select(self) noexcept nogil:
        cdef index_t _
        for _ in range(1, self.tree.count):
            self.cursor = self.cursor + 1 if self.cursor + 1 < self.tree.count else 1
            self.looked += 1
            if violation(self.tree, self.cursor) > 0:
                return self.cursor
        return NONE


@cython.final
cdef class MultiplePartial(Leaving):
    """The worst of a basket, topped up from the next of sqrt(n) interleaved groups."""

    cdef index_t[2 * BASKET] basket
    cdef index_t held, group

    cdef index_t select(self) noexcept nogil:
        cdef index_t groups = <index_t>sqrt(self.tree.count), _, position, vertex, best = 0
        cdef index_t earlier = self.held
        self.held = 0
        for position in range(min(earlier, BASKET)):
            self.offer(self.basket[position])
        for _ in range(groups):
            self.group = (self.group + 1) % groups
            vertex = self.group + 1
            while vertex < self.tree.count and self.held < 2 * BASKET:
                self.offer(vertex)
                vertex += groups
            if self.held:
                break
        for position in range(self.held):
            vertex = self.basket[position]
            if violation(self.tree, vertex) > violation(self.tree, self.basket[best]):
                best = position
        return self.basket[best] if self.held else NONE

    cdef inline void offer(self, index_t vertex) noexcept nogil:
        self.looked += 1
        if violation(self.tree, vertex) > 0:
            self.basket[self.held] = vertex
            self.held += 1


@cython.final
cdef class SteepestEdge(Leaving):
    """The greatest squared violation for each vertex that would move, in a sample.

    That count is the squared length of the dual step, so the weights are exact and free.
    """

    cdef index_t[::1] listed
    cdef flag_t[::1] is_listed
    cdef index_t count, cursor

    def __init__(self, Tree tree):
        super().__init__(tree)
        self.listed = np.empty(tree.count, np.int32)
        self.is_listed = np.empty(tree.count, np.uint8)
        self.restart()

    cdef index_t select(self) noexcept nogil:
        cdef index_t vertex, size, seen = 0, best = NONE
        cdef double amount, merit, best_merit = 0
        while seen < min(self.count, SAMPLE):
            self.cursor = self.cursor + 1 if self.cursor + 1 < self.count else 0
            vertex = self.listed[self.cursor]
            amount = violation(self.tree, vertex)
            self.looked += 1
            if amount <= 0:
                self.count -= 1
                self.listed[self.cursor], self.is_listed[vertex] = self.listed[self.count], False
                self.cursor -= 1
                continue
            seen += 1
            size = self.tree.link[vertex].size
            merit = amount * amount / min(size, self.tree.count - size)
            if merit > best_merit:
                best, best_merit = vertex, merit
        return best

    cdef void notice(self, const index_t* vertices, index_t count) noexcept nogil:
        cdef index_t position, vertex
        for position in range(count):
            vertex = vertices[position]
            if violation(self.tree, vertex) > 0 and not self.is_listed[vertex]:
                self.listed[self.count], self.is_listed[vertex] = vertex, True
                self.count += 1

    cdef void restart(self) noexcept nogil:
        cdef index_t vertex
        self.count = 0
        for vertex in range(1, self.tree.count):
            self.is_listed[vertex] = False
            self.notice(&vertex, 1)
