from relmc_c.draws.rng cimport Rng
from relmc_c.runtime.budget cimport Budget

cpdef enum Law:
    EXPONENTIAL = 0  # scale
    WEIBULL = 1      # scale, 1 / shape
    LOGNORMAL = 2    # mu, sigma
    GAMMA = 3        # scale, shape
    UNIFORM = 4      # low, width
    FOREIGN = 5      # the row of its buffer


cdef class Laws:
    cdef const int[::1] kinds
    cdef const double[:, ::1] parameters
    cdef object samplers, joint
    cdef double[:, ::1] buffers
    cdef int[::1] left
    cdef Budget budget

    cdef void start(self) noexcept nogil
    cdef void refill(self, int row, Rng* rng) noexcept with gil
    cdef double draw(self, int index, Rng* rng) noexcept nogil
    cdef void draw_batch(self, Rng* rng, double* lives) noexcept nogil
