"""The union estimator over failure modes: events of known probability, one of which holds in every failed state.

A mode is drawn by its probability, and a state within it. If that state has failed, it scores the sum of the modes'
probabilities over the number that hold. No mode can be lost, and no score exceeds that sum.
"""
cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memset

from relmc_c.draws.bernoulli cimport Bernoulli
from relmc_c.draws.choice cimport AliasTable, draw_alias
from relmc_c.draws.rng cimport Rng, uniform
from relmc_c.engine.kernel cimport Kernel, score
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport exhausted, scratch
from relmc_c.runtime.row cimport (LANES, WORDS, Row, add_to_lanes, lane_is_set, row_and, row_at, row_load, row_not,
                                  row_of, row_or, row_store, row_without, word)
from relmc_c.structures.structure cimport Structure

import numpy as np

cdef enum:
    FIRST_INPUT = 2  # the nodes before it are "works" and "fails"


@cython.final
cdef class Modes(Kernel):
    """The modes are the `roots` of a diagram whose nodes test inputs, none twice on a path; `values` are its own."""
    cdef Bernoulli states
    cdef AliasTable choice
    cdef const int[:, ::1] decisions
    cdef const int[::1] roots
    cdef const double[:, ::1] values
    cdef double total
    cdef int first
    cdef word[::1] marks
    cdef double[::1] weights

    def __init__(self, Structure structure, q, decisions, values, roots):
        self.attach(structure, 1)
        self.decisions = decisions
        self.values = values
        self.roots = roots
        self.first = FIRST_INPUT + structure.size
        masses = np.ascontiguousarray(values[roots, 0])
        self.states = Bernoulli(q)
        self.choice = AliasTable(masses)
        self.total = masses.sum()
        self.marks = scratch(len(values) * WORDS, np.uint64)
        self.weights = scratch(LANES, np.float64)

    cdef void force(self, Rng* rng, int lane) noexcept nogil:
        """Redraw the components that one mode asks about, given that it holds."""
        cdef int node = self.roots[draw_alias(&self.choice.table, rng)]
        cdef const int* decision
        cdef word* place
        cdef bint failed
        while node >= self.first:
            decision = &self.decisions[node - self.first, 0]
            failed = uniform(rng) * self.values[node, 0] < self.values[decision[0], 0] * self.values[decision[1], 0]
            place = row_at(self.structure.states, decision[0] - FIRST_INPUT) + (lane >> 6)
            place[0] = place[0] & ~(<word>1 << (lane & 63)) | <word>failed << (lane & 63)
            node = decision[2 - failed]
            self.meter.work += costs.DECISION

    cdef void weigh(self) noexcept nogil:
        """Each lane's share of the total."""
        cdef word* marks = &self.marks[0]
        cdef const int* decision
        cdef Row test
        cdef int j
        row_store(row_at(marks, 0), row_of(0))
        row_store(row_at(marks, 1), row_not(row_of(0)))
        for j in range(self.decisions.shape[0]):
            decision = &self.decisions[j, 0]
            test = row_load(row_at(self.structure.states, decision[0] - FIRST_INPUT))
            row_store(row_at(marks, self.first + j), row_or(row_and(test, row_load(row_at(marks, decision[1]))),
                                                            row_without(row_load(row_at(marks, decision[2])), test)))
        memset(&self.weights[0], 0, LANES * sizeof(double))
        for j in range(self.roots.shape[0]):
            add_to_lanes(row_at(marks, self.roots[j]), 1, &self.weights[0])
        for j in range(LANES):
            self.weights[j] = self.total / max(self.weights[j], 1)

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int64_t diagram_work = costs.MODE_ROW * (self.decisions.shape[0] + self.roots.shape[0])
        cdef int64_t row_work = self.states.cost + diagram_work + costs.SCORE_LANE * LANES
        cdef const word* failed
        cdef word counted[WORDS]
        cdef int lane, lanes
        self.states.start(rng)
        while draws > 0 and not exhausted(self.meter, row_work):
            lanes = min(draws, LANES)
            draws -= lanes
            self.states.fill(rng, self.structure.states)
            for lane in range(lanes):
                self.force(rng, lane)
            self.weigh()
            failed = self.structure.evaluate()
            memset(counted, 0, sizeof(counted))
            for lane in range(lanes):
                counted[lane >> 6] |= <word>lane_is_set(failed, lane) << (lane & 63)
                score(self.tallies, self.weights[lane] * lane_is_set(failed, lane))
            if self.observer is not None:
                self.observer.observe(self.structure, counted, &self.weights[0])
