"""Rare failures with any laws: side branches of a plain history force one cut set down, a member at a time.

When a cut set goes down, each member has a last failure. By Campbell's formula, a sum over such failures is an integral
over their times of their hazards. So a branch puts the first failure at a random time of the plain history, lets the
process run until that member is mended, goes back to a random moment of this window to put the next failure there, and
so on. It weighs the hazards over the chances of those choices. All else happens by the process's own law, so any rule
is served, and a step costs what it does in a plain history. Sets that go down together share the failure.
"""
cimport cython
from libc.math cimport INFINITY, exp, expm1, log1p, pow
from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t

from relmc_c.draws.hazards cimport Hazards
from relmc_c.draws.rng cimport Rng, seed, uniform
from relmc_c.engine.kernel cimport Kernel, score
from relmc_c.histories.helpers cimport Helpers
from relmc_c.histories.targets cimport Targets
from relmc_c.processes.process cimport (
    DOWN, DOWN_TIME, FIRST, Mark, Measure, Process, age_after, deadline, down_count, due_time, has_memory, hazard,
    is_down, keep, keeps_time, next_alarm, now, outages, save, total_hazard,
)
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted, scratch
from relmc_c.runtime.search cimport first_at_least
from relmc_c.structures.structure cimport Timed, sort_by_time

import numpy as np

from relmc_c.structures.structure import TIMED

cdef double UNGUIDED = 0.25   # of the choices of the next member go in equal parts, since the guide may be far off
cdef double EARLY = 0.25      # of the moments crowd at the start of a stay, if some life's hazard is infinite at age 0
cdef double CROWDING = 8      # the power that crowds them
cdef double BRISK = 0.5       # of the briefest member's rate of repair: a slower closing may be overtaken by that
cdef double SURE = 3          # mean times to close, that must fit before the window's certain end
cdef double LATEST = 12       # e to this is the most by which a late moment is preferred to an early one
cdef double FORGOTTEN = 40    # e to minus this is lost beside 1

# A moment counts exp(rate * (anchor - time)), at one rate while a crew is free and at another while none is.
ctypedef struct Hurry:
    double served
    double waiting
    double anchor

# A moment at which a component might be made to fail.
ctypedef struct Candidate:
    Mark mark
    double time
    double total    # of the weights of all the moments that it was chosen among
    double guide
    double hurry    # of the stay that it was chosen in
    uint32_t live
    int component


cdef inline double mean_stay(double rate, double longest) noexcept nogil:
    """Of a time that ends at this rate, or else after so long."""
    if rate * longest > FORGOTTEN:
        return 1 / rate
    return -expm1(-rate * longest) / rate if rate else longest


