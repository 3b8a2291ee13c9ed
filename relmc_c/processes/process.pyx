"""How the states of components change in time. What one does to another is left to rules, each in its own module.

A time without memory is a leaf in a sum tree of rates; any other, or all if `by_clocks`, runs on a clock in a
tournament tree. An event costs O(log n), plus what the rules do.
"""
cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, rint
from libc.stdlib cimport free, realloc
from libc.string cimport memchr, memcpy

from relmc_c.draws.choice cimport draw_weighted, set_weight
from relmc_c.draws.rng cimport uniform
from relmc_c.draws.ziggurat cimport LAYERS, quick_exponential, stack_layers
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport scratch

import numpy as np

cdef double WIDTHS[LAYERS + 1]
stack_layers(WIDTHS)
cdef double TICK_ROUNDING = 8 * DBL_EPSILON  # what a few sums and products of fixed times can be off by
cdef Py_ssize_t FIRST_ROOM = 256  # changes
LONGEST_HORIZON = 1e100  # stands for none, so that a rate of 0 times the horizon is 0


cdef inline double on_a_tick(double time, double ticks) noexcept nogil:
    """Undo the rounding in a sum of fixed times, which would otherwise decide the order of events at one instant."""
    cdef double whole = rint(time * ticks)
    return whole / ticks if fabs(time * ticks - whole) <= TICK_ROUNDING * whole else time


cdef void enlist(RuleList* rules, Rule rule) noexcept:
    rules.rules[rules.count] = <PyObject*>rule
    rules.count += 1


def happening_event(int happening):
    """The event of a happening, by its number among all the rules'."""
    return event_of(happening)


cdef class Rule:
    """One way in which components depend on each other or on the calendar. An instance serves one process."""

    cdef void install(self, Process process, double* memory) noexcept nogil:
        pass

    cdef void begin(self, Process process, Rng* rng) noexcept nogil:
        pass

    cdef void changed(self, Process process, Rng* rng, int component, Turn turn) noexcept nogil:
        pass

    cdef void settle(self, Process process, Rng* rng) noexcept nogil:
        pass

    cdef void sped(self, Process process, int component) noexcept nogil:
        pass

    cdef bint holds(self, Process process, Rng* rng, int component) noexcept nogil:
        return False

    cdef void drop(self, Process process, Rng* rng, int component) noexcept nogil:
        pass

    cdef void ring(self, Process process, Rng* rng) noexcept nogil:
        pass

    cdef void happen(self, Process process, Rng* rng, int happening) noexcept nogil:
        pass

    cdef int lingering(self, int component, bint marked) noexcept nogil:
        return 0

    cdef double lingering_until(self, int component) noexcept nogil:
        return INFINITY

    cdef int describe(self, int* key) noexcept nogil:
        return 0

    cdef void outlook(self, double* chances) noexcept nogil:
        pass


