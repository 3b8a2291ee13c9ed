"""Histories of a process under its own law (Xiao 3 to 5), and with forced transitions."""
cimport cython
from libc.math cimport INFINITY, exp, expm1
from libc.stdint cimport int64_t

from relmc_c.draws.rng cimport Rng, truncated_exponential, uniform
from relmc_c.engine.kernel cimport Kernel, score
from relmc_c.lives.lifetime cimport LifeKernel
from relmc_c.processes.process cimport (
    DOWN, DOWN_TIME, FAILURES, FIRST, Measure, Process, deadline, down_count, keeps_time, next_alarm, now, total_hazard,
)
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport exhausted, scratch

import numpy as np


cdef class Histories(Kernel):
    cdef Process process

    cdef int follow(self, Process process, int width) except -1:
        self.attach(process.structure, width)
        self.process = process
        process.bind(self.budget)
        return 0

    cdef void history(self, Rng* rng) noexcept nogil:
        pass

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int64_t _
        self.process.start()
        for _ in range(draws):
            if exhausted(self.meter, 0):
                return
            self.process.reset(rng)
            self.history(rng)


cdef inline double stays_until(Process process, double time) noexcept nogil:
    """The free-flight score of a state just entered: the chance of no transition at all before `time`.

    Eqs. 6 and 12 have only the repair rates here, which counts a further failure twice. A rule's alarm is
    an entry too, so the flight must end before the next.
    """
    if time >= next_alarm(process):
        return 0
    return exp(-total_hazard(process) * (time - now(process)))


@cython.final
cdef class Mission(Histories):
    """Scores a measure at each of `times`. Totals over time are counted from `start`.

    Each history puts all of these off by a random time of up to `delay`, so that they keep step with no schedule.
    With `worths`, a state counts as down by its entry for the number of components down.
    """
    cdef const double[::1] times, worths
    cdef double[::1] flights
    cdef Measure measure
    cdef bint free_flight
    cdef double start, delay

    def __init__(self, Process process, Measure measure, times, *, bint free_flight=False, double start=0,
                 double delay=0, worths=None):
        self.worths = np.empty(0) if worths is None else worths
        self.follow(process, len(times))
        self.measure = measure
        self.times = times
        self.free_flight = free_flight
        self.start = start
        self.delay = delay
        self.flights = scratch(len(times), np.float64)

    cdef void history(self, Rng* rng) noexcept nogil:
        cdef double time, since, worth, total = 0
        cdef double delay = self.delay * uniform(rng) if self.delay else 0
        cdef double start = self.start + delay
        cdef int j, passed = 0
        cdef bint down = self.structure.failed
        while True:
            time = self.process.next_time(rng)
            since = max(now(self.process), start)
            if self.structure.failed:
                total += self.measure == FAILURES and not down and now(self.process) >= start
                for j in range(passed, self.width if self.free_flight else 0):
                    self.flights[j] += stays_until(self.process, self.times[j])
            down = self.structure.failed
            worth = self.worths[down_count(self.process)] if self.worths.shape[0] else down
            while self.times[passed] + delay < time:
                if self.free_flight:
                    score(self.tallies + passed, self.flights[passed])
                    self.flights[passed] = 0
                elif self.measure == DOWN:
                    score(self.tallies + passed, worth)
                elif self.measure == DOWN_TIME and worth:
                    score(self.tallies + passed, total + worth * (self.times[passed] + delay - since))
                else:
                    score(self.tallies + passed, total)
                passed += 1
                if passed == self.width:
                    return
            if self.measure == DOWN_TIME and worth:
                total += worth * max(time - since, 0)
            self.process.step(rng, time)
            if exhausted(self.meter, 0):
                self.flights[:] = 0
                return


