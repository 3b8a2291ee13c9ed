"""The time for which all that a branch has forced stays down, and one random moment of it for each next event."""
cimport cython
from libc.math cimport INFINITY, exp, log1p, pow

from relmc_c.draws.rng cimport uniform
from relmc_c.processes.process cimport (
    DOWN, DOWN_TIME, FIRST, age_after, deadline, down_count, due_time, event_of, has_memory, hazard, is_down,
    keeps_time, next_alarm, now, rate_of, save, total_hazard,
)
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport exhausted, scratch

import numpy as np

cdef double EARLY = 0.25      # of the moments crowd at the start of a stay, if some life's hazard is infinite at age 0
cdef double CROWDING = 8      # the power that crowds them
cdef double BRISK = 0.5       # of the briefest member's rate of repair: a slower closing may be overtaken by that
cdef double SURE = 3          # mean times to close, that must fit before the window's certain end
cdef double LATEST = 12       # e to this is the most by which a late moment is preferred to an early one


@cython.final
cdef class Window:
    """`laws[i]` are the rows in `hazards` of a component's life and repair, or -1; `stays` how long it is down."""

    def __init__(self, Process process, Hazards hazards, Helpers helpers, Backlogs backlogs, *, laws, stays,
                 Measure measure, int crews, bint steep):
        self.process = process
        self.hazards = hazards
        self.helpers = helpers
        self.backlogs = backlogs
        self.laws = laws
        self.stays = stays
        self.measure = measure
        self.crews = crews
        self.steep = steep
        self.memory = scratch((process.size + 2) * sizeof(Candidate) // sizeof(double) + 1, np.float64)
        self.candidates = <Candidate*>&self.memory[0]

    cdef inline double hazard_after(self, int event, double wait) noexcept nogil:
        if event < 0:
            return rate_of(self.process, event_of(event))
        cdef double pace = hazard(self.process, event)
        if is_down(self.process, event) or not pace:
            return 0
        if self.laws[event, 0] < 0:
            return 0 if has_memory(self.process, event) else pace
        self.process.structure.meter.work += costs.HAZARD
        return pace * self.hazards.rate(self.laws[event, 0], age_after(self.process, event, wait))

    cdef inline void keep_moment(self, Candidate* candidate, double time, double hurry) noexcept nogil:
        candidate.mark = save(self.process)
        candidate.time = time
        candidate.speed = self.process.speed_of(candidate.event) if candidate.role == OWN else 1
        candidate.hurry = hurry
        candidate.live = self.helpers.live

    cdef void offer_origin(self, int count, double origin) noexcept nogil:
        """One given moment, such as that of a branch's first event."""
        cdef int j
        for j in range(count):
            self.candidates[j].total = self.hazard_after(self.candidates[j].event, origin - now(self.process))
            self.keep_moment(self.candidates + j, origin, 0)

    cdef inline bint is_forced(self, int component) noexcept nogil:
        cdef int j
        for j in range(self.forced_count):
            if self.forced[j] == component:
                return True
        return False

    cdef bint holds_members(self) noexcept nogil:
        cdef int j
        for j in range(self.forced_count):
            if not is_down(self.process, self.forced[j]):
                return False
        return True

    cdef bint is_still_open(self) noexcept nogil:
        """After an event of a rule's, which may have mended anything."""
        cdef int j
        for j in range(self.helpers.count):
            if not is_down(self.process, self.helpers.forced[j]):
                self.helpers.live &= ~(<uint32_t>1 << j)
        if self.helpers.pending & ~self.helpers.live:
            return False
        return self.holds_members() and self.backlogs.linger(self.process)

    cdef double latest(self) noexcept nogil:
        """When the window ends for certain: at the horizon, or with a repair or a delivery that is due."""
        cdef double end = min(self.horizon, self.backlogs.until(self.process))
        cdef int j
        for j in range(self.forced_count if keeps_time(self.process) else 0):
            end = min(end, due_time(self.process, self.forced[j]))
        return end

    cdef Hurry hurry_for(self, int count, int later) noexcept nogil:
        """How much sooner is better for these candidates, since so many `later` failures need time too.

        For DOWN, all must stay down until the horizon whenever they fail, so later is better than it looks; but less
        so for one that would have to wait for a crew.
        """
        cdef double end = self.latest(), left = end - now(self.process), longest = 0
        cdef int j
        later += self.measure == DOWN_TIME
        if not left > 0:
            return Hurry(0, 0, 0)
        if self.measure != DOWN:
            return Hurry(later / left, later / left, now(self.process))
        for j in range(count):
            longest = max(longest, self.candidates[j].stay)
        cdef double waiting = later / left - self.mending_rate()
        cdef double served = waiting - 1 / (longest * (1 + later))
        return Hurry(max(served, -LATEST / left), max(waiting, -LATEST / left), end)

    cdef double mending_rate(self) noexcept nogil:
        """Of the forced members' repairs that have no memory."""
        cdef double rate = 0
        cdef int j
        for j in range(self.forced_count):
            if not has_memory(self.process, self.forced[j]):
                rate += hazard(self.process, self.forced[j])
        return rate

    cdef double closing_rate(self) noexcept nogil:
        """That rate, if it is those repairs that will all but surely end the window; otherwise 0."""
        cdef double briefest = INFINITY, rate = self.mending_rate()
        cdef int j
        if not rate or self.steep or self.helpers.pending or self.backlogs.count or self.measure == DOWN:
            return 0
        for j in range(self.forced_count):
            briefest = min(briefest, self.stays[self.forced[j]])
        if rate * briefest < BRISK or rate * (min(self.latest(), next_alarm(self.process)) - now(self.process)) < SURE:
            return 0
        return rate

    cdef void offer_stay(self, Rng* rng, int count, double hurry) noexcept nogil:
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
        if hurry:
            span *= exp(hurry * (self.hurry.anchor - start))
        self.offer_moment(rng, count, wait, span, hurry)

    cdef void offer_moment(self, Rng* rng, int count, double wait, double span, double hurry) noexcept nogil:
        """The moment stands for this span of time. Each candidate keeps one, in proportion to its hazard."""
        cdef double weight, luck = uniform(rng)
        cdef Candidate* candidate
        cdef int j
        for j in range(count):
            candidate = self.candidates + j
            weight = span * self.hazard_after(candidate.event, wait)
            candidate.total += weight
            if luck * candidate.total < weight:
                self.keep_moment(candidate, now(self.process) + wait, hurry)

    cdef void run_until(self, Rng* rng, int count, double moment) noexcept nogil:
        """Offer a moment that was planned, while nothing but a backlog has been forced."""
        cdef double time
        while moment <= self.horizon and not exhausted(self.process.structure.meter, costs.WEIGHTED_STEP):
            time = self.process.next_time(rng)
            if time >= moment:
                self.offer_origin(count, moment)
                return
            self.process.step(rng, time)
            if not self.is_still_open() or (self.measure == FIRST and self.process.structure.failed):
                return

    cdef void run(self, Rng* rng, int count, int later) noexcept nogil:
        """Run on until something that must stay down is mended.

        A repair at a known rate comes once in the inverse of that rate, so its moment can stand for all the stays
        before it. That spares their work, and the variance of the window's length.
        """
        cdef double time, closing, rate, span
        cdef uint32_t mended
        cdef int event
        self.hurry = self.hurry_for(count, later)
        while not exhausted(self.process.structure.meter, costs.WEIGHTED_STEP):
            closing = self.closing_rate()
            rate = self.hurry.served if down_count(self.process) < self.crews else self.hurry.waiting
            if not closing:
                self.process.structure.meter.work += costs.CANDIDATE
                self.offer_stay(rng, count, rate)
            time = self.process.next_time(rng)
            if time > self.horizon or time == INFINITY:
                return
            event = self.process.next_event(rng, time)
            if event >= 0 and is_down(self.process, event):
                if self.is_forced(event):
                    if closing and not has_memory(self.process, event):
                        span = exp(rate * (self.hurry.anchor - time)) / closing
                        self.offer_moment(rng, count, time - now(self.process), span, rate)
                    return
                mended = self.helpers.bits_of(event) if self.helpers.count else 0
                if mended & self.helpers.pending:
                    return
                self.helpers.live &= ~mended
            self.process.apply(rng, time, event)
            if self.measure == FIRST and self.process.structure.failed:
                return
            if event < 0 and not self.is_still_open():
                return
