cimport cython

from .types cimport index_t, value_t

ctypedef struct Entry:
    value_t key
    index_t node


@cython.final
cdef class Heap:
    cdef index_t size
    cdef Entry[::1] entries
    cdef index_t[::1] place

    cdef void lower(self, index_t node, value_t key) noexcept nogil
    cdef Entry pop(self) noexcept nogil
    cdef void clear(self) noexcept nogil
