"""Kernels that sample an order of failures: Huseby 4 and 5, and Kumamoto 7.3."""
cimport cython
from libc.math cimport exp, log
from libc.stdint cimport int64_t

from relmc_c.draws.choice cimport SumTree, WeightTree, add_up, draw_weighted, set_weight
from relmc_c.draws.rng cimport Rng, below, uniform
from relmc_c.engine.kernel cimport Kernel, score, score_many
from relmc_c.runtime.budget cimport exhausted, scratch
from relmc_c.structures.structure cimport Structure

import numpy as np

cdef double LARGE = 1e100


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
        self.attach(structure, len(payoffs) + signature * (structure.size + 1))
        self.payoffs, self.lazy = payoffs, lazy
        self.order, self.histogram = scratch(structure.size, np.intc), scratch(structure.size + 2, np.int64)

    cdef inline int fail_until_broken(self, Rng* rng) noexcept nogil:
        cdef int k, count = 0, size = self.structure.size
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
            if exhausted(self.meter, 10 + 4 * (count if self.lazy else size)):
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
        self.remaining, self.weights, self.odds_per_weight = WeightTree(weights), weights, odds / weights
        self.log_none, self.building, self.taken = log_none, building, scratch(structure.size, np.intc)

    cdef inline double one(self, Rng* rng) noexcept nogil:
        cdef SumTree* tree = &self.remaining.tree
        cdef double term = 1, total = self.structure.failed, log_scale = self.log_none, growth
        cdef int i, count = 0, flipped = 0
        while count < self.structure.size:
            growth = tree.sums[1] / (count + 1)
            # Stop at a path set, or once all later terms together are lost in rounding.
            if not self.structure.failed if self.building else growth < 0.5 and term * growth < 1e-16 * total:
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
                total, log_scale, term = total / term / growth, log_scale + log(term) + log(growth), 1
            else:
                term *= growth
            total += term * self.structure.failed
        for i in range(flipped):
            self.structure.flip(self.taken[i])
        if 4 * count > tree.leaves:
            for i in range(count):
                tree.sums[tree.leaves + self.taken[i]] = self.weights[self.taken[i]]
            add_up(tree)
        else:
            for i in range(count):
                set_weight(tree, self.taken[i], self.weights[self.taken[i]])
        self.meter.work += 40 * count
        if log_scale > -600:
            return total * exp(log_scale)
        return exp(log_scale + log(total)) if total else 0

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int i
        cdef int64_t _
        self.structure.reset()
        for i in range(self.structure.size if self.building else 0):
            self.structure.flip(i)
        for _ in range(draws):
            if exhausted(self.meter, 20):
                return
            score(self.tallies, self.one(rng))


cdef double destruction_score(const int* order, int size, int critical, const double* odds) noexcept nogil:
    """Eq. 52, from the ratios of successive terms of eq. 53."""
    cdef double term = 1, before = 0, after = 0
    cdef int j
    for j in range(size + 1):
        if j < critical:
            before += term
        else:
            after += term
        if j < size:
            term *= odds[order[j]] * (size - j) / (j + 1)
        if term > LARGE:
            before, after, term = before / term, after / term, 1
    return after / (before + after)


@cython.final
cdef class Destruction(Kernel):
    """Sequential destruction: the failed components in random order, then the others in random order."""
    cdef const double[::1] q, odds
    cdef int[::1] order

    def __init__(self, Structure structure, q, odds):
        self.attach(structure, 1)
        self.q, self.odds, self.order = q, odds, scratch(structure.size, np.intc)

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int* order = &self.order[0]
        cdef int i, failed, size = self.structure.size
        cdef int64_t _
        for _ in range(draws):
            if exhausted(self.meter, 20 + 12 * size):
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
