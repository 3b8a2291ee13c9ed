cimport cython

from relmc_c.diagrams.family cimport Family
from relmc_c.processes.process cimport Process


@cython.final
cdef class Nearness:
    cdef char padding_before[64]
    cdef Family family
    cdef const double[::1] chances, stays
    cdef const int[::1] twinned
    cdef double per_failure
    cdef double[::1] factors, sums, adjoint, slopes
    cdef double cut_chance, stay  # of the state last levelled
    cdef char padding_after[64]

    cdef double level(self, Process process) noexcept nogil
    # After `level`, and before any of the functions below.
    cdef void differentiate(self, Process process) noexcept nogil


cdef inline double cut_chance_after(Nearness nearness, int i) noexcept nogil:
    return nearness.cut_chance + (1 - nearness.chances[i]) * nearness.slopes[i]


cdef inline double stay_after(Nearness nearness, int i) noexcept nogil:
    return max(nearness.stay, nearness.stays[i])


cdef inline bint rises(Nearness nearness, int i, double factor) noexcept nogil:
    """Whether this failure would raise the level by more than the factor."""
    return (cut_chance_after(nearness, i) * stay_after(nearness, i) * nearness.per_failure
            > factor * nearness.cut_chance * nearness.stay)
