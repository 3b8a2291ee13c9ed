"""Rare failures through dynamic gates: failure biasing on side branches, by a guide and for any law of life.

A failure is a point process whose intensity is its hazard, so the mean of anything that follows it is the integral of
that hazard along the path on which it has not come. Children take that integral by sampling, each on the true process
from there on, so the order of failures does whatever the gates make of it. As in biasing.pyx, a parent that makes a
forced failure by chance scores nothing until a child would have ended. The guide only shares out the children.
"""
cimport cython
from libc.math cimport INFINITY, exp, expm1
from libc.stdint cimport int64_t, uint64_t, uint8_t
from libc.string cimport memcpy

from relmc_c.draws.hazards cimport Hazards
from relmc_c.draws.rng cimport Rng, seed, truncated_exponential, uniform
from relmc_c.engine.kernel cimport Kernel, score
from relmc_c.histories.blame cimport score_blame
from relmc_c.processes.guide cimport Guide
from relmc_c.processes.process cimport (
    DOWN, DOWN_TIME, FIRST, MAX_RULES, Mark, Measure, Process, age_after, coins_of, culprit, deadline, down_count,
    event_of, hazard, is_down, keep, now, rate_of, save, total_hazard,
)
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted, scratch

import numpy as np

cdef enum:
    MAX_CHILDREN = 6       # of one state
    MAX_DEPTH = 400        # of branches, each of which is a call on the stack
    SPARE_DEPTH = 8        # beyond twice the movers, for failures that are forced again after a repair
    MAX_CELLS = 2_000_000  # depths times movers
    LEARNING_ROOTS = 4000  # are enough to learn the targets from

cpdef enum Output:
    COUNTED = 0     # from the start to the end
    FIRST_HALF = 1
    EARLIER = 2     # before the start
    OUTPUTS = 3     # those of the culprits follow

cpdef enum Forcing:
    NEVER = 0
    IF_NEARER = 1
    ALWAYS = 2      # so seldom does it come by chance
    IN_PASSING = 3  # if nearer, and also within a branch too brief for it to come by chance, since its order may matter
    IF_OPEN = 4     # unless a trial shows that it would close the way; for a process without repair

cdef double RISE = 1.2              # from a state's level to its ceiling
cdef double BRIEF = 0.02            # the chance of a failure within a branch, below which it is forced in passing
cdef double CLOSING = 0.5           # of the level, or less, is left by a failure that closes the way
cdef double LATE = 2                # stays before the end, within which most failures come that last until it
cdef double GUIDED = 0.45           # of the children go by the guide alone, and as many by it and their stay ...
cdef double UNGUIDED = 0.05         # ... and the rest by their true chances and in equal parts
cdef double DEEP_TARGET = 0.3       # of all that reaches failure: the least target at depths past the usual one
cdef double FEWEST_CHILDREN = 0.25  # in the mean, at a branch's first state, however unimportant it looks
cdef double ONE_CHILD = 0.7         # a mean number of children from which on it is rounded, and not drawn
cdef double STEP_SHARE = 0.05       # of a child, for each step of a plain history: it costs about twenty of those
cdef double NEGLIGIBLE = 1e-130     # the chance of a failure, or less, whose product with a gain could underflow
cdef double LIGHTEST = 1e-280       # weight that is scored; the inverse of a far lighter one is no number
cdef double OCTAVE = 2.0 ** 52      # in the bits of a double

ctypedef struct Child:
    int mover
    double time
    double weight

# What ends a branch: a level no higher than `floor`, with no more than so many of the seldom down.
ctypedef struct Ending:
    double floor
    int seldom


cdef inline double octaves(double high, double low) noexcept nogil:
    """The binary logarithm of their ratio, to within 0.1."""
    cdef int64_t high_bits, low_bits
    memcpy(&high_bits, &high, sizeof(double))
    memcpy(&low_bits, &low, sizeof(double))
    return (high_bits - low_bits) / OCTAVE if high > low > 0 else 0


