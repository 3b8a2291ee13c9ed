from libc.stdint cimport int64_t, uint64_t


cdef extern from "portable.h" nogil:
    double clock "relmc_clock"() noexcept
    void nap "relmc_nap"() noexcept
    int lowest_bit "relmc_lowest_bit"(uint64_t) noexcept
    int64_t fetch_add "relmc_fetch_add"(int64_t*, int64_t) noexcept
    int64_t atomic_load "relmc_load"(int64_t*) noexcept
    bint has_avx2 "relmc_has_avx2"() noexcept
    bint RELMC_OPENMP
