"""Draws that are made and scored in Python, for what only Python can evaluate."""
cimport cython
from libc.stdint cimport int64_t

from relmc_c.draws.rng cimport Rng, bits
from relmc_c.engine.kernel cimport Kernel, score
from relmc_c.runtime.budget cimport exhausted

import numpy as np


@cython.final
cdef class Foreign(Kernel):
    """`scores(generator, count)` gives that many scores, at most `batch` at once and for `cost` of work each."""
    cdef object scores
    cdef int64_t batch, cost

    def __init__(self, scores, int64_t batch, int64_t cost):
        self.attach(None, 1)
        self.scores = scores
        self.batch = batch
        self.cost = cost

    cdef void score_batch(self, Rng* rng, int64_t count) noexcept with gil:
        cdef const double[::1] values
        cdef int64_t j
        try:
            values = self.scores(np.random.default_rng([bits(rng), bits(rng)]), count)
            for j in range(values.shape[0]):
                score(self.tallies, values[j])
        except BaseException as error:
            self.budget.abort(error)

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int64_t count
        while draws > 0:
            count = min(draws, self.batch)
            if exhausted(self.meter, count * self.cost):
                return
            self.score_batch(rng, count)
            draws -= count
