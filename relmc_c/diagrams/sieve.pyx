"""The sets of a family that are within a cost and a range of orders: counted, listed, or summed by member."""
cimport cython
from libc.math cimport INFINITY, exp
from libc.stdlib cimport free

from relmc_c.diagrams.family cimport Branch, Family
from relmc_c.runtime.budget cimport Budget, exhausted
from relmc_c.runtime.costs cimport NODE_WALK
from relmc_c.runtime.vector cimport Ints, as_array, push, reserve

import numpy as np

cdef enum:
    COUNTING = 0
    LISTING = 1
    SUMMING = 2
    NO_ORDER = 0x3fffffff

# Of the sets under a node
ctypedef struct Range:
    double cheapest
    double dearest
    double count
    int smallest
    int largest


@cython.final
cdef class Sieve:
    """A set costs `base` and its members' `costs`. Each method gives None if the budget ends."""
    cdef Family family
    cdef const double[::1] costs
    cdef double[::1] paid, reaching
    cdef int[::1] path
    cdef unsigned char[::1] range_memory
    cdef Range* ranges
    cdef double base
    cdef int min_order, max_order
    cdef Ints ends, members
    cdef double[::1] below, sums

    # The limits of a walk
    cdef double max_cost, max_count, sure_cost, max_members
    cdef readonly double spare  # sets dearer than `sure_cost` that may still be taken

    # What it found
    cdef double count, total
    cdef readonly double dearest     # of the sets taken
    cdef readonly double least_left  # no set of these orders that was passed over is cheaper

    def __init__(self, Family family, costs, double base, int min_order, int max_order):
        self.family = family
        self.costs = costs
        self.base = base
        self.min_order = min_order
        self.max_order = max_order
        self.paid = np.zeros(len(costs) + 2)
        self.path = np.zeros(len(costs) + 2, np.intc)
        self.range_memory = np.empty(family.count * sizeof(Range), np.uint8)
        self.ranges = <Range*>&self.range_memory[0]
        self.find_ranges()

    cdef void find_ranges(self) noexcept nogil:
        cdef Range high, low
        cdef double cost
        cdef int j
        self.ranges[0] = Range(INFINITY, -INFINITY, 0, NO_ORDER, -NO_ORDER)
        self.ranges[1] = Range(0, 0, 1, 0, 0)
        for j in range(2, self.family.count):
            high, low = self.ranges[self.family.nodes[j].high], self.ranges[self.family.nodes[j].low]
            cost = self.costs[self.family.nodes[j].component]
            self.ranges[j] = Range(
                min(high.cheapest + cost, low.cheapest), max(high.dearest + cost, low.dearest), high.count + low.count,
                min(high.smallest + 1, low.smallest), max(high.largest + 1, low.largest))

    cdef bint add_to_list(self, int depth) noexcept nogil:
        cdef int j
        if self.members.count + depth > self.max_members:
            return False
        if not (reserve(&self.ends, 1) and reserve(&self.members, depth)):
            return False
        for j in range(depth):
            push(&self.members, self.family.nodes[self.path[j]].component)
        push(&self.ends, <int>self.members.count)
        self.spare -= self.paid[depth] > self.sure_cost
        if self.spare <= 0:
            self.max_cost = self.sure_cost
        return True

    cdef void add_to_sums(self, int node, int depth) noexcept nogil:
        cdef double before = exp(-self.paid[depth])
        cdef int j
        self.reaching[node] += before
        self.total += before * self.below[node]
        for j in range(depth):
            self.sums[self.family.nodes[self.path[j]].component] += before * self.below[node]

    cdef bint walk(self, int purpose, Budget budget) noexcept nogil:
        """Unless they are to be listed, the sets under a node are taken at once if all of them are within."""
        cdef const Branch* nodes = self.family.nodes
        cdef int depth = 0, node = self.family.root
        cdef Range own
        cdef double paid
        cdef bint all_within
        self.paid[0] = self.base
        self.count = self.total = 0
        self.dearest, self.least_left = -INFINITY, INFINITY
        while self.count <= self.max_count:
            if exhausted(&budget.meter, NODE_WALK):
                return False
            own, paid = self.ranges[node], self.paid[depth]
            all_within = (paid + own.dearest <= self.max_cost and depth + own.smallest >= self.min_order
                          and depth + own.largest <= self.max_order)
            if depth + own.smallest > self.max_order or depth + own.largest < self.min_order:
                pass
            elif paid + own.cheapest > self.max_cost:
                self.least_left = min(self.least_left, paid + own.cheapest)
            elif node == 1 or (all_within and purpose != LISTING):
                self.count += own.count
                self.dearest = max(self.dearest, paid + own.dearest)
                if purpose == SUMMING:
                    self.add_to_sums(node, depth)
                elif purpose == LISTING and not self.add_to_list(depth):
                    return False
            else:
                self.path[depth] = node
                depth += 1
                self.paid[depth] = paid + self.costs[nodes[node].component]
                node = nodes[node].high
                continue
            if not depth:
                break
            depth -= 1
            node = nodes[self.path[depth]].low
        return True

    cdef bint walked(self, int purpose, double max_cost, double max_count, Budget budget) except -1:
        cdef bint finished
        self.max_cost = max_cost
        self.max_count = max_count
        with nogil:
            finished = self.walk(purpose, budget)
        budget.check()
        return finished

    def counted(self, double max_cost, double max_count, Budget budget):
        """It stops once it is past `max_count`."""
        return self.count if self.walked(COUNTING, max_cost, max_count, budget) else None

    def listed(self, double sure_cost, double max_cost, double spare, double max_members, Budget budget):
        """(ends, members) of all sets up to `sure_cost`, and of `spare` more up to `max_cost`; None if too many."""
        self.sure_cost = sure_cost
        self.spare = spare
        self.max_members = max_members
        self.ends = self.members = Ints(NULL, 0, 0)
        try:
            finished = self.walked(LISTING, max_cost if spare > 0 else sure_cost, INFINITY, budget)
            return (as_array(&self.ends), as_array(&self.members)) if finished else None
        finally:
            free(self.ends.items)
            free(self.members.items)

    def summed(self, double max_cost, Budget budget):
        """The sum of exp(-cost) over the sets, and for each component over those that hold it."""
        cdef const double[::1] factors = np.exp(-np.append(self.costs, 0))  # never empty
        self.below = self.family.sums(factors)
        self.reaching = np.zeros(self.family.count)
        self.sums = np.zeros(self.costs.shape[0])
        if not self.walked(SUMMING, max_cost, INFINITY, budget):
            return None
        cdef Branch node
        cdef int j
        with nogil:
            for j in range(self.family.count - 1, 1, -1):
                node = self.family.nodes[j]
                self.reaching[node.low] += self.reaching[j]
                self.reaching[node.high] += self.reaching[j] * factors[node.component]
                self.sums[node.component] += self.reaching[j] * factors[node.component] * self.below[node.high]
        return self.total, np.asarray(self.sums)
