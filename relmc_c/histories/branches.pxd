cimport cython
from libc.stdint cimport uint8_t

from relmc_c.draws.rng cimport Rng
from relmc_c.histories.backlogs cimport Backlogs
from relmc_c.histories.helpers cimport Helpers
from relmc_c.histories.strikes cimport Strikes
from relmc_c.histories.targets cimport Targets
from relmc_c.histories.windows cimport Candidate, Window
from relmc_c.processes.process cimport Process


@cython.final
cdef class Branch:
    cdef char padding_before[64]
    cdef Process process
    cdef Window window
    cdef Targets targets
    cdef Helpers helpers
    cdef Strikes strikes
    cdef Backlogs backlogs
    cdef const double[::1] planned, repair_shares
    # Its first `failed` members have been forced, and those up to `wanted` are still to be.
    cdef int[::1] members
    cdef int size, failed, wanted
    cdef int steps, crowd  # the events forced so far, and those of them that stay down
    cdef bint was_down     # the system, before the last
    cdef bint helped
    cdef uint8_t[::1] were_down
    cdef int[::1] sequence  # of the members and helpers forced, with helper i as -1 - i
    cdef int length
    cdef char padding_after[64]

    cdef double draw(self, Rng* rng) noexcept nogil
    cdef double force(self, Rng* rng, double origin, double horizon, double weight) noexcept nogil

    cdef int list_candidates(self, Rng* rng, double* weight) noexcept nogil
    cdef int choose(self, Rng* rng, int count, double* weight) noexcept nogil
    cdef double force_next(self, Rng* rng, double origin, double weight) noexcept nogil
    cdef double fail_members(self, Rng* rng, const Candidate* chosen) noexcept nogil
    cdef double take_victims(self, Rng* rng) noexcept nogil
    cdef inline void take(self, int place) noexcept nogil
    cdef void draw_repair(self, Rng* rng, int i, int together, double* weight) noexcept nogil
