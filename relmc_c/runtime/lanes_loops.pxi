from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memset

from relmc_c.runtime cimport costs
from relmc_c.runtime.lanes cimport AND, AT_LEAST, OR, XOR, Arcs, Lanes
from relmc_c.runtime.row cimport (WORDS, Row, row_add, row_and, row_any, row_at, row_left, row_load, row_not, row_of,
                                  row_or, row_right, row_store, row_without, row_xor, word)

cdef enum:
    SURE_DIGITS = 11  # some lane of 512 is likely to be tied for this long, so testing for it sooner is waste


cdef inline Row at_least(int k, const int* inputs, int count, const word* rows) noexcept nogil:
    """Add the inputs into a bit-sliced counter that overflows at the k-th."""
    cdef Row digits[32]
    cdef Row carry, digit, reached = row_of(0)
    cdef int i, d, width = 0
    while (1 << width) < k:
        width += 1
    for d in range(width):
        digits[d] = row_of(-<word>((((1 << width) - k) >> d) & 1))
    for i in range(count):
        carry = row_load(rows + inputs[i])
        for d in range(width):
            digit = digits[d]
            digits[d] = row_xor(digit, carry)
            carry = row_and(digit, carry)
        reached = row_or(reached, carry)
    return reached


cdef void run_gates(const int* program, const int* end, word* rows) noexcept nogil:
    """Each gate is: kind, k, output, input count, inputs. Outputs and inputs are offsets into `rows`."""
    cdef Row value
    cdef int i, count
    cdef const int* inputs
    while program != end:
        count = program[3]
        inputs = program + 4
        if program[0] == OR:
            value = row_of(0)
            for i in range(count):
                value = row_or(value, row_load(rows + inputs[i]))
        elif program[0] == AND:
            value = row_not(row_of(0))
            for i in range(count):
                value = row_and(value, row_load(rows + inputs[i]))
        elif program[0] == AT_LEAST:
            value = at_least(program[1], inputs, count, rows)
        elif program[0] == XOR:
            value = row_of(0)
            for i in range(count):
                value = row_xor(value, row_load(rows + inputs[i]))
        else:
            value = row_not(row_load(rows + inputs[0]))
        row_store(rows + program[2], value)
        program = inputs + count


cdef int64_t spread(const Arcs* graph, const word* rows, word* reach, uint8_t* stale, word* apart) noexcept nogil:
    """Sweep outward and back until every lane has reached all terminals or can reach no more. Returns the work."""
    cdef Row arriving, joined, undecided = row_not(row_of(0))
    cdef int step = 1
    cdef int last = graph.vertices - 1
    cdef int v, arc
    cdef int64_t work = costs.CLEAR_VERTEX * graph.vertices
    cdef bint grew = True
    memset(reach, 0, graph.vertices * WORDS * sizeof(word))
    memset(stale, 1, graph.vertices)
    row_store(reach, row_not(row_load(row_at(rows, graph.vertex_row[0]))))
    while grew and row_any(undecided):
        grew = False
        v = 1 if step > 0 else last
        while 0 < v <= last:
            if stale[v]:
                stale[v] = False
                arriving = row_of(0)
                for arc in range(graph.in_start[v], graph.in_start[v + 1]):
                    arriving = row_or(arriving, row_without(row_load(row_at(reach, graph.in_vertex[arc])),
                                                            row_load(row_at(rows, graph.in_row[arc]))))
                arriving = row_without(arriving, row_load(row_at(rows, graph.vertex_row[v])))
                work += costs.VERTEX_ROW + costs.ARC_ROW * (graph.in_start[v + 1] - graph.in_start[v])
                if row_any(row_and(undecided, row_without(arriving, row_load(row_at(reach, v))))):
                    row_store(row_at(reach, v), arriving)
                    grew = True
                    for arc in range(graph.out_start[v], graph.out_start[v + 1]):
                        stale[graph.out_vertex[arc]] = True
            v += step
        step = -step
        joined = row_not(row_of(0))
        for v in range(graph.terminal_count):
            joined = row_and(joined, row_load(row_at(reach, graph.terminals[v])))
        undecided = row_not(joined)
    row_store(apart, undecided)
    return work


cdef inline Row rotated(Row row, int bits) noexcept nogil:
    return row_or(row_left(row, bits), row_right(row, 64 - bits))


cdef void draw_row(word* generators, uint64_t threshold, word* row) noexcept nogil:
    """Set each lane with probability threshold / 2**64.

    Eight xoshiro256++ generators give every lane a uniform number digit by digit, until it differs from the threshold.
    """
    cdef Row s0 = row_load(generators), s1 = row_load(generators + WORDS)
    cdef Row s2 = row_load(generators + 2 * WORDS), s3 = row_load(generators + 3 * WORDS)
    cdef Row below = row_of(0)
    cdef Row tied = row_not(row_of(0))
    cdef Row differs, shifted
    cdef int digit = 0
    while threshold and (digit < SURE_DIGITS or row_any(tied)):
        differs = row_and(tied, row_add(rotated(row_add(s0, s3), 23), s0))
        shifted = row_left(s1, 17)
        s2 = row_xor(s2, s0)
        s3 = row_xor(s3, s1)
        s1 = row_xor(s1, s2)
        s0 = row_xor(s0, s3)
        s2 = row_xor(s2, shifted)
        s3 = rotated(s3, 45)
        below = row_or(below, row_and(differs, row_of(-(threshold >> 63))))
        tied = row_xor(tied, differs)
        threshold <<= 1
        digit += 1
    row_store(generators, s0)
    row_store(generators + WORDS, s1)
    row_store(generators + 2 * WORDS, s2)
    row_store(generators + 3 * WORDS, s3)
    row_store(row, below)


cdef void transpose(word* rows) noexcept nogil:
    """Transpose the eight 64 x 64 bit matrices in 64 rows: word w of row j becomes the state of lane 64 w + j."""
    cdef Row upper, lower, swapped
    cdef int j, half = 32
    cdef word mask = 0x00000000ffffffffULL
    while half:
        j = 0
        while j < 64:
            upper = row_load(row_at(rows, j))
            lower = row_load(row_at(rows, j + half))
            swapped = row_and(row_xor(row_right(upper, half), lower), row_of(mask))
            row_store(row_at(rows, j), row_xor(upper, row_left(swapped, half)))
            row_store(row_at(rows, j + half), row_xor(lower, swapped))
            j = (j + half + 1) & ~half
        half >>= 1
        mask ^= mask << half


cdef Lanes table
table.run_gates = run_gates
table.spread = spread
table.draw_row = draw_row
table.transpose = transpose
TABLE = PyCapsule_New(&table, "relmc_c.lanes", NULL)
