"""Rare failures under repair: failures are forced toward the nearest cut sets, on side branches of a plain history.

Every state has a level, which is about its chance of leading to a system failure. In each state that a branch visits,
the failures that would raise the level past a ceiling are not left to chance: a child branch takes one of them,
weighted by its probability, and lives until the level is back under that ceiling. The parent goes on under the true
law; if it makes such a failure by chance, it scores nothing until it is back too. Loops of failure and repair are thus
never biased, so weights cannot grow along them, which is how biasing a single path gets an infinite variance.
"""
cimport cython
from libc.math cimport INFINITY, exp, expm1
from libc.stdint cimport int64_t, uint64_t, uint8_t

from relmc_c.draws.rng cimport Rng, seed, truncated_exponential, uniform
from relmc_c.engine.kernel cimport Kernel, score
from relmc_c.processes.nearness cimport Nearness, cut_chance_after, rises, stay_after
from relmc_c.processes.process cimport (
    DOWN_TIME, FAILURES, FIRST, Mark, Measure, Process, deadline, down_count, hazard, is_down, keep, keeps_time, now,
    save, total_hazard,
)
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted, scratch

import numpy as np

cdef enum:
    MAX_CHILDREN = 4    # of one state; more would only repeat each other
    MAX_DEPTH = 400     # of branches, each of which is a call on the stack
    SPARE_DEPTH = 8     # beyond twice the components, for failures that are forced again after a repair
    SPARE_SPELLS = 200  # beyond twice those expected, which a plain history all but never passes
    LEARNING_ROOTS = 4000  # are enough to learn the targets from
    CACHE_LINE = 64

