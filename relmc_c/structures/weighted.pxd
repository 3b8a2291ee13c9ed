from libc.stdint cimport int64_t

from relmc_c.structures.structure cimport Structure


cdef class WeightedSum(Structure):
    cdef const int[::1] starts, members, term_start, terms
    cdef const int64_t[::1] weights
    cdef int64_t limit, total
    cdef int[::1] missing
    cdef int64_t[::1] totals  # of each lane, left by evaluate
    cdef char padding_after[64]
