cimport cython

from libc.stdint cimport uint64_t

from relmc_c.draws.hazards cimport Hazards
from relmc_c.processes.process cimport Process


@cython.final
cdef class Guide:
    cdef char padding_before[64]
    cdef const int[:, ::1] decisions
    cdef const int[::1] laws
    cdef const double[::1] paces, stays, factors, floors
    cdef Hazards hazards
    cdef int root, movers, variables
    cdef double[::1] values, slopes, kept
    cdef uint64_t[::1] codes  # of the chances that each slot of `kept` has the level and the gains for
    cdef char padding_after[64]

    # The level, with so much time left. `gains` gets what it would be after each mover's event.
    cdef double evaluate(self, Process process, double left, double* gains) noexcept nogil
    cdef void set_chances(self, Process process, double left) noexcept nogil
    cdef double add_up(self) noexcept nogil
