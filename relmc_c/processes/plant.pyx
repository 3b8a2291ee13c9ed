"""The state of a repairable plant and its rules: crews, spares, load sharing and rates that change with time.

A time without memory is a leaf in a sum tree of rates; any other, or all if `by_clocks`, runs on a clock in a
tournament tree. An event costs O(log n), plus the members of the failed component's own groups.
"""
cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, rint
from libc.string cimport memcpy

from relmc_c.draws.choice cimport draw_weighted, set_weight
from relmc_c.draws.ziggurat cimport LAYERS, quick_exponential, stack_layers
from relmc_c.runtime.budget cimport scratch

import numpy as np

cdef double WIDTHS[LAYERS + 1]
stack_layers(WIDTHS)


cdef inline double on_a_tick(double time, double ticks) noexcept nogil:
    """Undo the rounding in a sum of fixed times, which would otherwise decide the order of events at one instant."""
    cdef double whole = rint(time * ticks)
    return whole / ticks if fabs(time * ticks - whole) <= 8 * DBL_EPSILON * whole else time


@cython.final
cdef class Plant:
    """`rates[epoch, phase, i]` is component i's rate of failing (phase 0) or of repair (1), or 1 where `general`.

    Law 2i + phase draws the amount that this rate uses up. Groups of spares come first, then those that share load;
    `factors` is aligned with `group_members`. `horizon`, if finite, lets first failures after it go undrawn.
    Fixed times are whole numbers of `ticks`, of which so many make a unit of time; 0 if they need no such care.
    """

    def __init__(self, Structure structure, Laws laws, tables, bint by_clocks, double horizon):
        self.structure, self.laws, self.size, self.by_clocks = structure, laws, structure.size, by_clocks
        self.epochs, self.rates, self.repaired, self.dead = tables.epochs, tables.rates, tables.repaired, tables.dead
        self.crews, self.rank, self.factors, self.dormancy = tables.crews, tables.rank, tables.factors, tables.dormancy
        self.spare_group, self.load_group, self.running = tables.spare_group, tables.load_group, tables.running
        self.group_start, self.group_members = tables.group_start, tables.group_members
        self.clocked = (tables.general | by_clocks).astype(np.uint8)
        self.has_clocks, self.has_general = np.any(self.clocked), tables.general.any()
        self.general = tables.general.view(np.uint8)
        self.has_groups = len(tables.group_members) > 0
        self.ticks = tables.ticks
        self.hazards = np.empty(0)
        if by_clocks and tables.constant_rates and not (tables.general[0].any() or self.has_groups):
            hazards = np.append(0, np.cumsum(tables.rates[0, 0] * min(horizon, 1e100)))
            self.hazards = hazards if hazards[self.size] < self.size / 2 else self.hazards

        cdef int size = self.size, i
        self.leaves = 1 << max(size - 1, 1).bit_length()
        self.state = scratch(6 + 4 * self.leaves + 7 * size, np.float64)
        self.counts, self.now = <Counts*>&self.state[0], &self.state[5]
        self.pace, self.serviced = self.now + 1, self.now + 1 + size
        self.tree = SumTree(self.leaves, self.serviced + size)
        self.due = self.tree.sums + 2 * self.leaves
        self.residual = self.due + 2 * self.leaves
        self.standby, self.load = self.residual + size, self.residual + 2 * size
        self.queue = <int64_t*>(self.residual + 3 * size)
        # What a reset must copy: the parts that this plant never changes come last.
        self.changing = (<double*>self.queue if self.has_groups else self.standby if self.has_clocks
                         else self.due) - &self.state[0]
        structure.reset()
        for i in tables.dead:
            structure.flip(i)
        for i in range(2 * self.leaves):
            self.due[i] = INFINITY
        for i in range(size):
            self.standby[i], self.load[i], self.residual[i] = 1, 1, INFINITY
        for i in range(size):
            self.regroup(i)
            self.set_pace(i)
        self.fresh = np.array(self.state)

    @property
    def leaving_rate(self):
        return self.tree.sums[1]

    cdef void bind(self, Budget budget) noexcept:
        self.laws.budget = budget

    cdef void start(self) noexcept nogil:
        """Call at the start of each block, which must inherit nothing from another."""
        self.laws.start()
        self.started = False

    cdef inline void set_due(self, int i, double due) noexcept nogil:
        cdef double* tournament = self.due
        cdef Py_ssize_t node = self.leaves + i
        if self.ticks:
            due = max(on_a_tick(due, self.ticks), self.now[0])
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
            i, span = 0, self.size
            while span > 1:
                i += (span >> 1) * (hazards[i + (span >> 1)] <= position)
                span -= span >> 1
            self.set_due(i, (position - hazards[i]) / self.pace[i])
            position = hazards[i + 1] + quick_exponential(WIDTHS, rng)

    cdef void reset(self, Rng* rng) noexcept nogil:
        cdef double* due = self.due + self.leaves
        cdef int i
        if self.started and not (self.counts.down or self.counts.epoch or self.has_clocks):
            self.now[0] = 0
            self.structure.meter.work += 10
            return
        self.started = True
        memcpy(&self.state[0], &self.fresh[0], self.changing * sizeof(double))
        self.structure.reset()
        for i in range(self.dead.shape[0]):
            self.structure.flip(self.dead[i])
        self.structure.meter.work += 20 + self.size * (2 + 10 * self.has_clocks)
        if self.hazards.shape[0]:
            self.draw_early_failures(rng)
        elif self.has_clocks:
            for i in range(self.size):
                if self.clocked[0, i]:
                    self.residual[i] = self.laws.draw(2 * i, rng)
                    due[i] = self.residual[i] / self.pace[i] if self.pace[i] else INFINITY
            for i in range(self.leaves - 1, 0, -1):
                self.due[i] = min(self.due[2 * i], self.due[2 * i + 1])

    cdef double deadline(self) noexcept nogil:
        """The next event that is already fixed in time."""
        return min(self.due[1], self.epochs[self.counts.epoch + 1])

    cdef double next_time(self, Rng* rng) noexcept nogil:
        if self.by_clocks or self.tree.sums[1] == 0:
            return self.deadline()
        return min(self.now[0] + quick_exponential(WIDTHS, rng) / self.tree.sums[1], self.deadline())

    cdef int next_event(self, Rng* rng, double time) noexcept nogil:
        """What happens at a time that `next_time` gave."""
        cdef const double* due = self.due
        cdef Py_ssize_t i, node = 1
        cdef bint tied = False
        if time == self.epochs[self.counts.epoch + 1]:
            return NEW_RATES
        if time < due[1]:
            return draw_weighted(&self.tree, rng)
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

    cdef inline double pace_of(self, int i, int phase) noexcept nogil:
        cdef double rate = (&self.rates[0, 0, 0])[(2 * self.counts.epoch + phase) * self.size + i]
        if phase:
            return rate * self.serviced[i]
        return rate * self.standby[i] * self.load[i] if self.has_groups else rate

    cdef inline void run_at(self, int i, double pace, bint clocked) noexcept nogil:
        """Let a component use up its time, or what `residual` says is left of it, at this pace."""
        if self.by_clocks:
            self.tree.sums[1] += pace - self.pace[i]  # nothing is drawn from the tree, so its total will do
        else:
            set_weight(&self.tree, i, 0 if clocked else pace)
        if self.has_clocks:
            self.set_due(i, self.now[0] + self.residual[i] / pace if clocked and pace > 0 else INFINITY)
        self.pace[i] = pace

    cdef void set_pace(self, int i) noexcept nogil:
        cdef int phase = self.structure.down[i]
        if self.clocked[phase, i] and self.pace[i]:
            self.residual[i] = (self.due[self.leaves + i] - self.now[0]) * self.pace[i]
        self.run_at(i, self.pace_of(i, phase), self.clocked[phase, i])

    cdef void regroup(self, int i) noexcept nogil:
        cdef const uint8_t* down = &self.structure.down[0]
        cdef int j, member, working = 0, group = self.spare_group[i], start, end
        cdef double factor
        if group >= 0:
            for j in range(self.group_start[group], self.group_start[group + 1]):
                member = self.group_members[j]
                working += not down[member]
                factor = 1 if working <= self.running[group] else self.dormancy[group]
                if factor != self.standby[member]:
                    self.standby[member] = factor
                    self.set_pace(member)
        group, working = self.load_group[i], 0
        if group >= 0:
            start, end = self.group_start[group], self.group_start[group + 1]
            for j in range(start, end):
                working += not down[self.group_members[j]]
            for j in range(start, end if working else start):
                self.load[self.group_members[j]] = self.factors[end - working]
                self.set_pace(self.group_members[j])
            self.structure.meter.work += 20 * (end - start)

    cdef void enqueue(self, int i) noexcept nogil:
        cdef int64_t* queue = self.queue
        cdef int64_t at = self.counts.waiting, key = (<int64_t>self.rank[i] << 42) + self.counts.arrivals
        self.counts.waiting += 1
        self.counts.arrivals += 1
        while at and queue[(at - 1) // 2 * 2] > key:
            memcpy(queue + 2 * at, queue + (at - 1) // 2 * 2, 2 * sizeof(int64_t))
            at = (at - 1) // 2
        queue[2 * at], queue[2 * at + 1] = key, i

    cdef int dequeue(self) noexcept nogil:
        cdef int64_t* queue = self.queue
        cdef int first = <int>queue[1]
        self.counts.waiting -= 1
        cdef int64_t at = 0, child = 1, last = self.counts.waiting
        while child < last:
            child += child + 1 < last and queue[2 * child + 2] < queue[2 * child]
            if queue[2 * child] > queue[2 * last]:
                break
            memcpy(queue + 2 * at, queue + 2 * child, 2 * sizeof(int64_t))
            at, child = child, 2 * child + 1
        queue[2 * at], queue[2 * at + 1] = queue[2 * last], queue[2 * last + 1]
        return first

    cdef inline void toggle(self, Rng* rng, int i) noexcept nogil:
        cdef int following
        self.structure.flip(i)
        cdef int phase = self.structure.down[i]
        self.counts.down += 2 * phase - 1
        cdef bint general = self.has_general and self.general[phase, i]
        if general or self.by_clocks:
            self.residual[i] = self.laws.draw(2 * i + phase, rng) if general else quick_exponential(WIDTHS, rng)
        if not phase:
            self.serviced[i] = False
            if self.counts.waiting:
                following = self.dequeue()
                self.serviced[following] = True
                self.set_pace(following)
            else:
                self.counts.busy -= 1
        elif self.repaired[i]:
            if self.counts.busy < self.crews:
                self.counts.busy += 1
                self.serviced[i] = True
            else:
                self.enqueue(i)
        self.run_at(i, self.pace_of(i, phase), general or self.by_clocks)
        if self.has_groups:
            self.regroup(i)

    cdef void apply(self, Rng* rng, double time, int event) noexcept nogil:
        cdef int i
        self.now[0] = time
        self.structure.meter.work += 60
        if event != NEW_RATES:
            self.toggle(rng, event)
            return
        self.counts.epoch += 1
        self.structure.meter.work += 20 * self.size
        for i in range(self.size):
            self.set_pace(i)

    cdef void save(self, double* copy) noexcept nogil:
        """Needs room for the state and one byte a component."""
        memcpy(copy, &self.state[0], self.state.shape[0] * sizeof(double))
        memcpy(copy + self.state.shape[0], &self.structure.down[0], self.size)

    cdef void restore(self, const double* copy) noexcept nogil:
        cdef const uint8_t* down = <const uint8_t*>(copy + self.state.shape[0])
        cdef int i
        memcpy(&self.state[0], copy, self.state.shape[0] * sizeof(double))
        for i in range(self.size):
            if self.structure.down[i] != down[i]:
                self.structure.flip(i)
        self.structure.meter.work += 20 + 5 * self.size
