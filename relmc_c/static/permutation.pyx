"""Kernels that sample an order of failures: Huseby 4 and 5, and Kumamoto 7.3."""
cimport cython
from libc.math cimport exp, log
from libc.stdint cimport int64_t

from relmc_c.draws.choice cimport SumTree, WeightTree, add_up, draw_weighted, set_weight
from relmc_c.draws.rng cimport Rng, below, uniform
from relmc_c.engine.kernel cimport Kernel, score, score_many
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport exhausted, scratch
from relmc_c.structures.structure cimport Structure

import numpy as np

cdef double LARGE = 1e100  # terms are rescaled beyond this, well before a product can overflow
cdef double ROUNDING = 1e-16  # a share of a sum that leaves no trace in it
cdef double FAST_DECAY = 0.5  # once terms at least halve, all that follow add up to less than twice the next
cdef double LEAST_EXPONENT = -600  # exp of anything above this keeps all its digits
cdef int REBUILD_SHARE = 4  # once over a quarter of the leaves change, adding up the whole tree is quicker


cdef inline void shuffle(int* items, int count, Rng* rng) noexcept nogil:
    cdef int j, k
    for j in range(count - 1):
        k = j + below(rng, count - j)
        items[j], items[k] = items[k], items[j]


@cython.final
cdef class Uniform(Kernel):
    """Scores each payoffs[j, c] for a permutation whose c-th failure fails the system.

    With `signature`, outputs for k = 0 .. n follow: whether c is at most k. If `lazy`, a permutation is drawn only
    as far as its c-th component.
    """
    cdef const double[:, ::1] payoffs
    cdef int[::1] order
    cdef int64_t[::1] histogram
    cdef bint lazy

    def __init__(self, Structure structure, payoffs, bint signature, bint lazy):
        self.attach(structure, len(payoffs) + (structure.size + 1 if signature else 0))
        self.payoffs = payoffs
        self.lazy = lazy
        self.order = scratch(structure.size, np.intc)
        self.histogram = scratch(structure.size + 2, np.int64)

    cdef inline int fail_until_broken(self, Rng* rng) noexcept nogil:
        cdef int count = 0
        cdef int size = self.structure.size
        cdef int k
        self.structure.reset()
        while not self.structure.failed:
            if count == size:
                return size + 1
            k = count + below(rng, size - count)
            self.order[count], self.order[k] = self.order[k], self.order[count]
            self.structure.flip(self.order[count])
            count += 1
        return count

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int j, count, size = self.structure.size
        cdef int64_t failed = 0, _
        self.histogram[:] = 0
        for count in range(size):
            self.order[count] = count
        for _ in range(draws):
            if self.lazy:
                count = self.fail_until_broken(rng)
            else:
                shuffle(&self.order[0], size, rng)
                count = self.structure.breaking_point(&self.order[0])
            if exhausted(self.meter, costs.UNIFORM_ORDER + costs.SHUFFLE * (count if self.lazy else size)):
                return
            self.histogram[count] += 1
        for count in range(size + 2):
            failed += self.histogram[count]
            for j in range(self.payoffs.shape[0]):
                score_many(self.tallies + j, self.payoffs[j, count], self.histogram[count])
            if self.payoffs.shape[0] + count < self.width:
                score_many(self.tallies + self.payoffs.shape[0] + count, 1, failed)


@cython.final
cdef class Weighted(Kernel):
    """Weighted sampling without replacement, scored by eq. 5.12 summed over the sizes s.

    The term for the first s components drawn is P(just they are in the drawn state) / (s! g), g being eq. 5.18.
    If `building`, the components drawn are those that work; otherwise those that fail, and `weights` are their odds.
    """
    cdef WeightTree remaining
    cdef const double[::1] weights, odds_per_weight
    cdef int[::1] taken
    cdef double log_none
    cdef bint building

    def __init__(self, Structure structure, weights, odds, double log_none, bint building):
        self.attach(structure, 1)
        self.remaining = WeightTree(weights)
        self.weights = weights
        self.odds_per_weight = odds / weights
        self.log_none = log_none
        self.building = building
        self.taken = scratch(structure.size, np.intc)

    cdef inline double draw_score(self, Rng* rng) noexcept nogil:
        cdef SumTree* tree = &self.remaining.tree
        cdef double term = 1
        cdef double total = 1 if self.structure.failed else 0
        cdef double log_scale = self.log_none
        cdef double growth
        cdef int count = 0
        cdef int flipped = 0
        cdef int i
        while count < self.structure.size:
            growth = tree.sums[1] / (count + 1)
            if self.building:
                if not self.structure.failed:  # a path set
                    break
            elif growth < FAST_DECAY and term * growth < ROUNDING * total:
                break
            i = self.taken[count] = draw_weighted(tree, rng)
            set_weight(tree, i, 0)
            count += 1
            if self.building or not self.structure.failed:
                self.structure.flip(i)
                flipped = count
            if self.building and not self.structure.failed:
                break
            growth *= self.odds_per_weight[i]
            if term * growth > LARGE:
                total = total / term / growth
                log_scale = log_scale + log(term) + log(growth)
                term = 1
            else:
                term *= growth
            total += term * self.structure.failed
        for i in range(flipped):
            self.structure.flip(self.taken[i])
        if REBUILD_SHARE * count > tree.leaves:
            for i in range(count):
                tree.sums[tree.leaves + self.taken[i]] = self.weights[self.taken[i]]
            add_up(tree)
        else:
            for i in range(count):
                set_weight(tree, self.taken[i], self.weights[self.taken[i]])
        self.meter.work += costs.WEIGHTED_DRAW * count
        if log_scale > LEAST_EXPONENT:
            return total * exp(log_scale)
        return exp(log_scale + log(total)) if total else 0

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int i
        cdef int64_t _
        self.structure.reset()
        for i in range(self.structure.size if self.building else 0):
            self.structure.flip(i)
        for _ in range(draws):
            if exhausted(self.meter, costs.WEIGHTED_ORDER):
                return
            score(self.tallies, self.draw_score(rng))


cdef double destruction_score(const int* order, int size, int critical, const double* odds) noexcept nogil:
    """Eq. 52, from the ratios of successive terms of eq. 53."""
    cdef double term = 1
    cdef double before = 0
    cdef double after = 0
    cdef int j
    for j in range(size + 1):
        if j < critical:
            before += term
        else:
            after += term
        if j < size:
            term *= odds[order[j]] * (size - j) / (j + 1)
        if term > LARGE:
            before, after = before / term, after / term
            term = 1
    return after / (before + after)


@cython.final
cdef class Destruction(Kernel):
    """Sequential destruction: the failed components in random order, then the others in random order."""
    cdef const double[::1] q, odds
    cdef int[::1] order

    def __init__(self, Structure structure, q, odds):
        self.attach(structure, 1)
        self.q = q
        self.odds = odds
        self.order = scratch(structure.size, np.intc)

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int* order = &self.order[0]
        cdef int i, failed, size = self.structure.size
        cdef int64_t _
        for _ in range(draws):
            if exhausted(self.meter, costs.WEIGHTED_ORDER + costs.DESTROY * size):
                return
            failed = 0
            for i in range(size):
                order[i] = i
                if uniform(rng) < self.q[i]:
                    order[i], order[failed] = order[failed], i
                    failed += 1
            shuffle(order, failed, rng)
            shuffle(order + failed, size - failed, rng)
            score(self.tallies, destruction_score(order, size, self.structure.breaking_point(order), &self.odds[0]))
