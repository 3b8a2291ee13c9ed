cimport cython
from libc.stdint cimport int64_t, uint8_t

from relmc_c.diagrams.family cimport Branch, Family
from relmc_c.draws.rng cimport Rng
from relmc_c.processes.process cimport WITHDRAWN, Process, cause_of
from relmc_c.structures.structure cimport Timed


@cython.final
cdef class Targets:
    cdef char padding_before[64]
    cdef Family family
    cdef const Branch* nodes
    cdef const double[:, ::1] factors
    cdef const double[::1] mixture
    cdef const double[::1] demand_chances
    cdef const int[::1] demands
    cdef const uint8_t[::1] forcible
    # Sets are drawn by `given`, `sums` and `weights`, which allow for the state of the demands; `whole_sums` do not.
    cdef double[:, ::1] given, sums, whole_sums
    cdef double[::1] weights, leanings
    cdef bint only_unforced
    cdef int[::1] jumps, heights, down
    cdef Timed[::1] ranked
    cdef int count
    cdef double[::1] known
    cdef int64_t[::1] known_in
    cdef int64_t evaluation
    cdef char padding_after[64]

    cdef int draw(self, Rng* rng, int* members, double* chance) noexcept nogil
    cdef double start_history(self, Process process, Rng* rng, int* members) noexcept nogil
    cdef void follow_ages(self, const double* hazards) noexcept nogil
    cdef double unforced_share(self, Process process) noexcept nogil
    cdef double share(self, Process process, const int* members, int count) noexcept nogil

    cdef int prepare(self) except -1
    cdef inline int walk(self, Rng* rng, const double* sums, int* members) noexcept nogil
    cdef void rank_down(self, Process process) noexcept nogil
    cdef double total_down(self, Process process) noexcept nogil
    cdef double add_down(self, Process process, int node, int first) noexcept nogil


cdef inline bint is_unforced(Targets targets, Process process, int i) noexcept nogil:
    """Whether a component that is down got there by nothing that a branch can force."""
    return not targets.forcible[i] or cause_of(process, i) == WITHDRAWN
