from .arcs cimport ArcTable
from .tree cimport Tree
from .types cimport index_t, value_t


cdef class Pricing:
    cdef ArcTable arcs
    cdef Tree tree
    cdef value_t priced

    cdef index_t select(self) noexcept nogil
    cdef void observe(self, value_t cycle, value_t shifted, bint degenerate) noexcept nogil
