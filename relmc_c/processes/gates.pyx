"""The rule of dynamic gates: what is dormant, what is held back, and what a dependency fails.

The process's structure sees no gate. A gate that it, or another rule, must know of has a component as its mirror.
"""
cimport cython
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy

from relmc_c.draws.rng cimport Rng
from relmc_c.processes.gate_tree cimport SPARE, GateTree, Node, has_just_failed
from relmc_c.processes.process cimport (
    BEGINS, DESCRIBES_ALL, INTERVENES, RETURNED, SETS_SPEEDS, STRUCK, WATCHES, WITHDRAWN, Process, Rule, Turn, blame,
    happening_count, is_down, is_striking, put, striker,
)
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport scratch

import numpy as np

cdef enum Hold:
    FREE = 0
    BY_SEQ = 1
    BY_MUTEX = 2

cpdef enum Prospect:  # what a guide may ask the chance of
    MAY_FAIL = 0  # a priority gate
    FIRES = 1     # a dependency, by its coin
    GETS = 2      # a spare gate, one of its inputs, before any rival that comes after it

cdef enum:  # in a description
    HAS_FAILED = -2
    FAIL_SAFE = -3

cdef double UNBLOCKED = 0.1  # the chance, for a guide, that a repair opens a way to fail which is closed now


@cython.final
cdef class Lists:
    """List j is `items[starts[j]:starts[j + 1]]`."""
    cdef const int[::1] starts, items

    def __init__(self, starts, items):
        self.starts = starts
        self.items = items


