cimport cython
from libc.stdint cimport uint32_t

from relmc_c.draws.rng cimport Rng
from relmc_c.processes.process cimport Process

cdef enum:
    MAX_HELPERS = 32  # of one branch, a bit for each


@cython.final
cdef class Helpers:
    cdef char padding_before[64]
    cdef const int[::1] mate_starts, mate_ends, mates, hog_ranks, everyone
    cdef const double[::1] cumulative, chances
    cdef const double[:, ::1] frequencies
    cdef int[::1] down
    cdef int crews
    cdef int forced[MAX_HELPERS]
    cdef int count
    cdef uint32_t live     # those that are still down from their forced failure
    cdef uint32_t pending  # those that have not yet helped
    cdef char padding_after[64]

    cdef bint begin(self, const int* members, int size) noexcept nogil
    cdef int draw(self, Rng* rng, const int* members, int size, int failed, double* weight) noexcept nogil
    cdef uint32_t bits_of(self, int component) noexcept nogil
    cdef bint admit(self, Process process, int event, const int* failed, int count) noexcept nogil
    cdef void add(self, int component, bint needed) noexcept nogil
    cdef inline bint claim(self, int component, const int* failed, int count) noexcept nogil
