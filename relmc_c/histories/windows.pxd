cimport cython
from libc.math cimport expm1
from libc.stdint cimport uint32_t

from relmc_c.draws.hazards cimport Hazards
from relmc_c.draws.rng cimport Rng
from relmc_c.histories.backlogs cimport Backlogs
from relmc_c.histories.helpers cimport Helpers
from relmc_c.processes.process cimport Mark, Measure, Process

cdef enum:
    FORGOTTEN = 40  # e to minus this is lost beside 1

cdef enum Role:
    OWN = 0      # a member's own failure
    STRIKE = 1   # another event that can fail members
    BACKLOG = 2
    HELPER = 3

# A moment counts exp(rate * (anchor - time)), at one rate while a crew is free and at another while none is.
ctypedef struct Hurry:
    double served
    double waiting
    double anchor

# An event, and a moment at which it might be forced.
ctypedef struct Candidate:
    Mark mark
    double time
    double total    # of the weights of all the moments that it was chosen among
    double speed    # of its component then
    double hurry    # of the stay that it was chosen in
    double stay     # how long its component is down, roughly
    double chance   # of its being a candidate
    double worth    # of its role, beside the others'
    uint32_t live
    int event
    Role role


@cython.final
cdef class Window:
    cdef char padding_before[64]
    cdef Process process
    cdef Hazards hazards
    cdef Helpers helpers
    cdef Backlogs backlogs
    cdef const int[:, ::1] laws
    cdef const double[::1] stays
    cdef Measure measure
    cdef int crews
    cdef bint steep
    cdef double horizon
    cdef const int* forced  # the members that must stay down
    cdef int forced_count
    cdef double[::1] memory
    cdef Candidate* candidates
    cdef Hurry hurry
    cdef char padding_after[64]

    cdef void offer_origin(self, int count, double origin) noexcept nogil
    cdef void run_until(self, Rng* rng, int count, double moment) noexcept nogil
    cdef void run(self, Rng* rng, int count, int later) noexcept nogil
    cdef bint holds_members(self) noexcept nogil

    cdef inline double hazard_after(self, int event, double wait) noexcept nogil
    cdef inline void keep_moment(self, Candidate* candidate, double time, double hurry) noexcept nogil
    cdef inline bint is_forced(self, int component) noexcept nogil
    cdef bint is_still_open(self) noexcept nogil
    cdef double latest(self) noexcept nogil
    cdef Hurry hurry_for(self, int count, int later) noexcept nogil
    cdef double mending_rate(self) noexcept nogil
    cdef double closing_rate(self) noexcept nogil
    cdef void offer_stay(self, Rng* rng, int count, double hurry) noexcept nogil
    cdef void offer_moment(self, Rng* rng, int count, double wait, double span, double hurry) noexcept nogil


cdef inline double mean_stay(double rate, double longest) noexcept nogil:
    """Of a time that ends at this rate, or else after so long."""
    if rate * longest > FORGOTTEN:
        return 1 / rate
    return -expm1(-rate * longest) / rate if rate else longest
