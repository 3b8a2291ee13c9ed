"""Multilevel Monte Carlo with repair (Aslett 6)."""
cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from relmc_c.draws.rng cimport Rng, seed
from relmc_c.lives.multilevel cimport Level, needed_to_block
from relmc_c.processes.process cimport Process, deadline, due_time, is_down, now
from relmc_c.runtime.budget cimport Budget, exhausted

import numpy as np


@cython.final
cdef class LevelOfHistories(Level):
    """Both levels share one history, which runs until the coarser fails."""
    cdef Process process

    def __init__(self, Process process, holds, int coarse, int fine, function):
        self.score_as(process.structure, None, function)
        self.choose_rows(holds, coarse, fine)
        self.process = process
        process.bind(self.budget)

    cdef int first_failed_row(self, int rows) noexcept nogil:
        cdef int i, working = 0
        for i in range(self.process.size):
            self.blockers[working] = i
            working += not self.structure.down[i]
        self.meter.work += self.process.size
        for i in range(rows):
            if needed_to_block(self, i, working) > working:
                return i
        return rows

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef double time, life
        cdef int event, rows, row
        cdef int64_t _
        self.begin()
        self.process.start()
        for _ in range(draws):
            self.process.reset(rng)
            life = time = INFINITY
            while True:
                time = self.process.next_time(rng)
                if exhausted(self.meter, 0):
                    return
                if time == INFINITY:
                    break
                event = self.process.next_event(rng, time)
                self.process.apply(rng, time, event)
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


def pilot_histories(Process process, int count, const uint64_t[::1] key, uint64_t stream, Budget budget):
    """Section 6.2: each history to its first system failure, then on without repair. The process runs by clocks."""
    cdef Rng rng
    cdef double[:, ::1] lives = np.zeros((process.size, count))
    cdef double time
    cdef int i, j
    seed(&rng, &key[0], stream, 0)
    process.bind(budget)
    with nogil:
        for j in range(count):
            process.reset(&rng)
            while not (process.structure.failed or deadline(process) == INFINITY or exhausted(&budget.meter, 0)):
                time = deadline(process)
                process.step(&rng, time)
            for i in range(process.size):
                lives[i, j] = now(process) if is_down(process, i) else due_time(process, i)
    budget.check()
    return np.asarray(lives)
