"""Circuits of gates: fault trees, block diagrams, cut sets and path sets."""
cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy

from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport scratch
from relmc_c.runtime.lanes cimport AND, AT_LEAST, NOT, OR, XOR
from relmc_c.runtime.row cimport BATCH, WORDS, row_at, word
from relmc_c.structures.structure cimport Structure, Timed, sort_by_time

import numpy as np

cdef enum:  # the words of a gate in the program, as run_gates reads them
    KIND = 0
    NEED = 1
    OUTPUT = 2
    INPUT_COUNT = 3
    INPUTS = 4


def compile_gates(int size, const int[::1] kinds, const int[::1] needs, const int[::1] starts, const int[::1] inputs):
    """The program for `run_gates`, the number of gate rows it uses, and the row of the last gate.

    A gate's row is used again once its readers have run, which keeps large circuits in cache.
    """
    cdef int gates = kinds.shape[0]
    cdef int used = 0
    cdef int free = 0
    cdef int gate, j, node
    cdef Py_ssize_t at = 0
    cdef int[::1] program = np.empty(INPUTS * gates + inputs.shape[0], np.intc)
    cdef int[::1] row = np.arange(size + gates, dtype=np.intc)
    cdef int[::1] spare = np.empty(gates, np.intc)
    cdef int[::1] readers = np.bincount(inputs, minlength=size + gates).astype(np.intc)
    for gate in range(gates):
        if free:
            free -= 1
            row[size + gate] = spare[free]
        else:
            row[size + gate] = size + 2 + used
            used += 1
        program[at + KIND] = kinds[gate]
        program[at + NEED] = needs[gate]
        program[at + OUTPUT] = row[size + gate] * WORDS
        program[at + INPUT_COUNT] = starts[gate + 1] - starts[gate]
        at += INPUTS
        for j in range(starts[gate], starts[gate + 1]):
            node = inputs[j]
            program[at] = row[node] * WORDS
            at += 1
            readers[node] -= 1
            if node >= size and not readers[node]:
                spare[free] = row[node]
                free += 1
    return np.asarray(program), used, row[size + gates - 1]


