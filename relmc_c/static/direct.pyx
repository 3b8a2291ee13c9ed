"""Kernels that draw whole states: direct and dagger sampling (Kumamoto 3 and 5), and tilted probabilities."""
cimport cython
from libc.math cimport exp
from libc.stdint cimport int64_t
from libc.string cimport memset

from relmc_c.draws.bernoulli cimport Bernoulli
from relmc_c.draws.rng cimport Rng, uniform
from relmc_c.engine.kernel cimport Kernel, score, score_many
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport exhausted, scratch
from relmc_c.runtime.row cimport LANES, WORDS, count_lanes, lane_is_set, row_at, set_lane, word
from relmc_c.structures.structure cimport Structure
from relmc_c.structures.weighted cimport WeightedSum

import numpy as np

cdef double SMALLEST_Q = 1e-300  # its inverse is still finite
cdef double LONGEST_GROUP = 1e18  # of trials, so that their numbers fit in 63 bits


@cython.final
cdef class Direct(Kernel):
    cdef Bernoulli states
    cdef double[::1] ones

    def __init__(self, Structure structure, q):
        self.attach(structure, 1)
        self.states = Bernoulli(q)
        self.ones = np.ones(LANES)

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef const word* failed
        cdef int64_t failures = 0
        self.states.start(rng)
        while draws > 0 and not exhausted(self.meter, self.states.cost):
            self.states.fill(rng, self.structure.states)
            failed = self.structure.evaluate()
            failures += count_lanes(failed, min(draws, LANES))
            if self.observer is not None:
                self.observer.observe(self.structure, failed, &self.ones[0])
            draws -= LANES
        score_many(self.tallies, 1, failures)


@cython.final
cdef class Dagger(Kernel):
    """A draw is the mean of `trials` negatively correlated trials (eq. 29)."""
    cdef const double[::1] inverse
    cdef const int64_t[::1] span
    cdef int64_t trials, cost
    cdef int64_t[::1] group_start, next_failure

    def __init__(self, Structure structure, q, int64_t trials):
        self.attach(structure, 1)
        self.trials = trials
        self.inverse = 1 / np.maximum(q, SMALLEST_Q)
        self.span = np.minimum(self.inverse, LONGEST_GROUP).astype(np.int64)
        self.group_start = scratch(len(q), np.int64)
        self.next_failure = scratch(len(q), np.int64)
        self.cost = costs.DAGGER_COMPONENT * len(q) + int(costs.DAGGER_FAILURE * LANES * q.sum())

    cdef inline int64_t draw_failure(self, Rng* rng, int i) noexcept nogil:
        """The next trial in which component i fails: one number serves a group of [1 / q] trials (figure 3)."""
        cdef double position
        while self.group_start[i] < self.trials:
            position = uniform(rng) * self.inverse[i]
            self.group_start[i] += self.span[i]
            if position < self.span[i]:
                return self.group_start[i] - self.span[i] + <int64_t>position
        return self.trials

    cdef void run(self, Rng* shared, int64_t draws) noexcept nogil:
        cdef Rng rng = shared[0]
        cdef word* states = self.structure.states
        cdef int64_t start, end, trial, failures, _
        cdef int i, size = self.structure.size
        for _ in range(draws):
            for i in range(size):
                self.group_start[i] = 0
                self.next_failure[i] = self.draw_failure(&rng, i)
            start = failures = 0
            while start < self.trials:
                if exhausted(self.meter, self.cost):
                    return
                end = min(start + LANES, self.trials)
                memset(states, 0, size * WORDS * sizeof(word))
                for i in range(size):
                    trial = self.next_failure[i]
                    while trial < end:
                        set_lane(row_at(states, i), trial - start)
                        trial = self.draw_failure(&rng, i)
                    self.next_failure[i] = trial
                failures += count_lanes(self.structure.evaluate(), end - start)
                start = end
            score(self.tallies, <double>failures / self.trials)


@cython.final
cdef class Tilted(Kernel):
    """Exponential tilting of a sum: the likelihood ratio is exp(log_bound - tilt * excess over the limit)."""
    cdef WeightedSum weighted
    cdef Bernoulli states
    cdef double tilt, log_bound
    cdef double[::1] weights

    def __init__(self, WeightedSum structure, tilted_q, double tilt, double log_bound):
        self.attach(structure, 1)
        self.weighted = structure
        self.states = Bernoulli(tilted_q)
        self.tilt = tilt
        self.log_bound = log_bound
        self.weights = scratch(LANES, np.float64)

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef const word* failed
        cdef int lane
        self.states.start(rng)
        while draws > 0 and not exhausted(self.meter, self.states.cost + costs.TILT_LANE * LANES):
            self.states.fill(rng, self.structure.states)
            failed = self.structure.evaluate()
            for lane in range(min(draws, LANES)):
                if lane_is_set(failed, lane):
                    self.weights[lane] = exp(
                        self.log_bound - self.tilt * (self.weighted.totals[lane] - self.weighted.limit))
                    score(self.tallies, self.weights[lane])
            if self.observer is not None:
                self.observer.observe(self.structure, failed, &self.weights[0])
            draws -= LANES