@cython.final
cdef class Gates(Rule):
    """`tables` is described in src/relmc/_processes/dynamic.py. The tree's events are the first components."""
    cdef GateTree tree
    cdef Lists parts, modules, triggered, dependents, restrictions, restricting, influences
    cdef const int[::1] mirrors, mirrored, constants, restricted, stricken, coins
    cdef const int[:, ::1] prospects
    cdef const uint8_t[::1] dormant, is_mutex, needs_trial
    cdef const double[::1] dormancy, chances, prospect_chances
    cdef bint mended, busy
    cdef int origin  # what began the present step
    cdef Node* nodes
    cdef double* begun
    cdef double* waiting  # dependents
    cdef double* tails    # by dependency, whether its latest coin fell so
    cdef double[::1] trial
    cdef int[::1] path
    cdef int64_t[::1] visits
    cdef int64_t visit
    cdef const uint8_t* down

    def __init__(self, GateTree tree, tables):
        self.tree = tree
        self.parts = Lists(*tables.parts)
        self.modules = Lists(*tables.modules)
        self.triggered = Lists(*tables.triggered)
        self.dependents = Lists(*tables.dependents)
        self.restrictions = Lists(*tables.restrictions)
        self.restricting = Lists(*tables.restricting)
        self.influences = Lists(*tables.influences)
        self.mirrors = tables.mirrors
        self.mirrored = np.flatnonzero(tables.mirrors >= 0).astype(np.intc)
        self.constants = tables.constants
        self.restricted = np.flatnonzero(np.diff(tables.restricting[0])).astype(np.intc)
        self.stricken = np.flatnonzero(np.bincount(tables.dependents[1], minlength=1)).astype(np.intc)
        self.prospects = tables.prospects
        self.prospect_chances = tables.prospect_chances
        self.coins = tables.coins
        self.dormant = tables.dormant
        self.is_mutex = tables.is_mutex
        self.needs_trial = tables.needs_trial
        self.dormancy = tables.dormancy
        self.chances = tables.chances
        self.mended = tables.mended
        self.trial = scratch(tree.count * sizeof(Node) // sizeof(double), np.float64)
        self.path = scratch(tree.count, np.intc)
        self.visits = scratch(tree.count, np.int64)
        self.words = self.trial.shape[0] + 2 + len(tables.chances)
        self.duties = WATCHES | SETS_SPEEDS | INTERVENES | BEGINS | (DESCRIBES_ALL if tables.forgets_the_rest else 0)

    cdef void install(self, Process process, double* memory) noexcept nogil:
        cdef int node
        self.nodes = <Node*>memory
        self.begun = memory + self.trial.shape[0]
        self.waiting = self.begun + 1
        self.tails = self.waiting + 1
        self.down = &process.structure.down[0]
        self.tree.install(self.nodes)
        for node in range(self.tree.count):
            self.nodes[node].holders = not self.dormant[node]
        for node in range(self.tree.events, self.tree.count):
            if self.tree.kinds[node] == SPARE:
                self.engage(process, node)
        self.hold_back(process)
        for node in range(self.tree.events):
            self.pace(process, node)

    cdef void begin(self, Process process, Rng* rng) noexcept nogil:
        """All that is down from the start fails in one step."""
        cdef int j
        process.structure.meter.work += self.words // costs.WORDS_COPIED_AT_ONCE
        self.begun[0] = True
        self.origin = 0
        for j in range(self.tree.events):
            if self.down[j]:
                self.origin = j
                self.tree.set_failed(process, j, True)
        for j in range(self.constants.shape[0]):
            self.tree.enqueue(self.constants[j])
        if self.tree.touched_count or self.tree.queue_length:
            self.run(process, rng)

    cdef void changed(self, Process process, Rng* rng, int component, Turn turn) noexcept nogil:
        if component >= self.tree.events or not self.begun[0]:
            return
        self.tree.set_failed(process, component, is_down(process, component))
        if not (self.busy or is_striking(process)):
            self.origin = component
            self.run(process, rng)

    cdef void settle(self, Process process, Rng* rng) noexcept nogil:
        self.origin = striker(process)
        self.run(process, rng)

    cdef void run(self, Process process, Rng* rng) noexcept nogil:
        """A step, and then one for each dependent that is due and free to fail."""
        cdef int dependent
        self.busy = True
        while self.tree.touched_count or self.tree.queue_length:
            self.finish_step(process, rng)
            dependent = self.next_dependent(process) if self.waiting[0] else -1
            if dependent >= 0:
                process.take_down(rng, dependent, STRUCK)
        self.busy = False

    cdef void finish_step(self, Process process, Rng* rng) noexcept nogil:
        cdef int j, node
        cdef bint shows = False
        self.tree.propagate(process)
        for j in range(self.tree.touched_count):
            node = self.tree.touched[j]
            shows |= self.mirrors[node] >= 0
            if self.tree.kinds[node] == SPARE:
                self.engage(process, node)
            if has_just_failed(self.tree, node):
                self.trigger(process, rng, node)
        self.tree.begin_step()
        self.hold_back(process)
        for j in range(self.mirrored.shape[0] if shows else 0):
            self.mirror(process, rng, self.mirrored[j])

    cdef inline void mirror(self, Process process, Rng* rng, int node) noexcept nogil:
        cdef bint had_failed = process.structure.failed
        if self.nodes[node].failed and not self.down[self.mirrors[node]]:
            process.take_down(rng, self.mirrors[node], WITHDRAWN)
        elif self.down[self.mirrors[node]] and not self.nodes[node].failed:
            process.bring_up(rng, self.mirrors[node], RETURNED)
        if process.structure.failed and not had_failed:
            blame(process, self.origin)

    # Dormancy

    cdef void pace(self, Process process, int event) noexcept nogil:
        cdef const Node* node = self.nodes + event
        cdef double speed = 0 if node.mark else 1 if node.holders else self.dormancy[event]
        cdef int j
        for j in range(self.parts.starts[event], self.parts.starts[event + 1] if speed != self.speeds[event] else 0):
            process.structure.meter.work += costs.PACE
            process.set_speed(self, self.parts.items[j], speed)

    cdef void engage(self, Process process, int gate) noexcept nogil:
        """An active spare gate keeps active the module that it uses. Without repair, that stays so for good."""
        cdef Node* node = self.nodes + gate
        cdef int engaged = <int>node.engaged, wanted = <int>node.mark + 1 if node.holders and not node.failed else 0
        if wanted == engaged:
            return
        put(process, &node.engaged, wanted)
        if wanted:
            self.hold_module(process, self.tree.inputs[self.tree.starts[gate] + wanted - 1], 1)
        if engaged and self.mended:
            self.hold_module(process, self.tree.inputs[self.tree.starts[gate] + engaged - 1], -1)

    cdef void hold_module(self, Process process, int root, int change) noexcept nogil:
        cdef int j, member
        for j in range(self.modules.starts[root], self.modules.starts[root + 1]):
            member = self.modules.items[j]
            put(process, &self.nodes[member].holders, self.nodes[member].holders + change)
            if member < self.tree.events:
                self.pace(process, member)
            else:
                self.engage(process, member)

    # Dependencies

    cdef inline void trigger(self, Process process, Rng* rng, int node) noexcept nogil:
        cdef int j, place, dependency, coin
        cdef Node* dependent
        for j in range(self.triggered.starts[node], self.triggered.starts[node + 1]):
            dependency = self.triggered.items[j]
            if self.chances[dependency] < 1:
                coin = process.size + happening_count(process) + self.coins[dependency]
                put(process, self.tails + dependency, not process.toss(rng, coin, self.chances[dependency]))
                if self.tails[dependency]:
                    continue
            for place in range(self.dependents.starts[dependency], self.dependents.starts[dependency + 1]):
                dependent = self.nodes + self.dependents.items[place]
                if not dependent.failed and not 0 < dependent.pending <= place:
                    put(process, self.waiting, self.waiting[0] + (dependent.pending == 0))
                    put(process, &dependent.pending, place + 1)

    cdef int next_dependent(self, Process process) noexcept nogil:
        """The first that is free to fail, which is then due no longer; or -1."""
        cdef int j, first = -1
        cdef Node* node
        process.structure.meter.work += costs.GATE_INPUT * self.stricken.shape[0]
        for j in range(self.stricken.shape[0]):
            node = self.nodes + self.stricken[j]
            if node.pending and (node.failed or node.mark == <int>BY_MUTEX):
                self.excuse(process, node)
            elif node.pending and not node.mark and (first < 0 or node.pending < self.nodes[first].pending):
                first = self.stricken[j]
        if first >= 0:
            self.excuse(process, self.nodes + first)
        return first

    cdef inline void excuse(self, Process process, Node* node) noexcept nogil:
        put(process, &node.pending, 0)
        put(process, self.waiting, self.waiting[0] - 1)

    # Restrictions

    cdef void hold_back(self, Process process) noexcept nogil:
        cdef int j, event
        cdef Hold hold
        for j in range(self.restricted.shape[0]):
            event = self.restricted[j]
            hold = FREE if self.nodes[event].failed else self.hold_on(process, event)
            if <int>hold != self.nodes[event].mark:
                put(process, &self.nodes[event].mark, <int>hold)
                self.pace(process, event)

    cdef Hold hold_on(self, Process process, int event) noexcept nogil:
        """What its failure would break. Under a gate, that is found by trying it on a copy of the tree's state."""
        cdef int j, hold = FREE
        if self.needs_trial[event]:
            memcpy(&self.trial[0], self.nodes, self.tree.count * sizeof(Node))
            process.structure.meter.work += self.words // costs.WORDS_COPIED_AT_ONCE
            self.tree.nodes = <Node*>&self.trial[0]
            self.tree.on_trial = True
            self.tree.set_failed(process, event, True)
            self.tree.propagate(process)
        for j in range(self.restricting.starts[event], self.restricting.starts[event + 1]):
            process.structure.meter.work += costs.GATE_UPDATE
            if self.is_broken(self.restricting.items[j], event):
                hold = max(hold, <int>BY_MUTEX if self.is_mutex[self.restricting.items[j]] else <int>BY_SEQ)
        self.tree.nodes = self.nodes
        self.tree.on_trial = False
        self.tree.begin_step()
        return <Hold>hold

    cdef inline bint is_broken(self, int restriction, int event) noexcept nogil:
        cdef int j, node, failed = 0, first = self.restrictions.starts[restriction]
        cdef bint is_new, any_new = False
        for j in range(first, self.restrictions.starts[restriction + 1]):
            node = self.restrictions.items[j]
            is_new = node == event or has_just_failed(self.tree, node)
            if is_new and not self.is_mutex[restriction] and failed < j - first:
                return True
            any_new |= is_new
            failed += is_new or self.tree.nodes[node].failed != 0
        return self.is_mutex[restriction] and any_new and failed > 1

    # For the chain and for guides

    cdef int describe(self, int* key) noexcept nogil:
        cdef int node
        if self.duties & DESCRIBES_ALL:
            return self.describe_what_matters(key)
        # What is active follows from the rest, unless it stays so for good.
        for node in range(self.tree.count):
            key[2 * node] = 4 * <int>self.nodes[node].mark + 2 * (self.nodes[node].holders > 0)
            key[2 * node] += self.nodes[node].failed != 0
            key[2 * node + 1] = <int>self.nodes[node].pending
        return 2 * self.tree.count

    cdef int describe_what_matters(self, int* key) noexcept nogil:
        """Without repair, what lies behind a gate that has failed, or never will, no longer tells states apart."""
        cdef int j, node, length = 0, waiting = 0
        self.visit += 1
        for j in range(self.mirrored.shape[0]):
            self.reach(self.mirrored[j], &waiting)
        while waiting:
            waiting -= 1
            node = self.path[waiting]
            if self.nodes[node].failed or self.tree.is_fail_safe(node):
                key[length] = HAS_FAILED if self.nodes[node].failed else FAIL_SAFE
                length += 1
                continue
            key[length] = self.nodes[node].holders > 0
            if node < self.tree.events:
                for j in range(self.parts.starts[node], self.parts.starts[node + 1]):
                    key[length] += 2 * self.down[self.parts.items[j]]
                length += 1
                key[length] = <int>self.nodes[node].pending
            elif self.tree.kinds[node] == SPARE:
                key[length] += 2 * <int>self.nodes[node].mark
            length += 1
            for j in range(self.influences.starts[node], self.influences.starts[node + 1]):
                self.reach(self.influences.items[j], &waiting)
        return length

    cdef inline void reach(self, int node, int* waiting) noexcept nogil:
        if self.visits[node] != self.visit:
            self.visits[node] = self.visit
            self.path[waiting[0]] = node
            waiting[0] += 1

    cdef void outlook(self, double* chances) noexcept nogil:
        cdef int j, node, other
        cdef double closed = UNBLOCKED if self.mended else 0
        for j in range(self.prospects.shape[0]):
            node, other = self.prospects[j, 1], self.prospects[j, 2]
            chances[j] = self.prospect_chances[j]
            if self.prospects[j, 0] == MAY_FAIL:
                chances[j] = closed if self.tree.is_fail_safe(node) else 1
            elif self.prospects[j, 0] == FIRES:
                if self.nodes[node].failed:
                    chances[j] = chances[j] * closed if self.tails[other] else 1
            elif self.nodes[node].mark == other:
                chances[j] += (1 - chances[j]) * (1 - closed)
            elif self.nodes[self.tree.inputs[self.tree.starts[node] + other]].users:
                chances[j] *= closed
