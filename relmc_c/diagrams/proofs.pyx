"""All light cut sets of a circuit, by a search from its top with bounds.

Negations stand at the inputs, so every gate is a vote that needs some of its children. A node's cost is shared out
among its readers, and a gate costs the least prices of as many children as it needs. No cut set pays for a node more
than once, so the costs of the nodes that are required add up to a lower bound, whatever the shares. With good ones it
is near that of linear programming. The search requires a child or bars it, so it never meets a state twice.
"""
cimport cython
from libc.math cimport INFINITY, exp, log
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, realloc

from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted
from relmc_c.runtime.portable cimport lowest_bit
from relmc_c.runtime.vector cimport Ints, as_array, push, reserve

import numpy as np

cdef enum:
    FREE = 0
    REQUIRED = 1
    BARRED = 2
    MAX_MEMBERS = 20_000_000  # of all sets together: sorting them takes some 30 bytes for each

cdef double LEAST_SHARE = 1e-4   # from which a share can still grow back in a few rounds
cdef double LEAST_USE = 1e-290   # keeps a logarithm finite
cdef double LARGEST_MOVE = 1.0   # of the logarithm of a share, in one round

ctypedef struct State:
    double cost
    short status
    short holds  # with the chosen inputs failed and all the others working

ctypedef struct Change:
    State before
    int node

ctypedef struct Choice:
    double bound
    Py_ssize_t changes
    int node
    int chosen
    int order


cdef inline double ranked(double* values, int count, int place) noexcept nogil:
    """The value at a place in rising order. The smaller ones end up before it (Hoare's selection)."""
    cdef int first = 0, last = count - 1, left, right
    cdef double pivot
    while first < last:
        pivot = values[place]
        left, right = first, last
        while left <= right:
            while values[left] < pivot:
                left += 1
            while pivot < values[right]:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left += 1
                right -= 1
        if right < place:
            first = left
        if place < left:
            last = right
    return values[place]


cdef inline double least_sum(double* values, int count, int need) noexcept nogil:
    cdef double total = 0
    cdef int j
    if need == 1:
        total = values[0]
        for j in range(1, count):
            total = min(total, values[j])
        return total
    if 0 < need < count:
        ranked(values, count, need - 1)
    for j in range(need):
        total += values[j]
    return total


