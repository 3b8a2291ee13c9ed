"""Draws a circuit's other events, given that it has failed and given the states of its shared nodes.

What is left is a forest, so each gate's inputs are independent, and are drawn given its state from the top down.
"""
cimport cython

from relmc_c.draws.rng cimport uniform
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport scratch
from relmc_c.runtime.row cimport BATCH, row_at, word

import numpy as np

cdef enum:
    AND, OR, AT_LEAST, NOT, XOR

# A gate counts down its inputs that are in one state, and is in the state `reached` if it ends at zero.
ctypedef struct Countdown:
    int start
    bint counted
    bint reached
    bint parity  # from zero it goes back to one


cdef inline Countdown countdown(int kind, int need, int count) noexcept nogil:
    if kind == NOT or kind == XOR:
        return Countdown(1, kind == XOR, True, kind == XOR)
    if 2 * need > count + 1:
        return Countdown(count + 1 - need, False, False, False)
    return Countdown(need, True, True, False)


cdef inline int after_one(Countdown* rule, int left) noexcept nogil:
    return left - 1 if left else rule.parity


@cython.final
cdef class Completion:
    def __init__(self, q, p, kinds, needs, starts, inputs, shared):
        self.size = len(q)
        self.kinds = kinds
        self.needs = needs
        self.starts = starts
        self.inputs = inputs
        nodes = len(q) + len(kinds)
        places = np.full(nodes, -1, np.intc)
        places[shared] = np.arange(len(shared))
        self.places = places
        chances = np.zeros((nodes, 2))
        chances[:len(q)] = np.stack([p, q], axis=1)
        self.chances = chances
        self.states = scratch(nodes, np.uint8)
        counts = np.diff(starts).astype(np.int64)
        cells = (counts + 1) * (np.maximum(np.minimum(needs, counts + 1 - needs), 1) + 1)
        self.table = scratch(cells.max(), np.float64)
        self.work = costs.COMPLETE_TERM * cells.sum()

    cdef double tabulate(self, int gate, bint state) noexcept nogil:
        """For each input and each count that is left there, the chance that the gate ends in this state."""
        cdef int count = self.starts[gate + 1] - self.starts[gate]
        cdef Countdown rule = countdown(self.kinds[gate], self.needs[gate], count)
        cdef int width = rule.start + 1
        cdef double* row = &self.table[count * width]
        cdef const double* chances
        cdef int j, left
        for left in range(width):
            row[left] = (left == 0) == (state == rule.reached)
        for j in range(count - 1, -1, -1):
            chances = &self.chances[self.inputs[self.starts[gate] + j], 0]
            row -= width
            for left in range(width):
                row[left] = (chances[rule.counted] * row[width + after_one(&rule, left)]
                             + chances[not rule.counted] * row[width + left])
        return row[rule.start]

    cdef void draw_inputs(self, Rng* rng, int gate) noexcept nogil:
        cdef int count = self.starts[gate + 1] - self.starts[gate]
        cdef Countdown rule = countdown(self.kinds[gate], self.needs[gate], count)
        cdef int width = rule.start + 1
        cdef int j, child, left = rule.start
        cdef const double* row = &self.table[0]
        cdef bint counts
        self.tabulate(gate, self.states[self.size + gate])
        for j in range(count):
            child = self.inputs[self.starts[gate] + j]
            counts = uniform(rng) * row[left] < self.chances[child, rule.counted] * row[width + after_one(&rule, left)]
            if self.places[child] < 0:
                self.states[child] = counts == rule.counted
            if counts:
                left = after_one(&rule, left)
            row += width

    cdef int64_t draw(self, Rng* rng, const double* shared, Structure structure, int lane) noexcept nogil:
        cdef int node, nodes = self.places.shape[0]
        cdef word* place
        for node in range(nodes):
            if self.places[node] >= 0:
                self.states[node] = shared[<Py_ssize_t>self.places[node] * BATCH] != 0
                self.chances[node, True] = self.states[node]
                self.chances[node, False] = not self.states[node]
            elif node >= self.size:
                self.chances[node, True] = self.tabulate(node - self.size, True)
                self.chances[node, False] = self.tabulate(node - self.size, False)
        self.states[nodes - 1] = True
        for node in range(nodes - 1, self.size - 1, -1):
            self.draw_inputs(rng, node - self.size)
        for node in range(self.size):
            place = row_at(structure.states, node) + (lane >> 6)
            place[0] = place[0] & ~(<word>1 << (lane & 63)) | <word>self.states[node] << (lane & 63)
        return self.work
