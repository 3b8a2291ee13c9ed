cimport cython
from libc.stdint cimport int64_t

from relmc_c.diagrams.family cimport Branch, Family
from relmc_c.draws.rng cimport Rng
from relmc_c.processes.process cimport Process
from relmc_c.structures.structure cimport Timed


@cython.final
cdef class Targets:
    cdef char padding_before[64]
    cdef Family family
    cdef const Branch* nodes
    cdef const double[:, ::1] factors
    cdef const double[::1] mixture
    cdef const int[::1] grades
    cdef double[:, ::1] sums
    cdef int[::1] jumps, heights, down
    cdef Timed[::1] ranked
    cdef int top_grade, count, least_grade
    cdef double[::1] known
    cdef int64_t[::1] known_in
    cdef int64_t evaluation
    cdef char padding_after[64]

    cdef int draw(self, Rng* rng, int* members, double* chance) noexcept nogil
    cdef int grade(self, Process process) noexcept nogil
    cdef double share(self, Process process, const int* members, int count, int grade) noexcept nogil

    cdef int prepare(self) except -1
    cdef void rank_down(self, Process process) noexcept nogil
    cdef double total_down(self, Process process, int least_grade) noexcept nogil
    cdef double add_down(self, Process process, int node, int first) noexcept nogil