@cython.final
cdef class Steering(Kernel):
    """`tables` is described in src/relmc/methods/_dynamic/steering.py. The measure counts from `start` to `end`.

    Nothing is forced before `lead`. `targets[g]` is the importance that is worth one child of generation g; without
    them the kernel learns them, for a pilot. A draw is the mean of `repeats` histories.
    """
    cdef Process process
    cdef Guide guide
    cdef Hazards hazards
    cdef Measure measure
    cdef const uint8_t[::1] forcing
    cdef const int[::1] seldom, redrawn, repair_laws
    cdef const double[::1] leanings, stays, rates
    cdef double lead, start, end, longest_stay, order, roots
    cdef double entered, entered_depth  # the weight that reaches failure, and that times its generation
    cdef double totals[3]
    cdef int movers, culprits, repeats, max_depth, credited
    cdef bint final, learning
    cdef double[::1] targets, credits, masses, shares, owed
    cdef double[:, ::1] gains, powers  # by depth and mover: the level after it, and the power of the time left in that
    cdef uint8_t[:, ::1] forced  # each is NEVER, ALWAYS or IN_PASSING, as things stand
    cdef char padding_after[64]

    def __init__(self, Process process, Guide guide, tables, *, Measure measure, double lead, double start, double end,
                 int culprits=0, targets=None, int repeats=1):
        self.attach(process.structure, OUTPUTS + 2 * culprits)
        process.bind(self.budget)
        self.process = process
        self.guide = guide
        self.hazards = guide.hazards
        self.movers = guide.movers
        self.forcing = tables.forcing
        self.seldom = tables.seldom
        self.redrawn = tables.redrawn
        self.repair_laws = tables.repair_laws
        self.leanings = tables.leanings
        self.stays = tables.stays
        self.rates = tables.rates
        self.final = tables.final
        self.order = tables.order
        self.longest_stay = np.max(guide.stays, where=np.asarray(guide.paces) > 0, initial=0)
        self.measure = measure
        self.lead = lead
        self.start = start
        self.end = end
        self.culprits = culprits
        self.repeats = repeats
        self.max_depth = max(min(2 * self.movers + SPARE_DEPTH, MAX_DEPTH, MAX_CELLS // self.movers), SPARE_DEPTH)
        self.learning = targets is None
        self.targets = np.zeros(self.max_depth) if self.learning else targets
        self.credits = scratch(self.max_depth, np.float64)
        self.masses = scratch(self.movers, np.float64)
        self.shares = scratch(self.movers, np.float64)
        self.owed = scratch(culprits, np.float64)
        cdef Py_ssize_t cells = (self.max_depth + 1) * self.movers
        self.gains = scratch(cells, np.float64).reshape(-1, self.movers)
        self.powers = scratch(cells, np.float64).reshape(-1, self.movers)
        self.forced = scratch(cells, np.uint8).reshape(-1, self.movers)

    cdef double look(self, Rng* rng, int depth, double left, double floor) noexcept nogil:
        """Ask the guide, and choose the forced failures of a branch that ends at the `floor`. Returns the level."""
        cdef double* gains = &self.gains[depth, 0]
        cdef double* powers = &self.powers[depth, 0]
        cdef double level = self.guide.evaluate(self.process, left, gains)
        cdef bint is_pressed = level > 0 and left < min(2 * self.longest_stay, INFINITY)
        cdef double briefest = self.briefest_stay() if depth else INFINITY
        cdef int i
        if is_pressed:
            self.guide.evaluate(self.process, left / 2, powers)
        for i in range(self.movers):
            powers[i] = octaves(gains[i], powers[i]) if is_pressed else 0
            if self.forcing[i] == ALWAYS or (self.forcing[i] and gains[i] > max(RISE * level, floor)):
                self.forced[depth, i] = ALWAYS
            elif self.forcing[i] == IF_OPEN and depth < self.max_depth and self.pace_of(i):
                gains[i] = self.level_after(rng, i, depth, left)
                self.forced[depth, i] = ALWAYS if gains[i] > CLOSING * level else NEVER
            elif self.forcing[i] == IN_PASSING and self.rates[i] * briefest < BRIEF:
                self.forced[depth, i] = IN_PASSING
            else:
                self.forced[depth, i] = NEVER
        return level

    cdef double level_after(self, Rng* rng, int mover, int depth, double left) noexcept nogil:
        """The guide's gains take no account of the priority gates that a failure closes."""
        cdef Mark mark = save(self.process)
        self.process.apply(rng, now(self.process), self.event_for(mover))
        cdef double level = self.guide.evaluate(self.process, left, &self.gains[depth + 1, 0])
        self.process.restore(mark)
        return level

    cdef inline int event_for(self, int mover) noexcept nogil:
        return mover if mover < self.process.size else event_of(mover - self.process.size)

    cdef inline double briefest_stay(self) noexcept nogil:
        cdef double stay = INFINITY
        cdef int j
        for j in range(0 if self.final else self.seldom.shape[0]):
            if is_down(self.process, self.seldom[j]):
                stay = min(stay, self.guide.stays[self.seldom[j]])
        return stay

    cdef inline double lasting_gain(self, int depth, int i) noexcept nogil:
        """What is forced in passing counts only while the branch lasts."""
        return self.gains[depth, i] * (self.stays[i] if self.forced[depth, i] == ALWAYS else 1)

    cdef inline int seldom_down(self) noexcept nogil:
        cdef int j, count = 0
        for j in range(self.seldom.shape[0]):
            count += is_down(self.process, self.seldom[j])
        return count

    cdef inline bint is_back(self, double level, Ending ending) noexcept nogil:
        return not self.final and level <= ending.floor and self.seldom_down() <= ending.seldom

    cdef inline double pace_of(self, int mover) noexcept nogil:
        if mover >= self.process.size:
            return rate_of(self.process, mover - self.process.size)
        return 0 if is_down(self.process, mover) else hazard(self.process, mover)

    cdef inline double age_at(self, int i, double time) noexcept nogil:
        return age_after(self.process, i, time - now(self.process))

    cdef double weigh(self, int depth, double start, double window, double sojourn) noexcept nogil:
        """Roughly each forced failure's chance, in `masses`. Returns the importance that they carry, or -1 if none.

        A failure without memory may come anywhere in the `window` up to the next fixed event. One with memory comes
        within the `sojourn` that the parent drew.
        """
        cdef double leaving = total_hazard(self.process) + 1 / window, per_left = 1 / (self.end - start)
        cdef double pace, hurry, mass, masses = 0, lasting = 0, unhurried = 1 / leaving
        cdef int i
        for i in range(self.movers):
            pace = self.pace_of(i) if self.forced[depth, i] else 0
            hurry = self.powers[depth, i] * per_left
            mass = 0
            if pace and self.guide.laws[i] < 0:
                mass = pace / (leaving + hurry) if hurry else pace * unhurried
            elif pace and sojourn < INFINITY:
                self.meter.work += 2 * costs.HAZARD
                mass = self.hazards.rise(self.guide.laws[i], self.age_at(i, start), pace * sojourn)
                mass /= 1 + hurry * sojourn
            self.masses[i] = mass = mass if mass > NEGLIGIBLE else 0
            masses += mass
            lasting += mass * self.lasting_gain(depth, i)
        self.meter.work += costs.GUIDE_MOVER * self.movers
        return lasting if masses else -1

    cdef void share_out(self, int depth, double lasting) noexcept nogil:
        """Each forced failure's chance of being a child's, in `shares`."""
        cdef double mass, masses = 0, near = 0, count = 0
        cdef int i
        for i in range(self.movers):
            masses += self.masses[i]
            near += self.masses[i] * self.gains[depth, i]
            count += self.masses[i] > 0
        cdef double unguided = UNGUIDED if near else 0.5
        for i in range(self.movers):
            mass = self.masses[i]
            self.shares[i] = unguided * (mass / masses + 1 / count) if mass else 0
            if mass and near:
                self.shares[i] += GUIDED * (mass * self.gains[depth, i] / near)
                self.shares[i] += GUIDED * (mass * self.lasting_gain(depth, i) / lasting)

    cdef int pick(self, double position) noexcept nogil:
        cdef int i, last = 0
        for i in range(self.movers):
            if self.shares[i]:
                last = i
                position -= self.shares[i]
                if position < 0:
                    break
        return last

    cdef inline double least_target(self, int depth) noexcept nogil:
        """Beyond where failures usually come, children get effort only in proportion to what they add."""
        return DEEP_TARGET * self.entered if (depth + 1) * self.entered >= self.entered_depth else 0

    cdef double wanted(self, double importance, int depth, int visit) noexcept nogil:
        """The mean number of children for a state that sends on this much."""
        cdef double target = self.targets[depth]
        if self.learning:
            self.targets[depth] += importance
            target = max(target + importance, self.least_target(depth)) / self.roots
        cdef double count = min(max(importance / target if target > 0 else 0, FEWEST_CHILDREN / visit), MAX_CHILDREN)
        return <int>(count + 0.5) if count > ONE_CHILD else count

    cdef int whole_children(self, Rng* rng, double count, int depth) noexcept nogil:
        """Fractions are carried over from one state of a generation to the next, from a random start in each draw."""
        if count >= 1:
            return <int>count
        while self.credited <= depth:
            self.credits[self.credited] = uniform(rng)
            self.credited += 1
        self.credits[depth] += count
        if self.credits[depth] < 1:
            return 0
        self.credits[depth] -= 1
        return 1

    cdef inline bint counts_only_late(self, int i, double start, double window) noexcept nogil:
        """A failure that is soon repaired shows at the end only if it comes just before."""
        return self.measure == DOWN and window >= self.end - start and window > 2 * LATE * self.guide.stays[i]

    cdef double draw_late(self, Rng* rng, double reach, double window, double* wait) noexcept nogil:
        """As often within reach of the window's end as by its own law. Returns the weight, for a pace of 1."""
        cdef double leaving = total_hazard(self.process)
        cdef double inside = -expm1(-leaving * window), late_inside = -expm1(-window / reach)
        if uniform(rng) < 0.5:
            wait[0] = min(truncated_exponential(rng, leaving, inside), window)
        else:
            wait[0] = max(window - truncated_exponential(rng, 1 / reach, late_inside), 0)
        cdef double lasting = exp(-leaving * wait[0])
        return 2 * lasting / (leaving * lasting / inside + exp((wait[0] - window) / reach) / (reach * late_inside))

    cdef int conceive(self, Rng* rng, double weight, double start, double until, int depth, int visit,
                      Child* children) noexcept nogil:
        """For a state that lasts, on the parent's own path, from `start` until then."""
        cdef double window = min(deadline(self.process), self.end) - start, sojourn = min(until, self.end) - start
        cdef double importance = self.weigh(depth, start, window, sojourn) if window > 0 else -1
        if importance < 0:
            return 0
        cdef double count = self.wanted(weight * importance, depth, visit)
        cdef int j, i, made = self.whole_children(rng, count, depth)
        cdef double hurry, rate, inside, wait, part, age, rise, chance, offset = uniform(rng) if made else 0
        if made:
            self.share_out(depth, importance)
        for j in range(made):
            i = self.pick((j + offset) / made)
            # Near the end, leave time for the failures that must follow.
            hurry = self.powers[depth, i] / (self.end - start)
            if self.guide.laws[i] < 0 and self.counts_only_late(i, start, window):
                chance = self.pace_of(i) * self.draw_late(rng, LATE * self.guide.stays[i], window, &wait)
            elif self.guide.laws[i] < 0:
                rate = total_hazard(self.process) + hurry
                inside = -expm1(-rate * window)
                wait = min(truncated_exponential(rng, rate, inside), window)
                chance = self.pace_of(i) * (inside / rate) * exp(hurry * wait)
            else:
                rate = max(hurry * sojourn, UNGUIDED)
                inside = -expm1(-rate)
                part = min(truncated_exponential(rng, rate, inside), 1)
                age = self.age_at(i, start)
                rise = self.hazards.rise(self.guide.laws[i], age, self.pace_of(i) * sojourn)
                wait = self.hazards.span(self.guide.laws[i], age, part * rise, self.pace_of(i) * sojourn)
                wait /= self.pace_of(i)
                chance = rise * (inside / rate) * exp(rate * part)
            children[j] = Child(i, start + wait, weight * chance / (count * self.shares[i]))
        self.meter.work += costs.FORCE * made
        return made

    cdef double bear(self, Rng* rng, const Child* child, int depth) noexcept nogil:
        """Let the child's failure happen, and return its weight."""
        cdef double age, power, weight = child.weight
        cdef int j, i = child.mover
        self.lean()
        self.process.apply(rng, child.time, self.event_for(i))
        weight *= self.upright()
        if i < self.process.size and self.repair_laws[i] >= 0 and is_down(self.process, i):
            # A long repair is often the likely way to fail.
            power = max(self.order - depth - 1, 0) + (self.measure == DOWN or self.measure == DOWN_TIME)
            self.process.set_clock(i, 0, self.hazards.draw_tilted(self.repair_laws[i], power, rng, &weight))
        # Were these lives shared by all generations, a few long ones would carry the answer.
        for j in range(self.redrawn.shape[0]):
            i = self.redrawn[j]
            if not is_down(self.process, i):
                age = age_after(self.process, i, 0)
                self.process.set_clock(i, age, self.hazards.draw_rest(self.guide.laws[i], age, rng))
                self.meter.work += 2 * costs.HAZARD
        return weight

    cdef inline void lean(self) noexcept nogil:
        coins_of(self.process).leanings = &self.leanings[0]
        coins_of(self.process).likelihood = 1

    cdef inline double upright(self) noexcept nogil:
        coins_of(self.process).leanings = NULL
        return coins_of(self.process).likelihood

    cdef void reward(self, double weight, double until, bint entered) noexcept nogil:
        """The system is down from now until then."""
        cdef double since = now(self.process), middle = self.start + (self.end - self.start) / 2
        cdef double counted = entered and since >= self.start, first_half = counted and since < middle
        if weight < LIGHTEST:
            return
        if self.measure == DOWN:
            counted = until > self.end
        elif self.measure == DOWN_TIME:
            counted = max(min(until, self.end) - max(since, self.start), 0)
            first_half = max(min(until, middle) - max(since, self.start), 0)
        self.totals[<int>COUNTED] += weight * counted
        self.totals[<int>FIRST_HALF] += weight * first_half
        self.totals[<int>EARLIER] += weight * (entered and since < self.start)
        if self.culprits:
            self.owed[culprit(self.process)] += weight * counted / self.repeats

    cdef void branch(self, Rng* rng, double weight, Ending ending, bint was_down, int depth) noexcept nogil:
        cdef Child children[MAX_CHILDREN]
        cdef Mark mark
        cdef Ending ceiling = ending
        cdef double level = 0, time, start, share
        cdef int j, made, event, mover, visit = 0
        cdef int64_t downs
        cdef bint down, steers, takes_over, is_taken_over, scoring = True, is_fresh = False
        while not exhausted(self.meter, costs.WEIGHTED_STEP):
            down = self.structure.failed
            time = INFINITY if down and self.final else self.process.next_time(rng)
            start = max(now(self.process), self.lead)
            steers = time > self.lead and not (down and self.final)
            if steers and not (is_fresh and self.end - start > 2 * self.longest_stay):
                level = self.look(rng, depth, self.end - start, -1 if self.final else ending.floor)
                is_fresh = True
            # A child and its parent make the same tests after a forced failure, so no state is scored by both.
            if self.is_back(level, ending):
                return
            scoring = scoring or self.is_back(level, ceiling)
            if down and scoring:
                self.reward(weight, time, not was_down)
                if not was_down:
                    self.entered += weight
                    self.entered_depth += weight * depth
            if (down and (self.final or self.measure == FIRST)) or (self.final and steers and not level):
                return
            event = self.process.next_event(rng, time) if time <= self.end and time < INFINITY else -1
            mover = event if event >= -MAX_RULES else self.process.size + event_of(event)
            made = 0
            is_taken_over = False
            if steers and scoring and depth < self.max_depth:
                visit += 1
                self.roots += STEP_SHARE * (depth == 0)
                made = self.conceive(rng, weight, start, time, depth, visit, children)
                scoring = not (mover >= 0 and self.forced[depth, mover] and self.pace_of(mover) > 0)
                is_taken_over = not scoring and (self.final or self.forced[depth, mover] == IN_PASSING)
                if made or not scoring:
                    ceiling = Ending(max(RISE * level, ending.floor), max(self.seldom_down(), ending.seldom))
            if made:
                mark = save(self.process)
            for j in range(made):
                # A failure that brings the system no nearer would end its branch at once, so it takes over this one.
                takes_over = self.forced[depth, children[j].mover] == IN_PASSING
                share = self.bear(rng, children + j, depth)
                self.branch(rng, share, ending if takes_over else ceiling, down, depth + 1)
                self.process.restore(mark)
            if not depth:
                keep(self.process)
            if time > self.end or time == INFINITY or is_taken_over:
                return
            downs = down_count(self.process)
            self.process.apply(rng, time, event)
            # Most steps are those of an inspection that finds nothing.
            is_fresh = is_fresh and event < 0 and downs == down_count(self.process)
            is_fresh = is_fresh and not (mover >= 0 and self.forcing[mover])
            was_down = down

    cdef void root(self, Rng* rng) noexcept nogil:
        self.roots += 1
        self.lean()
        self.process.reset(rng)
        self.branch(rng, self.upright(), Ending(-1, 0), self.structure.failed and self.measure != FIRST, 0)

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int64_t _draw
        cdef int j, _repeat
        self.process.start()
        self.owed[:] = 0
        for _draw in range(draws):
            self.credited = 0
            for j in range(OUTPUTS):
                self.totals[j] = 0
            for _repeat in range(self.repeats):
                self.root(rng)
            if exhausted(self.meter, self.width):
                return
            for j in range(OUTPUTS):
                score(self.tallies + j, self.totals[j] / self.repeats)
            if self.culprits:
                score_blame(self.tallies + OUTPUTS, &self.owed[0], self.culprits)

    def learn(self, const uint64_t[::1] key, uint64_t stream, Budget budget):
        """Run until the budget ends. Returns the targets, the histories begun, and the mean depth of a failure."""
        cdef Rng rng
        cdef int histories = 0
        seed(&rng, &key[0], stream, 0)
        self.budget = budget
        self.meter = &budget.meter
        self.process.bind(budget)
        with nogil:
            self.process.start()
            while self.roots < LEARNING_ROOTS and not exhausted(self.meter, 0):
                self.root(&rng)
                histories += 1
        budget.check()
        least = [self.least_target(depth) for depth in range(self.max_depth)]
        depth = self.entered_depth / self.entered if self.entered else 0
        return np.maximum(self.targets, least) / max(self.roots, 1), max(histories, 1), depth
