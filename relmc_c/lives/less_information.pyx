"""Kumamoto 7.4: P(failed by t), given which components failed before the one that failed the system."""
cimport cython
from libc.math cimport exp, expm1, fabs, log, sqrt
from libc.stdint cimport int64_t, uint64_t

from relmc_c.draws.choice cimport SumTree, WeightTree, draw_weighted, set_weight
from relmc_c.draws.rng cimport Rng, scramble
from relmc_c.engine.kernel cimport Kernel, score
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport exhausted, scratch
from relmc_c.structures.structure cimport Structure

import numpy as np

cdef enum:
    POINTS = 8  # of a Gauss panel
    BISECTIONS = 6  # for the mode, which need only be near

cdef int MAX_SLOTS = 1 << 17  # for sets whose integrals are remembered ...
cdef int MAX_KEPT = 1 << 21  # ... and the integrals in them all, at every time: 16 MB

cdef double TINY = 1e-300  # times and exposures are kept from 0 and infinity, where the formulas give NaN
cdef double LONGEST_TIME = 1e300
cdef double MAX_EXPONENT = 700  # exp overflows soon after
cdef double SMALL_FACTOR = 1e-100  # the product of two larger ones cannot underflow
cdef double LEAST_HEIGHT = -1e7  # of the log integrand: a tail below it is nothing, and rounding would blur its shape
cdef double TOLERANCE = 1e-12  # the march ends at a panel that adds less than this share
# Panels to a unit of s: more where the log integrand bends or falls fast.
cdef double MIN_PANELS = 0.7
cdef double PANELS_PER_BEND = 0.7
cdef double PANELS_PER_SLOPE = 0.25
cdef double PANELS_PER_LOG = 0.3  # of the failures: many quick ones make a steep step, which may lie far from the mode
# Points of the trapezoid rule to a unit of s, which leave an error under the tolerance.
cdef double MIN_POINTS = 3.5
cdef double POINTS_PER_BEND = 1.3
cdef double POINTS_PER_LOG = 2.6


def remembers_all(int size, int times):
    """Whether there is room for the integrals of every set of so many components."""
    return size < 30 and 1 << size <= slots_for(size, times)


