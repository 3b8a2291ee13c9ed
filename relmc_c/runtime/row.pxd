# Bit-packed states: a row of WORDS words per component, one lane (bit) per sample, set where it has failed.
from libc.stdint cimport uint64_t

from relmc_c.runtime.portable cimport lowest_bit

ctypedef uint64_t word

cdef enum:
    BATCH = 16  # samples of lives that are drawn and evaluated together, as the lanes of a row are

cdef extern from "row.h" nogil:
    enum:
        WORDS "RELMC_WORDS"
        LANES "RELMC_LANES"

    ctypedef struct Row:
        pass

    Row row_load(const word*) noexcept
    void row_store(word*, Row) noexcept
    Row row_of(word) noexcept
    Row row_not(Row) noexcept
    Row row_and(Row, Row) noexcept
    Row row_without(Row, Row) noexcept
    Row row_or(Row, Row) noexcept
    Row row_xor(Row, Row) noexcept
    Row row_add(Row, Row) noexcept
    Row row_left(Row, int) noexcept
    Row row_right(Row, int) noexcept
    bint row_any(Row) noexcept


cdef inline word* row_at(const word* rows, Py_ssize_t index) noexcept nogil:
    return <word*>rows + index * WORDS


cdef inline bint lane_is_set(const word* row, int lane) noexcept nogil:
    return (row[lane >> 6] >> (lane & 63)) & 1


cdef inline void set_lane(word* row, int lane) noexcept nogil:
    row[lane >> 6] |= (<word>1) << (lane & 63)


cdef inline int count_bits(word x) noexcept nogil:
    x -= (x >> 1) & 0x5555555555555555ULL
    x = (x & 0x3333333333333333ULL) + ((x >> 2) & 0x3333333333333333ULL)
    return <int>((((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0fULL) * 0x0101010101010101ULL) >> 56)


cdef inline int count_lanes(const word* row, int lanes) noexcept nogil:
    """How many of the first `lanes` lanes are set."""
    cdef int w, total = 0
    for w in range(lanes >> 6):
        total += count_bits(row[w])
    if lanes & 63:
        total += count_bits(row[lanes >> 6] << (64 - (lanes & 63)))
    return total


cdef inline void add_to_lanes(const word* row, double amount, double* totals) noexcept nogil:
    cdef word lanes
    cdef int w
    for w in range(WORDS):
        lanes = row[w]
        while lanes:
            totals[64 * w + lowest_bit(lanes)] += amount
            lanes &= lanes - 1
