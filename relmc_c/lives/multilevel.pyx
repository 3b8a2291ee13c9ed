"""Multilevel Monte Carlo over nested families of cut sets (Aslett 4 and 6).

Cut sets are bit-sliced: `holds[row, i]` has a lane for each of 512 sets, set where the set holds component i. Its
last entry, holds[row, n], marks the lanes that hold no set. A set is intact while a working component blocks it.
"""
cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from relmc_c.draws.laws cimport Laws
from relmc_c.draws.rng cimport Rng, seed
from relmc_c.lives.lifetime cimport LifeKernel
from relmc_c.processes.plant cimport Plant
from relmc_c.runtime.budget cimport Budget, exhausted, scratch
from relmc_c.runtime.row cimport BATCH, Row, row_any, row_load, row_not, row_or, word
from relmc_c.structures.structure cimport Structure, Timed, sort_by_time

import numpy as np


cdef class Level(LifeKernel):
    """Scores the life under the first `fine` rows less that under the first `coarse`.

    With `coarse` 0 nothing is taken off, and with `fine` -1 the finer level is the structure itself.
    """
    cdef const word[:, :, ::1] holds
    cdef int coarse, fine
    cdef int[::1] blockers

    cdef inline int needed(self, int row, int count) noexcept nogil:
        """How many of the first `count` blockers it takes to block every set in a row; count + 1 if all fail to."""
        cdef Row blocked = row_load(&self.holds[row, self.holds.shape[1] - 1, 0])
        cdef int j
        for j in range(count):
            blocked = row_or(blocked, row_load(&self.holds[row, self.blockers[j], 0]))
            if not row_any(row_not(blocked)):
                self.meter.work += 5 + 3 * j
                return j + 1
        return count + 1


@cython.final
cdef class LevelOfLives(Level):
    cdef Laws laws
    cdef double[::1] lives
    cdef Timed[::1] timed

    def __init__(self, Structure structure, Laws laws, holds, int coarse, int fine, function):
        self.score_as(structure, None, function)
        self.laws, laws.budget, self.holds, self.coarse, self.fine = laws, self.budget, holds, coarse, fine
        self.lives, self.timed = scratch(structure.size * BATCH, np.float64), structure.timed
        self.blockers = scratch(structure.size, np.intc)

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
                if exhausted(self.meter, 30 * size):
                    return
                # The system lives as long as its longest-lived components block every cut set.
                for i in range(size):
                    self.timed[i] = Timed(-self.lives[i * BATCH + sample], i)
                sort_by_time(&self.timed[0], size)
                for i in range(size):
                    self.blockers[i] = self.timed[i].component
                needed, coarse_life = 1, -1
                for row in range(max(self.coarse, self.fine)):
                    needed = max(needed, self.needed(row, size))
                    if row + 1 == self.coarse:
                        coarse_life = -self.timed[needed - 1].time
                life = exact[sample] if self.fine < 0 else -self.timed[needed - 1].time
                self.record(life, coarse_life)
            draws -= BATCH
        self.finish()


@cython.final
cdef class LevelOfHistories(Level):
    """Both levels share one history, which runs until the coarser fails."""
    cdef Plant plant

    def __init__(self, Plant plant, holds, int coarse, int fine, function):
        self.score_as(plant.structure, None, function)
        self.plant, self.holds, self.coarse, self.fine = plant, holds, coarse, fine
        self.blockers = scratch(plant.size, np.intc)
        plant.bind(self.budget)

    cdef int first_failed_row(self, int rows) noexcept nogil:
        cdef int i, working = 0
        for i in range(self.plant.size):
            self.blockers[working] = i
            working += not self.structure.down[i]
        self.meter.work += self.plant.size
        for i in range(rows):
            if self.needed(i, working) > working:
                return i
        return rows

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef double time, life
        cdef int event, rows, row
        cdef int64_t _
        self.begin()
        self.plant.start()
        for _ in range(draws):
            self.plant.reset(rng)
            life = time = INFINITY
            while True:
                time = self.plant.next_time(rng)
                if exhausted(self.meter, 0):
                    return
                if time == INFINITY:
                    break
                event = self.plant.next_event(rng, time)
                self.plant.apply(rng, time, event)
                if event < 0 or not self.structure.down[event]:
                    continue
                rows = max(self.coarse, self.fine) if life == INFINITY else self.coarse
                row = self.first_failed_row(rows)
                if row < rows or (self.fine < 0 and self.structure.failed):
                    life = min(life, time)
                    if row < self.coarse or not self.coarse:
                        break
            self.record(life, time if self.coarse else -1)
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


def pilot_histories(Plant plant, int count, const uint64_t[::1] key, uint64_t stream, Budget budget):
    """Section 6.2: each history to its first system failure, then on without repair. The plant runs by clocks."""
    cdef Rng rng
    cdef double[:, ::1] lives = np.zeros((plant.size, count))
    cdef double time
    cdef int i, j
    seed(&rng, &key[0], stream, 0)
    plant.bind(budget)
    plant.structure.bind(budget)
    with nogil:
        for j in range(count):
            plant.reset(&rng)
            while not (plant.structure.failed or plant.deadline() == INFINITY or exhausted(&budget.meter, 0)):
                time = plant.deadline()
                plant.apply(&rng, time, plant.next_event(&rng, time))
            for i in range(plant.size):
                lives[i, j] = plant.now[0] if plant.structure.down[i] else plant.due[plant.leaves + i]
    budget.check()
    return np.asarray(lives)


def cut_lives(const int[::1] starts, const int[::1] members, const float[:, ::1] lives):
    """When each cut set fails in each pilot sample."""
    cdef float[:, ::1] result = np.zeros((starts.shape[0] - 1, lives.shape[1]), np.float32)
    cdef const float* life
    cdef float* latest
    cdef Py_ssize_t cut, j, sample
    with nogil:
        for cut in range(result.shape[0]):
            latest = &result[cut, 0]
            for j in range(starts[cut], starts[cut + 1]):
                life = &lives[members[j], 0]
                for sample in range(lives.shape[1]):
                    latest[sample] = max(latest[sample], life[sample])
    return np.asarray(result)
