cimport cython
from libc.stdint cimport int64_t, uint8_t

from relmc_c.draws.rng cimport Rng
from relmc_c.structures.structure cimport Structure


@cython.final
cdef class Completion:
    cdef int size
    cdef const int[::1] kinds, needs, starts, inputs
    cdef const int[::1] places      # of each node among the shared ones, or -1
    cdef double[:, ::1] chances     # of each node being false and true, as its readers see it
    cdef uint8_t[::1] states
    cdef double[::1] table
    cdef int64_t work

    # Write a failed state into one lane of the structure, and return the work. The shared nodes' states lie a batch
    # apart.
    cdef int64_t draw(self, Rng* rng, const double* shared, Structure structure, int lane) noexcept nogil
    cdef double tabulate(self, int gate, bint state) noexcept nogil
    cdef void draw_inputs(self, Rng* rng, int gate) noexcept nogil
