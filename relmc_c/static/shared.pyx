"""Samples the nodes that a fault tree reads more than once, and scores the exact chance of failure given those.

A node that matters is steered: a guide estimates the top's probability with the node true and with it false, and each
state's own chance is weighted by that. A sample follows one guide, and is weighted against the mixture of them all, so
its weight is never much above what the guide that suits it best would give it.
"""
cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memset

from relmc_c.draws.rng cimport Rng, uniform
from relmc_c.engine.kernel cimport Kernel, score
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport exhausted, scratch
from relmc_c.runtime.row cimport BATCH, LANES, WORDS, set_lane, word
from relmc_c.static.completion cimport Completion
from relmc_c.static.guides cimport ABSENT, IF_FALSE, IF_TRUE, Guides
from relmc_c.static.rails cimport GIVEN, Rails, batch_at
from relmc_c.structures.structure cimport Structure

import numpy as np

cdef double MAX_LEANING = 1e305  # of a guide's density over the true one, which so stays a number


@cython.final
cdef class SharedEvents(Kernel):
    """With a `completion` it also draws the other events of each sample, for an observer of the `structure`."""
    cdef Rails rails
    cdef Guides guides
    cdef Completion completion
    cdef double[::1] values, weights
    cdef double[:, ::1] leanings  # for each guide, its density over the true one ...
    cdef double[:, :, ::1] factors  # ... and what either state of the node in hand would multiply that by
    cdef double[:, ::1] states  # of each shared node
    cdef double chances[2][BATCH]
    cdef int followed[BATCH]

    def __init__(self, Guides guides, Structure structure=None, Completion completion=None):
        self.attach(structure, 1)
        self.rails = guides.rails
        self.guides = guides
        self.completion = completion
        self.values = np.repeat(self.rails.given, BATCH)
        self.weights = scratch(LANES, np.float64)
        self.leanings = scratch(guides.count * BATCH, np.float64).reshape(guides.count, BATCH)
        self.factors = scratch(guides.count * 2 * BATCH, np.float64).reshape(guides.count, 2, BATCH)
        self.states = scratch((len(guides.shared) + 1) * BATCH, np.float64).reshape(-1, BATCH)

    cdef void consult(self, int guide, int node) noexcept nogil:
        cdef const double* if_true = self.guides.top(guide, IF_TRUE)
        cdef const double* if_false = self.guides.top(guide, IF_FALSE)
        cdef double mean
        cdef int lane
        self.meter.work += self.guides.look_ahead(guide, node)
        for lane in range(BATCH):
            mean = self.chances[IF_TRUE][lane] * if_true[lane] + self.chances[IF_FALSE][lane] * if_false[lane]
            # A guide that sees no way to fail has nothing to say.
            self.factors[guide, IF_TRUE, lane] = min(if_true[lane] / mean, MAX_LEANING) if mean > 0 else 1
            self.factors[guide, IF_FALSE, lane] = min(if_false[lane] / mean, MAX_LEANING) if mean > 0 else 1

    cdef void steer(self, Rng* rng, int node) noexcept nogil:
        cdef int guide, lane, side
        cdef double chance
        for guide in range(self.guides.count):
            self.consult(guide, node)
        for lane in range(BATCH):
            chance = self.chances[IF_TRUE][lane] * self.factors[self.followed[lane], IF_TRUE, lane]
            side = IF_TRUE if uniform(rng) < chance else IF_FALSE
            self.states[node, lane] = side == IF_TRUE
            for guide in range(self.guides.count):
                self.leanings[guide, lane] = min(
                    self.leanings[guide, lane] * self.factors[guide, side, lane], MAX_LEANING)
        for guide in range(self.guides.count):
            self.meter.work += self.guides.keep(guide, node, &self.states[node, 0])

    cdef void draw_node(self, Rng* rng, int node) noexcept nogil:
        cdef int side, lane
        cdef double* rail
        self.guides.read_chances(&self.values[0], node, &self.chances[0][0])
        if self.guides.copy_counts[node]:
            self.steer(rng, node)
        else:
            for lane in range(BATCH):
                self.states[node, lane] = uniform(rng) < self.chances[IF_TRUE][lane]
        for side in range(2):
            if self.guides.shared[node, side] != ABSENT:
                rail = batch_at(&self.values[0], self.guides.shared[node, side])
                for lane in range(BATCH):
                    rail[lane] = self.states[node, lane] if side == IF_TRUE else 1 - self.states[node, lane]

    cdef bint compute(self, int start, int end) noexcept nogil:
        cdef int step
        for step in range(start, end):
            if self.rails.kinds[step] != GIVEN:
                self.rails.advance(&self.values[0], step)
                if exhausted(self.meter, self.rails.work[step]):
                    return False
        return True

    cdef bint draw_batch(self, Rng* rng) noexcept nogil:
        """False if the work was halted."""
        cdef int node, lane, end, guide, done = 0
        self.meter.work += self.guides.reset() + costs.SHARED_BATCH
        for lane in range(BATCH):
            self.followed[lane] = self.guides.pick(rng)
            for guide in range(self.guides.count):
                self.leanings[guide, lane] = 1
        for node in range(self.guides.shared.shape[0]):
            end = max(done, self.guides.shared[node, IF_TRUE] + 1, self.guides.shared[node, IF_FALSE] + 1)
            if not self.compute(done, end) or exhausted(self.meter, costs.DRAW_SHARED):
                return False
            done = end
            self.draw_node(rng, node)
        return self.compute(done, self.rails.size)

    cdef double weight(self, int lane) noexcept nogil:
        cdef double top = batch_at(&self.values[0], self.rails.size - 1)[lane]
        cdef double leaning = 0
        cdef int guide
        for guide in range(self.guides.count):
            leaning += self.guides.mixture[guide] * self.leanings[guide, lane]
        return top / leaning if leaning > 0 else 0

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef word failed[WORDS]
        cdef int lane, place
        while draws > 0:
            memset(failed, 0, sizeof(failed))
            for place in range(min(draws, LANES)):
                lane = place % BATCH
                if lane == 0 and not self.draw_batch(rng):
                    return
                self.weights[place] = self.weight(lane)
                score(self.tallies, self.weights[place])
                if self.observer is not None and self.weights[place] > 0:
                    set_lane(failed, place)
                    if exhausted(self.meter, self.completion.draw(rng, &self.states[0, lane], self.structure, place)):
                        return
            if self.observer is not None:
                self.observer.observe(self.structure, failed, &self.weights[0])
            draws -= LANES
