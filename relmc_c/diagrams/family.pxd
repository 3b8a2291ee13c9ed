from relmc_c.runtime.budget cimport Meter
from relmc_c.runtime.row cimport word

ctypedef struct Branch:
    int component
    int high  # the sets with the component, which is taken out of them
    int low   # the sets without it


cdef class Family:
    cdef const int[:, ::1] rows
    cdef const Branch* nodes
    cdef int count, root
    cdef word[::1] masks, marks
    cdef int[::1] stack

    cdef void add_products(self, const double* factors, double* sums) noexcept nogil
    cdef void count_failed(self, const word* states, int* counts, Meter* meter) noexcept nogil
    cdef void mark_failed(self, const word* states, word* rows, Meter* meter) noexcept nogil
