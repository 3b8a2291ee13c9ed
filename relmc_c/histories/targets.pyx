"""Cut sets to aim at: draws one from a family, and says what share of a failure is owed to it.

A family of n parts in series has chains of n nodes. Jump pointers (Myers, 1983) cross those in O(log n).
"""
cimport cython

from relmc_c.draws.rng cimport uniform
from relmc_c.processes.process cimport all_down_count, coins_of, is_down
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport scratch
from relmc_c.runtime.search cimport first_at_least
from relmc_c.structures.structure cimport sort_by_time

import numpy as np

from relmc_c.structures.structure import TIMED


@cython.final
cdef class Targets:
    """Each row of `factors` weighs a set by the product of its members'; `mixture` has the rows' cumulative chances.

    The first row also shares out failures. The `demands` are down from the start with their `demand_chances`, and never
    change.
    """

    def __init__(self, Family family, factors, mixture, *, forcible, demands, demand_chances):
        self.family = family
        self.nodes = family.nodes
        self.factors = factors
        self.mixture = mixture
        self.forcible = forcible
        self.demands = demands
        self.demand_chances = demand_chances
        self.given = np.array(factors)
        self.weights = np.array(mixture)
        self.leanings = np.zeros(len(forcible))
        self.whole_sums = np.empty((len(factors), family.count))
        self.sums = np.empty((len(factors), family.count)) if len(demands) else self.whole_sums
        self.jumps = np.zeros(family.count, np.intc)
        self.heights = np.zeros(len(forcible), np.intc)
        self.down = scratch(len(forcible), np.intc)
        self.ranked = scratch(len(forcible), TIMED)
        self.known = scratch(family.count, np.float64)
        self.known_in = scratch(family.count, np.int64)
        self.prepare()

    cdef int prepare(self) except -1:
        """Nodes come level by level, so a component's height can be the number of any of its nodes."""
        cdef int[::1] depths = np.zeros(self.family.count, np.intc)
        cdef int node, low, row
        for row in range(self.factors.shape[0]):
            self.family.add_products(&self.factors[row, 0], &self.whole_sums[row, 0])
        self.jumps[1] = 1
        for node in range(2, self.family.count):
            self.heights[self.nodes[node].component] = node
            low = self.nodes[node].low
            depths[node] = depths[low] + 1
            if depths[low] - depths[self.jumps[low]] == depths[self.jumps[low]] - depths[self.jumps[self.jumps[low]]]:
                self.jumps[node] = self.jumps[self.jumps[low]]
            else:
                self.jumps[node] = low
        return 0

    cdef inline int walk(self, Rng* rng, const double* sums, int* members) noexcept nogil:
        cdef int j, count = 0, node = self.family.root
        cdef double position
        while node > 1:
            position = uniform(rng) * sums[node]
            while self.nodes[node].low > 1 and sums[self.nodes[node].low] > position:
                j = self.jumps[node]
                node = j if j > 1 and sums[j] > position else self.nodes[node].low
            members[count] = self.nodes[node].component
            count += 1
            node = self.nodes[node].high
        return count

    cdef int draw(self, Rng* rng, int* members, double* chance) noexcept nogil:
        """Returns the number of members. `chance` is also that of the history's demands, over their own."""
        cdef int j, rows = self.factors.shape[0]
        cdef int row = first_at_least(&self.weights[0], 1, rows, (1 - uniform(rng)) * self.weights[rows]) - 1
        cdef int count = self.walk(rng, &self.sums[row, 0], members)
        cdef double product
        chance[0] = 0
        for row in range(rows):
            product = 1
            for j in range(count):
                product *= self.given[row, members[j]]
            chance[0] += (self.mixture[row + 1] - self.mixture[row]) * product / self.whole_sums[row, self.family.root]
        return count

    cdef double start_history(self, Process process, Rng* rng, int* members) noexcept nogil:
        """Reset the process with the demands of one set down, and the others left to chance. Returns the weight."""
        cdef int j, i, row, count, rows = self.factors.shape[0], root = self.family.root
        if not self.demands.shape[0]:
            process.reset(rng)
            return 1
        row = first_at_least(&self.mixture[0], 1, rows, 1 - uniform(rng)) - 1
        count = self.walk(rng, &self.whole_sums[row, 0], members)
        for j in range(count):
            self.leanings[members[j]] = 1
        coins_of(process).leanings = &self.leanings[0]
        process.reset(rng)
        coins_of(process).leanings = NULL
        for j in range(count):
            self.leanings[members[j]] = 0
        for row in range(rows):
            for j in range(self.demands.shape[0]):
                i = self.demands[j]
                self.given[row, i] = self.factors[row, i] / self.demand_chances[j] if is_down(process, i) else 0
            self.family.add_products(&self.given[row, 0], &self.sums[row, 0])
            self.weights[row + 1] = self.weights[row] + (
                (self.mixture[row + 1] - self.mixture[row]) * self.sums[row, root] / self.whole_sums[row, root])
        process.structure.meter.work += costs.NEARNESS_ITEM * rows * (self.family.count + self.demands.shape[0])
        return 1 / self.weights[rows]

    cdef void follow_ages(self, const double* hazards) noexcept nogil:
        """From now on, the last row's factors are also times these. Not for a plant with demands."""
        cdef int i, row = self.factors.shape[0] - 1
        for i in range(self.factors.shape[1]):
            self.given[row, i] = self.factors[row, i] * hazards[i]
        self.family.add_products(&self.given[row, 0], &self.whole_sums[row, 0])

    cdef void rank_down(self, Process process) noexcept nogil:
        """List the components that are down, the highest in the family first."""
        cdef int j
        self.count = process.list_down(&self.down[0])
        for j in range(self.count):
            self.ranked[j] = Timed(-self.heights[self.down[j]], self.down[j])
        sort_by_time(&self.ranked[0], self.count)

    cdef double total_down(self, Process process) noexcept nogil:
        """The weight of the sets that are down."""
        self.evaluation += 1
        return self.add_down(process, self.family.root, 0)

    cdef double add_down(self, Process process, int node, int first) noexcept nogil:
        if node <= 1:
            return node
        if self.known_in[node] == self.evaluation:
            return self.known[node]
        cdef double total = 0
        cdef int j, i, at = node
        for j in range(first, self.count):
            i = self.ranked[j].component
            if self.only_unforced and not is_unforced(self, process, i):
                continue
            while at > self.heights[i] and at > 1:
                at = self.jumps[at] if self.jumps[at] > self.heights[i] else self.nodes[at].low
            process.structure.meter.work += costs.TARGET_NODE
            if at <= 1:
                break
            if self.nodes[at].component == i:
                total += self.factors[0, i] * self.add_down(process, self.nodes[at].high, j + 1)
        self.known[node] = total
        self.known_in[node] = self.evaluation
        return total

    cdef double share(self, Process process, const int* members, int count) noexcept nogil:
        """Of the present state, for a set that is down."""
        cdef double own = 1
        cdef int j
        if all_down_count(process) == count:
            return 1
        for j in range(count):
            own *= self.factors[0, members[j]]
        self.rank_down(process)
        return own / self.total_down(process) if own else 0

    cdef double unforced_share(self, Process process) noexcept nogil:
        """Of the present state: what is owed to the sets that no branch could have brought down."""
        self.rank_down(process)
        self.only_unforced = True
        cdef double own = self.total_down(process)
        self.only_unforced = False
        return own / self.total_down(process) if own else 0


def marginals(Family family, const double[::1] factors):
    """The chance that a set drawn by these factors holds each component."""
    cdef double[::1] sums = np.empty(family.count)
    cdef double[::1] reach = np.zeros(family.count)
    cdef double[::1] found = np.zeros(factors.shape[0])
    cdef const Branch* branch
    cdef int node
    with nogil:
        family.add_products(&factors[0], &sums[0])
        reach[family.root] = 1 / sums[family.root]
        for node in range(family.count - 1, 1, -1):
            branch = family.nodes + node
            reach[branch.low] += reach[node]
            reach[branch.high] += reach[node] * factors[branch.component]
            found[branch.component] += reach[node] * factors[branch.component] * sums[branch.high]
    return np.asarray(found)
