"""A side branch of a plain history, which forces one cut set down an event at a time.

When a cut set goes down, each member has a last failure. By Campbell's formula, a sum over such events is an integral
over their times of their hazards. So a branch puts the first at a random time of the plain history, lets the process
run until a member is mended, goes back to a random moment of this window to put the next there, and so on. It weighs
the hazards over the chances of those choices. All else happens by the process's own law, so any rule is served.
"""
cimport cython
from libc.math cimport exp, pow

from relmc_c.draws.rng cimport uniform
from relmc_c.histories.helpers cimport MAX_HELPERS
from relmc_c.histories.windows cimport BACKLOG, HELPER, OWN, STRIKE, Role
from relmc_c.processes.process cimport DOWN, DOWN_TIME, FIRST, coins_of, hazard, is_down, mark_failures, now
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport exhausted, scratch

import numpy as np

cdef double UNGUIDED = 0.25  # of the choices of the next member go in equal parts, since the guide may be far off
cdef double MOST_ODDS = 4    # of a strike against a member's own failure, or of that against a strike
cdef double NOT_LAST = 0.15  # about the chance that some member struck by a forced event is to fail again


cdef inline void propose(Candidate* candidate, int event, Role role, double stay, double chance,
                         double worth) noexcept nogil:
    candidate.event = event
    candidate.role = role
    candidate.stay = stay
    candidate.chance = chance
    candidate.worth = worth
    candidate.total = 0


