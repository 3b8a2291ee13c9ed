"""Plain histories that keep accounts: of what befalls each component, and of what each outage is owed to."""
cimport cython
from libc.stdint cimport int64_t

from relmc_c.draws.rng cimport Rng
from relmc_c.engine.kernel cimport Kernel, score
from relmc_c.histories.blame cimport score_blame
from relmc_c.processes.process cimport (
    DOWN_TIME, FORGETS, MENDED, REPAIRED, REPLACED, STRUCK, WATCHES, Measure, Process, Rule, Turn, culprit, last_rule,
    now,
)
from relmc_c.runtime.budget cimport exhausted, scratch

import numpy as np

cpdef enum Count:
    FAILED_COUNT = 0
    REPLACED_COUNT = 1
    PARTS_COUNT = 2  # one for each repair done, and one for each replacement
    COUNTS = 3


@cython.final
cdef class Counter(Rule):
    """A rule that only watches. Component i is counted in row `rows[i]`; its replacements only if it `leads` that."""
    cdef const int[::1] rows, leads
    cdef double[:, ::1] counts

    def __init__(self, rows, leads):
        self.rows = rows
        self.leads = leads
        self.counts = np.zeros((COUNTS, rows.max() + 1))
        self.duties = WATCHES | FORGETS

    cdef void changed(self, Process process, Rng* rng, int component, Turn turn) noexcept nogil:
        cdef int row = self.rows[component]
        cdef bint replaced = turn == REPLACED and self.leads[component]
        self.counts[<int>FAILED_COUNT, row] += turn <= STRUCK
        self.counts[<int>REPLACED_COUNT, row] += replaced
        self.counts[<int>PARTS_COUNT, row] += replaced or turn == REPAIRED or turn == MENDED


@cython.final
cdef class Counts(Kernel):
    """Scores each of the counts up to a time, for a process whose last rule is a counter."""
    cdef Process process
    cdef Counter counter
    cdef double horizon

    def __init__(self, Process process, double horizon):
        self.counter = last_rule(process)
        self.attach(process.structure, COUNTS * self.counter.counts.shape[1])
        process.bind(self.budget)
        self.process = process
        self.horizon = horizon

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef double* counts = &self.counter.counts[0, 0]
        cdef double time
        cdef int64_t _
        cdef int j
        self.process.start()
        for _ in range(draws):
            for j in range(self.width):
                counts[j] = 0
            self.process.reset(rng)
            time = self.process.next_time(rng)
            while time <= self.horizon and not exhausted(self.meter, 0):
                self.process.step(rng, time)
                time = self.process.next_time(rng)
            if exhausted(self.meter, self.width):
                return
            for j in range(self.width):
                score(self.tallies + j, counts[j])


@cython.final
cdef class Culprits(Kernel):
    """Scores DOWN_TIME or FAILURES from `start` to `end`, by the culprits of the outages."""
    cdef Process process
    cdef Measure measure
    cdef double start, end
    cdef double[::1] owed

    def __init__(self, Process process, Measure measure, double start, double end, int culprits):
        self.attach(process.structure, 2 * culprits)
        process.bind(self.budget)
        self.process = process
        self.measure = measure
        self.start = start
        self.end = end
        self.owed = scratch(culprits, np.float64)

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef double time
        cdef bint was_down
        cdef int64_t _
        self.process.start()
        self.owed[:] = 0
        for _ in range(draws):
            self.process.reset(rng)
            was_down = self.structure.failed
            while True:
                if exhausted(self.meter, 0):
                    return
                time = self.process.next_time(rng)
                if self.structure.failed and self.measure == DOWN_TIME:
                    self.owed[culprit(self.process)] += max(min(time, self.end) - max(now(self.process), self.start), 0)
                elif self.structure.failed and not was_down and now(self.process) >= self.start:
                    self.owed[culprit(self.process)] += 1
                was_down = self.structure.failed
                if time > self.end:
                    break
                self.process.step(rng, time)
            self.meter.work += self.width
            score_blame(self.tallies, &self.owed[0], self.owed.shape[0])