@cython.final
cdef class ProofSearch:
    """Nodes are the inputs, their negations, and the gates with the top last. `opposites` is -1 where there is none.

    `needs` and `starts` have an entry for every node. An input weighs `weights` and counts as `sizes` members.
    """
    cdef const int[::1] needs, starts, children, opposites, sizes, reader_starts, wires, readers
    cdef const double[::1] weights
    cdef double[::1] shares, prices, uses
    cdef uint64_t[::1] stale
    cdef int[::1] chosen
    cdef unsigned char[::1] state_memory, choice_memory
    cdef State* states
    cdef Choice* choices
    cdef Change* trail
    cdef Py_ssize_t changes, room
    cdef int size, count, first_stale, chosen_count, order
    cdef double bound
    cdef bint conflict, spent
    cdef Budget budget
    cdef readonly double least_left  # no set that the last search left out for its weight is lighter
    cdef readonly bint left_by_order

    def __init__(self, weights, sizes, needs, starts, children, opposites):
        self.weights = weights
        self.sizes = sizes
        self.needs = needs
        self.starts = starts
        self.children = children
        self.opposites = opposites
        self.size = len(weights)
        self.count = len(needs)
        read = np.bincount(children, minlength=self.count)
        wires = np.argsort(children, kind="stable").astype(np.intc)
        self.wires = wires
        self.reader_starts = np.append(0, np.cumsum(read)).astype(np.intc)
        self.readers = np.repeat(np.arange(self.count, dtype=np.intc), np.diff(starts))[wires]
        self.shares = 1 / read[children]
        self.uses = np.zeros(len(children))
        self.prices = np.zeros(np.diff(starts).max() + 1)
        self.stale = np.zeros(self.count // 64 + 1, np.uint64)
        self.chosen = np.zeros(self.size + 1, np.intc)
        self.state_memory = np.zeros(self.count * sizeof(State), np.uint8)
        self.choice_memory = np.zeros(self.count * sizeof(Choice), np.uint8)
        self.states = <State*>&self.state_memory[0]
        self.choices = <Choice*>&self.choice_memory[0]

    def __dealloc__(self):
        free(self.trail)

    cdef int gather_prices(self, int gate) noexcept nogil:
        cdef int wire, first = self.starts[gate]
        for wire in range(first, self.starts[gate + 1]):
            self.prices[wire - first] = self.shares[wire] * self.states[self.children[wire]].cost
        return self.starts[gate + 1] - first

    cdef void price_all(self) noexcept nogil:
        """With nothing yet required or barred."""
        cdef int node, wire, held
        for node in range(self.size):
            self.states[node] = State(self.weights[node], FREE, False)
            self.states[self.size + node] = State(0, FREE, True)
        for node in range(2 * self.size, self.count):
            held = 0
            for wire in range(self.starts[node], self.starts[node + 1]):
                held += self.states[self.children[wire]].holds
            self.states[node].cost = least_sum(&self.prices[0], self.gather_prices(node), self.needs[node])
            self.states[node].status = FREE
            self.states[node].holds = held >= self.needs[node]

    cdef double reshare(self, int node, double step) noexcept nogil:
        """Move a node's cost toward the readers that use it most. Gives how much it is used."""
        cdef int at, wire, first = self.reader_starts[node], end = self.reader_starts[node + 1]
        cdef double move, total = 0, use = 0, cost = self.states[node].cost
        for at in range(first, end):
            use += self.shares[self.wires[at]] * self.uses[self.wires[at]]
        if end - first < 2 or cost < LEAST_USE:
            return use
        for at in range(first, end):
            wire = self.wires[at]
            move = step / cost * log(max(self.uses[wire], LEAST_USE) / max(use, LEAST_USE))
            self.shares[wire] *= exp(min(max(move, -LARGEST_MOVE), LARGEST_MOVE))
            self.shares[wire] = max(self.shares[wire], LEAST_SHARE / (end - first))
            total += self.shares[wire]
        for at in range(first, end):
            self.shares[self.wires[at]] /= total
        return use

    cdef void pass_use_down(self, int gate, double use, double softness) noexcept nogil:
        """A child is used the more, the further its price is under that at which the gate has enough."""
        cdef int wire, count = self.gather_prices(gate), need = self.needs[gate]
        cdef double margin = INFINITY, price, total = 0
        if need < count:
            margin = ranked(&self.prices[0], count, need)
            margin = (margin + ranked(&self.prices[0], need, need - 1)) / 2
        for wire in range(self.starts[gate], self.starts[gate + 1]):
            price = self.shares[wire] * self.states[self.children[wire]].cost
            self.uses[wire] = 1 / (1 + exp((price - margin) / softness)) if need < count else 1
            total += self.uses[wire]
        for wire in range(self.starts[gate], self.starts[gate + 1]):
            self.uses[wire] = use * min(self.uses[wire] * need / total, 1)

    def improve_shares(self, double softness, double step, Budget budget):
        """One round, in which prices within about `softness` count as alike. Gives the bound that it began with."""
        cdef int node, top = self.count - 1
        cdef double use
        with nogil:
            self.price_all()
            for node in range(top, -1, -1):
                use = 1 if node == top else self.reshare(node, step * softness)
                if node >= 2 * self.size:
                    self.pass_use_down(node, use, softness)
        budget.spend(costs.PRICED_WIRE * self.children.shape[0])
        return self.states[top].cost

    cdef inline void mark_stale(self, int node) noexcept nogil:
        self.stale[node >> 6] |= <uint64_t>1 << (node & 63)
        self.first_stale = min(self.first_stale, node >> 6)

    cdef void change(self, int node, State state) noexcept nogil:
        cdef State before = self.states[node]
        cdef Change* trail
        cdef int at
        if self.changes == self.room:
            trail = <Change*>realloc(self.trail, (2 * self.room + self.count) * sizeof(Change))
            if trail == NULL:
                self.spent = self.conflict = True
                return
            self.trail = trail
            self.room = 2 * self.room + self.count
        self.trail[self.changes].before = before
        self.trail[self.changes].node = node
        self.changes += 1
        self.states[node] = state
        if state.status == REQUIRED:
            self.bound += state.cost - (before.cost if before.status == REQUIRED else 0)
        if state.status == FREE or state.status != before.status or state.holds != before.holds:
            for at in range(self.reader_starts[node], self.reader_starts[node + 1]):
                self.mark_stale(self.readers[at])

    cdef void decide(self, int node, short status) noexcept nogil:
        cdef State state = self.states[node]
        if state.status != FREE:
            self.conflict |= state.status != status
            return
        state.status = status
        if node >= 2 * self.size:
            self.mark_stale(node)
        else:
            state.holds = status == REQUIRED
        if node < self.size and status == REQUIRED:
            self.chosen[self.chosen_count] = node
            self.chosen_count += 1
            self.order += self.sizes[node]
        self.change(node, state)
        if self.opposites[node] >= 0 and not self.spent:
            self.decide(self.opposites[node], BARRED if status == REQUIRED else REQUIRED)

    cdef void refresh(self, int gate) noexcept nogil:
        """Bring a gate up to date with its children, and decide what then follows for it or for them."""
        cdef int wire, first = self.starts[gate], end = self.starts[gate + 1]
        cdef int undecided = 0, held = 0, lacking = self.needs[gate]
        cdef State child, state = self.states[gate]
        cdef double* prices = &self.prices[0]
        for wire in range(first, end):
            child = self.states[self.children[wire]]
            prices[undecided] = self.shares[wire] * child.cost
            undecided += child.status == FREE
            lacking -= child.status == REQUIRED
            held += child.holds
        self.budget.meter.work += costs.PROOF_GATE + costs.PROOF_WIRE * (end - first)
        if lacking <= undecided:
            state.cost = least_sum(prices, undecided, max(lacking, 0))
        state.holds = held >= self.needs[gate]
        if state.cost != self.states[gate].cost or state.holds != self.states[gate].holds:
            self.change(gate, state)
        if not 0 < lacking <= undecided:
            self.decide(gate, BARRED if lacking > 0 else REQUIRED)
        elif lacking == (undecided if state.status == REQUIRED else 1 if state.status == BARRED else 0):
            for wire in range(first, end):
                if self.states[self.children[wire]].status == FREE:
                    self.decide(self.children[wire], state.status)

    cdef void settle(self, int node, short status) noexcept nogil:
        """Decide a node, and all that follows from it. The lowest stale gate is always next."""
        cdef int gate
        self.conflict = False
        self.decide(node, status)
        while self.first_stale < self.stale.shape[0]:
            if self.conflict or not self.stale[self.first_stale]:
                self.stale[self.first_stale] = 0
                self.first_stale += 1
                self.budget.meter.work += 1
                continue
            gate = 64 * self.first_stale + lowest_bit(self.stale[self.first_stale])
            self.stale[self.first_stale] &= self.stale[self.first_stale] - 1
            self.refresh(gate)

    cdef int next_choice(self) noexcept nogil:
        """The cheapest undecided child of a required gate that does not hold, and has no such gate under it."""
        cdef int wire, node, cheapest = 0, below = self.count - 1
        cdef double least
        cdef State child
        while below >= 0:
            node, below = below, -1
            least = INFINITY
            self.budget.meter.work += costs.PROOF_WIRE * (self.starts[node + 1] - self.starts[node])
            for wire in range(self.starts[node], self.starts[node + 1]):
                child = self.states[self.children[wire]]
                if child.holds or child.status == BARRED:
                    continue
                if child.status == REQUIRED:
                    below = self.children[wire]
                    break
                if self.shares[wire] * child.cost < least:
                    least = self.shares[wire] * child.cost
                    cheapest = self.children[wire]
        return cheapest

    cdef void take_back(self, const Choice* choice) noexcept nogil:
        while self.changes > choice.changes:
            self.changes -= 1
            self.states[self.trail[self.changes].node] = self.trail[self.changes].before
        self.bound = choice.bound
        self.chosen_count = choice.chosen
        self.order = choice.order

    cdef void record(self, Ints* ends, Ints* members) noexcept nogil:
        cdef int j
        if members.count > MAX_MEMBERS or not (reserve(ends, 1) and reserve(members, self.chosen_count)):
            self.spent = True
            return
        for j in range(self.chosen_count):
            push(members, self.chosen[j])
        push(ends, <int>members.count)
        self.budget.meter.work += costs.PROOF_MEMBER * self.chosen_count

    def sets(self, double allowance, int max_order, Budget budget):
        """(ends, members) of cut sets that include all the minimal ones within the limits; None if the budget ends."""
        cdef Ints ends = Ints(NULL, 0, 0)
        cdef Ints members = ends
        cdef int node, depth = 0, top = self.count - 1
        self.budget = budget
        self.spent = False
        self.least_left = INFINITY
        self.left_by_order = False
        self.changes = self.chosen_count = self.order = 0
        self.bound = 0
        with nogil:
            self.price_all()
            self.settle(top, REQUIRED)
            while not self.spent:
                self.spent = exhausted(&budget.meter, costs.PROOF_GATE)
                if self.conflict:
                    pass
                elif self.order > max_order:
                    self.left_by_order = True
                elif self.bound > allowance:
                    self.least_left = min(self.least_left, self.bound)
                elif self.states[top].holds:
                    self.record(&ends, &members)
                else:
                    node = self.next_choice()
                    self.choices[depth] = Choice(self.bound, self.changes, node, self.chosen_count, self.order)
                    depth += 1
                    self.settle(node, REQUIRED)
                    continue
                if not depth:
                    break
                depth -= 1
                self.take_back(self.choices + depth)
                self.settle(self.choices[depth].node, BARRED)
        try:
            budget.check()
            return None if self.spent else (as_array(&ends), as_array(&members))
        finally:
            free(ends.items)
            free(members.items)