cdef int slots_for(int size, int times) noexcept:
    return max(1, min(MAX_SLOTS, MAX_KEPT // times, 8 << min(size, 20)))


@cython.final
cdef class LessInformation(Kernel):
    """Eq. 54 at each of `times`, by quadrature.

    In s = log v the logarithm of the integrand (eq. 55) is concave, so Gauss panels can march away from any point
    until nothing is left. Over the whole line the trapezoid rule does as well with fewer points.
    Components of equal rate share one term, and recent integrals are remembered.
    """
    cdef const double[::1] rates, class_rates, log_times, nodes, node_weights
    cdef const int[::1] class_of
    cdef WeightTree remaining
    cdef int[::1] taken, classes, counts
    cdef uint64_t[::1] keys
    cdef double[:, ::1] answers
    cdef int class_count
    cdef double rest  # the rate of the critical component and of all that outlive it
    cdef char padding_after[64]

    def __init__(self, Structure structure, rates, times):
        self.attach(structure, len(times))
        self.rates = rates
        self.remaining = WeightTree(rates)
        self.log_times = np.log(np.clip(times, TINY, LONGEST_TIME))
        self.class_rates, class_of = np.unique(rates, return_inverse=True)
        self.class_of = class_of.astype(np.intc)
        self.taken = scratch(len(rates), np.intc)
        self.classes = scratch(len(rates), np.intc)
        self.counts = scratch(len(rates), np.intc)
        self.nodes, self.node_weights = np.polynomial.legendre.leggauss(POINTS)
        slots = slots_for(len(rates), len(times))
        self.keys = scratch(slots, np.uint64)
        self.answers = scratch(slots * len(times), np.float64).reshape(slots, -1)

    cdef double log_integrand(self, double s) noexcept nogil:
        cdef double v = exp(s)
        cdef double total = s - self.rest * v
        cdef double product = 1
        cdef double factor
        cdef int j, kind
        for j in range(self.class_count):
            kind = self.classes[j]
            factor = -expm1(-self.class_rates[kind] * v)
            if self.counts[kind] > 1 or factor < SMALL_FACTOR:
                total += self.counts[kind] * log(factor)
            else:
                product *= factor
                if product < SMALL_FACTOR:
                    total = total + log(product)
                    product = 1
        return total + log(product)

    cdef double slope(self, double s, double* bend) noexcept nogil:
        """The first derivative of the log integrand, and in `bend` minus the second."""
        cdef double v = exp(s)
        cdef double total = 1 - self.rest * v
        cdef double x, share
        cdef int j
        bend[0] = self.rest * v
        for j in range(self.class_count):
            x = min(max(self.class_rates[self.classes[j]] * v, TINY), MAX_EXPONENT)
            share = x / expm1(x)
            total += self.counts[self.classes[j]] * share
            bend[0] += self.counts[self.classes[j]] * share * max(x + share - 1, 0)
        return total

    cdef double log_tail(self, double s, int direction, int failures) noexcept nogil:
        """The log of the integral from s outward, where the integrand falls."""
        cdef double height = self.log_integrand(s)
        cdef double total = 0
        cdef double panel = 1
        cdef double least = max(MIN_PANELS, PANELS_PER_LOG * (1 + log(failures)))
        cdef double width, bend, steepness
        cdef int j
        if height < LEAST_HEIGHT:
            return height
        while panel > TOLERANCE * total:
            steepness = fabs(self.slope(s, &bend))
            width = direction / max(least, PANELS_PER_BEND * sqrt(bend), PANELS_PER_SLOPE * steepness)
            panel = 0
            for j in range(POINTS):
                panel += self.node_weights[j] * exp(self.log_integrand(s + width * (1 + self.nodes[j]) / 2) - height)
            panel *= fabs(width) / 2
            total += panel
            s += width
        return height + log(total)

    cdef double log_whole(self, double mode, double bend, int failures) noexcept nogil:
        """The log of the integral over all s."""
        cdef double step = 1 / max(MIN_POINTS + POINTS_PER_BEND * sqrt(bend), POINTS_PER_LOG * (1 + log(failures)))
        cdef double height = self.log_integrand(mode)
        cdef double total = 1
        cdef double term
        cdef int side, j
        for side in range(-1, 2, 2):
            j = 0
            term = 1
            while term > TOLERANCE * total:
                j += side
                term = exp(self.log_integrand(mode + j * step) - height)
                total += term
        return height + log(total * step)

    cdef void integrate(self, int failures, double* answers) noexcept nogil:
        cdef double low = -log(self.rest)
        cdef double high = low + log(failures)
        cdef double mode = low
        cdef double bend = 1, whole, tail
        cdef int j, _
        for _ in range(BISECTIONS):
            mode = (low + high) / 2
            if self.slope(mode, &bend) > 0:
                low = mode
            else:
                high = mode
        whole = self.log_whole(mode, bend, failures)
        for j in range(self.width):
            tail = self.log_tail(self.log_times[j], -1 if self.log_times[j] < mode else 1, failures) - whole
            answers[j] = exp(tail) if self.log_times[j] < mode else -expm1(tail)

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef SumTree* tree = &self.remaining.tree
        cdef int i, j, count, slot, terms
        cdef uint64_t key  # of the set of earlier failures, whatever their order
        cdef int64_t _
        self.structure.reset()
        for _ in range(draws):
            count = 0
            key = 1
            while not self.structure.failed and tree.sums[1] > 0:
                if count:
                    key += scramble(self.taken[count - 1] + 1)
                self.rest = tree.sums[1]
                i = self.taken[count] = draw_weighted(tree, rng)
                set_weight(tree, i, 0)
                self.structure.flip(i)
                count += 1
            self.class_count = 0
            if self.structure.failed:
                slot = key % <uint64_t>self.keys.shape[0]
                if self.keys[slot] != key:
                    self.keys[slot] = key
                    self.gather(count - 1)
                    self.integrate(count, &self.answers[slot, 0])
                for j in range(self.width):
                    score(self.tallies + j, self.answers[slot, j])
            for j in range(count):
                set_weight(tree, self.taken[j], self.rates[self.taken[j]])
                self.structure.flip(self.taken[j])
            terms = min(count, self.class_rates.shape[0])
            if exhausted(self.meter, costs.NEXT_FAILURE * count + costs.TAIL_INTEGRAL * terms * (2 + self.width)):
                return

    def largest_scores(self, int failures):
        """At each time, for a system that takes at least so many failures.

        The density of the life is exp(-total rate v) times exp(rate v) - 1 for each earlier failure. One more such
        factor, or a higher rate in one, shifts it later: the life is shortest when the fewest and slowest have failed.
        """
        cdef double[::1] scores = np.empty(self.width)
        rates = np.asarray(self.rates)
        mortal = np.argsort(rates)[np.count_nonzero(rates == 0):]
        cdef int earlier = min(failures, len(mortal)) - 1
        if earlier < 0:
            return np.ones(self.width)
        np.asarray(self.taken)[:earlier] = mortal[:earlier]
        self.rest = rates[mortal[earlier:]].sum()
        self.class_count = 0
        self.gather(earlier)
        self.integrate(earlier + 1, &scores[0])
        return np.asarray(scores)

    cdef void gather(self, int count) noexcept nogil:
        """The earlier failures by class of rate, in class order so that rounding does not depend on theirs."""
        cdef int j
        self.counts[:] = 0
        for j in range(count):
            self.counts[self.class_of[self.taken[j]]] += 1
        for j in range(self.class_rates.shape[0]):
            if self.counts[j]:
                self.classes[self.class_count] = j
                self.class_count += 1
