"""Markov chains, solved by adding and multiplying only, so that tiny probabilities keep their digits."""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted

import numpy as np

cdef double HEAVIEST = 1e100  # beside the first state, in which an overloaded plant hardly ever is
cdef double SPENT = 1e-100  # a chance of lasting so long that adds nothing to any answer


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


def look_ahead(const int[::1] starts, const int[::1] targets, const double[::1] moves, const double[::1] stays,
               const double[::1] rewards, bint absorbing, int64_t most_steps, double tolerance, Budget budget):
    """The reward that the first state can expect after each number of steps, and bounds that hold from there on.

    State i steps to `targets[starts[i]:starts[i + 1]]` with the chances `moves`. If `absorbing`, what those and `stays`
    lack is lost, and the bounds are on the reward of a step over the chance of having come so far. A later step's value
    is a mean of this step's over the states, so it lies between their least and their greatest. It stops when those are
    within the tolerance, or after `most_steps`. Returns both series and the two bounds, or None.
    """
    cdef Py_ssize_t i, j, count = stays.shape[0]
    cdef double[:, ::1] values = np.column_stack([rewards, np.ones(count)])
    cdef double[:, ::1] following = np.empty((count, 2))
    cdef double reward, alive, least = 0, most = INFINITY
    series = [(values[0, 0], 1.0)]
    while len(series) <= most_steps and not most - least <= tolerance * least and values[0, 1] > SPENT:
        least, most = INFINITY, 0
        with nogil:
            for i in range(count):
                reward = stays[i] * values[i, 0]
                alive = stays[i] * values[i, 1]
                for j in range(starts[i], starts[i + 1]):
                    reward += moves[j] * values[targets[j], 0]
                    alive += moves[j] * values[targets[j], 1]
                following[i, 0] = reward
                following[i, 1] = alive if absorbing else 1
                if alive > 0:
                    least = min(least, reward / following[i, 1])
                    most = max(most, reward / following[i, 1])
        values, following = following, values
        series.append((values[0, 0], values[0, 1]))
        if budget.spend(costs.PYTHON_STEP + costs.CHAIN_ITEM * (2 * count + moves.shape[0])):
            return None
    return np.array(series).T, least, most
