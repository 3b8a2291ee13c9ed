"""Rare failures with any laws and rules: plain histories, and what the branches that they send out are worth.

`branches.pyx` forces a cut set down, at a plain history's cost a step. Sets that go down together share the failure.
Those that nothing can force, such as planned outages that overlap, are scored by the plain history.
"""
cimport cython
from libc.math cimport INFINITY, exp
from libc.stdint cimport int64_t, uint8_t, uint64_t

from relmc_c.draws.rng cimport Rng, seed, uniform
from relmc_c.engine.kernel cimport Kernel, score
from relmc_c.histories.blame cimport score_blame
from relmc_c.histories.branches cimport Branch
from relmc_c.histories.targets cimport Targets, is_unforced
from relmc_c.histories.windows cimport FORGOTTEN, mean_stay
from relmc_c.processes.process cimport (
    DOWN, DOWN_TIME, FAILURES, FIRST, Mark, Measure, Process, age_after, culprit, deadline, is_down, keep, now, outages,
    save, total_hazard,
)
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted, scratch
from relmc_c.runtime.search cimport first_at_least
from relmc_c.structures.structure cimport Timed, sort_by_time

import numpy as np

from relmc_c.structures.structure import TIMED

cdef double LEAST_HAZARD = 0.05  # beside the usual one: a new component is soon older ...
cdef double MOST_HAZARD = 100    # ... and one far past its time is soon replaced


