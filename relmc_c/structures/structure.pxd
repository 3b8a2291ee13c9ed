from libc.stdint cimport uint8_t

from relmc_c.runtime.budget cimport Budget, Meter
from relmc_c.runtime.lanes cimport Lanes
from relmc_c.runtime.row cimport word

ctypedef struct Timed:
    double time
    int component


cdef class Structure:
    # A structure holds its own working memory: every thread has its own instance.
    cdef char padding[64]
    cdef readonly int size
    cdef Budget budget
    cdef Meter* meter
    cdef const Lanes* lanes

    # Bit-parallel evaluation. Row `size` stays zero (a part that cannot fail); row `size + 1` may hold anything.
    cdef word[::1] row_memory
    cdef word* states
    cdef const word* evaluate(self) noexcept nogil

    # One state, changed a component at a time.
    cdef uint8_t[::1] down
    cdef bint failed
    cdef void reset(self) noexcept nogil
    cdef bint flip(self, int component) noexcept nogil

    # How many failures along `order` first fail the system; size + 1 if none do. Follow it by reset before flip.
    cdef int breaking_point(self, const int* order) noexcept nogil

    # The first failure of BATCH samples; lives[component * BATCH + sample].
    cdef Timed[::1] timed
    cdef int[::1] order
    cdef void failure_times(self, const double* lives, double* times) noexcept nogil

    cdef int allocate(self, int size, Py_ssize_t extra_rows) except -1
    cdef void bind(self, Budget budget) noexcept


cdef void sort_by_time(Timed* items, Py_ssize_t count) noexcept nogil
