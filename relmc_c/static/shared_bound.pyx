"""Estimates an upper bound on a fault tree's probability, with scores that are bounded too.

It draws the steered nodes alone, by the chances of a guide that is an upper bound. Drawing a node takes out the slack
that its copies caused. So the mean is still no less than the top's probability, and no score is more than the guide's
first value: nothing can hide from this estimate.
"""
cimport cython
from libc.stdint cimport int64_t

from relmc_c.draws.rng cimport Rng, uniform
from relmc_c.engine.kernel cimport Kernel, score
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport exhausted
from relmc_c.runtime.row cimport BATCH
from relmc_c.static.guides cimport IF_FALSE, IF_TRUE, Guides
from relmc_c.structures.structure cimport Structure

import numpy as np

cdef enum:
    BOUND = 0  # the only guide

cdef double ROUNDING = 1e-12  # of a bound, by which it may seem to rise


@cython.final
cdef class SharedBound(Kernel):
    """It shows an observer no failures, and takes a `structure` only to stand among kernels that do."""
    cdef Guides guides
    cdef const int[::1] steered
    cdef double scores[BATCH]
    cdef bint falling[BATCH]

    def __init__(self, Guides guides, Structure structure=None):
        self.attach(structure, 1)
        self.guides = guides
        self.steered = np.flatnonzero(guides.copy_counts).astype(np.intc)

    cdef void draw_node(self, Rng* rng, int node) noexcept nogil:
        cdef const double* if_true = self.guides.top(BOUND, IF_TRUE)
        cdef const double* if_false = self.guides.top(BOUND, IF_FALSE)
        cdef double chances[2][BATCH]
        cdef double before[BATCH]
        cdef double states[BATCH]
        cdef double mean
        cdef int lane
        for lane in range(BATCH):
            before[lane] = if_true[lane]
        self.guides.read_chances(&self.guides.values[BOUND, IF_TRUE, 0], node, &chances[0][0])
        self.meter.work += self.guides.look_ahead(BOUND, node)
        for lane in range(BATCH):
            mean = chances[IF_TRUE][lane] * if_true[lane] + chances[IF_FALSE][lane] * if_false[lane]
            states[lane] = uniform(rng) * mean < chances[IF_TRUE][lane] * if_true[lane]
            # The bounds on a gate's two rails can add up to more than 1. A sample then keeps the bound that it has.
            if before[lane] == 0 or mean > before[lane] * (1 + ROUNDING):
                self.falling[lane] = False
            if self.falling[lane]:
                self.scores[lane] *= min(mean / before[lane], 1.0)
        self.meter.work += self.guides.keep(BOUND, node, states)

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int lane, j
        while draws > 0 and not exhausted(self.meter, self.guides.reset() + costs.SHARED_BATCH):
            for lane in range(BATCH):
                self.scores[lane] = self.guides.top(BOUND, IF_TRUE)[lane]
                self.falling[lane] = True
            for j in range(self.steered.shape[0]):
                if exhausted(self.meter, costs.DRAW_SHARED):
                    return
                self.draw_node(rng, self.steered[j])
            for lane in range(min(draws, BATCH)):
                score(self.tallies, self.scores[lane])
            draws -= BATCH
