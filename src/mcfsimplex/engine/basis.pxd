cimport cython

from .arcs cimport ArcTable
from .pivot cimport Pivot
from .tree cimport Tree
from .types cimport index_t, modular_t, value_t


@cython.final
cdef class Basis:
    cdef ArcTable arcs
    cdef Tree tree
    cdef Pivot pivot

    cdef _resume(self, start, modular_t[::1] excess)
    cdef void _balance(self, const index_t[::1] order, modular_t[::1] excess) noexcept nogil
    cdef void _price_tree(self) noexcept nogil
    cdef void _absorb(self, const index_t[::1] loose, const value_t[::1] flow) noexcept nogil