@cython.final
cdef class Forcing(Kernel):
    """A draw is one plain history with `roots` branches, which start in `cells`: rows of a start, an end and the number
    of the time aimed at, with these `cumulative` chances.

    DOWN is scored at each of `times`. Any other measure is scored from `start` up to each, and aims at the last; FIRST
    has one more output, the score times the time of the failure. If `open_ended`, a branch has no horizon, and counts
    whole for the time that its cell aims at. The `aged` lives begin at the ages of the steady state. With
    `repeats_only`, a history's first failure is left out of FAILURES. `has_unforced` says that some set needs nothing
    forced. With so many `culprits`, their scores follow the others. With a `blur`, DOWN_TIME is scored apart for each
    time, over so long before it.

    If `refresh` is finite, the targets are told that often of each hazard at its present age, beside its usual one in
    `usual_hazards`; a component with 0 there is left out of that.
    """
    cdef Process process
    cdef Branch branch
    cdef Targets targets
    cdef const uint8_t[::1] aged
    cdef const double[::1] cumulative, times
    cdef const double[:, ::1] cells
    cdef Measure measure
    cdef double start, blur, refresh
    cdef const double[::1] usual_hazards
    cdef double[::1] hazards
    cdef int roots, culprits
    cdef bint open_ended, any_aged, repeats_only, has_unforced

    cdef int aim
    cdef double horizon, scored
    cdef Timed[::1] origins
    cdef double[::1] totals, owed
    cdef list log
    cdef char padding_after[64]

    def __init__(self, Branch branch, *, double start, double blur, times, cells, cumulative, bint open_ended, aged,
                 bint repeats_only, bint has_unforced, int culprits, int roots, double refresh, usual_hazards):
        self.branch = branch
        self.process = branch.process
        self.targets = branch.targets
        self.measure = branch.window.measure
        self.attach(self.process.structure, len(times) + (self.measure == FIRST) + 2 * culprits)
        self.process.bind(self.budget)
        self.start = start
        self.blur = blur
        self.refresh = refresh
        self.usual_hazards = usual_hazards
        self.hazards = np.ones(self.process.size)
        self.times = times
        self.cells = cells
        self.cumulative = cumulative
        self.open_ended = open_ended
        self.aged = aged
        self.any_aged = aged.any()
        self.repeats_only = repeats_only
        self.has_unforced = has_unforced
        self.culprits = culprits
        self.roots = roots
        self.origins = scratch(roots, TIMED)
        self.totals = scratch(len(times) + 1, np.float64)
        self.owed = scratch(culprits + 1, np.float64)

    cdef inline void credit(self, int output, double amount) noexcept nogil:
        self.totals[output] += amount
        self.scored += amount
        if self.culprits:
            self.owed[culprit(self.process)] += amount

    cdef void score_entry(self, double weight) noexcept nogil:
        if self.open_ended:
            self.credit(self.aim, weight)
        elif now(self.process) > self.start:
            self.score_in_its_time(weight)

    cdef void score_in_its_time(self, double weight) noexcept nogil:
        if self.repeats_only and outages(self.process) == 1:
            self.scored += weight
        else:
            self.credit(first_at_least(&self.times[0], 0, self.times.shape[0] - 1, now(self.process)), weight)
            self.totals[self.times.shape[0]] += weight * now(self.process)

    cdef void score_stay(self, double weight) noexcept nogil:
        """What the present stay is expected to add, with the system down."""
        cdef double begin = now(self.process), end = deadline(self.process), rate = total_hazard(self.process)
        cdef double low = max(self.start, begin), high
        cdef int j
        if self.open_ended:
            self.credit(self.aim, weight * mean_stay(rate, end - begin))
        elif self.measure == DOWN:
            if end > self.horizon:
                self.credit(self.aim, weight * exp(-rate * (self.horizon - begin)))
        elif self.blur:
            low, high = max(self.horizon - self.blur, begin), min(self.horizon, end)
            if low < high:
                self.credit(self.aim, weight * exp(-rate * (low - begin)) * mean_stay(rate, high - low))
        else:
            for j in range(first_at_least(&self.times[0], 0, self.times.shape[0], low), self.times.shape[0]):
                if low >= end or rate * (low - begin) > FORGOTTEN:
                    break
                high = min(self.times[j], end)
                self.credit(j, weight * exp(-rate * (low - begin)) * mean_stay(rate, high - low))
                low = high

    cdef double share_of_branch(self) noexcept nogil:
        """Of the present state, in which the system is down."""
        cdef int j, member
        for j in range(self.branch.wanted, self.branch.size):
            member = self.branch.members[j]
            if not (is_down(self.process, member) and is_unforced(self.targets, self.process, member)):
                return 0
        return self.targets.share(self.process, &self.branch.members[0], self.branch.size)

    cdef void follow(self, Rng* rng, double weight) noexcept nogil:
        """Score a branch for as long as the members that it has forced stay down.

        Each moment down is owed to the sets that are down then, whatever began the outage. A brief outage so never has
        to wait for the rare failure that would make it a long one.
        """
        cdef bint timed = self.measure == DOWN or self.measure == DOWN_TIME
        cdef bint was_down = self.branch.was_down
        cdef double time
        while not exhausted(self.meter, costs.WEIGHTED_STEP):
            if self.structure.failed and timed:
                self.score_stay(weight * self.share_of_branch())
            elif self.structure.failed and not was_down:
                self.score_entry(weight * self.share_of_branch())
            was_down = self.structure.failed
            # Only a member that was not forced can bring the set down again.
            if not timed and (self.branch.wanted == self.branch.size or (self.measure == FIRST and was_down)):
                return
            time = self.process.next_time(rng)
            if time > self.horizon or time == INFINITY:
                return
            self.process.step(rng, time)
            if not self.branch.window.holds_members():
                return

    cdef void send_out(self, Rng* rng, double origin, int cell) noexcept nogil:
        self.aim = <int>self.cells[cell, 2]
        self.horizon = INFINITY if self.open_ended else self.times[self.aim]
        cdef double weight = (self.cells[cell, 1] - self.cells[cell, 0]) / self.roots
        weight /= (self.cumulative[cell + 1] - self.cumulative[cell]) * self.branch.draw(rng)
        cdef Mark mark = save(self.process)
        self.scored = 0
        weight = self.branch.force(rng, origin, self.horizon, weight)
        if weight:
            self.follow(rng, weight)
        self.process.restore(mark)
        keep(self.process)
        if self.scored and self.log is not None:
            self.write_log(cell)

    cdef void write_log(self, int cell) noexcept with gil:
        """Apart, since a Python variable would make its caller take the GIL every time."""
        unforced = list(self.branch.members[self.branch.wanted:self.branch.size])
        self.log.append((self.scored, cell, list(self.branch.sequence[:self.branch.length]) + unforced))

    cdef void place_origins(self, Rng* rng) noexcept nogil:
        """One in each equal part of the cells' chances."""
        cdef double position, part
        cdef int j, cell = 0
        for j in range(self.roots):
            position = (j + uniform(rng)) / self.roots
            cell = first_at_least(&self.cumulative[0], cell + 1, self.cells.shape[0], position) - 1
            part = (position - self.cumulative[cell]) / (self.cumulative[cell + 1] - self.cumulative[cell])
            self.origins[j] = Timed(self.cells[cell, 0] + part * (self.cells[cell, 1] - self.cells[cell, 0]), cell)
        sort_by_time(&self.origins[0], self.roots)

    cdef void draw_ages(self, Rng* rng) noexcept nogil:
        cdef double life, part
        cdef int i
        for i in range(self.process.size):
            if self.aged[i]:
                life = self.branch.window.hazards.draw_covering(self.branch.window.laws[i, 0], rng)
                part = uniform(rng)
                self.process.set_clock(i, part * life, (1 - part) * life)
                self.meter.work += 3 * costs.HAZARD

    cdef void aim_by_ages(self, double time) noexcept nogil:
        cdef double age, hazard
        cdef int i
        for i in range(self.process.size):
            if self.usual_hazards[i]:
                age = 0 if is_down(self.process, i) else age_after(self.process, i, time - now(self.process))
                hazard = self.branch.window.hazards.rate(self.branch.window.laws[i, 0], age)
                self.hazards[i] = LEAST_HAZARD + min(hazard / self.usual_hazards[i], MOST_HAZARD)
        self.targets.follow_ages(&self.hazards[0])
        self.meter.work += costs.HAZARD * self.process.size + costs.NEARNESS_ITEM * self.targets.family.count

    cdef void score_unforced(self, double weight, bint was_down, double end) noexcept nogil:
        """For the plain history, which has just entered a state that lasts until `end`."""
        cdef double begin = now(self.process), low = max(begin, self.start)
        cdef int j, last = self.times.shape[0] - 1
        if not self.structure.failed:
            return
        weight *= self.targets.unforced_share(self.process)
        if not weight:
            return
        if self.measure == FIRST or self.measure == FAILURES:
            # A system that starts down has failed by any time, but has had no failure to count.
            if not was_down and begin <= self.times[last] and (
                    begin > self.start or (self.measure == FIRST and not self.start)):
                self.score_in_its_time(weight)
            return
        for j in range(first_at_least(&self.times[0], 0, last + 1, begin), last + 1):
            if self.measure == DOWN and self.times[j] < end:
                self.credit(j, weight)
            elif self.measure == DOWN_TIME and low < min(self.times[j], end):
                self.credit(j, weight * (min(self.times[j], end) - low))
                low = min(self.times[j], end)
            if self.times[j] >= end:
                break

    cdef int64_t history(self, Rng* rng) noexcept nogil:
        """Returns the work of its branches."""
        cdef int64_t before, branching = 0
        cdef int j = 0
        cdef bint was_down = False
        cdef double time, last = self.times[self.times.shape[0] - 1]
        cdef double stale = 0 if self.refresh < INFINITY else INFINITY
        self.totals[:] = 0
        cdef double weight = self.targets.start_history(self.process, rng, &self.branch.members[0])
        if self.any_aged:
            self.draw_ages(rng)
        self.place_origins(rng)
        while not exhausted(self.meter, 0):
            time = self.process.next_time(rng)
            if self.has_unforced:
                self.score_unforced(weight, was_down, time)
            was_down = self.structure.failed
            if self.measure == FIRST and was_down:
                break
            while j < self.roots and self.origins[j].time <= time and not exhausted(self.meter, 0):
                if self.origins[j].time >= stale:
                    self.aim_by_ages(self.origins[j].time)
                    stale = self.origins[j].time + self.refresh
                before = self.meter.work
                self.send_out(rng, self.origins[j].time, self.origins[j].component)
                branching += self.meter.work - before
                j += 1
            if j == self.roots and (time > last or not self.has_unforced):
                break
            self.process.step(rng, time)
        return branching

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int64_t _
        cdef int j, own = self.width - 2 * self.culprits
        self.process.start()
        self.owed[:] = 0
        for _ in range(draws):
            self.history(rng)
            if exhausted(self.meter, 0):
                return
            for j in range(own):
                if self.measure != DOWN and not self.blur and 0 < j < self.times.shape[0]:
                    self.totals[j] += self.totals[j - 1]
                score(self.tallies + j, self.totals[j])
            score_blame(self.tallies + own, &self.owed[0], self.culprits)

    def explore(self, const uint64_t[::1] key, uint64_t stream, int histories, double work, Budget budget):
        """Run so many histories, or stop after the one that passes this work, or when the budget ends.

        Returns the histories begun and the work of all their branches. Then, for each branch that scored: its score,
        its cell, and what it forced in order, with helper i as -1 - i, before its other members.
        """
        cdef Rng rng
        cdef int64_t branching = 0
        cdef int begun = 0
        seed(&rng, &key[0], stream, 0)
        self.budget = budget
        self.meter = &budget.meter
        self.process.bind(budget)
        self.log = []
        with nogil:
            self.process.start()
            while begun < histories and self.meter.work < work and not exhausted(self.meter, 0):
                branching += self.history(&rng)
                begun += 1
        budget.check()
        return begun, branching, self.log
