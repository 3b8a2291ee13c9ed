"""All cuts of a network up to a weight, by maximum flows (Balcioglu and Wood, 2003).

Given a lightest cut with arcs 1 .. k, every other cut that matters spares some first arc i and holds those before
it. Each of these k classes is a flow problem that starts from its parent's flow.
"""
cimport cython
from libc.stdint cimport int64_t, uint8_t
from libc.stdlib cimport free

from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted
from relmc_c.runtime.vector cimport Ints, as_array, push, reserve

import numpy as np

cdef enum:
    FREE = 0
    SOURCE = 1
    SINK = 2
    UNCUTTABLE = 0x3fffffff  # the capacity of an arc that cannot fail
    MAX_WEIGHT = UNCUTTABLE // 4  # a heavier cut is taken to hold such an arc
    MAX_DEPTH = 4000  # of recursion, which must fit a thread's stack
    MAX_MEMBERS = 100_000_000  # of all cuts together: 400 MB


@cython.final
cdef class CutSearch:
    """Arc 2j is the j-th arc given and 2j + 1 its reverse. `parts` names each arc's component, or -1."""
    cdef const int[::1] tails, parts, in_start, in_arcs
    cdef int64_t[::1] residual, seen
    cdef int[::1] queue, onward, sinks
    cdef uint8_t[::1] side
    cdef int64_t stamp, limit
    cdef int sink_count, visited
    cdef Ints trail, pending, members, starts
    cdef Budget budget
    cdef bint spent, lightest_only
    cdef readonly int64_t next_weight  # no cut left out is lighter; UNCUTTABLE or more if none was

    def __init__(self, int vertices, tails, heads, parts, weights):
        self.tails = np.stack([tails, heads], 1).ravel().astype(np.intc)
        self.parts = parts
        targets = np.stack([heads, tails], 1).ravel()
        self.in_arcs = np.argsort(targets, kind="stable").astype(np.intc)
        self.in_start = np.append(0, np.bincount(targets, minlength=vertices).cumsum()).astype(np.intc)
        capacities = np.where(parts < 0, UNCUTTABLE, np.append(weights, 0)[parts]).astype(np.int64)
        self.residual = np.stack([capacities, np.zeros_like(capacities)], 1).ravel()
        self.seen = np.zeros(vertices, np.int64)
        self.side = np.zeros(vertices, np.uint8)
        self.queue = np.zeros(vertices, np.intc)
        self.onward = np.zeros(vertices, np.intc)
        self.sinks = np.zeros(vertices, np.intc)

    def __dealloc__(self):
        free(self.trail.items)
        free(self.pending.items)
        free(self.members.items)
        free(self.starts.items)

    cdef int find_path(self) noexcept nogil:
        """Search back from the sinks, which is local when the cut is; returns the source met, or -1."""
        cdef int at = 0
        cdef int work = 0
        cdef int j, arc, u, v
        self.stamp += 1
        self.visited = self.sink_count
        for j in range(self.sink_count):
            self.queue[j] = self.sinks[j]
            self.seen[self.sinks[j]] = self.stamp
        while at < self.visited:
            v = self.queue[at]
            at += 1
            for j in range(self.in_start[v], self.in_start[v + 1]):
                arc = self.in_arcs[j]
                u = self.tails[arc]
                work += costs.FLOW_ARC
                if self.seen[u] != self.stamp and self.residual[arc] > 0:
                    self.seen[u] = self.stamp
                    self.onward[u] = arc
                    self.queue[self.visited] = u
                    self.visited += 1
                    if self.side[u] == SOURCE:
                        self.spent |= exhausted(&self.budget.meter, costs.FLOW_SEARCH + work)
                        return u
        self.spent |= exhausted(&self.budget.meter, costs.FLOW_SEARCH + 2 * work)  # `record` goes over them again
        return -1

    cdef int64_t augment(self, int64_t flow) noexcept nogil:
        """Raise the flow to its maximum, or past the limit."""
        cdef int source, v, arc
        cdef int64_t amount
        while flow <= self.limit and not self.spent:
            source = v = self.find_path()
            if source < 0:
                break
            amount = UNCUTTABLE
            while self.side[v] != SINK:
                amount = min(amount, self.residual[self.onward[v]])
                v = self.tails[self.onward[v] ^ 1]
            flow += amount
            self.spent |= not reserve(&self.trail, 2 * self.visited)
            v = source
            while flow <= self.limit and not self.spent and self.side[v] != SINK:
                arc = self.onward[v]
                self.residual[arc] -= amount
                self.residual[arc ^ 1] += amount
                push(&self.trail, arc)
                push(&self.trail, <int>amount)
                v = self.tails[arc ^ 1]
        return flow

    cdef void undo(self, Py_ssize_t mark) noexcept nogil:
        while self.trail.count > mark:
            self.trail.count -= 2
            self.residual[self.trail.items[self.trail.count]] += self.trail.items[self.trail.count + 1]
            self.residual[self.trail.items[self.trail.count] ^ 1] -= self.trail.items[self.trail.count + 1]

    cdef void record(self) noexcept nogil:
        """Note the arcs that enter the set just visited, in `pending` and as a cut."""
        cdef int at, j, arc, v, degree
        for at in range(self.visited):
            v = self.queue[at]
            degree = self.in_start[v + 1] - self.in_start[v]
            if not (reserve(&self.pending, degree) and reserve(&self.members, degree) and reserve(&self.starts, 1)):
                self.spent = True
                return
            for j in range(self.in_start[v], self.in_start[v + 1]):
                arc = self.in_arcs[j]
                if not arc & 1 and self.seen[self.tails[arc]] != self.stamp:
                    push(&self.pending, arc)
                    push(&self.members, self.parts[arc >> 1])
        push(&self.starts, <int>self.members.count)
        self.spent |= self.members.count > MAX_MEMBERS

    cdef void explore(self, int64_t flow, int depth) noexcept nogil:
        cdef Py_ssize_t mark = self.trail.count
        cdef Py_ssize_t first = self.pending.count
        cdef Py_ssize_t end, j
        cdef int arc, tail, head, sinks_before = self.sink_count
        self.spent |= depth > MAX_DEPTH
        flow = self.augment(flow)
        if flow > self.limit:
            self.next_weight = min(self.next_weight, flow)
        elif not self.spent:
            self.record()
            if self.lightest_only:
                self.limit = flow - 1
                self.pending.count = first
        end = self.pending.count
        for j in range(first, end):
            arc = self.pending.items[j]
            tail, head = self.tails[arc], self.tails[arc ^ 1]
            if not (self.side[tail] == SOURCE and self.side[head] == SINK or self.spent):
                self.residual[arc] += 2 * <int64_t>UNCUTTABLE
                self.explore(flow, depth + 1)
                self.residual[arc] -= 2 * <int64_t>UNCUTTABLE
            # From here on the arc is in the cut. Its slot now says which source, if any, to free afterwards.
            self.pending.items[j] = tail if self.side[tail] == FREE else -1
            self.side[tail] = SOURCE
            if self.side[head] == FREE:
                self.side[head] = SINK
                self.sinks[self.sink_count] = head
                self.sink_count += 1
        for j in range(first, end):
            if self.pending.items[j] >= 0:
                self.side[self.pending.items[j]] = FREE
        while self.sink_count > sinks_before:
            self.sink_count -= 1
            self.side[self.sinks[self.sink_count]] = FREE
        self.pending.count = first
        self.undo(mark)

    def cuts(self, int source, const int[::1] terminals, limit, Budget budget):
        """(ends, members) of cuts that include all minimal ones up to the limit, or None if the budget ends.

        With no limit, the last cut given is a lightest one.
        """
        cdef int j
        self.budget = budget
        self.spent = False
        self.lightest_only = limit is None
        self.limit = MAX_WEIGHT if limit is None else limit
        self.next_weight = UNCUTTABLE
        self.members.count = self.starts.count = 0
        self.side[:] = FREE
        with nogil:
            self.side[source] = SOURCE
            # The j-th class has terminal j cut off and the earlier ones still reached.
            for j in range(terminals.shape[0]):
                if self.side[terminals[j]] == FREE and not self.spent:
                    self.side[terminals[j]] = SINK
                    self.sinks[0] = terminals[j]
                    self.sink_count = 1
                    self.explore(0, 0)
                    self.side[terminals[j]] = SOURCE
        budget.check()
        return None if self.spent else (as_array(&self.starts), as_array(&self.members))

    @property
    def complete(self):
        return self.next_weight > MAX_WEIGHT
