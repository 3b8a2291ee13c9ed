"""Rare failures under repair: failures are forced toward the nearest cut sets, on side branches of a plain history.

Every state has a level, which is about its chance of leading to a system failure. In each state that a branch visits,
the failures that would raise the level past a ceiling are not left to chance: a child branch takes one of them,
weighted by its probability, and lives until the level is back under that ceiling. The parent goes on under the plant's
own law; if it makes such a failure by chance, it scores nothing until it is back too. Loops of failure and repair are
thus never biased, so weights cannot grow along them, which is how biasing a single path gets an infinite variance.
"""
cimport cython
from libc.math cimport INFINITY, exp, expm1
from libc.stdint cimport int64_t, uint64_t, uint8_t

from relmc_c.diagrams.family cimport Branch, Family
from relmc_c.draws.rng cimport Rng, seed, truncated_exponential, uniform
from relmc_c.engine.kernel cimport Kernel, score
from relmc_c.histories.histories cimport DOWN_TIME, FAILURES, FIRST, Measure
from relmc_c.processes.plant cimport Plant
from relmc_c.runtime.budget cimport Budget, exhausted, scratch

import numpy as np

cdef enum:
    MAX_CHILDREN = 4
    MAX_DEPTH = 400

cdef double RISE = 1.2  # from a state's level to its ceiling
cdef double STEEP = 4

cpdef enum Span:
    CYCLE = 0      # one departure from the all-working state, with no clock
    EXCURSION = 1  # the same, set at every moment that a plain history spends in that state
    WHOLE = 2      # the history from time 0

ctypedef struct Child:
    int component
    double time
    double weight

ctypedef struct Spell:  # in the all-working state
    double start
    double end
    double before   # the time spent there earlier ...
    double moment   # ... and its integral


cdef inline double time_in_spells(const Spell* spell, int count, double time, bint integrated) noexcept nogil:
    cdef int half
    while count > 1:
        half = count // 2
        spell += half * (spell[half].start <= time)
        count -= half
    cdef double inside = min(time, spell.end) - spell.start
    if integrated:
        return spell.moment + spell.before * (time - spell.start) + inside * (time - spell.start - inside / 2)
    return spell.before + inside


