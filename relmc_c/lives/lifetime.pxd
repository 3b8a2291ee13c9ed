from libc.stdint cimport int64_t

from relmc_c.engine.kernel cimport Kernel


cdef class LifeKernel(Kernel):
    cdef const double[::1] times
    cdef int64_t[::1] counts
    cdef object function
    cdef double[:, ::1] pending
    cdef int waiting
    cdef char padding_after[64]

    cdef int score_as(self, structure, times, function) except -1
    cdef void begin(self) noexcept nogil
    cdef void record(self, double life, double less) noexcept nogil
    cdef void apply_function(self) noexcept with gil
    cdef void finish(self) noexcept nogil
