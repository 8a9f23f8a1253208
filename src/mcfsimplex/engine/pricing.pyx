"""Rules for choosing the entering arc."""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t

from .arcs cimport Ends
from .tree cimport reduced_cost
from .types cimport NONE, modular_t

ctypedef fused cost_t:
    int32_t
    value_t

cdef enum:
    LIST_LENGTH = 8
    SMALLEST_BLOCK = 8
    PIVOTS_PER_REVIEW = 256


cdef class Pricing:
    """What the pivot loop asks of a rule."""

    def __init__(self, ArcTable arcs, Tree tree):
        self.arcs, self.tree = arcs, tree

    cdef index_t select(self) noexcept nogil:
        """The slot of an arc with a negative reduced cost, or NONE if there is none."""
        return NONE

    cdef void observe(self, value_t cycle, value_t shifted, bint degenerate) noexcept nogil:
        """Learn from a pivot: the length of its cycle and how many potentials it moved."""


cdef class BlockSearch(Pricing):
    """The best arc of the next block of sqrt(m) that holds an eligible one."""

    cdef index_t block, cursor, capacity, listed
    # The best arcs seen, best first.
    cdef index_t[LIST_LENGTH] candidate
    cdef value_t[LIST_LENGTH] gain

    def __init__(self, ArcTable arcs, Tree tree):
        super().__init__(arcs, tree)
        self.block = max(SMALLEST_BLOCK, <index_t>sqrt(arcs.count))
        self.capacity = 1

    cdef index_t select(self) noexcept nogil:
        cdef index_t position, end, kept = self.listed, unseen = self.arcs.count
        cdef value_t reduced
        self.listed = 0
        for position in range(1, kept):
            reduced = reduced_cost(self.tree, self.arcs, self.candidate[position])
            self.priced += 1
            if reduced < 0:
                _enlist(self, self.candidate[position], reduced)

        while unseen > 0:
            end = min(self.cursor + self.block, self.arcs.count)
            if self.arcs.narrow:
                _scan(self, &self.arcs.narrow_cost[0], self.cursor, end)
            else:
                _scan(self, &self.arcs.wide_cost[0], self.cursor, end)
            unseen -= end - self.cursor
            self.priced += end - self.cursor
            self.cursor = end if end < self.arcs.count else 0
            if self.listed:
                return self.candidate[0]
        return NONE


@cython.final
cdef class AdaptiveList(BlockSearch):
    """Block search that keeps its runners-up and fits the block to the work of a pivot."""

    cdef index_t pivots, degenerate_pivots, full_block
    cdef value_t cycle_steps, shift_steps

    def __init__(self, ArcTable arcs, Tree tree):
        super().__init__(arcs, tree)
        self.capacity = LIST_LENGTH
        self.full_block = self.block
        self.block = max(SMALLEST_BLOCK, self.full_block // 2)

    cdef void observe(self, value_t cycle, value_t shifted, bint degenerate) noexcept nogil:
        self.pivots += 1
        self.degenerate_pivots += degenerate
        self.cycle_steps += cycle
        self.shift_steps += shifted
        if self.pivots < PIVOTS_PER_REVIEW:
            return

        cdef value_t block
        cdef bint stalled = 50 * self.degenerate_pivots >= 49 * self.pivots
        if stalled and self.cycle_steps > 2 * self.shift_steps:
            # Small subtrees are being moved round long cycles. The greediest arcs make
            # the tree deeper still, so here a worse choice is the cheaper one.
            block = self.full_block // 8
        else:
            # A step round a cycle takes about eight times as long as moving a potential.
            block = (8 * self.cycle_steps + self.shift_steps) // (16 * self.pivots)
            block = min(max(block, self.full_block // 2), self.full_block)
        self.block = max(SMALLEST_BLOCK, <index_t>block)
        self.pivots = self.degenerate_pivots = 0
        self.cycle_steps = self.shift_steps = 0


cdef inline value_t _threshold(BlockSearch rule) noexcept nogil:
    return rule.gain[rule.listed - 1] if rule.listed == rule.capacity else 0


cdef inline void _enlist(BlockSearch rule, index_t slot, value_t reduced) noexcept nogil:
    if rule.listed < rule.capacity:
        rule.listed += 1
    cdef index_t position = rule.listed - 1
    while position > 0 and rule.gain[position - 1] > reduced:
        rule.gain[position] = rule.gain[position - 1]
        rule.candidate[position] = rule.candidate[position - 1]
        position -= 1
    rule.gain[position] = reduced
    rule.candidate[position] = slot


cdef inline void _scan(
    BlockSearch rule, const cost_t* cost, Py_ssize_t first, Py_ssize_t end
) noexcept nogil:
    # Scalar on purpose: AVX2 gathers lose to it (see benchmarks/pricing_kernels.c).
    cdef const Ends* ends = &rule.arcs.ends[0]
    cdef const modular_t* potential = &rule.tree.potential[0]
    cdef value_t reduced, threshold = _threshold(rule)
    cdef Py_ssize_t slot
    for slot in range(first, end):
        reduced = <value_t>(
            <modular_t>cost[slot] - potential[ends[slot].source] + potential[ends[slot].target]
        )
        if cython.unlikely(reduced < threshold):
            _enlist(rule, <index_t>slot, reduced)
            threshold = _threshold(rule)


RULES = {"adaptive_list": AdaptiveList, "block_search": BlockSearch}