cdef double RISE = 1.2          # from a state's level to its ceiling
cdef double STEEP = 4           # a failure that raises the level by this much is the last to be left to chance
cdef double MOST_FORCED = 0.5   # of the chance of any event; forcing more would leave the parent little to score
cdef double FAST = 0.1          # of the mean forced rate: only slower failures stay forced when there are too many
cdef double GUIDED = 0.45       # of the children go by the cut sets alone, and as many by those and the stay ...
cdef double UNGUIDED = 0.05     # ... and the rest by the true rates and in equal parts
cdef double DEEP_TARGET = 0.3   # of all that reaches failure: the least target at depths past the usual one
cdef double FEWEST_CHILDREN = 0.25  # in the mean, at a branch's first state, however unimportant it looks
cdef double ONE_CHILD = 0.7     # a mean number of children from which on it is rounded, and not drawn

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
    """`nearness` gives the level, and the smallest cut set has `order` members.

    A branch does not end while one of `seldom` is down that was working at its birth, however low the level: only a
    rare chance would bring the parent to such a state, and the level may misjudge it.

    `targets[m]` is the importance that a draw sends on from states with m down; children are made to share it equally.
    Without them the kernel learns them, for a pilot. Without `nearness` nothing is forced but the first failure, which
    is cheaper where failures are not very rare. A draw sets `repeats` excursions against one plain history, which
    for the measure DOWN can be read from each of its first `starts` returns to all working, as each is a fresh start.
    """
    cdef Process process
    cdef Nearness nearness
    cdef Measure measure
    cdef Span span
    cdef double horizon, total, roots
    cdef double entered, entered_depth  # the importance that reaches failure, and that times the number down there
    cdef int order, repeats, starts, spell_count, max_depth
    cdef bint learning
    cdef const int[::1] seldom
    cdef double[::1] targets, shares, spell_memory
    cdef uint8_t[::1] forced
    cdef uint8_t[:, ::1] inherited  # by depth, those of `seldom` that were down at the birth of a branch or a forebear
    cdef Spell* spells
    cdef char padding_after[64]

    def __init__(self, Process process, Nearness nearness, *, seldom, int order, Measure measure, Span span,
                 double horizon, int starts, targets=None, int repeats=1):
        cdef int size = process.size
        self.attach(process.structure, 1)
        process.bind(self.budget)
        self.process = process
        self.nearness = nearness
        self.seldom = seldom
        self.order = order
        self.measure = measure
        self.span = span
        self.horizon = horizon
        self.starts = starts
        self.repeats = repeats
        self.learning = targets is None
        self.targets = np.zeros(size + 1) if self.learning else targets
        self.shares = scratch(size, np.float64)
        self.forced = scratch(size, np.uint8)
        self.max_depth = min(2 * size + SPARE_DEPTH, MAX_DEPTH)
        self.inherited = np.zeros((self.max_depth + 1, self.seldom.shape[0] + CACHE_LINE), np.uint8)
        cdef double departures = total_hazard(process) * horizon if span == EXCURSION else 0
        cdef Py_ssize_t spells = <Py_ssize_t>(2 * departures) + SPARE_SPELLS + starts
        self.spell_memory = scratch(spells * sizeof(Spell) // sizeof(double), np.float64)
        self.spells = <Spell*>&self.spell_memory[0]

    cdef inline double level(self) noexcept nogil:
        return 0 if self.nearness is None else self.nearness.level(self.process)

    cdef double select(self, double rise, double most) noexcept nogil:
        """Mark the failures that raise the level by this factor, and return their total rate, which is at most `most`.

        Failures that are likely anyway are left to chance: first the fastest of those that matter little, then the
        fastest of the rest. The slow ones stay forced, since chance would never show them.
        """
        cdef double rate = 0, fast, own
        cdef bint spare_steep = True
        cdef int i
        for i in range(self.process.size):
            own = hazard(self.process, i)
            self.forced[i] = not is_down(self.process, i) and own > 0 and rises(self.nearness, i, rise)
            rate += own * self.forced[i]
        while rate > most:
            fast = FAST * rate / self.process.size
            rate = 0
            for i in range(self.process.size):
                own = hazard(self.process, i)
                if self.forced[i] and own > fast and not (spare_steep and rises(self.nearness, i, STEEP)):
                    self.forced[i] = False
                rate += own * self.forced[i]
            spare_steep = False
        return rate

    cdef double share_out(self, double rate) noexcept nogil:
        """Each forced failure's chance of being the child's, in `shares`; returns the importance that they carry.

        The level is only a guess, so a tenth goes by the true rates and in equal parts, as in balanced failure biasing.
        """
        cdef double near = 0, lasting = 0, count = 0, guided
        cdef int i
        for i in range(self.process.size):
            self.shares[i] = hazard(self.process, i) * min(cut_chance_after(self.nearness, i), 1) * self.forced[i]
            near += self.shares[i]
            lasting += self.shares[i] * stay_after(self.nearness, i)
            count += self.forced[i]
        for i in range(self.process.size):
            if self.forced[i]:
                guided = self.shares[i] / near * (GUIDED + GUIDED * stay_after(self.nearness, i) * near / lasting)
                self.shares[i] = guided + UNGUIDED * hazard(self.process, i) / rate + UNGUIDED / count
        return lasting

    cdef int pick(self, double position) noexcept nogil:
        cdef int i, last = 0
        for i in range(self.process.size):
            if self.forced[i]:
                last = i
                position -= self.shares[i]
                if position < 0:
                    break
        return last

    cdef inline double least_target(self, int64_t down) noexcept nogil:
        """Beyond where failures usually come, children get effort only in proportion to what they add."""
        return DEEP_TARGET * self.entered if (down + 1) * self.entered >= self.entered_depth else 0

    cdef double wanted(self, double importance, int visit) noexcept nogil:
        """The mean number of children for a state that sends on this much."""
        cdef double target = self.targets[down_count(self.process)]
        if self.learning:
            self.targets[down_count(self.process)] += importance
            target = max(target + importance, self.least_target(down_count(self.process))) / self.roots
        return min(max(importance / target if target > 0 else 0, FEWEST_CHILDREN / visit), MAX_CHILDREN)

    cdef int conceive(self, Rng* rng, double weight, int visit, Child* children) noexcept nogil:
        """Choose the forced failures and the children. Call after `level`."""
        cdef double leaving = total_hazard(self.process)
        cdef double start = now(self.process)
        cdef double left = self.horizon - start
        cdef double window = min(deadline(self.process) - start, left)
        cdef double rate, hurry, inside, count, wait, offset
        cdef int j, made
        self.nearness.differentiate(self.process)
        if not (leaving > 0 and window > 0):
            self.forced[:] = False
            return 0
        rate = self.select(RISE, MOST_FORCED * leaving / -expm1(-leaving * window))
        if rate == 0:
            return 0
        # Near the end of the mission, leave time for the failures that must follow.
        hurry = max(self.order - 1 - down_count(self.process), 0) / left
        inside = -expm1(-(leaving + hurry) * window)
        weight *= inside / (leaving + hurry)
        count = self.wanted(weight * self.share_out(rate), visit)
        if count > ONE_CHILD:
            count = <int>(count + 0.5)
        offset = uniform(rng)
        made = <int>count if count >= 1 else uniform(rng) < count
        for j in range(made):
            children[j].component = self.pick((j + offset) / made)
            wait = truncated_exponential(rng, leaving + hurry, inside)
            children[j].time = start + min(wait, window)
            children[j].weight = (weight * exp(hurry * wait) * hazard(self.process, children[j].component)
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
        self.meter.work += costs.SPELL_SEARCH * self.starts
        return total / self.starts

    cdef double reward(self, double start, double end, bint entered) noexcept nogil:
        """What it is worth that the system is down from start to end."""
        if self.measure == FIRST or self.measure == FAILURES:
            return entered * self.spent(self.horizon - start, False)
        if self.span == CYCLE:
            return end - start if keeps_time(self.process) else 1 / total_hazard(self.process)
        return (self.spent(self.horizon - start, self.measure == DOWN_TIME)
                - self.spent(self.horizon - end, self.measure == DOWN_TIME))

    cdef void bequeath(self, int depth) noexcept nogil:
        cdef int j
        for j in range(self.seldom.shape[0]):
            self.inherited[depth + 1, j] = self.inherited[depth, j] or is_down(self.process, self.seldom[j])

    cdef bint is_back(self, double level, double floor, int depth) noexcept nogil:
        """Whether a branch of this depth and floor ends here, and leaves the scoring to its parent."""
        cdef int j
        if level > floor:
            return False
        for j in range(self.seldom.shape[0]):
            if is_down(self.process, self.seldom[j]) and not self.inherited[depth, j]:
                return False
        return True

    cdef void branch(self, Rng* rng, double weight, double floor, bint was_down, int depth) noexcept nogil:
        cdef Child children[MAX_CHILDREN]
        cdef Mark mark
        cdef double level = self.level(), ceiling = INFINITY, time
        cdef int j, made, event, visit = 0
        cdef bint down, scoring = True
        # The parent applies this test after a forced failure too, so that no state is scored by both.
        if self.is_back(level, floor, depth):
            return
        while not exhausted(self.meter, costs.WEIGHTED_STEP):
            down = self.structure.failed
            made = 0
            time = self.process.next_time(rng)
            if down and scoring:
                self.total += weight * self.reward(now(self.process), time, not was_down)
                if self.nearness is not None and not was_down:
                    self.entered += weight * self.nearness.stay
                    self.entered_depth += weight * self.nearness.stay * down_count(self.process)
            if down and self.measure == FIRST:
                return
            event = self.process.next_event(rng, time) if time <= self.horizon and time < INFINITY else -1
            if scoring and self.nearness is not None and depth < self.max_depth:
                visit += 1
                made = self.conceive(rng, weight, visit, children)
                ceiling = max(level * RISE, floor)
                self.bequeath(depth)
                scoring = event < 0 or not self.forced[event]
            if made:
                mark = save(self.process)
            for j in range(made):
                self.process.apply(rng, children[j].time, children[j].component)
                self.branch(rng, children[j].weight, ceiling, down, depth + 1)
                self.process.restore(mark)
            if not depth:
                keep(self.process)
            if time > self.horizon or time == INFINITY:
                return
            self.process.apply(rng, time, event)
            if self.span != WHOLE and not down_count(self.process):
                return
            level = self.level()
            was_down = down
            if self.is_back(level, floor, depth):
                return
            scoring = scoring or self.is_back(level, ceiling, depth + 1)

    cdef void plain_history(self, Rng* rng) noexcept nogil:
        """Note the spells in the all-working state, up to the horizon or, if that is the measure, the first failure."""
        cdef Py_ssize_t room = self.spell_memory.shape[0] * sizeof(double) // sizeof(Spell)
        cdef double time, start, before = 0, moment = 0, latest = 0, end = INFINITY
        self.process.reset(rng)
        self.spell_count = 0
        while not (self.measure == FIRST and self.structure.failed):
            start = now(self.process)
            time = self.process.next_time(rng)
            if not down_count(self.process) and self.spell_count < room:
                moment += before * (start - latest)
                self.spells[self.spell_count] = Spell(start, time, before, moment)
                self.spell_count += 1
                if self.spell_count == self.starts:
                    end = start + self.horizon
                moment += (before + (time - start) / 2) * (time - start)
                before += time - start
                latest = time
            if time > end or exhausted(self.meter, 0):
                break
            self.process.step(rng, time)

    cdef void root(self, Rng* rng) noexcept nogil:
        cdef double rate, weight
        cdef int first
        self.roots += 1
        self.process.reset(rng)
        if self.span == WHOLE:
            self.branch(rng, 1, -1, self.structure.failed, 0)
            return
        weight = rate = total_hazard(self.process)
        if self.nearness is None:
            first = self.process.next_event(rng, 0)
        else:
            self.level()
            self.nearness.differentiate(self.process)
            self.share_out(self.select(0, INFINITY))
            first = self.pick(uniform(rng))
            weight = hazard(self.process, first) / self.shares[first]
        self.process.apply(rng, 0, first)
        self.branch(rng, weight / rate if self.span == CYCLE else weight, -1, False, 0)

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int64_t _draw
        cdef int _
        self.process.start()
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
        self.budget = budget
        self.meter = &budget.meter
        self.process.bind(budget)
        with nogil:
            if self.span == EXCURSION:
                self.plain_history(&rng)
        plain = budget.work
        with nogil:
            while self.roots < LEARNING_ROOTS and not exhausted(self.meter, 0):
                self.root(&rng)
        budget.check()
        roots = max(self.roots, 1)
        least = [self.least_target(down) for down in range(self.process.size + 1)]
        return np.maximum(self.targets, least) / roots, (budget.work - plain) / roots, plain