@cython.final
cdef class Circuit(Structure):
    """Gates in topological order, the top last. Nodes are the components, then the gates.

    `needs` is how many failed inputs fail an and, or or at-least gate.
    """
    cdef const int[::1] program, kinds, needs, reader_start, readers
    cdef int gates, gate_rows, top_row
    cdef bint monotone
    cdef int[::1] counts, first_counts, pending
    cdef uint8_t[::1] values, first_values, queued
    cdef double[::1] node_times
    cdef Timed[::1] votes

    def __init__(self, int size, kinds, needs, starts, inputs):
        self.program, self.gate_rows, self.top_row = compile_gates(size, kinds, needs, starts, inputs)
        self.allocate(size, self.gate_rows)
        self.kinds = kinds
        self.needs = needs
        self.gates = len(kinds)
        self.monotone = kinds.max() < NOT
        owners = np.repeat(np.arange(self.gates, dtype=np.intc), np.diff(starts))
        self.readers = owners[np.argsort(inputs, kind="stable")]
        self.reader_start = np.append(0, np.bincount(inputs, minlength=size + self.gates).cumsum()).astype(np.intc)
        self.counts = scratch(self.gates, np.intc)
        self.pending = scratch(self.gates, np.intc)
        self.values = scratch(self.gates, np.uint8)
        self.queued = scratch(self.gates, np.uint8)
        self.node_times = scratch((size + 2 + self.gate_rows) * BATCH, np.float64)
        self.votes = scratch(np.diff(starts).max(), np.asarray(self.timed).dtype)
        self.settle_gates()
        self.first_counts, self.first_values = np.array(self.counts), np.array(self.values)
        self.reset()

    cdef void settle_gates(self) noexcept nogil:
        """The gates' outputs and counts of failed inputs while every component works."""
        cdef int gate, j
        for gate in range(self.gates):
            self.values[gate] = self.output(gate)
            if self.values[gate]:
                for j in range(self.reader_start[self.size + gate], self.reader_start[self.size + gate + 1]):
                    self.counts[self.readers[j]] += 1

    cdef const word* evaluate(self) noexcept nogil:
        self.lanes.run_gates(&self.program[0], &self.program[0] + self.program.shape[0], self.states)
        self.meter.work += costs.CIRCUIT_ROW + self.program.shape[0] * costs.TWO_PROGRAM_WORDS // 2
        return row_at(self.states, self.top_row)

    cdef inline bint output(self, int gate) noexcept nogil:
        if self.kinds[gate] < NOT:
            return self.counts[gate] >= self.needs[gate]
        return self.counts[gate] & 1 if self.kinds[gate] == XOR else self.counts[gate] == 0

    cdef void reset(self) noexcept nogil:
        Structure.reset(self)
        memcpy(&self.counts[0], &self.first_counts[0], self.gates * sizeof(int))
        memcpy(&self.values[0], &self.first_values[0], self.gates)
        self.failed = self.values[self.gates - 1]
        self.meter.work += costs.CIRCUIT_RESET + self.gates // costs.GATES_RESET_AT_ONCE

    cdef bint flip(self, int component) noexcept nogil:
        """Carry the change upward through the gates whose output it alters."""
        cdef int node = component
        cdef int waiting = 0
        cdef int step = 1 - 2 * self.down[component]
        cdef int j, gate
        cdef int64_t work = costs.FLIP
        self.down[component] ^= 1
        while node >= 0:
            for j in range(self.reader_start[node], self.reader_start[node + 1]):
                gate = self.readers[j]
                self.counts[gate] += step
                work += costs.FOLLOW
                if self.output(gate) != self.values[gate] and not self.queued[gate]:
                    self.queued[gate] = True
                    self.pending[waiting] = gate
                    waiting += 1
            node = -1
            while waiting and node < 0:
                waiting -= 1
                gate = self.pending[waiting]
                self.queued[gate] = False
                if self.output(gate) != self.values[gate]:
                    node = self.size + gate
                    step = 1 - 2 * self.values[gate]
                    self.values[gate] ^= 1
        self.meter.work += work
        self.failed = self.values[self.gates - 1]
        return self.failed

    cdef void failure_times(self, const double* lives, double* times) noexcept nogil:
        """An or gate fails with its first input, an and gate with its last, a vote with its k-th."""
        if not self.monotone:
            Structure.failure_times(self, lives, times)
            return
        cdef double* nodes = &self.node_times[0]
        cdef const int* gate = &self.program[0]
        cdef const double* source
        cdef double value[BATCH]
        cdef int j, sample, _
        memcpy(nodes, lives, self.size * BATCH * sizeof(double))
        for _ in range(self.gates):
            for sample in range(BATCH):
                value[sample] = INFINITY if gate[KIND] == OR else 0
            for j in range(gate[INPUT_COUNT]):
                source = nodes + <Py_ssize_t>gate[INPUTS + j] * (BATCH // WORDS)
                if gate[KIND] == OR:
                    for sample in range(BATCH):
                        value[sample] = min(value[sample], source[sample])
                elif gate[KIND] == AND:
                    for sample in range(BATCH):
                        value[sample] = max(value[sample], source[sample])
            if gate[KIND] == AT_LEAST:
                for sample in range(BATCH):
                    for j in range(gate[INPUT_COUNT]):
                        self.votes[j].time = nodes[<Py_ssize_t>gate[INPUTS + j] * (BATCH // WORDS) + sample]
                    sort_by_time(&self.votes[0], gate[INPUT_COUNT])
                    value[sample] = self.votes[gate[NEED] - 1].time
                self.meter.work += costs.VOTE * BATCH * gate[INPUT_COUNT]
            memcpy(nodes + <Py_ssize_t>gate[OUTPUT] * (BATCH // WORDS), value, sizeof(value))
            gate += INPUTS + gate[INPUT_COUNT]
        memcpy(times, nodes + <Py_ssize_t>self.top_row * BATCH, sizeof(value))
        self.meter.work += costs.PROGRAM_WORD_BATCH * self.program.shape[0]
