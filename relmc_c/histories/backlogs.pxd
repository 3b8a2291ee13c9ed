cimport cython

from relmc_c.draws.hazards cimport Hazards
from relmc_c.draws.rng cimport Rng
from relmc_c.processes.process cimport Process
from relmc_c.structures.structure cimport Timed

# What a branch does about one group.
ctypedef struct Backlog:
    int group
    int wanted
    int placed
    int lingering  # just before the latest forced event


@cython.final
cdef class Backlogs:
    cdef char padding_before[64]
    cdef const int[::1] owners, starts, members, count_starts, laws
    cdef const double[::1] member_sums, count_sums, tilts, urgencies, means
    cdef Timed[::1] ages  # of a planned backlog when its member fails, the oldest last
    cdef double[::1] lengths
    cdef bint is_planned
    cdef Hazards hazards
    cdef int[::1] memory
    cdef Backlog* open
    cdef int count, left
    cdef char padding_after[64]

    cdef double begin(self, Rng* rng, const int* members, int size) noexcept nogil
    cdef double plan(self, Rng* rng, const int* members, int size) noexcept nogil
    cdef double planned_time(self, double origin) noexcept nogil
    cdef bint is_waiting(self, int component) noexcept nogil
    cdef int draw(self, Rng* rng, double* chance) noexcept nogil
    cdef void place(self, int component) noexcept nogil
    cdef bint linger(self, Process process) noexcept nogil
    cdef double until(self, Process process) noexcept nogil
    cdef double favour_length(self, Process process, Rng* rng, int component, double power) noexcept nogil
    cdef void look(self, Process process) noexcept nogil
    cdef double settle(self, int component) noexcept nogil
    cdef inline Backlog* backlog_of(self, int component) noexcept nogil