@cython.final
cdef class Process:
    """`tables.rates[row, phase, i]` is component i's rate of failing (phase 0) or of repair (1), or 1 where `general`.

    Law 2i + phase draws the amount that this rate uses up. Repairs pass the rules that may hold them in the order of
    `rules`. `horizon`, if finite, lets first failures after it go undrawn. Fixed times are whole numbers of `ticks`,
    of which so many make a unit of time; 0 if they need no such care. `tables.repaired` has each one's `Mending`. A
    process whose rules set rates cannot run `by_clocks`.
    """

    def __init__(self, Structure structure, Laws laws, tables, list rules, bint by_clocks, double horizon):
        cdef Rule rule
        if len(rules) > MAX_RULES:
            raise ValueError(f"a process takes at most {<int>MAX_RULES} rules")
        self.structure = structure
        self.size = structure.size
        self.laws = laws
        self.rules = rules
        self.rates = tables.rates
        self.repaired = tables.repaired
        self.dead = tables.dead
        self.ticks = tables.ticks
        self.general = tables.general.view(np.uint8)
        self.has_general = tables.general.any()
        self.by_clocks = by_clocks
        self.clocked = (tables.general | by_clocks).astype(np.uint8)
        self.has_clocks = by_clocks or self.has_general
        self.forgets = not self.has_clocks
        self.lists_down = True
        for rule in rules:
            rule.number, rule.gate, rule.first = self.every.count, self.gates.count, self.happenings
            self.happenings += rule.happenings
            enlist(&self.every, rule)
            if rule.duties & WATCHES:
                enlist(&self.watchers, rule)
            if rule.duties & HOLDS_REPAIRS:
                enlist(&self.gates, rule)
            if rule.duties & SETS_SPEEDS:
                enlist(&self.pacers, rule)
            if rule.duties & FOLLOWS_SPEEDS:
                enlist(&self.followers, rule)
            if rule.duties & BEGINS:
                enlist(&self.beginners, rule)
            if rule.duties & INTERVENES:
                self.has_causes = True
            if rule.duties & DESCRIBES_ALL:
                self.lists_down = False
            if not rule.duties & FORGETS:
                self.forgets = False
        self.hazards = np.empty(0)
        if by_clocks and self.rates.shape[0] == 1 and not (tables.general[0].any() or self.pacers.count):
            hazards = np.append(0, np.cumsum(tables.rates[0, 0] * min(horizon, LONGEST_HORIZON)))
            # Where most components outlive the mission, it is quicker to draw only those that do not.
            if hazards[self.size] < self.size // 2:
                self.hazards = hazards
        self.lay_out()
        self.fresh = np.array(self.state)

    def __dealloc__(self):
        free(self.changes)

    cdef int lay_out(self) except -1:
        """Make the state, as it is at the start but for the lives, which each history draws."""
        cdef Rule rule
        cdef int i, size = self.size
        self.leaves = 1 << max(size + self.happenings - 1, 1).bit_length()
        cdef Py_ssize_t nodes = 2 * self.leaves
        cdef Py_ssize_t due_words = nodes if self.has_clocks else 2  # the root alone, which says "never"
        cdef Py_ssize_t residual_words = size if self.has_clocks else 0
        cdef Py_ssize_t age_words = size if self.has_general else 0
        cdef Py_ssize_t cause_words = size if self.has_causes else 0
        cdef Py_ssize_t words = sizeof(Head) // sizeof(double) + self.every.count + 2 * size + nodes
        words += due_words + residual_words + 2 * age_words + cause_words + self.pacers.count * size
        for rule in self.rules:
            words += rule.words
        self.state = scratch(words, np.float64)
        self.head = <Head*>&self.state[0]
        self.alarms = <double*>(self.head + 1)
        self.pace = self.alarms + self.every.count
        self.serviced = self.pace + size
        self.tree = SumTree(self.leaves, self.serviced + size)
        self.due = self.tree.sums + nodes
        self.residual = self.due + due_words
        self.age = self.residual + residual_words
        self.since = self.age + age_words
        self.cause = self.since + age_words
        cdef double* unused = self.cause + cause_words
        self.head.alarm = INFINITY
        for i in range(due_words + residual_words):
            self.due[i] = INFINITY
        for rule in self.rules:
            self.alarms[rule.number] = INFINITY
            if rule.duties & SETS_SPEEDS:
                rule.speeds = unused
                unused += size
                for i in range(size):
                    rule.speeds[i] = 1
        self.structure.reset()
        for i in range(self.dead.shape[0]):
            if not self.structure.failed:
                self.head.culprit = self.dead[i]
            self.structure.flip(self.dead[i])
        for i in range(size):
            self.set_pace(i)
        for rule in self.rules:
            rule.install(self, unused)
            unused += rule.words
        return 0

    @property
    def leaving_rate(self):
        """Of the present state, by the times that have no memory."""
        return self.tree.sums[1]

    cdef void bind(self, Budget budget) noexcept:
        self.structure.bind(budget)
        self.laws.budget = budget

    cdef void start(self) noexcept nogil:
        """Call at the start of each block, which must inherit nothing from another."""
        self.laws.start()
        self.started = False

    cdef inline void set_due(self, int i, double due) noexcept nogil:
        self.place_due(i, max(on_a_tick(due, self.ticks), self.head.now) if self.ticks else due)

    cdef inline void place_due(self, int i, double due) noexcept nogil:
        cdef double* tournament = self.due
        cdef Py_ssize_t node = self.leaves + i
        tournament[node] = due
        while node > 1:
            due = min(due, tournament[node ^ 1])
            node >>= 1
            tournament[node] = due

    cdef inline void draw_early_failures(self, Rng* rng) noexcept nogil:
        """Lay the components' hazards up to the horizon end to end, and jump from one first failure to the next."""
        cdef const double* hazards = &self.hazards[0]
        cdef double position = quick_exponential(WIDTHS, rng)
        cdef int i, span
        while position < hazards[self.size]:
            i = 0
            span = self.size
            while span > 1:
                i += (span >> 1) * (hazards[i + (span >> 1)] <= position)
                span -= span >> 1
            self.set_due(i, (position - hazards[i]) / self.pace[i])
            position = hazards[i + 1] + quick_exponential(WIDTHS, rng)

    cdef void reset(self, Rng* rng) noexcept nogil:
        """Begin a history."""
        cdef int i
        keep(self)
        if self.started and self.forgets and not (self.head.down or self.head.rung):
            self.head.now = 0
            self.head.outages = 0
            self.structure.meter.work += costs.IDLE_RESET
            return
        self.started = True
        memcpy(&self.state[0], &self.fresh[0], self.state.shape[0] * sizeof(double))
        self.structure.reset()
        for i in range(self.dead.shape[0]):
            self.structure.flip(self.dead[i])
        self.structure.meter.work += costs.RESET + self.size * costs.RESET_COMPONENT
        if self.has_clocks:
            self.draw_lives(rng)
        for i in range(self.beginners.count):
            (<Rule>self.beginners.rules[i]).begin(self, rng)

    cdef inline void draw_lives(self, Rng* rng) noexcept nogil:
        cdef double* due = self.due + self.leaves
        cdef int i
        self.structure.meter.work += self.size * costs.FIRST_LIFE
        if self.hazards.shape[0]:
            self.draw_early_failures(rng)
            return
        for i in range(self.size):
            if self.clocked[0, i]:
                self.residual[i] = self.laws.draw(2 * i, rng)
                due[i] = self.residual[i] / self.pace[i] if self.pace[i] else INFINITY
        for i in range(self.leaves - 1, 0, -1):
            self.due[i] = min(self.due[2 * i], self.due[2 * i + 1])

    cdef double next_time(self, Rng* rng) noexcept nogil:
        if self.by_clocks or self.tree.sums[1] == 0:
            return deadline(self)
        return min(self.head.now + quick_exponential(WIDTHS, rng) / self.tree.sums[1], deadline(self))

    cdef int next_event(self, Rng* rng, double time) noexcept nogil:
        """What happens at a time that `next_time` gave."""
        cdef const double* due = self.due
        cdef Py_ssize_t i, node = 1
        cdef bint tied = False
        if time == self.head.alarm:
            for i in range(self.every.count):
                if self.alarms[i] == time:
                    return <int>(-1 - i)
        if time < due[1]:
            i = draw_weighted(&self.tree, rng)
            return <int>i if i < self.size else event_of(<int>i - self.size)
        # Two levels at a time and with no branch, where ties have no chance.
        while 2 * node < self.leaves and not self.has_general:
            node = 4 * node + (due[4 * node] > time) + (due[2 * node] > time) + (
                min(due[2 * node], due[4 * node + 2]) > time)
        while node < self.leaves:
            tied |= due[2 * node] == due[2 * node + 1]
            node = 2 * node + (due[2 * node] > time)
        # At one instant, repairs come before failures, whatever the order of the components.
        for i in range(self.size if tied else 0):
            if due[self.leaves + i] == time and self.structure.down[i]:
                return <int>i
        return <int>(node - self.leaves)

    cdef double speed_of(self, int i) noexcept nogil:
        """The factor that the rules put on the rate of a component's next change."""
        cdef double speed = 1
        cdef int j
        if self.structure.down[i]:
            return self.serviced[i]
        for j in range(self.pacers.count):
            speed *= (<Rule>self.pacers.rules[j]).speeds[i]
        return speed

    cdef inline double pace_of(self, int i, int phase) noexcept nogil:
        cdef double rate = (&self.rates[0, 0, 0])[(2 * self.head.rates + phase) * self.size + i]
        cdef int j
        if phase:
            return rate * self.serviced[i]
        for j in range(self.pacers.count):
            rate *= (<Rule>self.pacers.rules[j]).speeds[i]
        return rate

    cdef inline void run_at(self, int i, double pace, bint clocked) noexcept nogil:
        """Let a component use up its time, or what `residual` says is left of it, at this pace."""
        if self.by_clocks:
            self.tree.sums[1] += pace - self.pace[i]  # nothing is drawn from the tree, so its total will do
        else:
            set_weight(&self.tree, i, 0 if clocked else pace)
        if self.has_clocks:
            self.set_due(i, self.head.now + self.residual[i] / pace if clocked and pace > 0 else INFINITY)
        self.pace[i] = pace

    cdef void set_pace(self, int i) noexcept nogil:
        cdef int phase = self.structure.down[i]
        self.note(i)
        if self.has_general:
            self.age[i] = age_after(self, i, 0)
            self.since[i] = self.head.now
        if self.clocked[phase, i] and self.pace[i]:
            self.residual[i] = (self.due[self.leaves + i] - self.head.now) * self.pace[i]
        self.run_at(i, self.pace_of(i, phase), self.clocked[phase, i])

    cdef void set_clock(self, int i, double age, double residual) noexcept nogil:
        """Put another time in place of the one drawn for a life or a repair that has memory."""
        self.note(i)
        self.age[i] = age
        self.since[i] = self.head.now
        self.residual[i] = residual
        self.run_at(i, self.pace[i], True)

    cdef void set_speed(self, Rule rule, int i, double speed) noexcept nogil:
        cdef int j
        put(self, rule.speeds + i, speed)
        self.set_pace(i)
        for j in range(self.followers.count):
            (<Rule>self.followers.rules[j]).sped(self, i)

    cdef inline bint is_held(self, Rng* rng, int i, int first_gate) noexcept nogil:
        cdef int j
        for j in range(first_gate, self.gates.count):
            if (<Rule>self.gates.rules[j]).holds(self, rng, i):
                return True
        return False

    cdef void release(self, Rule rule, Rng* rng, int i) noexcept nogil:
        """The rule holds this repair no longer. It starts, unless a later rule holds it in turn."""
        if self.is_held(rng, i, rule.gate + 1):
            return
        if self.repaired[i] == AT_ONCE:
            self.bring_up(rng, i, MENDED)
            return
        self.note(i)
        self.serviced[i] = True
        self.set_pace(i)

    cdef void take_down(self, Rng* rng, int i, Turn turn) noexcept nogil:
        """A component that is up."""
        self.structure.meter.work += costs.EVENT
        self.toggle(rng, i, turn)

    cdef void begin_together(self, Rule rule, int happening) noexcept nogil:
        """The changes up to `end_together` are one step, which this happening began."""
        self.striking = True
        self.striker = self.size + rule.first + happening

    cdef void end_together(self, Rng* rng) noexcept nogil:
        cdef int j
        self.striking = False
        for j in range(self.watchers.count):
            (<Rule>self.watchers.rules[j]).settle(self, rng)

    cdef void strike(self, Rule rule, Rng* rng, int happening, const int* members, int count) noexcept nogil:
        """Fail those of these that are up, all at once. An outage that this begins is owed to the happening."""
        cdef bint had_failed = self.structure.failed
        cdef int j
        self.begin_together(rule, happening)
        for j in range(count):
            if not self.structure.down[members[j]]:
                self.take_down(rng, members[j], STRUCK)
        if self.structure.failed and not had_failed:
            self.head.culprit = self.striker
        self.end_together(rng)

    cdef void withdraw(self, Rng* rng, int i) noexcept nogil:
        """Whatever its state, the component is down until the rule brings it up."""
        cdef int j
        if not self.structure.down[i]:
            self.take_down(rng, i, WITHDRAWN)
            return
        for j in range(self.gates.count):
            (<Rule>self.gates.rules[j]).drop(self, rng, i)
        self.note(i)
        self.serviced[i] = False
        self.set_pace(i)

    cdef void bring_up(self, Rng* rng, int i, Turn turn) noexcept nogil:
        """With a new life. A component that is up just gets that."""
        self.structure.meter.work += costs.EVENT
        if self.structure.down[i]:
            self.toggle(rng, i, turn)
        else:
            self.note(i)
            self.enter(rng, i, turn)

    cdef bint toss(self, Rng* rng, int i, double chance) noexcept nogil:
        """True with this chance, for something that befalls component i."""
        cdef Coins* coins = &self.coins
        cdef bint heads
        if coins.scripted:
            heads = coins.tosses < 64 and coins.script >> coins.tosses & 1
            coins.tosses += 1
            coins.likelihood *= chance if heads else 1 - chance
            return heads
        if coins.leanings == NULL or coins.leanings[i] <= chance:
            return uniform(rng) < chance
        heads = uniform(rng) < coins.leanings[i]
        coins.likelihood *= chance / coins.leanings[i] if heads else (1 - chance) / (1 - coins.leanings[i])
        return heads

    cdef void set_rate(self, Rule rule, int happening, double rate) noexcept nogil:
        cdef int leaf = self.size + rule.first + happening
        if self.recording and (self.changed < self.room or self.make_room()):
            self.changes[self.changed].word = NULL
            self.changes[self.changed].component = leaf
            self.changes[self.changed].pace = self.tree.sums[self.leaves + leaf]
            self.changed += 1
        set_weight(&self.tree, leaf, rate)

    cdef int lingering(self, int i, bint marked) noexcept nogil:
        cdef int j, count = 0
        for j in range(self.gates.count):
            count += (<Rule>self.gates.rules[j]).lingering(i, marked)
        return count

    cdef double lingering_until(self, int i) noexcept nogil:
        cdef double end = INFINITY
        cdef int j
        for j in range(self.gates.count):
            end = min(end, (<Rule>self.gates.rules[j]).lingering_until(i))
        return end

    cdef void set_alarm(self, Rule rule, double time) noexcept nogil:
        """Each rule has one, and keeps any later times itself. It rings before other events of the same instant."""
        cdef int j
        remember(self, self.alarms + rule.number, 1)
        self.alarms[rule.number] = time
        for j in range(self.every.count):
            time = min(time, self.alarms[j])
        self.head.alarm = time

    cdef void use_rates(self, int64_t row) noexcept nogil:
        cdef int i
        self.head.rates = row
        self.structure.meter.work += costs.PACE * self.size
        for i in range(self.size):
            self.set_pace(i)

    cdef inline void toggle(self, Rng* rng, int i, Turn turn) noexcept nogil:
        self.note(i)
        cdef bint had_failed = self.structure.failed
        self.structure.flip(i)
        if self.structure.failed > had_failed:
            self.head.culprit = i
        self.head.down += 2 * self.structure.down[i] - 1
        self.enter(rng, i, turn)

    cdef inline void enter(self, Rng* rng, int i, Turn turn) noexcept nogil:
        """Begin a component's time up or down."""
        cdef int j, phase = self.structure.down[i]
        if self.has_general:
            self.age[i] = 0
            self.since[i] = self.head.now
        if self.has_causes:
            self.cause[i] = <int>turn
        cdef bint general = self.has_general and self.general[phase, i]
        if general:
            self.residual[i] = self.laws.draw(2 * i + phase, rng)
        elif self.by_clocks:
            self.residual[i] = quick_exponential(WIDTHS, rng)
        self.serviced[i] = turn <= STRUCK and self.repaired[i] and not self.is_held(rng, i, 0)
        self.run_at(i, self.pace_of(i, phase), general or self.by_clocks)
        for j in range(self.watchers.count):
            (<Rule>self.watchers.rules[j]).changed(self, rng, i, turn)

    cdef void apply(self, Rng* rng, double time, int event) noexcept nogil:
        cdef bint had_failed = self.structure.failed
        cdef int j = self.every.count - 1
        self.head.now = time
        self.structure.meter.work += costs.EVENT
        if event >= 0:
            self.toggle(rng, event, REPAIRED if self.structure.down[event] else FAILED)
        elif event >= -MAX_RULES:
            self.head.rung += 1
            (<Rule>self.every.rules[-1 - event]).ring(self, rng)
        else:
            while (<Rule>self.every.rules[j]).first > event_of(event):
                j -= 1
            (<Rule>self.every.rules[j]).happen(self, rng, event_of(event) - (<Rule>self.every.rules[j]).first)
        self.head.outages += self.structure.failed > had_failed

    cdef void step(self, Rng* rng, double time) noexcept nogil:
        """Let whatever is next happen, at a time that `next_time` gave."""
        self.apply(rng, time, self.next_event(rng, time))

    cdef int describe(self, int* key) noexcept nogil:
        """Numbers that name the state, in a process without clocks; returns how many, within `description_room`."""
        cdef int i, length = self.list_down(key) if self.lists_down else 0
        for i in range(self.every.count):
            key[length] = -1
            length += 1 + (<Rule>self.every.rules[i]).describe(key + length + 1)
        if not self.lists_down:
            self.structure.meter.work += costs.GATE_UPDATE * length
        return length

    cdef void outlook(self, double* chances) noexcept nogil:
        cdef int i
        for i in range(self.every.count):
            (<Rule>self.every.rules[i]).outlook(chances)

    cdef int list_down(self, int* components) noexcept nogil:
        """In rising order; returns how many."""
        cdef const uint8_t* first = &self.structure.down[0]
        cdef const uint8_t* found = first
        cdef int j, count = <int>(self.head.down + self.dead.shape[0])
        for j in range(count):
            found = <const uint8_t*>memchr(found, 1, self.size - (found - first))
            components[j] = <int>(found - first)
            found += 1
        self.structure.meter.work += self.size // costs.COMPONENTS_SCANNED_AT_ONCE + costs.NEXT_MEMBER * count
        return count

    cdef bint make_room(self) noexcept nogil:
        cdef Py_ssize_t room = max(2 * self.room, FIRST_ROOM)
        cdef Change* changes = NULL if self.out_of_memory else <Change*>realloc(self.changes, room * sizeof(Change))
        if changes == NULL:
            self.out_of_memory = True
            with gil:
                self.laws.budget.abort(MemoryError("a side branch of a history is too long to be taken back"))
            return False
        self.changes = changes
        self.room = room
        return True

    cdef inline void note(self, int i) noexcept nogil:
        if not (self.recording and (self.changed < self.room or self.make_room())):
            return
        cdef Change* change = self.changes + self.changed
        self.changed += 1
        change.word = NULL
        change.component = i
        change.down = self.structure.down[i]
        change.serviced = self.serviced[i] != 0
        change.pace = self.pace[i]
        if self.has_causes:
            change.cause = <uint8_t>self.cause[i]
        if self.has_clocks:
            change.due = self.due[self.leaves + i]
            change.residual = self.residual[i]
        if self.has_general:
            change.age = self.age[i]
            change.since = self.since[i]

    cdef void restore(self, Mark mark) noexcept nogil:
        """Take back every change since `save`. Not for a process that runs wholly by clocks."""
        cdef const Change* change
        cdef double weight
        cdef int i
        while self.changed > mark.changes and not self.out_of_memory:
            self.changed -= 1
            change = self.changes + self.changed
            if change.word != NULL:
                memcpy(change.word, &change.pace, sizeof(double))
                continue
            i = change.component
            self.structure.meter.work += costs.UNDO
            if i >= self.size:
                set_weight(&self.tree, i, change.pace)
                continue
            if self.has_causes:
                self.cause[i] = change.cause
            if self.structure.down[i] != change.down:
                self.structure.flip(i)
            self.serviced[i] = change.serviced
            self.pace[i] = change.pace
            weight = 0 if self.has_general and self.general[change.down, i] else change.pace
            if weight != self.tree.sums[self.leaves + i]:
                set_weight(&self.tree, i, weight)
            if self.has_clocks:
                self.residual[i] = change.residual
                if change.due != self.due[self.leaves + i]:
                    self.place_due(i, change.due)
            if self.has_general:
                self.age[i] = change.age
                self.since[i] = change.since
        if not self.out_of_memory:
            self.head[0] = mark.head