@cython.final
cdef class Forcing(Kernel):
    """`laws[i]` are the rows in `hazards` of a component's life and repair, or -1. Only the `forcible` are forced.

    `stays` is how long each is down, roughly. A draw is one plain history with `roots` branches, which start in
    `cells`: rows of a start, an end and the number of the time aimed at, with these `cumulative` chances.

    DOWN is scored at each of `times`. Any other measure is scored from `start` up to each, and aims at the last; FIRST
    has one more output, the score times the time of the failure. If `open_ended`, a branch has no horizon, and counts
    whole for the time that its cell aims at. With `aged`, lives begin at the ages of the steady state. With
    `repeats_only`, a history's first failure is left out of FAILURES.
    """
    cdef Process process
    cdef Targets targets
    cdef Helpers helpers
    cdef Hazards hazards
    cdef const int[:, ::1] laws
    cdef const uint8_t[::1] forcible
    cdef const double[::1] stays, cumulative, times
    cdef const double[:, ::1] cells
    cdef Measure measure
    cdef double start
    cdef int roots, crews
    cdef bint open_ended, aged, steep, repeats_only

    # The branch under way. Its first `failed` members have been forced, and those up to `wanted` are still to be.
    cdef int[::1] members
    cdef int size, failed, wanted, aim
    cdef double horizon, origin, scored
    cdef bint helped
    cdef Timed[::1] origins
    cdef double[::1] totals, candidate_memory
    cdef Candidate* candidates
    cdef list log
    cdef int[::1] sequence
    cdef char padding_after[64]

    def __init__(self, Process process, Targets targets, Helpers helpers, Hazards hazards, *, laws, forcible, stays,
                 int crews, bint steep, Measure measure, double start, times, cells, cumulative,
                 bint open_ended, bint aged, bint repeats_only, int roots):
        self.attach(process.structure, len(times) + (measure == FIRST))
        process.bind(self.budget)
        self.process = process
        self.targets = targets
        self.helpers = helpers
        self.hazards = hazards
        self.laws = laws
        self.forcible = forcible
        self.stays = stays
        self.crews = crews
        self.steep = steep
        self.measure = measure
        self.start = start
        self.times = times
        self.cells = cells
        self.cumulative = cumulative
        self.open_ended = open_ended
        self.aged = aged
        self.repeats_only = repeats_only
        self.roots = roots
        self.members = scratch(process.size, np.intc)
        self.sequence = scratch(process.size + sizeof(helpers.forced) // sizeof(int), np.intc)
        self.origins = scratch(roots, TIMED)
        self.totals = scratch(len(times) + 1, np.float64)
        self.candidate_memory = scratch(process.size * sizeof(Candidate) // sizeof(double) + 1, np.float64)
        self.candidates = <Candidate*>&self.candidate_memory[0]

    cdef inline double hazard_after(self, int i, double wait) noexcept nogil:
        cdef double pace = hazard(self.process, i)
        if is_down(self.process, i) or not pace:
            return 0
        if self.laws[i, 0] < 0:
            return pace
        self.meter.work += costs.HAZARD
        return pace * self.hazards.rate(self.laws[i, 0], age_after(self.process, i, wait))

    cdef inline bint is_forced_member(self, int component) noexcept nogil:
        cdef int j
        for j in range(self.failed):
            if self.members[j] == component:
                return True
        return False

    cdef double latest(self) noexcept nogil:
        """When the window ends for certain: at the horizon, or with a member's repair that is due."""
        cdef double end = self.horizon
        cdef int j
        for j in range(self.failed if keeps_time(self.process) else 0):
            end = min(end, due_time(self.process, self.members[j]))
        return end

    cdef Hurry hurry(self, int count) noexcept nogil:
        """How much sooner is better for these candidates, since the later failures need time too.

        For DOWN, all must stay down until the horizon whenever they fail, so later is better than it looks; but less
        so for one that would have to wait for a crew.
        """
        cdef double end = self.latest(), left = end - now(self.process), longest = 0
        cdef int j, later = self.wanted - self.failed - 1 + (self.measure == DOWN_TIME)
        if not left > 0:
            return Hurry(0, 0, 0)
        if self.measure != DOWN:
            return Hurry(later / left, later / left, now(self.process))
        for j in range(count):
            longest = max(longest, self.stays[self.candidates[j].component])
        cdef double waiting = later / left - self.mending_rate()
        cdef double served = waiting - 1 / (longest * (1 + later))
        return Hurry(max(served, -LATEST / left), max(waiting, -LATEST / left), end)

    cdef double mending_rate(self) noexcept nogil:
        """Of the forced members' repairs that have no memory."""
        cdef double rate = 0
        cdef int j
        for j in range(self.failed):
            if not has_memory(self.process, self.members[j]):
                rate += hazard(self.process, self.members[j])
        return rate

    cdef double closing_rate(self) noexcept nogil:
        """That rate, if it is those repairs that will all but surely end the window; otherwise 0."""
        cdef double briefest = INFINITY, rate = self.mending_rate()
        cdef int j
        if not rate or self.steep or self.helpers.pending or self.measure == DOWN:
            return 0
        for j in range(self.failed):
            briefest = min(briefest, self.stays[self.members[j]])
        if rate * briefest < BRISK or rate * (min(self.latest(), next_alarm(self.process)) - now(self.process)) < SURE:
            return 0
        return rate

    cdef void offer_stay(self, Rng* rng, int count, double hurry, double anchor) noexcept nogil:
        """Offer each candidate one moment of the present stay, weighted for the whole stay."""
        cdef double start = now(self.process)
        cdef double longest = min(deadline(self.process), self.horizon) - start
        cdef double rate = total_hazard(self.process) + hurry
        cdef double span = mean_stay(rate, longest)
        if not 0 < span < INFINITY:
            return
        cdef double wait, early, crowded = min(span, longest)
        if self.steep and uniform(rng) < EARLY:
            wait = crowded * pow(uniform(rng), CROWDING)
        elif rate:
            wait = min(-log1p(-uniform(rng) * min(span * rate, 1)) / rate, longest)
        else:
            wait = uniform(rng) * longest
        if self.steep:
            early = pow(wait / crowded, 1 / CROWDING - 1) / (CROWDING * crowded) if wait < crowded else 0
            span /= 1 - EARLY + EARLY * early * span * exp(rate * wait)
        self.offer_moment(rng, count, wait, span * exp(hurry * (anchor - start)) if hurry else span, hurry)

    cdef void offer_moment(self, Rng* rng, int count, double wait, double span, double hurry) noexcept nogil:
        """The moment stands for this span of time. Each candidate keeps one, in proportion to its hazard."""
        cdef double weight, luck = uniform(rng)
        cdef Candidate* candidate
        cdef int j
        for j in range(count):
            candidate = self.candidates + j
            weight = span * self.hazard_after(candidate.component, wait)
            candidate.total += weight
            if luck * candidate.total < weight:
                candidate.mark = save(self.process)
                candidate.time = now(self.process) + wait
                candidate.guide = self.process.speed_of(candidate.component)
                candidate.hurry = hurry
                candidate.live = self.helpers.live

    cdef void run_window(self, Rng* rng, int count, Hurry hurry) noexcept nogil:
        """Run on until something that must stay down is mended.

        A repair at a known rate comes once in the inverse of that rate, so its moment can stand for all the stays
        before it. That spares their work, and the variance of the window's length.
        """
        cdef double time, closing, rate, span
        cdef uint32_t mended
        cdef int event
        while not exhausted(self.meter, costs.WEIGHTED_STEP):
            closing = self.closing_rate()
            rate = hurry.served if down_count(self.process) < self.crews else hurry.waiting
            if not closing:
                self.meter.work += costs.CANDIDATE
                self.offer_stay(rng, count, rate, hurry.anchor)
            time = self.process.next_time(rng)
            if time > self.horizon or time == INFINITY:
                return
            event = self.process.next_event(rng, time)
            if event >= 0 and is_down(self.process, event):
                if self.is_forced_member(event):
                    if closing and not has_memory(self.process, event):
                        span = exp(rate * (hurry.anchor - time)) / closing
                        self.offer_moment(rng, count, time - now(self.process), span, rate)
                    return
                mended = self.helpers.bits_of(event) if self.helpers.count else 0
                if mended & self.helpers.pending:
                    return
                self.helpers.live &= ~mended
            self.process.apply(rng, time, event)
            if self.measure == FIRST and self.structure.failed:
                return

    cdef int choose(self, Rng* rng, int count, double* weight) noexcept nogil:
        """One of the candidates, or -1. Those that stay down long are best forced first."""
        cdef double closing = 0, guides = 0, possible = 0, chance = 1, position
        cdef int j, chosen = -1
        for j in range(self.failed):
            closing += 1 / self.stays[self.members[j]]
        for j in range(count):
            if self.candidates[j].total > 0:
                self.candidates[j].guide /= closing + 1 / self.stays[self.candidates[j].component]
                guides += self.candidates[j].guide
                possible += 1
        position = uniform(rng)
        for j in range(count):
            if self.candidates[j].total > 0 and position >= 0:
                chosen = j
                chance = UNGUIDED / possible + (1 - UNGUIDED) * self.candidates[j].guide / guides
                position -= chance
        if chosen >= 0:
            weight[0] *= self.candidates[chosen].total / chance
        return chosen

    cdef void draw_repair(self, Rng* rng, int i, int step, double* weight) noexcept nogil:
        """A long repair is often the likely way to fail, the more so the more failures must come during it.

        Each failure after the first brings one power of a length. Those that get a crew at once share these powers, the
        earlier taking more. One that waits hardly matters.
        """
        cdef int powers = self.wanted + self.helpers.count - 1 + (self.measure == DOWN or self.measure == DOWN_TIME)
        cdef int sharing = min(self.crews, powers)
        cdef double time, power = 2.0 * powers * (sharing - step) / (sharing * (sharing + 1)) if step < sharing else 0
        if self.laws[i, 1] < 0 or step >= powers:
            return
        if self.measure == DOWN and hazard(self.process, i):
            time = self.hazards.draw_beyond(self.laws[i, 1], self.horizon - now(self.process), rng, weight)
        else:
            time = self.hazards.draw_tilted(self.laws[i, 1], power, rng, weight)
        self.meter.work += costs.HAZARD
        self.process.set_clock(i, 0, time)

    cdef double force_next(self, Rng* rng, double weight, int* grade) noexcept nogil:
        """Force one more failure. Returns the weight after it, or 0, and the system's `grade` before the last."""
        cdef int j, helper = -1, step = self.failed + self.helpers.count
        cdef double opened = now(self.process)
        cdef Hurry hurry = Hurry(0, 0, 0)
        if self.helped:
            helper = self.helpers.draw(rng, &self.members[0], self.size, self.failed, &weight)
        cdef int count = 1 if helper >= 0 else self.wanted - self.failed
        for j in range(count):
            self.candidates[j].component = helper if helper >= 0 else self.members[self.failed + j]
            self.candidates[j].total = 0
        if step:
            hurry = self.hurry(count)
            self.run_window(rng, count, hurry)
        for j in range(0 if step else count):
            self.candidates[j].total = self.hazard_after(self.candidates[j].component, self.origin - opened)
            self.candidates[j].mark = save(self.process)
            self.candidates[j].time = self.origin
            self.candidates[j].guide = self.process.speed_of(self.candidates[j].component)
            self.candidates[j].hurry = 0
            self.candidates[j].live = 0
        j = self.choose(rng, count, &weight)
        if j < 0 or exhausted(self.meter, costs.FORCE):
            return 0
        cdef const Candidate* chosen = self.candidates + j
        if chosen.hurry:
            weight *= exp(chosen.hurry * (chosen.time - hurry.anchor))
        self.process.restore(chosen.mark)
        self.helpers.live = chosen.live
        if self.helped and not self.helpers.admit(self.process, chosen.component, &self.members[0], self.failed):
            return 0
        if helper >= 0:
            self.helpers.add(helper)
            self.sequence[step] = -1 - helper
        else:
            self.members[self.failed + j] = self.members[self.failed]
            self.members[self.failed] = self.sequence[step] = chosen.component
            self.failed += 1
        if self.failed == self.wanted:
            grade[0] = self.targets.grade(self.process)
        self.process.apply(rng, chosen.time, chosen.component)
        if self.measure == FIRST and self.structure.failed and self.failed < self.wanted:
            return 0
        self.draw_repair(rng, chosen.component, step, &weight)
        return weight

    cdef inline void credit(self, int output, double amount) noexcept nogil:
        self.totals[output] += amount
        self.scored += amount

    cdef void score_entry(self, double weight) noexcept nogil:
        if self.open_ended:
            self.credit(self.aim, weight)
        elif now(self.process) <= self.start:
            return
        elif self.repeats_only and outages(self.process) == 1:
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
        else:
            for j in range(first_at_least(&self.times[0], 0, self.times.shape[0], low), self.times.shape[0]):
                if low >= end or rate * (low - begin) > FORGOTTEN:
                    break
                high = min(self.times[j], end)
                self.credit(j, weight * exp(-rate * (low - begin)) * mean_stay(rate, high - low))
                low = high

    cdef void follow(self, Rng* rng, double weight, int before) noexcept nogil:
        """Score a branch whose members have all been forced.

        Time spent down at some grade is owed to the failure that last brought the system up to that grade. A brief
        outage so never has to wait for the rare failure that would make it a long one.
        """
        cdef bint timed = self.measure == DOWN or self.measure == DOWN_TIME
        cdef bint may_fail = True
        cdef double share = 0, time
        cdef int event, grade, floor = -1, ceiling = -1
        while not exhausted(self.meter, costs.WEIGHTED_STEP):
            grade = self.targets.grade(self.process)
            if may_fail and grade > before:
                share = self.targets.share(self.process, &self.members[0], self.size, grade)
                floor, ceiling = before, grade
                if not timed:
                    self.score_entry(weight * share)
            ceiling = min(ceiling, grade)
            if ceiling <= floor or not timed:
                share = 0
            if share and grade == ceiling:
                self.score_stay(weight * share)
            # Only a member that cannot be forced can still bring the set down.
            may_fail = may_fail and self.wanted < self.size and not (self.measure == FIRST and grade >= 0)
            if not (share or may_fail):
                return
            time = self.process.next_time(rng)
            if time > self.horizon or time == INFINITY:
                return
            event = self.process.next_event(rng, time)
            may_fail = may_fail and not self.is_forced_member(event)
            self.process.apply(rng, time, event)
            before = grade

    cdef void branch(self, Rng* rng, double origin, int cell) noexcept nogil:
        cdef double chance
        cdef int j, member, grade = -1
        self.origin = origin
        self.aim = <int>self.cells[cell, 2]
        self.horizon = INFINITY if self.open_ended else self.times[self.aim]
        self.size = self.targets.draw(rng, &self.members[0], &chance)
        self.meter.work += costs.TARGET_MEMBER * self.size
        self.failed = self.wanted = 0
        for j in range(self.size):
            member = self.members[j]
            if self.forcible[member]:
                self.members[j] = self.members[self.wanted]
                self.members[self.wanted] = member
                self.wanted += 1
        self.helped = self.helpers.begin(&self.members[0], self.size)
        cdef double weight = (self.cells[cell, 1] - self.cells[cell, 0]) / self.roots
        weight /= (self.cumulative[cell + 1] - self.cumulative[cell]) * chance
        cdef Mark mark = save(self.process)
        self.scored = 0
        while weight and self.failed < self.wanted:
            weight = self.force_next(rng, weight, &grade)
        if weight and not self.helpers.pending:
            self.follow(rng, weight, grade)
        self.process.restore(mark)
        keep(self.process)
        if self.scored and self.log is not None:
            with gil:
                self.log.append((self.scored, cell, list(self.sequence[:self.failed + self.helpers.count])))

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
            if self.laws[i, 0] >= 0:
                life = self.hazards.draw_covering(self.laws[i, 0], rng)
                part = uniform(rng)
                self.process.set_clock(i, part * life, (1 - part) * life)
                self.meter.work += 3 * costs.HAZARD

    cdef int64_t history(self, Rng* rng) noexcept nogil:
        """Returns the work of its branches."""
        cdef int64_t before, branching = 0
        cdef int j
        self.totals[:] = 0
        self.process.reset(rng)
        if self.aged:
            self.draw_ages(rng)
        self.place_origins(rng)
        cdef double time = self.process.next_time(rng)
        for j in range(self.roots):
            while time < self.origins[j].time:
                self.process.step(rng, time)
                if exhausted(self.meter, 0) or (self.measure == FIRST and self.structure.failed):
                    return branching
                time = self.process.next_time(rng)
            before = self.meter.work
            self.branch(rng, self.origins[j].time, self.origins[j].component)
            branching += self.meter.work - before
            if exhausted(self.meter, 0):
                break
        return branching

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int64_t _
        cdef int j
        self.process.start()
        for _ in range(draws):
            self.history(rng)
            if exhausted(self.meter, 0):
                return
            for j in range(self.width):
                if self.measure != DOWN and 0 < j < self.times.shape[0]:
                    self.totals[j] += self.totals[j - 1]
                score(self.tallies + j, self.totals[j])

    def explore(self, const uint64_t[::1] key, uint64_t stream, int histories, double work, Budget budget):
        """Run so many histories, or stop after the one that passes this work, or when the budget ends.

        Returns the histories begun and the work of all their branches. Then, for each branch that scored: its score,
        its cell, and what it forced in order, with helper i as -1 - i.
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
