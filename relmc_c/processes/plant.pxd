cimport cython
from libc.stdint cimport int64_t, uint8_t

from relmc_c.draws.choice cimport SumTree
from relmc_c.draws.laws cimport Laws
from relmc_c.draws.rng cimport Rng
from relmc_c.runtime.budget cimport Budget
from relmc_c.structures.structure cimport Structure

cdef enum:
    NEW_RATES = -1  # an event that is no component's: the rates change

ctypedef struct Counts:
    int64_t down      # not counting those that are down for good from the start
    int64_t busy      # crews
    int64_t waiting
    int64_t arrivals
    int64_t epoch


@cython.final
cdef class Plant:
    cdef char padding_before[64]
    cdef Structure structure
    cdef Laws laws
    cdef int size, leaves, crews
    cdef bint by_clocks, has_clocks, has_general, has_groups
    cdef double ticks
    cdef const double[::1] epochs, dormancy, factors, hazards
    cdef const double[:, :, ::1] rates
    cdef const uint8_t[:, ::1] clocked, general
    cdef const uint8_t[::1] repaired
    cdef const int[::1] rank, dead, spare_group, load_group, group_start, group_members, running

    # All that changes lies in `state`, so that a history can be saved and restored by copying it.
    cdef double[::1] state, fresh
    cdef Counts* counts
    cdef double* now
    cdef SumTree tree
    cdef double* due       # a tournament: node j holds the earlier of nodes 2j and 2j + 1
    cdef double* pace      # how fast each component's current time is used up
    cdef double* residual
    cdef double* standby   # the factors on a working component's pace
    cdef double* load
    cdef double* serviced  # 1 while a crew is at work on it
    cdef Py_ssize_t changing
    cdef bint started
    cdef int64_t* queue    # a heap of (key, component)
    cdef char padding_after[64]

    cdef void bind(self, Budget budget) noexcept
    cdef void start(self) noexcept nogil
    cdef inline void set_due(self, int i, double due) noexcept nogil
    cdef inline void draw_early_failures(self, Rng* rng) noexcept nogil
    cdef void reset(self, Rng* rng) noexcept nogil
    cdef double deadline(self) noexcept nogil
    cdef double next_time(self, Rng* rng) noexcept nogil
    cdef int next_event(self, Rng* rng, double time) noexcept nogil
    cdef void apply(self, Rng* rng, double time, int event) noexcept nogil
    cdef void save(self, double* copy) noexcept nogil
    cdef void restore(self, const double* copy) noexcept nogil
    cdef inline double pace_of(self, int i, int phase) noexcept nogil
    cdef inline void run_at(self, int i, double pace, bint clocked) noexcept nogil
    cdef void set_pace(self, int i) noexcept nogil
    cdef inline void toggle(self, Rng* rng, int i) noexcept nogil
    cdef void regroup(self, int i) noexcept nogil
    cdef void enqueue(self, int i) noexcept nogil
    cdef int dequeue(self) noexcept nogil
