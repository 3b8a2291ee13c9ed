# The loops over rows that are compiled once for each instruction set.
from libc.stdint cimport int64_t, uint8_t, uint64_t

from relmc_c.runtime.row cimport word

cdef enum Gate:
    AND = 0
    OR = 1
    AT_LEAST = 2
    NOT = 3
    XOR = 4

# A graph whose vertices are numbered by distance from the source, vertex 0.
ctypedef struct Arcs:
    int vertices
    int terminal_count
    const int* terminals
    const int* vertex_row   # the row that says where a vertex has failed
    const int* in_start     # arcs into each vertex ...
    const int* in_vertex
    const int* in_row
    const int* out_start    # ... and out of it
    const int* out_vertex

ctypedef struct Lanes:
    void (*run_gates)(const int* program, const int* end, word* rows) noexcept nogil
    int64_t (*spread)(const Arcs* graph, const word* rows, word* reach, uint8_t* stale, word* apart) noexcept nogil
    void (*draw_row)(word* generators, uint64_t threshold, word* row) noexcept nogil
    void (*transpose)(word* rows) noexcept nogil

cdef const Lanes* chosen() except NULL
