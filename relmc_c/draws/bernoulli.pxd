from libc.stdint cimport int64_t, uint64_t

from relmc_c.draws.choice cimport AliasTable
from relmc_c.draws.rng cimport Rng
from relmc_c.runtime.lanes cimport Lanes
from relmc_c.runtime.row cimport word


cdef class Bernoulli:
    cdef int size
    cdef int64_t cost
    cdef const Lanes* lanes
    cdef word[::1] generators
    cdef const int[::1] dense_rows, pool_rows, group_bits
    cdef const int[:, ::1] group_rows
    cdef const uint64_t[::1] dense_thresholds
    cdef const double[::1] group_means
    cdef AliasTable pool
    cdef double pool_mean

    cdef void start(self, Rng* rng) noexcept nogil
    cdef void fill(self, Rng* rng, word* states) noexcept nogil


cdef void seed_generators(word* generators, Rng* rng) noexcept nogil


cdef inline uint64_t threshold_of(double probability) noexcept nogil:
    """The probability in units of 2**-64."""
    return <uint64_t>(probability * 18446744073709551616.0) if probability < 1 else ~<uint64_t>0