@cython.final
cdef class Restarts(Histories):
    """DOWN at a time, for a plant that starts afresh whenever all works: the mean over so many `starts` of one history.

    `worths` are as for a mission.
    """
    cdef const double[::1] worths
    cdef double[::1] looks
    cdef double time

    def __init__(self, Process process, double time, int starts, worths):
        self.follow(process, 1)
        self.time = time
        self.worths = worths
        self.looks = scratch(starts, np.float64)

    cdef void history(self, Rng* rng) noexcept nogil:
        cdef int begun = 0, passed = 0, starts = self.looks.shape[0]
        cdef double time, total = 0
        while not exhausted(self.meter, 0):
            if begun < starts and not down_count(self.process):
                self.looks[begun] = now(self.process) + self.time
                begun += 1
            time = self.process.next_time(rng)
            while passed < begun and self.looks[passed] < time:
                total += self.worths[down_count(self.process)]
                passed += 1
            if passed == starts:
                score(self.tallies, total / starts)
                return
            self.process.step(rng, time)


@cython.final
cdef class Forced(Histories):
    """Weighted statistical estimation: every transition is made to come before `time` (eqs. 17 and 18).

    A history lighter than `cutoff` plays Russian roulette. The measure is DOWN or FIRST.
    """
    cdef double time, cutoff
    cdef Measure measure

    def __init__(self, Process process, Measure measure, double time, double cutoff):
        self.follow(process, 1)
        self.measure = measure
        self.time = time
        self.cutoff = cutoff

    cdef void history(self, Rng* rng) noexcept nogil:
        cdef double weight = 1, total = 0, rate, inside, time
        while not exhausted(self.meter, costs.WEIGHTED_STEP):
            if self.structure.failed:
                if self.measure == FIRST:
                    total = weight
                    break
                total += weight * stays_until(self.process, self.time)
            if deadline(self.process) <= self.time:
                time = self.process.next_time(rng)  # an alarm comes first, so the history cannot end here
            else:
                rate = total_hazard(self.process)
                inside = -expm1(-rate * (self.time - now(self.process)))
                weight *= inside
                if weight < self.cutoff:
                    if uniform(rng) * self.cutoff >= weight:
                        break
                    weight = self.cutoff
                time = min(now(self.process) + truncated_exponential(rng, rate, inside), self.time)
            self.process.step(rng, time)
        score(self.tallies, total)


@cython.final
cdef class Cycles(Histories):
    """From all working until that is so again, or with the measure FIRST until the system fails, if that is sooner.

    Scores the time away from the first state, then the measure over the cycle.
    """
    cdef Measure measure

    def __init__(self, Process process, Measure measure):
        self.follow(process, 2)
        self.measure = measure

    cdef void history(self, Rng* rng) noexcept nogil:
        cdef double time = 0, stay, away = 0, total = 0
        cdef bint down = False
        while not exhausted(self.meter, 0):
            self.process.step(rng, time)
            total += self.measure != DOWN and self.structure.failed and not down
            down = self.structure.failed
            if not down_count(self.process) or (down and self.measure == FIRST):
                break
            if keeps_time(self.process):
                time = self.process.next_time(rng)
                stay = time - now(self.process)
            else:
                stay = 1 / total_hazard(self.process)  # the mean stay serves, and has no variance
            away += stay
            total += stay * (self.measure == DOWN and down)
        score(self.tallies, away)
        score(self.tallies + 1, total)


@cython.final
cdef class FirstFailure(LifeKernel):
    cdef Process process

    def __init__(self, Process process, times, function):
        self.score_as(process.structure, times, function)
        self.process = process
        process.bind(self.budget)

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef double time, horizon = self.times[self.times.shape[0] - 1] if self.times.shape[0] else INFINITY
        cdef int64_t _
        self.begin()
        self.process.start()
        for _ in range(draws):
            self.process.reset(rng)
            time = 0
            while not self.structure.failed:
                time = self.process.next_time(rng)
                if exhausted(self.meter, 0):
                    return
                if time > horizon or time == INFINITY:
                    break
                self.process.step(rng, time)
            self.record(time, -1)
        self.finish()
