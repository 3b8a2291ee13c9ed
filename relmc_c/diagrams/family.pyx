"""A family of cut sets, kept as a zero-suppressed diagram so that billions of them fit."""
from libc.stdlib cimport free
from libc.string cimport memset

from relmc_c.runtime.budget cimport Budget, exhausted, scratch
from relmc_c.runtime.costs cimport COUNT_SET, NODE_ROW, NODE_WALK
from relmc_c.runtime.portable cimport lowest_bit
from relmc_c.runtime.row cimport (LANES, WORDS, Row, count_lanes, row_and, row_any, row_at, row_load, row_not, row_of,
                                  row_or, row_store)
from relmc_c.runtime.vector cimport Ints, as_array, push, reserve

import numpy as np

cdef int MARKED_NODES = 20_000  # beyond this, marking every node costs more than it spares the search
cdef int MAX_MEMBERS = 2_000_000_000  # of a listing, whose ends are 32-bit


cdef class Family:
    """Rows (component, high, low), children first. Rows 0 and 1 stand for no set and for the empty set."""

    def __init__(self, rows, int root):
        self.rows = rows
        self.root = root
        self.count = len(rows)
        self.nodes = <const Branch*>&self.rows[0, 0]
        depth = rows[:, 0].max() + 3
        self.masks = scratch(depth * WORDS, np.uint64)
        self.stack = scratch(depth, np.intc)
        self.marks = scratch(self.count * WORDS if self.count <= MARKED_NODES else 0, np.uint64)

    cdef void add_products(self, const double* factors, double* sums) noexcept nogil:
        """For each node, the sum over its sets of the product of their members' factors."""
        cdef const Branch* nodes = self.nodes
        cdef int j
        sums[0], sums[1] = 0, 1
        for j in range(2, self.count):
            sums[j] = factors[nodes[j].component] * sums[nodes[j].high] + sums[nodes[j].low]

    cdef void count_failed(self, const word* states, int* counts, Meter* meter) noexcept nogil:
        """Count the failed sets in each lane. The search follows failed components only, so it sees few sets.

        In a family small enough to mark first, it also skips the branches on which no set is complete.
        """
        cdef word* marks = &self.marks[0] if self.count <= MARKED_NODES else NULL
        cdef word* masks = &self.masks[0]
        cdef int depth = 0
        cdef int node = self.root
        cdef int w
        cdef Row alive
        cdef word lanes
        memset(counts, 0, LANES * sizeof(int))
        row_store(masks, row_not(row_of(0)))
        if marks != NULL:
            self.mark_failed(states, marks, meter)
        while depth >= 0 and not exhausted(meter, NODE_ROW):
            if node > 1:
                alive = row_and(row_load(row_at(masks, depth)), row_load(row_at(states, self.nodes[node].component)))
                if marks != NULL:
                    alive = row_and(alive, row_load(row_at(marks, self.nodes[node].high)))
                if row_any(alive):
                    self.stack[depth] = self.nodes[node].low
                    node = self.nodes[node].high
                    depth += 1
                    row_store(row_at(masks, depth), alive)
                else:
                    node = self.nodes[node].low
                continue
            for w in range(WORDS if node == 1 else 0):
                lanes = masks[depth * WORDS + w]
                while lanes:
                    counts[64 * w + lowest_bit(lanes)] += 1
                    lanes &= lanes - 1
                    meter.work += COUNT_SET
            depth -= 1
            if depth >= 0:
                node = self.stack[depth]

    cdef void mark_failed(self, const word* states, word* rows, Meter* meter) noexcept nogil:
        """For each node, the row of lanes in which one of its sets has failed."""
        cdef const Branch* nodes = self.nodes
        cdef int j
        row_store(rows, row_of(0))
        row_store(row_at(rows, 1), row_not(row_of(0)))
        for j in range(2, self.count):
            row_store(row_at(rows, j), row_or(row_load(row_at(rows, nodes[j].low)), row_and(
                row_load(row_at(states, nodes[j].component)), row_load(row_at(rows, nodes[j].high)))))
        meter.work += NODE_ROW * self.count

    def sums(self, const double[::1] factors):
        cdef double[::1] result = np.empty(self.count)
        self.add_products(&factors[0], &result[0])
        return np.asarray(result)

    def share_failed(self, const word[:, ::1] states):
        """The share of a row of states in which some set has failed."""
        cdef word[::1] rows = np.empty(self.count * WORDS, np.uint64)
        cdef Budget budget = Budget()
        self.mark_failed(&states[0, 0], &rows[0], &budget.meter)
        return <double>count_lanes(row_at(&rows[0], self.root), LANES) / LANES

    def least(self, const double[::1] costs):
        """For each node, the smallest total cost of one of its sets."""
        cdef double[::1] result = np.zeros(self.count)
        cdef int j
        result[0] = np.inf
        for j in range(2, self.count):
            result[j] = min(costs[self.nodes[j].component] + result[self.nodes[j].high], result[self.nodes[j].low])
        return np.asarray(result)

    def listing(self, const double[::1] costs, double max_cost, int max_order, Py_ssize_t max_count, Budget budget):
        """(ends, members) of the first `max_count` sets within the limits, or None if the budget ends."""
        cdef const double[::1] cheapest = self.least(costs)
        cdef const double[::1] smallest = self.least(np.ones(costs.shape[0]))
        cdef double[::1] paid = np.zeros(self.stack.shape[0] + 1)
        cdef Ints ends = Ints(NULL, 0, 0)
        cdef Ints members = ends
        cdef int depth = 0
        cdef int node = self.root
        cdef int j
        cdef bint spent = False
        with nogil:
            while depth >= 0 and ends.count < max_count and not spent:
                spent = exhausted(&budget.meter, NODE_WALK)
                if node and paid[depth] + cheapest[node] <= max_cost and depth + smallest[node] <= max_order:
                    if node > 1:
                        self.stack[depth] = node
                        paid[depth + 1] = paid[depth] + costs[self.nodes[node].component]
                        depth = depth + 1
                        node = self.nodes[node].high
                        continue
                    if members.count > MAX_MEMBERS - depth or not (reserve(&ends, 1) and reserve(&members, depth)):
                        spent = True
                        break
                    for j in range(depth):
                        push(&members, self.nodes[self.stack[j]].component)
                    push(&ends, <int>members.count)
                depth -= 1
                if depth >= 0:
                    node = self.nodes[self.stack[depth]].low
        try:
            budget.check()
            return None if spent else (as_array(&ends), as_array(&members))
        finally:
            free(ends.items)
            free(members.items)
