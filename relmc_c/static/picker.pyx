"""Ways to force cut sets into a sample, each in proportion to its probability."""
cimport cython
from libc.stdint cimport int64_t

from relmc_c.diagrams.family cimport Branch, Family
from relmc_c.draws.choice cimport AliasTable, draw_alias
from relmc_c.draws.rng cimport uniform
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted, scratch
from relmc_c.runtime.row cimport LANES, row_at, set_lane
from relmc_c.runtime.search cimport first_at_least

import numpy as np


cdef class Picker:
    cdef void pick(self, Rng* rng, word* states, int lane) noexcept nogil:
        pass


cdef class OneSet(Picker):
    """One of a list of sets, by the alias method."""
    cdef const int[::1] starts, members
    cdef AliasTable choice

    def __init__(self, starts, members, weights):
        self.starts = starts
        self.members = members
        self.choice = AliasTable(weights)
        self.cost = costs.ALIAS_PICK + costs.SET_MEMBER * len(members) // len(starts)

    cdef inline void force(self, int index, word* states, int lane) noexcept nogil:
        cdef int j
        for j in range(self.starts[index], self.starts[index + 1]):
            set_lane(row_at(states, self.members[j]), lane)

    cdef void pick(self, Rng* rng, word* states, int lane) noexcept nogil:
        self.force(draw_alias(&self.choice.table, rng), states, lane)


@cython.final
cdef class StratifiedSet(OneSet):
    """Lane j draws from the j-th equal slice of the total weight, so sets too light for a lane share one."""
    cdef const double[::1] cumulative
    cdef const int[::1] first

    def __init__(self, starts, members, weights):
        super().__init__(starts, members, weights)
        cumulative = np.cumsum(weights / weights.max())
        self.cumulative = cumulative = cumulative * (LANES / cumulative[len(weights) - 1])
        self.first = np.minimum(np.searchsorted(cumulative, np.arange(LANES + 1)), len(weights) - 1).astype(np.intc)

    cdef void pick(self, Rng* rng, word* states, int lane) noexcept nogil:
        cdef double position = lane + uniform(rng)
        cdef int chosen = first_at_least(&self.cumulative[0], self.first[lane], self.first[lane + 1], position)
        self.force(chosen, states, lane)


@cython.final
cdef class TabledPair(OneSet):
    """A pair of sets from an alias table of all pairs (Kumamoto, eq. 44)."""
    cdef const int[:, ::1] pairs

    def __init__(self, starts, members, pairs, weights):
        super().__init__(starts, members, weights)
        self.pairs = pairs

    cdef void pick(self, Rng* rng, word* states, int lane) noexcept nogil:
        cdef int pair = draw_alias(&self.choice.table, rng)
        self.force(self.pairs[pair, 0], states, lane)
        self.force(self.pairs[pair, 1], states, lane)


cdef inline void descend(const Branch* nodes, int node, const double* sums, Rng* rng,
                         word* states, int lane) noexcept nogil:
    cdef double target
    while node > 1:
        # One number chooses the next member, however many are passed over.
        target = uniform(rng) * sums[node]
        while sums[nodes[node].low] > target:
            node = nodes[node].low
        set_lane(row_at(states, nodes[node].component), lane)
        node = nodes[node].high


@cython.final
cdef class FamilySet(Picker):
    """One set of a family that may be too large to list."""
    cdef Family family
    cdef const double[::1] sums

    def __init__(self, Family family, q):
        self.family = family
        self.sums = family.sums(q)
        order = int(family.least(np.ones(len(q)))[family.root])
        passed_over = min(family.count, len(q)) // 2
        self.cost = costs.FAMILY_PICK + costs.FAMILY_MEMBER * order + passed_over

    cdef void pick(self, Rng* rng, word* states, int lane) noexcept nogil:
        descend(self.family.nodes, self.family.root, &self.sums[0], rng, states, lane)


@cython.final
cdef class PairByRows(OneSet):
    """The law of TabledPair without the table: a set by its row's sum, then another given that it has failed.

    The list is that of the family, in its order.
    """
    cdef Family family
    cdef const double[::1] q
    cdef double[::1] factors, sums, shares
    cdef int[::1] turns  # the nodes at which another set can leave a path: negative if it does so by the low branch

    def __init__(self, starts, members, weights, Family family, q):
        super().__init__(starts, members, weights)
        self.family = family
        self.q = q
        self.cost = costs.PAIR_PICK + costs.PAIR_NODE * family.count
        self.factors = scratch(len(q), np.float64)
        self.sums = scratch(family.count, np.float64)
        self.factors[:] = self.q
        self.shares = scratch(len(q) + 1, np.float64)
        self.turns = scratch(len(q) + 1, np.intc)

    cdef int branch_off(self, int index) noexcept nogil:
        """Every other set leaves this one's path somewhere: the running total of their probabilities at each turn."""
        cdef const Branch* nodes = self.family.nodes
        cdef int node = self.family.root
        cdef int count = 0
        cdef int j
        cdef double total = 0
        for j in range(self.starts[index], self.starts[index + 1]):
            self.factors[self.members[j]] = 1
        self.family.add_products(&self.factors[0], &self.sums[0])
        j = self.starts[index]
        while node > 1:
            if nodes[node].component == self.members[j]:
                total += self.sums[nodes[node].low]
                self.turns[count] = -node
                node = nodes[node].high
                self.factors[self.members[j]] = self.q[self.members[j]]
                j += 1
            else:
                total += self.q[nodes[node].component] * self.sums[nodes[node].high]
                self.turns[count] = node
                node = nodes[node].low
            self.shares[count] = total
            count += 1
        return count

    def row_sums(self, Budget budget):
        """For each set, the expected number of others that have failed given that it has; None if time ends."""
        cdef double[::1] result = np.zeros(self.starts.shape[0] - 1)
        cdef int index
        with nogil:
            for index in range(result.shape[0]):
                if exhausted(&budget.meter, <int64_t>self.cost):
                    break
                result[index] = self.shares[self.branch_off(index) - 1]
        return None if budget.spend(0) else np.asarray(result)

    cdef void pick(self, Rng* rng, word* states, int lane) noexcept nogil:
        cdef const Branch* nodes = self.family.nodes
        cdef int index = draw_alias(&self.choice.table, rng)
        cdef int turn = 0
        cdef int node
        cdef int last = self.branch_off(index) - 1
        cdef double target = uniform(rng) * self.shares[last]
        self.force(index, states, lane)
        while turn < last and self.shares[turn] <= target:
            turn += 1
        node = self.turns[turn]
        if node > 0:
            set_lane(row_at(states, nodes[node].component), lane)
        descend(nodes, nodes[node].high if node > 0 else nodes[-node].low, &self.sums[0], rng, states, lane)
