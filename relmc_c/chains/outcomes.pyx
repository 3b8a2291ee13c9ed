"""The chances of a few classes of a chain's states at very many times, from one pass of uniformisation."""
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t

from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted

import numpy as np

cdef double SETTLED = 1e-18  # of the least likely class in the end: what is still moving then changes no digit
cdef double DEVIATIONS = 11  # from the mean number of steps ...
cdef double FURTHER_STEPS = 25  # ... and so many more, beyond which the chance is lost in rounding
cdef int64_t FIRST_STEPS = 256


def by_steps(const int[::1] sources, const int[::1] targets, const double[::1] moves, const double[::1] stays,
             const int[::1] classes, int64_t most_steps, int depth, Budget budget):
    """The chance of each class after each step from the first state, and whether the last row holds for ever.

    That is so once all but nothing rests in states that are never left. None if the budget ends.
    """
    cdef Py_ssize_t i, j, count = stays.shape[0], width = np.max(classes) + 1
    cdef double[:, ::1] states = np.zeros((2, count))
    cdef double[::1] resting = np.zeros(width)
    cdef unsigned char[::1] is_left = (np.bincount(sources, moves, count) > 0).view(np.uint8)
    cdef double[:, ::1] rows
    cdef double* now = &states[0, 0]
    cdef double* following = &states[1, 0]
    cdef double moving, least
    cdef int64_t k = 0, steps = 0
    cdef bint settled = False
    now[0] = 1
    found = []
    while steps <= most_steps and not settled:
        rows = np.zeros((min(max(steps, FIRST_STEPS), most_steps + 1 - steps), width))
        with nogil:
            k = 0
            while k < rows.shape[0] and not settled:
                moving = 0
                resting[:] = 0
                for i in range(count):
                    rows[k, classes[i]] += now[i]
                    if is_left[i]:
                        moving += now[i]
                    else:
                        resting[classes[i]] += now[i]
                    following[i] = stays[i] * now[i]
                for j in range(moves.shape[0]):
                    following[targets[j]] += moves[j] * now[sources[j]]
                now, following = following, now
                least = INFINITY
                for j in range(width):
                    least = min(least, resting[j]) if resting[j] else least
                settled = steps + k >= depth and least < INFINITY and moving <= SETTLED * least
                for j in range(width if settled else 0):
                    rows[k, j] = resting[j]
                k += 1
                if exhausted(&budget.meter, costs.CHAIN_STEP + costs.CHAIN_ITEM * (count + moves.shape[0])):
                    break
        if budget.spend(0):
            return None
        found.append(np.asarray(rows)[:k])
        steps += k
    return np.concatenate(found), settled


def steps_for(double mean, int depth):
    """That a time with so many in the mean needs, for a state `depth` steps away."""
    return mean + DEVIATIONS * sqrt(mean) + FURTHER_STEPS + depth


def at_times(const double[:, ::1] rows, const double[::1] means, int depth, Budget budget):
    """The rows mixed by Poisson's law of each mean, with the last standing for all later; None if the budget ends."""
    cdef Py_ssize_t t, j, last = rows.shape[0] - 1, width = rows.shape[1]
    cdef double[:, ::1] found = np.zeros((means.shape[0], width))
    cdef double mean, reach, weight, total
    cdef int64_t k, mode, first, final
    with nogil:
        for t in range(means.shape[0]):
            mean = means[t]
            reach = DEVIATIONS * sqrt(mean) + FURTHER_STEPS
            if not mean - reach < last:
                for j in range(width):
                    found[t, j] = rows[last, j]
                continue
            mode, first, final = <int64_t>mean, <int64_t>max(mean - reach, 0), <int64_t>(mean + reach) + depth
            weight, total = 1, 0
            for k in range(mode, final + 1):
                total += weight
                for j in range(width):
                    found[t, j] += weight * rows[min(k, last), j]
                weight *= mean / (k + 1)
            weight = 1
            for k in range(mode - 1, first - 1, -1):
                weight *= (k + 1) / mean
                total += weight
                for j in range(width):
                    found[t, j] += weight * rows[min(k, last), j]
            for j in range(width):
                found[t, j] /= total
            if exhausted(&budget.meter, costs.CHAIN_ITEM * (final - first) * (width + 1)):
                break
    return None if budget.spend(0) else np.asarray(found)
