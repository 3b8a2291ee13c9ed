"""Threshold and multi-valued systems: the event is that the weights of the complete terms exceed a limit."""
from libc.string cimport memset

from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport scratch
from relmc_c.runtime.portable cimport lowest_bit
from relmc_c.runtime.row cimport LANES, WORDS, Row, row_and, row_at, row_load, row_not, row_of, row_store, word

import numpy as np


cdef class WeightedSum(Structure):
    """A term is complete when all its members are set. Weights are integers, so sums never drift."""

    def __init__(self, int size, starts, members, weights, limit):
        self.allocate(size, 1)
        self.starts = starts
        self.members = members
        self.weights = weights
        self.limit = limit
        owners = np.repeat(np.arange(len(weights), dtype=np.intc), np.diff(starts))
        self.terms = owners[np.argsort(members, kind="stable")]
        self.term_start = np.append(0, np.bincount(members, minlength=size).cumsum()).astype(np.intc)
        self.missing = scratch(len(weights), np.intc)
        self.totals = scratch(LANES, np.int64)
        self.reset()

    cdef const word* evaluate(self) noexcept nogil:
        cdef word* result = row_at(self.states, self.size + 2)
        cdef int64_t* totals = &self.totals[0]
        cdef int64_t weight, work = costs.SUM_ROW
        cdef Row complete
        cdef word lanes
        cdef int term, j, w
        memset(totals, 0, LANES * sizeof(int64_t))
        for term in range(self.weights.shape[0]):
            complete = row_not(row_of(0))
            weight = self.weights[term]
            for j in range(self.starts[term], self.starts[term + 1]):
                complete = row_and(complete, row_load(row_at(self.states, self.members[j])))
            row_store(result, complete)
            for w in range(WORDS):
                lanes = result[w]
                work += costs.TERM
                while lanes:
                    totals[64 * w + lowest_bit(lanes)] += weight
                    lanes &= lanes - 1
                    work += costs.ADD_WEIGHT
        for w in range(WORDS):
            lanes = 0
            for j in range(64):
                lanes |= <word>(totals[64 * w + j] > self.limit) << j
            result[w] = lanes
        self.meter.work += work
        return result

    cdef void reset(self) noexcept nogil:
        cdef int term
        Structure.reset(self)
        self.total = 0
        for term in range(self.weights.shape[0]):
            self.missing[term] = self.starts[term + 1] - self.starts[term]
            if not self.missing[term]:
                self.total += self.weights[term]
        self.failed = self.total > self.limit
        self.meter.work += costs.ADD_WEIGHT * self.weights.shape[0]

    cdef bint flip(self, int component) noexcept nogil:
        cdef int j, term, step = 2 * self.down[component] - 1
        self.down[component] ^= 1
        for j in range(self.term_start[component], self.term_start[component + 1]):
            term = self.terms[j]
            self.total -= self.weights[term] * (self.missing[term] == 0)
            self.missing[term] += step
            self.total += self.weights[term] * (self.missing[term] == 0)
            self.meter.work += costs.TERM
        self.failed = self.total > self.limit
        return self.failed