@cython.final
cdef class Branch:
    """With its chance in `planned`, a member is left to go down by a rule's plan, and is otherwise forced.

    `repair_shares` is the part of each component's time down that its repair takes.
    """

    def __init__(self, Window window, Targets targets, Strikes strikes, *, planned, repair_shares):
        self.process = window.process
        self.window = window
        self.targets = targets
        self.helpers = window.helpers
        self.backlogs = window.backlogs
        self.strikes = strikes
        self.planned = planned
        self.repair_shares = repair_shares
        self.members = scratch(self.process.size, np.intc)
        self.were_down = scratch(self.process.size, np.uint8)
        self.sequence = scratch(self.process.size + MAX_HELPERS, np.intc)
        window.forced = &self.members[0]

    cdef double draw(self, Rng* rng) noexcept nogil:
        """Choose the cut set, and what is to be forced for it. Returns the chance of those choices."""
        cdef double chance, planned
        cdef int j, member
        self.size = self.targets.draw(rng, &self.members[0], &chance)
        self.process.structure.meter.work += costs.TARGET_MEMBER * self.size
        self.failed = self.wanted = self.steps = self.crowd = self.length = 0
        for j in range(self.size):
            member = self.members[j]
            planned = self.planned[member]
            if planned and (planned == 1 or uniform(rng) < planned):
                chance *= planned
                continue
            chance *= 1 - planned
            self.members[j] = self.members[self.wanted]
            self.members[self.wanted] = member
            self.wanted += 1
        self.helped = self.helpers.begin(&self.members[0], self.size)
        chance *= self.backlogs.begin(rng, &self.members[0], self.wanted)
        if not (self.helped or self.strikes.can_reach(&self.members[0], self.wanted)):
            chance /= self.backlogs.plan(rng, &self.members[0], self.wanted)
        return chance

    cdef double force(self, Rng* rng, double origin, double horizon, double weight) noexcept nogil:
        """Returns the weight once all the members wanted are down, or 0."""
        self.window.horizon = horizon
        while weight and self.failed < self.wanted:
            weight = self.force_next(rng, origin, weight)
        self.window.forced_count = self.failed
        return 0 if self.helpers.pending or not self.wanted else weight

    cdef int list_candidates(self, Rng* rng, double* weight) noexcept nogil:
        cdef Candidate* candidates = self.window.candidates
        cdef const double* stays = &self.window.stays[0]
        cdef double chance, worth
        cdef int j, event = -1, count = 0, left = self.wanted - self.failed
        if self.helped:
            event = self.helpers.draw(rng, &self.members[0], self.size, self.failed, weight)
        if event >= 0:
            propose(candidates, event, HELPER, stays[event], 1, 1)
            return 1
        for j in range(self.failed, self.wanted):
            event = self.members[j]
            if not (self.backlogs.left and self.backlogs.is_waiting(event)):
                propose(candidates + count, event, OWN, stays[event], 1, 1)
                count += 1
        if self.strikes.any:
            event = self.strikes.draw(rng, &self.members[self.failed], left, &chance, &worth)
            if chance:
                worth = min(max(worth, 1 / MOST_ODDS), MOST_ODDS)
                propose(candidates + count, event, STRIKE, stays[self.members[self.failed]], chance, worth)
                count += 1
        if self.backlogs.left:
            event = self.backlogs.draw(rng, &chance)
            propose(candidates + count, event, BACKLOG, stays[event], chance, MOST_ODDS * self.backlogs.left)
            count += 1
        return count

    cdef int choose(self, Rng* rng, int count, double* weight) noexcept nogil:
        """One of the candidates, or -1. Of the members, those that stay down long are best forced first."""
        cdef double closing = 0, guides = 0, possible = 0, worths = 0, chance = 1, position
        cdef Candidate* candidate
        cdef int j, chosen = -1
        for j in range(self.failed):
            closing += 1 / self.window.stays[self.members[j]]
        for j in range(count):
            candidate = self.window.candidates + j
            if candidate.total > 0 and candidate.role == OWN:
                candidate.speed /= closing + 1 / candidate.stay
                guides += candidate.speed
                possible += 1
            elif candidate.total > 0:
                worths += candidate.worth
        worths += possible > 0
        position = uniform(rng)
        for j in range(count):
            candidate = self.window.candidates + j
            if candidate.total > 0 and position >= 0:
                chosen = j
                chance = candidate.worth / worths
                if candidate.role == OWN:
                    chance *= UNGUIDED / possible + (1 - UNGUIDED) * candidate.speed / guides
                position -= chance
        if chosen >= 0:
            weight[0] *= self.window.candidates[chosen].total / (chance * self.window.candidates[chosen].chance)
        return chosen

    cdef double force_next(self, Rng* rng, double origin, double weight) noexcept nogil:
        """Force one more event. Returns the weight after it, or 0."""
        cdef int count = self.list_candidates(rng, &weight)
        self.window.forced_count = self.failed
        if self.steps and self.backlogs.is_planned and self.backlogs.count:
            self.window.run_until(rng, count, self.backlogs.planned_time(origin))
        elif self.steps:
            self.window.run(rng, count, self.wanted - self.failed - 1 + self.backlogs.left)
        else:
            self.window.offer_origin(count, origin)
        cdef int j = self.choose(rng, count, &weight)
        if j < 0 or exhausted(self.process.structure.meter, costs.FORCE):
            return 0
        cdef const Candidate* chosen = self.window.candidates + j
        if chosen.hurry:
            weight *= exp(chosen.hurry * (chosen.time - self.window.hurry.anchor))
        self.process.restore(chosen.mark)
        self.helpers.live = chosen.live
        if self.helped and not self.helpers.admit(self.process, chosen.event, &self.members[0], self.failed):
            return 0
        self.steps += 1
        if chosen.role == BACKLOG:
            weight *= self.backlogs.favour_length(self.process, rng, chosen.event, -1)
        elif chosen.role == OWN:
            weight *= self.backlogs.favour_length(self.process, rng, chosen.event, self.wanted - self.failed - 0.5)
        if chosen.role == OWN or chosen.role == STRIKE:
            weight *= self.fail_members(rng, chosen)
        else:
            mark_failures(self.process, chosen.role == BACKLOG)
            self.process.apply(rng, chosen.time, chosen.event)
            mark_failures(self.process, False)
            self.helpers.add(chosen.event, chosen.role == HELPER)
        if chosen.role == BACKLOG:
            self.backlogs.place(chosen.event)
        elif chosen.role == HELPER:
            self.sequence[self.length] = -1 - chosen.event
            self.length += 1
            self.crowd += 1
            self.draw_repair(rng, chosen.event, 1, &weight)
        if self.window.measure == FIRST and self.process.structure.failed and self.failed < self.wanted:
            return 0
        return weight

    cdef double fail_members(self, Rng* rng, const Candidate* chosen) noexcept nogil:
        """Let an event happen that is the last failure of one member or more. Returns its factor on the weight."""
        cdef int j, first = self.failed, left = self.wanted - self.failed
        cdef double factor = 1
        self.was_down = self.process.structure.failed
        self.backlogs.look(self.process)
        for j in range(first, self.wanted):
            self.were_down[j] = is_down(self.process, self.members[j])
        if self.strikes.any:
            coins_of(self.process).leanings = self.strikes.lean(&self.members[first], left)
            coins_of(self.process).likelihood = 1
            self.process.apply(rng, chosen.time, chosen.event)
            coins_of(self.process).leanings = NULL
            self.strikes.relax(&self.members[first], left)
            factor = coins_of(self.process).likelihood * self.take_victims(rng)
        else:
            self.process.apply(rng, chosen.time, chosen.event)
            j = first
            while self.members[j] != chosen.event:
                j += 1
            self.take(j)
        cdef bint is_member = False
        self.crowd += 1
        for j in range(first, self.failed):
            is_member |= self.members[j] == chosen.event
            factor *= self.backlogs.settle(self.members[j])
            self.draw_repair(rng, self.members[j], self.failed - first, &factor)
        if chosen.event >= 0 and not is_member:
            factor *= self.backlogs.settle(chosen.event)
            self.helpers.add(chosen.event, False)
        return factor

    cdef double take_victims(self, Rng* rng) noexcept nogil:
        """Of the members that have just failed, choose those for which it is the last time. Returns the weight."""
        cdef int j, victims = 0, first = self.failed
        for j in range(first, self.wanted):
            victims += is_down(self.process, self.members[j]) and not self.were_down[j]
        cdef double again = NOT_LAST / victims if victims > 1 else 0
        for j in range(first, self.wanted):
            if is_down(self.process, self.members[j]) and not self.were_down[j] and uniform(rng) >= again:
                self.take(j)
        cdef int taken = self.failed - first
        return 1 / (pow(1 - again, taken) * pow(again, victims - taken)) if taken else 0

    cdef inline void take(self, int place) noexcept nogil:
        cdef int member = self.members[place]
        self.members[place] = self.members[self.failed]
        self.members[self.failed] = self.sequence[self.length] = member
        self.failed += 1
        self.length += 1

    cdef void draw_repair(self, Rng* rng, int i, int together, double* weight) noexcept nogil:
        """A long repair is often the likely way to fail, the more so the more failures must come during it.

        Each event after the first brings one power of a length. Those that get a crew at once share these powers, the
        earlier taking more. One that waits hardly matters. So many members have failed `together` in this event.
        """
        cdef bint timed = self.window.measure == DOWN or self.window.measure == DOWN_TIME
        cdef int step = self.crowd - 1, powers = step + self.wanted - self.failed + timed
        cdef int law = self.window.laws[i, 1], sharing = min(self.window.crews, powers)
        if law < 0 or step >= powers:
            return
        cdef double time, power = 2.0 * powers * (sharing - step) / (sharing * (sharing + 1)) if step < sharing else 0
        if self.window.measure == DOWN and hazard(self.process, i):
            time = self.window.hazards.draw_beyond(law, self.window.horizon - now(self.process), rng, weight)
        else:
            time = self.window.hazards.draw_tilted(law, power * self.repair_shares[i] / together, rng, weight)
        self.process.structure.meter.work += costs.HAZARD
        self.process.set_clock(i, 0, time)
