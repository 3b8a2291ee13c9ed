from libc.math cimport fabs
from libc.stdint cimport int64_t

from relmc_c.draws.rng cimport Rng
from relmc_c.runtime.budget cimport Budget, Meter
from relmc_c.runtime.row cimport word
from relmc_c.structures.structure cimport Structure

# Power sums of the scores other than zero, about the first of them and in units of its size.
# The shift spares the variance from cancellation, the unit spares squares of 1e-290 from underflow.
ctypedef struct Tally:
    double count
    double shift
    double per_unit
    double sum1
    double sum2
    double sum3
    double largest


cdef class Observer:
    # Sees the failed samples of a kernel: the structure's states, the lanes that count, and their weights.
    cdef void observe(self, Structure structure, const word* lanes, const double* weights) noexcept nogil


cdef class Kernel:
    cdef char padding[64]
    cdef readonly int width  # scores in a draw
    cdef Budget budget
    cdef Meter* meter
    cdef Structure structure
    cdef Observer observer
    cdef double[::1] tally_memory
    cdef Tally* tallies

    cdef int attach(self, Structure structure, int width) except -1
    # Make `draws` independent draws and score them. The result may depend on nothing but `rng`.
    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil


cdef void widen(Tally* tally, double x) noexcept nogil


cdef inline void score_many(Tally* tally, double x, double times) noexcept nogil:
    if x == 0 or times == 0:
        return
    if fabs(x) > tally.largest:
        widen(tally, x)
    cdef double d = (x - tally.shift) * tally.per_unit
    tally.count += times
    tally.sum1 += times * d
    tally.sum2 += times * d * d
    tally.sum3 += times * d * d * d


cdef inline void score(Tally* tally, double x) noexcept nogil:
    """Record one draw's score. Draws that record nothing count as zero."""
    score_many(tally, x, 1)
