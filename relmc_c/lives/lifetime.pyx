"""Scores for a system's time to failure, and the direct sampling of that time."""
cimport cython
from libc.math cimport INFINITY

from relmc_c.draws.laws cimport Laws
from relmc_c.draws.rng cimport Rng
from relmc_c.engine.kernel cimport score, score_many
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport exhausted, scratch
from relmc_c.runtime.row cimport BATCH
from relmc_c.runtime.search cimport first_at_least
from relmc_c.structures.structure cimport Structure

import numpy as np

cdef enum:
    PENDING = 4096  # lives given to the user's function at once, enough to hide the cost of the call


cdef class LifeKernel(Kernel):
    """With `times`, scores whether the life is over by each. Otherwise scores the life, or a vectorised `function`
    of it, and then whether that was infinite.
    """

    cdef int score_as(self, structure, times, function) except -1:
        self.times = times if times is not None else np.empty(0)
        self.function = function
        self.attach(structure, self.times.shape[0] or 2)
        self.counts = scratch(self.width + 1, np.int64)
        self.pending = scratch(2 * PENDING, np.float64).reshape(2, PENDING)
        return 0

    cdef void begin(self) noexcept nogil:
        self.waiting = 0
        self.counts[:] = 0

    cdef void record(self, double life, double less) noexcept nogil:
        """Score a life, minus the score of a second one unless that is negative."""
        if self.times.shape[0]:
            self.counts[first_at_least(&self.times[0], 0, self.times.shape[0], life)] += 1
        elif self.function is not None:
            self.pending[0, self.waiting], self.pending[1, self.waiting] = life, less
            self.waiting += 1
            if self.waiting == PENDING:
                self.apply_function()
        elif life == INFINITY or less == INFINITY:
            score(self.tallies + 1, 1)
        else:
            score(self.tallies, life - max(less, 0))

    cdef void apply_function(self) noexcept with gil:
        cdef const double[::1] scores
        cdef int j, count = self.waiting
        self.waiting = 0
        try:
            lives, less = np.array(self.pending[:, :count])
            scores = self.function(lives) - (self.function(less) if less[0] >= 0 else 0)
            for j in range(count):
                score(self.tallies, scores[j])
        except BaseException as error:
            self.budget.abort(error)

    cdef void finish(self) noexcept nogil:
        cdef int j
        cdef int64_t over = 0
        if self.waiting:
            self.apply_function()
        for j in range(self.times.shape[0]):
            over += self.counts[j]
            score_many(self.tallies + j, 1, over)


@cython.final
cdef class DirectLives(LifeKernel):
    cdef Laws laws
    cdef double[::1] lives

    def __init__(self, Structure structure, Laws laws, times, function):
        self.score_as(structure, times, function)
        self.laws = laws
        laws.budget = self.budget
        self.lives = scratch(structure.size * BATCH, np.float64)

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef double times[BATCH]
        cdef int sample
        self.begin()
        self.laws.start()
        while draws > 0:
            self.laws.draw_batch(rng, &self.lives[0])
            if exhausted(self.meter, costs.RECORD_LIFE * BATCH):
                return
            self.structure.failure_times(&self.lives[0], times)
            for sample in range(min(draws, BATCH)):
                self.record(times[sample], -1)
            draws -= BATCH
        self.finish()
