"""Multilevel Monte Carlo over nested families of cut sets (Aslett 4).

Cut sets are bit-sliced: `holds[row, i]` has a lane for each of 512 sets, set where the set holds component i. Its
last entry, holds[row, n], marks the lanes that hold no set. A set is intact while a working component blocks it.
"""
cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memset

from relmc_c.draws.laws cimport Laws
from relmc_c.draws.rng cimport Rng, seed
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted, scratch
from relmc_c.runtime.row cimport BATCH
from relmc_c.structures.structure cimport Structure, Timed, sort_by_time

import numpy as np


cdef class Level(LifeKernel):
    """Scores the life under the first `fine` rows less that under the first `coarse`.

    With `coarse` 0 nothing is taken off, and with `fine` -1 the finer level is the structure itself.
    """

    cdef int choose_rows(self, holds, int coarse, int fine) except -1:
        self.holds = holds
        self.coarse, self.fine = coarse, fine
        self.blockers = scratch(self.structure.size, np.intc)
        return 0


@cython.final
cdef class LevelOfLives(Level):
    cdef Laws laws
    cdef double[::1] lives
    cdef Timed[::1] timed

    def __init__(self, Structure structure, Laws laws, holds, int coarse, int fine, function):
        self.score_as(structure, None, function)
        self.choose_rows(holds, coarse, fine)
        self.laws = laws
        laws.budget = self.budget
        self.lives = scratch(structure.size * BATCH, np.float64)
        self.timed = structure.timed

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef double exact[BATCH]
        cdef double coarse_life, life
        cdef int sample, i, row, needed, size = self.structure.size
        self.begin()
        self.laws.start()
        while draws > 0:
            self.laws.draw_batch(rng, &self.lives[0])
            if self.fine < 0:
                self.structure.failure_times(&self.lives[0], exact)
            for sample in range(min(draws, BATCH)):
                if exhausted(self.meter, costs.SORT_LIFE * size):
                    return
                # The system lives as long as its longest-lived components block every cut set.
                for i in range(size):
                    self.timed[i] = Timed(-self.lives[i * BATCH + sample], i)
                sort_by_time(&self.timed[0], size)
                for i in range(size):
                    self.blockers[i] = self.timed[i].component
                needed = 1
                coarse_life = -1
                for row in range(max(self.coarse, self.fine)):
                    needed = max(needed, needed_to_block(self, row, size))
                    if row + 1 == self.coarse:
                        coarse_life = -self.timed[needed - 1].time
                life = exact[sample] if self.fine < 0 else -self.timed[needed - 1].time
                self.record(life, coarse_life)
            draws -= BATCH
        self.finish()


def pilot_lives(Laws laws, int batches, const uint64_t[::1] key, uint64_t stream, Budget budget):
    """Lives as components by samples."""
    cdef Rng rng
    cdef double[:, :, ::1] lives = np.empty((batches, laws.kinds.shape[0], BATCH))
    cdef int j
    seed(&rng, &key[0], stream, 0)
    laws.budget = budget
    with nogil:
        for j in range(batches):
            laws.draw_batch(&rng, &lives[j, 0, 0])
    budget.check()
    return np.hstack(list(np.asarray(lives)))


def shortenings(const int[::1] starts, const int[::1] members, const Py_ssize_t[::1] sets, const uint8_t[:, ::1] grades,
                const double[::1] worths, const uint8_t[::1] life, Budget budget):
    """By how much each of these cut sets would shorten the pilot's lives, and those lives with them all.

    Times are given as grades, which stand for their `worths`: of the components by samples, and of the `life` so far.
    """
    cdef Py_ssize_t j, at, sample, samples = life.shape[0]
    cdef double[::1] gains = np.zeros(sets.shape[0])
    cdef uint8_t[::1] shortest = np.array(life)
    cdef uint8_t[::1] room = np.empty(samples, np.uint8)
    cdef uint8_t* latest = &room[0]
    cdef const uint8_t* own
    with nogil:
        for j in range(sets.shape[0]):
            memset(latest, 0, samples)
            for at in range(starts[sets[j]], starts[sets[j] + 1]):
                own = &grades[members[at], 0]
                for sample in range(samples):
                    latest[sample] = max(latest[sample], own[sample])
            for sample in range(samples):
                if latest[sample] < life[sample]:
                    gains[j] += worths[life[sample]] - worths[latest[sample]]
                    shortest[sample] = min(shortest[sample], latest[sample])
            if exhausted(&budget.meter, costs.GRADED_LIFE * samples):
                break
    budget.check()
    return np.asarray(gains), np.asarray(shortest)
