"""Pricing on a second thread, while the first one pivots.

The scout reads arcs and potentials as they change, so what it reports may be stale or torn.
That is harmless: every index that it can read is valid, and the pivoting thread prices
each reported arc again and proves optimality by itself.
"""

import threading

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t

from .arcs cimport ArcTable, Ends
from .pricing cimport BlockSearch, offer
from .tree cimport Tree
from .types cimport NONE, index_t, modular_t, value_t

cdef extern from *:
    """
    #if defined(__GNUC__)
    #define shared_load(place) __atomic_load_n(place, __ATOMIC_ACQUIRE)
    #define shared_store(place, value) __atomic_store_n(place, value, __ATOMIC_RELEASE)
    #else
    #define shared_load(place) (*(volatile int32_t *)(place))
    #define shared_store(place, value) (*(volatile int32_t *)(place) = (value))
    #endif
    """
    int32_t shared_load(int32_t* place) noexcept nogil
    void shared_store(int32_t* place, int32_t value) noexcept nogil

ctypedef fused cost_t:
    int32_t
    value_t

cdef enum:
    REPORTS = 64
    LIST_LENGTH = 16

# The padding keeps what the scout writes off the cache lines that the other thread writes.
ctypedef struct Mailbox:
    char[64] before
    int32_t is_closed
    char[64] between
    int32_t written
    int32_t[REPORTS] slot
    char[64] after


@cython.final
cdef class Scouted(BlockSearch):
    """An altering list that a scout feeds. It scans blocks itself only when it runs dry."""

    cdef Mailbox mailbox
    cdef int32_t read
    cdef object thread

    def __init__(self, ArcTable arcs, Tree tree):
        super().__init__(arcs, tree, max(8, int(sqrt(arcs.count) / 2)), LIST_LENGTH)
        self.thread = threading.Thread(target=self.scout, name="mcfsimplex pricing", daemon=True)
        self.thread.start()

    def close(self):
        shared_store(&self.mailbox.is_closed, True)
        self.thread.join()

    def scout(self):
        with nogil:
            if self.arcs.narrow:
                _scout(self, &self.arcs.narrow_cost[0])
            else:
                _scout(self, &self.arcs.wide_cost[0])

    cdef index_t select(self) noexcept nogil:
        cdef int32_t written = shared_load(&self.mailbox.written)
        self.reprice_list()
        while self.read != written:
            self.read = (self.read + 1) % REPORTS
            offer(self, shared_load(&self.mailbox.slot[self.read]))
        return self.candidate[0] if self.listed else self.scan_blocks()


cdef void _scout(Scouted rule, const cost_t* cost) noexcept nogil:
    cdef const Ends* ends = &rule.arcs.ends[0]
    cdef const modular_t* potential = &rule.tree.potential[0]
    cdef Mailbox* mailbox = &rule.mailbox
    cdef index_t count = rule.arcs.count, block = max(8, rule.block // 2), first = 0, slot, best
    cdef value_t reduced, least
    cdef int32_t written = 0
    while not shared_load(&mailbox.is_closed):
        least, best = 0, NONE
        for slot in range(first, min(first + block, count)):
            reduced = <value_t>(
                <modular_t>cost[slot] - potential[ends[slot].source] + potential[ends[slot].target]
            )
            if reduced < least:
                least, best = reduced, slot
        first = first + block if first + block < count else 0
        if best != NONE:
            written = (written + 1) % REPORTS
            shared_store(&mailbox.slot[written], best)
            shared_store(&mailbox.written, written)
