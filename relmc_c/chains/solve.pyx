"""Markov chains, solved by adding and multiplying only, so that tiny probabilities keep their digits."""
from libc.string cimport memcpy

from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted

import numpy as np

cdef double HEAVIEST = 1e100  # beside the first state, in which an overloaded plant hardly ever is


def stationary(double[:, ::1] rates, Budget budget):
    """The steady state of an irreducible chain by Grassmann, Taksar and Heyman's elimination, or None.

    Overwrites `rates`. Zeros are skipped, so states are best numbered by distance from the first.
    """
    cdef int count = rates.shape[0], k, i, j, used
    cdef int[::1] targets = np.empty(count, np.intc)
    cdef double[::1] weights = np.zeros(count)
    cdef double leaving, share
    with nogil:
        for k in range(count - 1, 0, -1):
            used = 0
            leaving = 0
            for j in range(k):
                if rates[k, j]:
                    targets[used] = j
                    used += 1
                    leaving += rates[k, j]
            for i in range(k):
                if rates[i, k]:
                    share = rates[i, k] = rates[i, k] / leaving
                    for j in range(used):
                        rates[i, targets[j]] += share * rates[k, targets[j]]
                    budget.meter.work += used
            if exhausted(&budget.meter, costs.ELIMINATION * k):
                break
        weights[0] = 1
        for i in range(count):
            if weights[i] > HEAVIEST:
                share = weights[i]
                for k in range(count):
                    weights[k] /= share
            for k in range(i + 1, count):
                weights[k] += weights[i] * rates[i, k]
    return None if budget.spend(0) else np.asarray(weights) / np.sum(weights)


def mix_powers(const int[::1] sources, const int[::1] targets, const double[::1] moves, const double[::1] stays,
               start, const double[:, ::1] weights, Budget budget):
    """For each column of `weights`, the sum over k of weights[k] times `start` after k steps; None if time ends."""
    cdef double[::1] now = np.array(start), following = np.array(start)
    cdef double[:, ::1] sums = np.zeros((weights.shape[1], len(start)))
    cdef Py_ssize_t k, j, i, count = now.shape[0]
    with nogil:
        for k in range(weights.shape[0]):
            for j in range(weights.shape[1]):
                for i in range(count if weights[k, j] else 0):
                    sums[j, i] += weights[k, j] * now[i]
            for i in range(count):
                following[i] = stays[i] * now[i]
            for j in range(moves.shape[0]):
                following[targets[j]] += moves[j] * now[sources[j]]
            memcpy(&now[0], &following[0], count * sizeof(double))
            if exhausted(&budget.meter, costs.CHAIN_STEP + costs.CHAIN_ITEM * (count + moves.shape[0])):
                break
    return None if budget.spend(0) else np.asarray(sums)
