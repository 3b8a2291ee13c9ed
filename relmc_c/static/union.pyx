"""Ross's estimator lambda / W, with its options; given pairs of cut sets it is also Kumamoto's coverage score."""
cimport cython
from libc.math cimport exp
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from relmc_c.diagrams.family cimport Family
from relmc_c.draws.bernoulli cimport Bernoulli
from relmc_c.draws.rng cimport Rng
from relmc_c.engine.kernel cimport Kernel, score
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport exhausted, scratch
from relmc_c.runtime.row cimport LANES, WORDS, add_to_lanes, lane_is_set, row_at, word
from relmc_c.static.picker cimport Picker
from relmc_c.structures.structure cimport Structure
from relmc_c.structures.weighted cimport WeightedSum

import numpy as np


@cython.final
cdef class Union(Kernel):
    """Scores `total` / W where the system has failed.

    W counts the failed sets of `family`; without one it is the sum of a multi-valued structure. States are drawn
    with probabilities `q`, and weighted back to `true_q` if that is given. With `antithetic` a draw is the mean of a
    pair, and with `whole_rows` the mean over all lanes.
    """
    cdef Picker picker
    cdef Family family
    cdef WeightedSum weighted
    cdef Bernoulli states, mirror
    cdef double total, log_ratio
    cdef bint tilted, whole_rows
    cdef const double[::1] q, log_odds_ratio
    cdef double[::1] weights, scores
    cdef int[::1] counts
    cdef word[::1] drawn, forced

    def __init__(self, Structure structure, Picker picker, Family family, q, double total, true_q=None,
                 bint antithetic=False, bint whole_rows=False):
        self.attach(structure, 1)
        self.picker = picker
        self.family = family
        self.q = q
        self.total = total
        self.whole_rows = whole_rows
        self.weighted = structure if family is None else None
        self.states = Bernoulli(q)
        self.tilted = true_q is not None
        if antithetic:
            # Turning u into 1 - u fails a working component, or for q > 1/2 leaves a failed one failed, this often.
            self.mirror = Bernoulli(np.where(q <= 0.5, q, 2 * q - 1) / np.maximum(q, 1 - q))
            self.drawn = scratch((len(q) + 2) * WORDS, np.uint64)
            self.forced = scratch((len(q) + 2) * WORDS, np.uint64)
        if self.tilted:
            working = np.log1p(-true_q) - np.log1p(-q)
            self.log_ratio = working.sum()
            self.log_odds_ratio = np.log(true_q / q) - working
        self.weights = scratch(LANES, np.float64)
        self.scores = scratch(LANES, np.float64)
        self.counts = scratch(LANES, np.intc)

    cdef void weigh(self, int lanes, double share) noexcept nogil:
        """Add the score of the structure's states to each lane."""
        cdef const word* failed = self.structure.evaluate()
        cdef double* weights = &self.weights[0]
        cdef int lane, i
        if self.family is not None:
            self.family.count_failed(self.structure.states, &self.counts[0], self.meter)
        memset(weights, 0, LANES * sizeof(double))
        for i in range(self.structure.size if self.tilted else 0):
            add_to_lanes(row_at(self.structure.states, i), self.log_odds_ratio[i], weights)
        for lane in range(lanes):
            weights[lane] = share * self.total * (exp(self.log_ratio + weights[lane]) if self.tilted else 1)
            weights[lane] /= self.counts[lane] if self.family is not None else self.weighted.totals[lane]
            self.scores[lane] += weights[lane] * lane_is_set(failed, lane)
        if self.observer is not None:
            self.observer.observe(self.structure, failed, weights)

    cdef void antithetic_pair(self, Rng* rng, int lanes) noexcept nogil:
        """Section 3.1.1, flipping the uniforms and not the states; both halves share their cut set."""
        cdef word* states = self.structure.states
        cdef Py_ssize_t j, words = self.structure.size * WORDS
        cdef int lane
        memset(&self.forced[0], 0, words * sizeof(word))
        for lane in range(lanes):
            self.picker.pick(rng, &self.forced[0], lane)
        memcpy(&self.drawn[0], states, words * sizeof(word))
        for j in range(words):
            states[j] |= self.forced[j]
        self.weigh(lanes, 0.5)
        self.mirror.fill(rng, states)
        for j in range(words):
            states[j] = states[j] & ~self.drawn[j] if self.q[j // WORDS] <= 0.5 else states[j] | ~self.drawn[j]
            states[j] |= self.forced[j]
        self.weigh(lanes, 0.5)

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int64_t left = draws * LANES if self.whole_rows else draws
        cdef int64_t row_work = self.states.cost + LANES * (costs.SCORE_LANE + self.picker.cost)
        cdef int lane, lanes
        cdef double total
        self.states.start(rng)
        if self.mirror is not None:
            self.mirror.start(rng)
        while left > 0 and not exhausted(self.meter, row_work):
            lanes = min(left, LANES)
            left -= lanes
            self.states.fill(rng, self.structure.states)
            memset(&self.scores[0], 0, LANES * sizeof(double))
            if self.mirror is not None:
                self.antithetic_pair(rng, lanes)
            else:
                for lane in range(lanes):
                    self.picker.pick(rng, self.structure.states, lane)
                self.weigh(lanes, 1)
            total = 0
            for lane in range(lanes):
                total += self.scores[lane]
                if not self.whole_rows:
                    score(self.tallies, self.scores[lane])
            if self.whole_rows:
                score(self.tallies, total / LANES)
