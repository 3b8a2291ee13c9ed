"""Estimates of the top's probability, kept up to date for a batch of samples as their shared nodes are drawn."""
cimport cython
from libc.math cimport pow
from libc.string cimport memcpy

from relmc_c.draws.rng cimport uniform
from relmc_c.runtime cimport costs
from relmc_c.runtime.row cimport BATCH
from relmc_c.static.rails cimport COPY, GIVEN, batch_at

import numpy as np


cdef inline void fill(double* batch, double value) noexcept nogil:
    cdef int lane
    for lane in range(BATCH):
        batch[lane] = value


cdef inline int64_t raise_to(double* batch, double power) noexcept nogil:
    cdef double base = 1
    cdef double raised = 1
    cdef int64_t work = 0
    cdef int lane
    for lane in range(BATCH):
        if batch[lane] != base:  # neighbours often agree
            base = batch[lane]
            raised = pow(base, power)
            work += costs.POWER
        batch[lane] = raised
    return work


@cython.final
cdef class Guides:
    def __init__(self, Rails rails, mixture, origins, powers, shared, cone_starts, cones, copy_counts):
        self.rails = rails
        self.count = len(mixture)
        self.mixture = mixture
        self.origins = origins
        self.powers = powers
        self.shared = shared
        self.cone_starts = cone_starts
        self.cones = cones
        self.copy_counts = copy_counts
        self.changing = np.flatnonzero(np.bincount(cones)).astype(np.intc)
        self.values = np.repeat(np.stack([origins, origins], axis=1), BATCH, axis=2)

    cdef int64_t reset(self) noexcept nogil:
        cdef int guide, branch, j, step
        for guide in range(self.count):
            for branch in range(2):
                for j in range(self.changing.shape[0]):
                    step = self.changing[j]
                    fill(batch_at(&self.values[guide, branch, 0], step), self.origins[guide, step])
        return <int64_t>costs.KEEP_BRANCH * self.count * self.changing.shape[0]

    cdef int pick(self, Rng* rng) noexcept nogil:
        cdef double left = uniform(rng)
        cdef int guide
        for guide in range(self.count - 1):
            left -= self.mixture[guide]
            if left < 0:
                return guide
        return self.count - 1

    cdef int64_t look_ahead(self, int guide, int node) noexcept nogil:
        return costs.STEER_SHARED + self.follow(guide, node, IF_TRUE) + self.follow(guide, node, IF_FALSE)

    cdef int64_t follow(self, int guide, int node, int branch) noexcept nogil:
        cdef double* values = &self.values[guide, branch, 0]
        cdef double power
        cdef int above = self.cone_starts[node] + self.copy_counts[node]
        cdef int j, step
        cdef int64_t work = 0
        for j in range(self.cone_starts[node], self.cone_starts[node + 1]):
            step = self.cones[j]
            work += self.rails.work[step]
            if j < above:
                fill(batch_at(values, step), self.rails.inputs[self.rails.starts[step]] == self.shared[node, branch])
                continue
            power = self.powers[guide, step]
            if power:
                self.rails.advance(values, step)
            if self.rails.kinds[step] == COPY and 0 < power < 1:
                work += raise_to(batch_at(values, step), power)
        return work

    cdef const double* top(self, int guide, int branch) noexcept nogil:
        return batch_at(&self.values[guide, branch, 0], self.rails.size - 1)

    cdef int64_t keep(self, int guide, int node, const double* states) noexcept nogil:
        cdef double kept[BATCH]
        cdef double* if_true
        cdef double* if_false
        cdef int j, lane
        for j in range(self.cone_starts[node], self.cone_starts[node + 1]):
            if_true = batch_at(&self.values[guide, IF_TRUE, 0], self.cones[j])
            if_false = batch_at(&self.values[guide, IF_FALSE, 0], self.cones[j])
            for lane in range(BATCH):
                kept[lane] = states[lane] * if_true[lane] + (1 - states[lane]) * if_false[lane]
            memcpy(if_true, kept, sizeof(kept))
            memcpy(if_false, kept, sizeof(kept))
        return <int64_t>costs.KEEP_BRANCH * (self.cone_starts[node + 1] - self.cone_starts[node])

    cdef void read_chances(self, const double* values, int node, double* chances) noexcept nogil:
        cdef int side, rail, lane
        for side in range(2):
            rail = self.shared[node, side]
            if rail != ABSENT and self.rails.kinds[rail] == GIVEN:
                fill(batch_at(chances, side), self.rails.given[rail])
            elif rail != ABSENT:
                memcpy(batch_at(chances, side), batch_at(values, rail), BATCH * sizeof(double))
        for side in range(2):
            if self.shared[node, side] == ABSENT:
                for lane in range(BATCH):
                    batch_at(chances, side)[lane] = 1 - batch_at(chances, 1 - side)[lane]
