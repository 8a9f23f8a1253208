"""The pricing rules of the literature that are not block searches. They are for study."""

from collections import deque

import numpy as np

cimport cython
from libc.math cimport sqrt

from .arcs cimport ArcTable, Ends
from .pricing cimport Listing, Pricing, offer
from .tree cimport ROOT, Tree, artificial_cost, potential_of, reduced_cost
from .types cimport NONE, index_t, value_t


@cython.final
cdef class FirstEligible(Pricing):
    """The next eligible arc after the last one."""

    cdef index_t cursor

    cdef index_t select(self) noexcept nogil:
        cdef index_t _
        for _ in range(self.arcs.count):
            self.cursor = self.cursor + 1 if self.cursor + 1 < self.arcs.count else 0
            self.priced += 1
            if reduced_cost(self.tree, self.arcs, self.cursor) < 0:
                return self.cursor
        return NONE


@cython.final
cdef class CandidateList(Listing):
    """Collect the next eligible arcs, then take the best of them for a few pivots."""

    cdef index_t minor_limit, minor

    def __init__(self, ArcTable arcs, Tree tree, list_length=None, minor_limit=None):
        super().__init__(arcs, tree, list_length or max(10, int(sqrt(arcs.count) / 4)))
        self.minor_limit = minor_limit or max(3, self.capacity // 10)

    cdef index_t select(self) noexcept nogil:
        cdef index_t _
        self.minor += 1
        self.reprice_list()
        if self.listed and self.minor < self.minor_limit:
            return self.candidate[0]
        self.minor = self.listed = 0
        for _ in range(self.arcs.count):
            self.cursor = self.cursor + 1 if self.cursor + 1 < self.arcs.count else 0
            if offer(self, self.cursor) and self.listed == self.capacity:
                break
        return self.candidate[0] if self.listed else NONE


cdef class ArcSample(Listing):
    """The best of a sample spread evenly over all arcs; each sample starts one arc later."""

    cdef index_t step

    def __init__(self, ArcTable arcs, Tree tree, block_size=None):
        super().__init__(arcs, tree, 1)
        self.step = max(1, arcs.count // (block_size or max(8, int(sqrt(arcs.count)))))

    cdef index_t select(self) noexcept nogil:
        cdef index_t _
        self.listed = 0
        for _ in range(self.step):
            self.cursor = (self.cursor + 1) % self.step
            self.scan_every(self.cursor, self.step)
            if self.listed:
                return self.candidate[0]
        return NONE


@cython.final
cdef class TwoPhase(ArcSample):
    """Arc samples that change size once the best arc no longer gains an artificial cost."""

    cdef index_t second_step

    def __init__(self, ArcTable arcs, Tree tree, block_size=None, second_block_size=None):
        super().__init__(arcs, tree, block_size)
        self.second_step = max(1, 2 * self.step // 3)
        if second_block_size:
            self.second_step = max(1, arcs.count // second_block_size)

    cdef void observe(self, value_t cycle, value_t shifted, bint degenerate) noexcept nogil:
        if self.gain[0] > -artificial_cost() // 2:
            self.step = self.second_step


@cython.final
cdef class MultiplePartial(Listing):
    """A hot list of the best arcs, topped up from interleaved groups until it overflows."""

    cdef index_t groups

    def __init__(self, ArcTable arcs, Tree tree, block_size=None, list_length=None):
        size, kept = ((30, 5), (50, 10), (200, 20))[(arcs.count >= 10_000) + (arcs.count > 100_000)]
        super().__init__(arcs, tree, (list_length or kept) + 1)
        self.groups = max(1, (arcs.count + (block_size or size) - 1) // (block_size or size))

    cdef index_t select(self) noexcept nogil:
        cdef index_t _
        self.reprice_list()
        for _ in range(self.groups):
            self.cursor = (self.cursor + 1) % self.groups
            self.scan_every(self.cursor, self.groups)
            if self.listed == self.capacity:
                break
        return self.candidate[0] if self.listed else NONE


@cython.final
cdef class Sectional(Listing):
    """The best of the next few eligible arcs in each of the next few sections.

    With `anti_degeneracy` it passes over those that a count shows to be degenerate.
    """

    cdef index_t[::1] marks
    cdef index_t scanned, wanted

    def __init__(
        self,
        ArcTable arcs,
        Tree tree,
        sections=None,
        sections_scanned=None,
        section_candidates=None,
        anti_degeneracy=False,
    ):
        count = max(1, min(sections or 20, arcs.count))
        self.scanned = min(sections_scanned or 4, count)
        self.wanted = section_candidates or 5
        super().__init__(arcs, tree, self.scanned * <value_t>self.wanted if anti_degeneracy else 1)
        self.marks = np.zeros(count, np.int32)

    cdef index_t select(self) noexcept nogil:
        cdef index_t _, position, fruitful = 0
        self.listed = 0
        for _ in range(self.marks.shape[0]):
            self.cursor = (self.cursor + 1) % self.marks.shape[0]
            fruitful += self.scan_section(self.cursor)
            if fruitful == self.scanned:
                break
        for position in range(self.listed if self.listed > 1 else 0):
            if self.blocking_balance(self.arcs.ends[self.candidate[position]]) <= 0:
                return self.candidate[position]
        return self.candidate[0] if self.listed else NONE

    cdef bint scan_section(self, value_t section) noexcept nogil:
        cdef index_t first = section * self.arcs.count // self.marks.shape[0], _, found = 0
        cdef index_t size = (section + 1) * self.arcs.count // self.marks.shape[0] - first
        for _ in range(size):
            self.marks[section] = (self.marks[section] + 1) % size
            found += offer(self, first + self.marks[section])
            if found == self.wanted:
                break
        return found > 0

    cdef index_t blocking_balance(self, Ends ends) noexcept nogil:
        """On the cycle, the tree arcs at a bound that block the flow less those that do not."""
        cdef index_t balance = 0, vertex, sign
        while ends.source != ends.target:
            if self.tree.link[ends.source].size < self.tree.link[ends.target].size:
                vertex, sign = ends.source, 1
                ends.source = self.tree.link[vertex].parent
            else:
                vertex, sign = ends.target, -1
                ends.target = self.tree.link[vertex].parent
            balance += sign * (self.tree.room[vertex].down == 0)
            balance -= sign * (self.tree.room[vertex].up == 0)
            self.priced += 1
        return balance


@cython.final
cdef class Sequential(Listing):
    """Always from one end of the arcs. Until the flow is feasible, and after, it takes:

    first then best (0); best then best (1); first then first (2); last then best (3).
    """

    cdef index_t strategy

    def __init__(self, ArcTable arcs, Tree tree, strategy=3):
        super().__init__(arcs, tree, 1)
        self.strategy = strategy

    cdef index_t select(self) noexcept nogil:
        cdef index_t position, slot
        cdef bint stops = self.strategy == 2 or (self.strategy != 1 and not self.is_feasible())
        self.listed = 0
        for position in range(self.arcs.count):
            slot = self.arcs.count - 1 - position if self.strategy == 3 else position
            if offer(self, slot) and stops:
                break
        return self.candidate[0] if self.listed else NONE

    cdef bint is_feasible(self) noexcept nogil:
        cdef index_t top = self.tree.thread[ROOT]
        while top != ROOT and potential_of(self.tree, top) == 0:
            top = self.tree.thread[self.tree.last[top]]
            self.priced += 1
        return top == ROOT


@cython.final
cdef class BbgQueue(Listing):
    """A queue of eligible arcs and of nodes whose arcs are worth pricing.

    It opens with the demand nodes, follows the ends of the first `gambit` entering arcs,
    and after each circuit takes in the eligible arcs of the next page of nodes.
    """

    cdef object queue, queued, slots_into
    cdef index_t block, page, gambit, circuit

    def __init__(self, ArcTable arcs, Tree tree, block_size=None, page_size=None, gambit=None):
        super().__init__(arcs, tree, 1)
        nodes = tree.count - 1
        self.block, self.page = block_size or 32, min(page_size or nodes // 10 + 1, nodes)
        self.gambit = 3 * nodes // 4 if gambit is None else gambit
        self.slots_into = [[] for _ in range(nodes)]
        for slot in range(arcs.count):
            ends = arcs.ends[slot]
            head = ends.source if arcs.reversed[slot] else ends.target
            self.slots_into[tree.node[head]].append(slot)
        # A node is queued as the complement of its number.
        demands = [~tree.node[v] for v in range(1, tree.count) if potential_of(tree, v) < 0]
        self.queue, self.queued, self.circuit = deque(demands), set(demands), len(demands)

    cdef index_t select(self) noexcept nogil:
        with gil:
            return self.next_arc()

    cdef index_t next_arc(self) noexcept:
        cdef index_t seen = 0, fresh_nodes = 0
        self.listed = 0
        while not self.listed or (seen < self.block and self.circuit):
            if not self.circuit:
                if fresh_nodes >= len(self.slots_into) and not self.queue:
                    return NONE
                fresh_nodes += self.turn_page()
                continue
            entry = self.queue.popleft()
            self.queued.remove(entry)
            self.circuit -= 1
            for slot in self.slots_into[~entry] if entry < 0 else (entry,):
                seen += 1
                if offer(self, slot):
                    self.push(slot)
        if self.gambit:
            self.gambit -= 1
            self.push(~self.tree.node[self.arcs.ends[self.candidate[0]].source])
            self.push(~self.tree.node[self.arcs.ends[self.candidate[0]].target])
        return self.candidate[0]

    cdef index_t turn_page(self) noexcept:
        for _ in range(self.page):
            self.cursor = (self.cursor + 1) % len(self.slots_into)
            for slot in self.slots_into[self.cursor]:
                self.priced += 1
                if reduced_cost(self.tree, self.arcs, slot) < 0:
                    self.push(slot)
        self.circuit = len(self.queue)
        return self.page

    cdef void push(self, entry) noexcept:
        if entry not in self.queued:
            self.queued.add(entry)
            self.queue.append(entry)
