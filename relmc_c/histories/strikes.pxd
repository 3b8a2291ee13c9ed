cimport cython

from relmc_c.draws.rng cimport Rng


@cython.final
cdef class Strikes:
    cdef char padding_before[64]
    cdef const int[::1] starts, sources, events
    cdef const double[::1] lifts, sizes, eager, idle
    cdef double[::1] scores, leanings
    cdef int[::1] touched
    cdef bint any
    cdef char padding_after[64]

    cdef bint can_reach(self, const int* members, int count) noexcept nogil
    cdef int draw(self, Rng* rng, const int* members, int count, double* chance, double* worth) noexcept nogil
    cdef const double* lean(self, const int* members, int count) noexcept nogil
    cdef void relax(self, const int* members, int count) noexcept nogil