@cython.final
cdef class Biasing(Kernel):
    """`chances` is each component's rough probability of being down, and `stays` how long it remains so, relatively.

    Each component down multiplies the level by `per_failure`, and the smallest cut set has `order` members.
    After the components, the family and `chances` have a second input for each of `twinned`, which is down with it.
    A branch does not end while one of `seldom` is down that was working at its birth, however low the level: only a
    rare chance would bring the parent to such a state, and the level may misjudge it.

    `targets[m]` is the importance that a draw sends on from states with m down; children are made to share it equally.
    Without them the kernel learns them, for a pilot. Without a `family` nothing is forced but the first failure, which
    is cheaper where failures are not very rare. A draw sets `repeats` excursions against one plain history, which
    for the measure DOWN can be read from each of its first `starts` returns to all working, as each is a fresh start.
    """
    cdef Plant plant
    cdef Family family
    cdef Measure measure
    cdef Span span
    cdef double horizon, per_failure, total, roots
    cdef double entered, entered_depth  # the importance that reaches failure, and that times the number down there
    cdef int order, repeats, starts, spell_count
    cdef bint learning
    cdef const double[::1] chances, stays
    cdef const int[::1] twinned, seldom
    cdef double[::1] targets, factors, sums, adjoint, slopes, shares, spell_memory
    cdef double[:, ::1] saved
    cdef uint8_t[::1] forced
    cdef uint8_t[:, ::1] inherited  # by depth, those of `seldom` that were down at the birth of a branch or a forebear
    cdef Spell* spells
    cdef double stay, nearness  # of the state last levelled
    cdef char padding_after[64]

    def __init__(self, Plant plant, Family family, chances, twinned, seldom, stays, double per_failure, int order,
                 Measure measure, Span span, double horizon, int starts, targets=None, int repeats=1):
        self.attach(plant.structure, 1)
        self.plant, self.family, self.chances, self.stays, self.per_failure = plant, family, chances, stays, per_failure
        self.measure, self.span, self.horizon, self.repeats = measure, span, horizon, repeats
        plant.bind(self.budget)
        size = plant.size
        self.order = order
        self.twinned, self.seldom = twinned, seldom
        self.learning, self.targets = targets is None, np.zeros(size + 1) if targets is None else targets
        self.factors, self.slopes, self.shares = [scratch(len(chances), np.float64) for _ in range(3)]
        self.sums, self.adjoint = [scratch(family.count if family is not None else 0, np.float64) for _ in range(2)]
        self.forced = scratch(size, np.uint8)
        self.saved = np.zeros((min(2 * size + 8, MAX_DEPTH), plant.state.shape[0] + size // 8 + 16))
        self.inherited = np.zeros((self.saved.shape[0] + 1, len(seldom) + 64), np.uint8)
        departures = plant.tree.sums[1] * horizon if span == EXCURSION else 0
        self.spell_memory = scratch(4 * int(2 * departures + 200 + starts), np.float64)
        self.starts = starts
        self.spells = <Spell*>&self.spell_memory[0]

    cdef double level(self) noexcept nogil:
        """The sum over cut sets of the chance that the rest of each is down, times the longest stay under way."""
        cdef int i
        if self.family is None:
            return 0
        self.stay = 1
        for i in range(self.plant.size):
            self.factors[i] = self.chances[i]
            if self.structure.down[i]:
                self.factors[i], self.stay = 1, max(self.stay, self.stays[i])
        for i in range(self.twinned.shape[0]):
            self.factors[self.plant.size + i] = self.chances[self.plant.size + i]
            if self.structure.down[self.twinned[i]]:
                self.factors[self.plant.size + i] = 1
        self.family.add_products(&self.factors[0], &self.sums[0])
        self.nearness = self.sums[self.family.root]
        self.meter.work += 20 + 2 * self.plant.size + 2 * self.family.count
        return self.nearness * self.stay * self.per_failure ** min(self.plant.counts.down, 900)

    cdef void differentiate(self) noexcept nogil:
        cdef const Branch* nodes = self.family.nodes
        cdef double* adjoint = &self.adjoint[0]
        cdef int j
        self.adjoint[:] = 0
        self.slopes[:] = 0
        adjoint[self.family.root] = 1
        for j in range(self.family.count - 1, 1, -1):
            adjoint[nodes[j].low] += adjoint[j]
            adjoint[nodes[j].high] += adjoint[j] * self.factors[nodes[j].component]
            self.slopes[nodes[j].component] += adjoint[j] * self.sums[nodes[j].high]
        for j in range(self.twinned.shape[0]):
            self.slopes[self.twinned[j]] += self.slopes[self.plant.size + j]
        self.meter.work += 4 * self.family.count + 12 * self.plant.size

    cdef inline double nearness_after(self, int i) noexcept nogil:
        return self.nearness + (1 - self.chances[i]) * self.slopes[i]

    cdef inline bint rises(self, int i, double factor) noexcept nogil:
        """Whether this failure would raise the level by more than the factor."""
        return (self.nearness_after(i) * max(self.stay, self.stays[i]) * self.per_failure
                > factor * self.nearness * self.stay)

    cdef double select(self, double rise, double most) noexcept nogil:
        """Mark the failures that raise the level by this factor, and return their total rate, which is at most `most`.

        Failures that are likely anyway are left to chance: first the fastest of those that matter little, then the
        fastest of the rest. The slow ones stay forced, since chance would never show them.
        """
        cdef double rate = 0, fast
        cdef bint spare_steep = True
        cdef int i
        for i in range(self.plant.size):
            self.forced[i] = not self.structure.down[i] and self.plant.pace[i] > 0 and self.rises(i, rise)
            rate += self.plant.pace[i] * self.forced[i]
        while rate > most:
            fast, rate = 0.1 * rate / self.plant.size, 0
            for i in range(self.plant.size):
                if self.forced[i] and self.plant.pace[i] > fast and not (spare_steep and self.rises(i, STEEP)):
                    self.forced[i] = False
                rate += self.plant.pace[i] * self.forced[i]
            spare_steep = False
        return rate

    cdef double share_out(self, double rate) noexcept nogil:
        """Each forced failure's chance of being the child's, in `shares`; returns the importance that they carry.

        The level is only a guess, so a tenth goes by the true rates and in equal parts, as in balanced failure biasing.
        """
        cdef double near = 0, lasting = 0, count = 0
        cdef int i
        for i in range(self.plant.size):
            self.shares[i] = self.plant.pace[i] * min(self.nearness_after(i), 1) * self.forced[i]
            near += self.shares[i]
            lasting += self.shares[i] * max(self.stay, self.stays[i])
            count += self.forced[i]
        for i in range(self.plant.size):
            if self.forced[i]:
                self.shares[i] = (self.shares[i] / near * (0.45 + 0.45 * max(self.stay, self.stays[i]) * near / lasting)
                                  + 0.05 * self.plant.pace[i] / rate + 0.05 / count)
        return lasting

    cdef int pick(self, double position) noexcept nogil:
        cdef int i, last = 0
        for i in range(self.plant.size):
            if self.forced[i]:
                last, position = i, position - self.shares[i]
                if position < 0:
                    break
        return last

    cdef inline double least_target(self, int64_t down) noexcept nogil:
        """Beyond where failures usually come, children get effort only in proportion to what they add."""
        return 0.3 * self.entered if (down + 1) * self.entered >= self.entered_depth else 0

    cdef double wanted(self, double importance, int visit) noexcept nogil:
        """The mean number of children for a state that sends on this much."""
        cdef double target = self.targets[self.plant.counts.down]
        if self.learning:
            self.targets[self.plant.counts.down] += importance
            target = max(target + importance, self.least_target(self.plant.counts.down)) / self.roots
        return min(max(importance / target if target > 0 else 0, 0.25 / visit), MAX_CHILDREN)

    cdef int conceive(self, Rng* rng, double weight, int visit, Child* children) noexcept nogil:
        """Choose the forced failures and the children. Call after `level`."""
        cdef double leaving = self.plant.tree.sums[1], now = self.plant.now[0], left = self.horizon - now
        cdef double window = min(self.plant.deadline() - now, left), rate, hurry, inside, count, wait, offset
        cdef int j, made
        self.differentiate()
        if not (leaving > 0 and window > 0):
            self.forced[:] = False
            return 0
        rate = self.select(RISE, 0.5 * leaving / -expm1(-leaving * window))
        if rate == 0:
            return 0
        # Near the end of the mission, leave time for the failures that must follow.
        hurry = max(self.order - 1 - self.plant.counts.down, 0) / left
        inside = -expm1(-(leaving + hurry) * window)
        weight *= inside / (leaving + hurry)
        count = self.wanted(weight * self.share_out(rate), visit)
        if count > 0.7:
            count = <int>(count + 0.5)
        offset = uniform(rng)
        made = <int>count if count >= 1 else uniform(rng) < count
        for j in range(made):
            children[j].component = self.pick((j + offset) / made)
            wait = truncated_exponential(rng, leaving + hurry, inside)
            children[j].time = now + min(wait, window)
            children[j].weight = (weight * exp(hurry * wait) * self.plant.pace[children[j].component]
                                  / (count * self.shares[children[j].component]))
        return made

    cdef double spent(self, double time, bint integrated) noexcept nogil:
        """How many excursions start by `time`, in the mean; or the integral of that over time."""
        cdef int j
        cdef double total = 0
        if time < 0:
            return 0
        if self.span != EXCURSION:
            return time if integrated else 1
        for j in range(self.starts):
            total += (time_in_spells(self.spells + j, self.spell_count - j, self.spells[j].start + time, integrated)
                      - self.spells[j].before)
        self.meter.work += 15 * self.starts
        return total / self.starts

    cdef double reward(self, double start, double end, bint entered) noexcept nogil:
        """What it is worth that the system is down from start to end."""
        if self.measure == FIRST or self.measure == FAILURES:
            return entered * self.spent(self.horizon - start, False)
        if self.span == CYCLE:
            return end - start if self.plant.has_clocks else 1 / self.plant.tree.sums[1]
        return (self.spent(self.horizon - start, self.measure == DOWN_TIME)
                - self.spent(self.horizon - end, self.measure == DOWN_TIME))

    cdef void bequeath(self, int depth) noexcept nogil:
        cdef int j
        for j in range(self.seldom.shape[0]):
            self.inherited[depth + 1, j] = self.inherited[depth, j] or self.structure.down[self.seldom[j]]

    cdef bint is_back(self, double level, double floor, int depth) noexcept nogil:
        """Whether a branch of this depth and floor ends here, and leaves the scoring to its parent."""
        cdef int j
        if level > floor:
            return False
        for j in range(self.seldom.shape[0]):
            if self.structure.down[self.seldom[j]] and not self.inherited[depth, j]:
                return False
        return True

    cdef void branch(self, Rng* rng, double weight, double floor, bint was_down, int depth) noexcept nogil:
        cdef Child children[MAX_CHILDREN]
        cdef double level = self.level(), ceiling = INFINITY, time
        cdef int j, made, event, visit = 0
        cdef bint down, scoring = True
        # The parent applies this test after a forced failure too, so that no state is scored by both.
        if self.is_back(level, floor, depth):
            return
        while not exhausted(self.meter, 30):
            down, made = self.structure.failed, 0
            time = self.plant.next_time(rng)
            if down and scoring:
                self.total += weight * self.reward(self.plant.now[0], time, not was_down)
                self.entered += weight * self.stay * (not was_down)
                self.entered_depth += weight * self.stay * (not was_down) * self.plant.counts.down
            if down and self.measure == FIRST:
                return
            event = self.plant.next_event(rng, time) if time <= self.horizon and time < INFINITY else -1
            if scoring and self.family is not None and depth < self.saved.shape[0]:
                visit += 1
                made = self.conceive(rng, weight, visit, children)
                ceiling = max(level * RISE, floor)
                self.bequeath(depth)
                scoring = event < 0 or not self.forced[event]
            if made:
                self.plant.save(&self.saved[depth, 0])
            for j in range(made):
                self.plant.apply(rng, children[j].time, children[j].component)
                self.branch(rng, children[j].weight, ceiling, down, depth + 1)
                self.plant.restore(&self.saved[depth, 0])
            if time > self.horizon or time == INFINITY:
                return
            self.plant.apply(rng, time, event)
            if self.span != WHOLE and not self.plant.counts.down:
                return
            level, was_down = self.level(), down
            if self.is_back(level, floor, depth):
                return
            scoring = scoring or self.is_back(level, ceiling, depth + 1)

    cdef void plain_history(self, Rng* rng) noexcept nogil:
        """Note the spells in the all-working state, up to the horizon or, if that is the measure, the first failure."""
        cdef double time, now = 0, before = 0, moment = 0, latest = 0, end = INFINITY
        self.plant.reset(rng)
        self.spell_count = 0
        while not (self.measure == FIRST and self.structure.failed):
            time = self.plant.next_time(rng)
            if not self.plant.counts.down and 4 * self.spell_count < self.spell_memory.shape[0]:
                moment += before * (now - latest)
                self.spells[self.spell_count] = Spell(now, time, before, moment)
                self.spell_count += 1
                end = now + self.horizon if self.spell_count == self.starts else end
                moment += (before + (time - now) / 2) * (time - now)
                before, latest = before + (time - now), time
            if time > end or exhausted(self.meter, 0):
                break
            self.plant.apply(rng, time, self.plant.next_event(rng, time))
            now = time

    cdef void root(self, Rng* rng) noexcept nogil:
        cdef double rate, weight
        cdef int first
        self.roots += 1
        self.plant.reset(rng)
        if self.span == WHOLE:
            self.branch(rng, 1, -1, self.structure.failed, 0)
            return
        weight = rate = self.plant.tree.sums[1]
        if self.family is None:
            first = self.plant.next_event(rng, 0)
        else:
            self.level()
            self.differentiate()
            self.share_out(self.select(0, INFINITY))
            first = self.pick(uniform(rng))
            weight = self.plant.pace[first] / self.shares[first]
        self.plant.apply(rng, 0, first)
        self.branch(rng, weight / rate if self.span == CYCLE else weight, -1, False, 0)

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int64_t _draw
        cdef int _
        self.plant.start()
        for _draw in range(draws):
            self.total = 0
            if self.span == EXCURSION:
                self.plain_history(rng)
            for _ in range(self.repeats):
                if exhausted(self.meter, 0):
                    return
                self.root(rng)
            score(self.tallies, self.total / self.repeats)

    def learn(self, const uint64_t[::1] key, uint64_t stream, Budget budget):
        """Run until the budget ends. Returns the targets, the work of one root, and that of a plain history."""
        cdef Rng rng
        seed(&rng, &key[0], stream, 0)
        self.budget, self.meter = budget, &budget.meter
        self.structure.bind(budget)
        self.plant.bind(budget)
        with nogil:
            if self.span == EXCURSION:
                self.plain_history(&rng)
        plain = budget.work
        with nogil:
            while self.roots < 4000 and not exhausted(self.meter, 0):
                self.root(&rng)
        budget.check()
        roots = max(self.roots, 1)
        least = [self.least_target(down) for down in range(self.plant.size + 1)]
        return np.maximum(self.targets, least) / roots, (budget.work - plain) / roots, plain
