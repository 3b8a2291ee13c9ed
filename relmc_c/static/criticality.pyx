"""Importance from the failed samples of another kernel: which components is each failure owed to?"""
cimport cython
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy, memset

from relmc_c.draws.rng cimport Rng
from relmc_c.engine.kernel cimport Kernel, Observer, Tally, score
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport exhausted, scratch
from relmc_c.runtime.portable cimport lowest_bit
from relmc_c.runtime.row cimport (WORDS, Row, row_and, row_any, row_at, row_load, row_not, row_of, row_or,
                                  row_store, row_without, word)
from relmc_c.structures.structure cimport Structure

import numpy as np


cdef inline double weight_of(Row lanes, const double* weights) noexcept nogil:
    cdef word words[WORDS]
    cdef double total = 0
    cdef int w
    row_store(words, lanes)
    for w in range(WORDS):
        while words[w]:
            total += weights[64 * w + lowest_bit(words[w])]
            words[w] &= words[w] - 1
    return total


@cython.final
cdef class Blame(Observer):
    """Adds up q times the Birnbaum importance of each component.

    A failed component is critical where its repair mends the system. In a system that is not monotone, a working
    component whose failure would mend it counts against, scaled by its odds.
    """
    cdef const double[::1] odds
    cdef const uint8_t[::1] negated
    cdef double[::1] sums  # one for each component, then the weight of all failures
    cdef word[::1] untried, trying

    def __init__(self, odds, negated):
        self.odds = odds
        self.negated = negated
        self.sums = scratch(len(odds) + 1, np.float64)
        self.untried = scratch(len(odds) * WORDS, np.uint64)
        self.trying = scratch(len(odds) * WORDS, np.uint64)

    cdef void observe(self, Structure structure, const word* lanes, const double* weights) noexcept nogil:
        cdef Row failed = row_load(lanes)
        cdef Row busy = failed
        cdef Row mended, row, chosen
        cdef word* states = structure.states
        cdef word* untried = &self.untried[0]
        cdef word* trying = &self.trying[0]
        cdef int i, size = structure.size
        self.sums[size] += weight_of(failed, weights)
        memcpy(untried, states, size * WORDS * sizeof(word))
        # In each round every lane repairs the next of its own failed components.
        while row_any(busy) and not exhausted(structure.meter, costs.BLAME_ROW * size):
            busy = row_of(0)
            for i in range(size):
                chosen = row_without(row_and(failed, row_load(row_at(untried, i))), busy)
                busy = row_or(busy, chosen)
                row_store(row_at(trying, i), chosen)
                row_store(row_at(untried, i), row_without(row_load(row_at(untried, i)), chosen))
                row_store(row_at(states, i), row_without(row_load(row_at(states, i)), chosen))
            mended = row_not(row_load(structure.evaluate()))
            for i in range(size):
                chosen = row_load(row_at(trying, i))
                row_store(row_at(states, i), row_or(row_load(row_at(states, i)), chosen))
                if row_any(row_and(chosen, mended)):
                    self.sums[i] += weight_of(row_and(chosen, mended), weights)
        for i in range(size if row_any(failed) else 0):
            if self.negated[i] and not exhausted(structure.meter, costs.BLAME_NEGATED):
                row = row_load(row_at(states, i))
                row_store(row_at(states, i), row_not(row_of(0)))
                self.sums[i] -= self.odds[i] * weight_of(row_without(failed, row_load(structure.evaluate())), weights)
                row_store(row_at(states, i), row)


@cython.final
cdef class Criticality(Kernel):
    """A draw is `batch` draws of the inner kernel.

    It scores the inner kernel's outputs, then q B for each component, then the probability less each q B. The last
    give the covariances that a ratio needs.
    """
    cdef Kernel inner
    cdef Blame blame
    cdef int64_t batch

    def __init__(self, Kernel inner, odds, negated, int64_t batch):
        self.attach(inner.structure, inner.width + 2 * len(odds))
        self.inner = inner
        self.batch = batch
        self.blame = inner.observer = Blame(odds, negated)
        inner.budget, inner.meter = self.budget, self.meter

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef Tally* tally
        cdef int size = self.structure.size
        cdef int first = self.inner.width
        cdef int i
        cdef int64_t _
        for _ in range(draws):
            if exhausted(self.meter, costs.BLAME_SCORE * size):
                return
            self.blame.sums[:] = 0
            memset(self.inner.tallies, 0, first * sizeof(Tally))
            self.inner.run(rng, self.batch)
            for i in range(first):
                tally = self.inner.tallies + i
                if tally.count:
                    score(self.tallies + i, (tally.shift * tally.count + tally.sum1 / tally.per_unit) / self.batch)
            for i in range(size):
                score(self.tallies + first + i, self.blame.sums[i] / self.batch)
                score(self.tallies + first + size + i, (self.blame.sums[size] - self.blame.sums[i]) / self.batch)
