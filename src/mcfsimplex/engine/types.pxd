from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

ctypedef int32_t index_t
ctypedef int64_t value_t
ctypedef uint8_t flag_t
# For sums that may wrap on the way although their differences or totals fit value_t.
ctypedef uint64_t modular_t

cdef enum:
    NONE = -1
