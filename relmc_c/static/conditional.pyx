"""Conditional Monte Carlo: states drawn between two bounds, or given the number of failures (Huseby 2, 3 and 6)."""
cimport cython
from libc.math cimport log
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy

from relmc_c.draws.bernoulli cimport Bernoulli
from relmc_c.draws.choice cimport AliasTable, draw_alias
from relmc_c.draws.rng cimport Rng, uniform
from relmc_c.engine.kernel cimport Kernel, score_many
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport exhausted, scratch
from relmc_c.runtime.row cimport LANES, count_lanes, row_at, set_lane, word
from relmc_c.static.picker cimport Picker
from relmc_c.structures.structure cimport Structure

import numpy as np


cdef inline void write_lane(word* row, int lane, bint value) noexcept nogil:
    row[lane >> 6] = row[lane >> 6] & ~(<word>1 << (lane & 63)) | <word>value << (lane & 63)


@cython.final
cdef class GivenCount(Picker):
    """Failures among `components`, `first` or more in number, with the numbers drawn by `weights`.

    table[s, m] is the log of the sum, over all ways to fail s of the components from m on, of their odds. It falls
    with m, so eq. 3.2 can jump to the next failure by bisection.
    """
    cdef const int[::1] components
    cdef const double[:, ::1] table
    cdef AliasTable counts
    cdef int first

    def __init__(self, components, table, int first, weights):
        self.components = components
        self.table = table
        self.first = first
        self.counts = AliasTable(weights)
        failure_cost = costs.DECISION + costs.BISECTION * len(components).bit_length()
        self.cost = costs.COUNT_PICK + (first + np.argmax(weights)) * failure_cost

    cdef void pick(self, Rng* rng, word* states, int lane) noexcept nogil:
        cdef int left = self.first + (draw_alias(&self.counts.table, rng) if self.counts.table.count > 1 else 0)
        cdef int at = 0, span, half
        cdef const double* sums
        cdef double target
        while left:
            sums = &self.table[left, 0]
            target = sums[at] + log(uniform(rng))
            span = self.components.shape[0] - left - at + 1
            while span > 1:
                half = span >> 1
                at += half * (sums[at + half] >= target)
                span -= half
            set_lane(row_at(states, self.components[at]), lane)
            at = at + 1
            left = left - 1


@cython.final
cdef class BetweenTrees(Picker):
    """States that fail the upper series-parallel tree but not the lower (eq. 2.7, with the trees of figure 4).

    A node has a parent (-1 at a root), a sibling, a flag for whether its parent is an and gate, and a failure
    probability. `leaves` holds each component's node in the lower and the upper tree, or -1.
    """
    cdef const int[::1] components, parent, sibling
    cdef const int[:, ::1] leaves
    cdef const uint8_t[::1] under_and
    cdef const double[::1] q, first_values
    cdef double[::1] values
    cdef int roots[2]

    def __init__(self, components, q, leaves, parent, sibling, under_and, values, roots):
        self.components = components
        self.q = q
        self.leaves = leaves
        self.roots = roots
        self.parent = parent
        self.sibling = sibling
        self.under_and = under_and
        self.first_values = values
        self.values = scratch(len(values), np.float64)
        self.cost = costs.TREE_NODE * len(components) * (1 + len(components).bit_length())

    cdef inline double root_given_working(self, int tree, int node, double* rise) noexcept nogil:
        """The root's probability if this leaf works, and in `rise` what its failure adds."""
        cdef double other, value = 0, slope = 1
        if node < 0:
            rise[0] = 0
            return self.values[self.roots[tree]]
        while self.parent[node] >= 0:
            other = self.values[self.sibling[node]]
            if self.under_and[node]:
                value, slope = value * other, slope * other
            else:
                value, slope = other + (1 - other) * value, slope * (1 - other)
            node = self.parent[node]
        rise[0] = slope
        return value

    cdef inline void settle(self, int node, double value) noexcept nogil:
        cdef double other
        while node >= 0:
            other = self.values[self.sibling[node]]
            self.values[node] = value
            value = value * other if self.under_and[node] else other + (1 - other) * value
            node = self.parent[node]

    cdef void pick(self, Rng* rng, word* states, int lane) noexcept nogil:
        cdef double lower, upper, lower_rise, upper_rise, if_working, if_failed
        cdef bint failed
        cdef int j
        memcpy(&self.values[0], &self.first_values[0], self.values.shape[0] * sizeof(double))
        for j in range(self.components.shape[0]):
            lower = self.root_given_working(0, self.leaves[j, 0], &lower_rise)
            upper = self.root_given_working(1, self.leaves[j, 1], &upper_rise)
            if_working = (1 - self.q[j]) * max(upper - lower, 0)
            if_failed = self.q[j] * max((upper + upper_rise) - (lower + lower_rise), 0)
            failed = uniform(rng) * (if_working + if_failed) < if_failed
            row_at(states, self.components[j])[lane >> 6] |= <word>failed << (lane & 63)
            self.settle(self.leaves[j, 0], failed)
            self.settle(self.leaves[j, 1], failed)


@cython.final
cdef class InsideDiagram(Picker):
    """States in which a decision diagram is true; the components it does not ask about stay as they were drawn."""
    cdef const int[:, ::1] decisions
    cdef const double[:, ::1] values
    cdef int root, first

    def __init__(self, decisions, values, int root):
        self.decisions = decisions
        self.values = values
        self.root = root
        self.first = len(values) - len(decisions)
        self.cost = costs.DIAGRAM_INPUT * self.first

    cdef void pick(self, Rng* rng, word* states, int lane) noexcept nogil:
        cdef int node = self.root
        cdef const int* decision
        cdef bint failed
        while node >= self.first:
            decision = &self.decisions[node - self.first, 0]
            failed = uniform(rng) * self.values[node, 0] < self.values[decision[0], 0] * self.values[decision[1], 0]
            write_lane(row_at(states, decision[0] - 2), lane, failed)
            node = decision[2 - failed]


@cython.final
cdef class Conditional(Kernel):
    """The share of failed states among those that one or two pickers draw. Other components fail with `free_q`."""
    cdef Bernoulli states
    cdef Picker first, second
    cdef int64_t cost

    def __init__(self, Structure structure, free_q, Picker first, Picker second=None):
        self.attach(structure, 1)
        self.states = Bernoulli(free_q)
        self.first = first
        self.second = second
        self.cost = first.cost + (second.cost if second is not None else 0)

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int64_t failures = 0
        cdef int lane
        self.states.start(rng)
        while draws > 0 and not exhausted(self.meter, self.states.cost):
            self.states.fill(rng, self.structure.states)
            for lane in range(min(draws, LANES)):
                if exhausted(self.meter, self.cost):
                    return
                self.first.pick(rng, self.structure.states, lane)
                if self.second is not None:
                    self.second.pick(rng, self.structure.states, lane)
            failures += count_lanes(self.structure.evaluate(), min(draws, LANES))
            draws -= LANES
        score_many(self.tallies, 1, failures)
