"""Arithmetic on the probabilities of a tree's nodes: for batches of samples, and for one with its derivatives.

Every step grows with its inputs. So where 1 - x loses digits, it multiplies a term that is no larger than the result.
"""
cimport cython
from libc.math cimport pow
from libc.string cimport memcpy

from relmc_c.runtime.budget cimport scratch

import numpy as np


@cython.final
cdef class Rails:
    def __init__(self, kinds, needs, starts, inputs, given, work):
        self.size = len(kinds)
        self.kinds = kinds
        self.needs = needs
        self.starts = starts
        self.inputs = inputs
        self.given = given
        self.work = work
        self.counts = scratch((needs.max() + 1) * BATCH, np.float64)

    cdef void advance(self, double* values, int step) noexcept nogil:
        cdef double result[BATCH]
        cdef const double* term
        cdef int kind = self.kinds[step]
        cdef int j, lane
        if kind == VOTE:
            self.vote(values, step)
            return
        memcpy(result, batch_at(values, self.inputs[self.starts[step]]), sizeof(result))
        for j in range(self.starts[step] + 1, self.starts[step + 1]):
            term = batch_at(values, self.inputs[j])
            if kind == ALL:
                for lane in range(BATCH):
                    result[lane] *= term[lane]
            elif kind == ANY:
                for lane in range(BATCH):
                    result[lane] += (1 - result[lane]) * term[lane]
            else:
                for lane in range(BATCH):
                    result[lane] = min(result[lane] + term[lane], 1.0)
        memcpy(batch_at(values, step), result, sizeof(result))

    cdef void vote(self, double* values, int step) noexcept nogil:
        cdef double term[BATCH]
        cdef double* reached = &self.counts[0]  # the chance of at least so many true inputs
        cdef double* row
        cdef int need = self.needs[step]
        cdef int count = self.starts[step + 1] - self.starts[step]
        cdef int j, k, lane
        for j in range((need + 1) * BATCH):
            reached[j] = j < BATCH
        for j in range(count):
            memcpy(term, batch_at(values, self.inputs[self.starts[step] + j]), sizeof(term))
            # Counts too low to reach the need with the inputs that are left are skipped.
            for k in range(min(need, j + 1), max(0, need - count + j), -1):
                row = batch_at(reached, k)
                for lane in range(BATCH):
                    row[lane] += term[lane] * (row[lane - BATCH] - row[lane])
        memcpy(batch_at(values, step), batch_at(reached, need), sizeof(term))

    def shares(self, const double[::1] powers):
        """Each step's value, and the top's elasticity in it, if each copy is its original to the given power."""
        counts = np.diff(self.starts)
        value_array, share_array = np.zeros((2, self.size))
        cdef double[::1] values = value_array
        cdef double[::1] shares = share_array
        cdef double[::1] slopes = np.zeros(len(self.inputs) + 1)
        cdef double[::1] table = np.zeros(((counts + 2) * (np.asarray(self.needs) + 2)).max())
        with nogil:
            rise(self, &powers[0], &values[0], &slopes[0], &table[0])
            descend(self, &values[0], &slopes[0], &shares[0])
        return value_array, share_array


cdef void rise(Rails rails, const double* powers, double* values, double* slopes, double* table) noexcept nogil:
    """The value of each step, and its derivative by each of its inputs."""
    cdef const int* inputs
    cdef double* slope
    cdef double product, factor, total
    cdef int step, kind, count, j
    for step in range(rails.size):
        kind = rails.kinds[step]
        if kind == GIVEN:
            values[step] = rails.given[step]
            continue
        inputs = &rails.inputs[rails.starts[step]]
        slope = slopes + rails.starts[step]
        count = rails.starts[step + 1] - rails.starts[step]
        if kind == COPY:
            total = values[inputs[0]]
            values[step] = total if powers[step] == 1 else pow(total, powers[step])
            slope[0] = powers[step] * values[step] / total if total > 1e-300 else 0
        elif kind == SUM:
            total = values[inputs[0]] + values[inputs[1]]
            values[step] = min(total, 1.0)
            slope[0] = slope[1] = total <= 1
        elif kind == VOTE:
            values[step] = vote_slopes(values, inputs, count, rails.needs[step], slope, table)
        else:
            product = 1
            total = 0
            for j in range(count):
                slope[j] = product
                total += product * values[inputs[j]]
                product *= values[inputs[j]] if kind == ALL else 1 - values[inputs[j]]
            values[step] = product if kind == ALL else min(total, 1.0)
            factor = 1
            for j in range(count - 1, -1, -1):
                slope[j] *= factor
                factor *= values[inputs[j]] if kind == ALL else 1 - values[inputs[j]]


cdef double vote_slopes(const double* values, const int* inputs, int count, int need, double* slopes,
                        double* table) noexcept nogil:
    """An input's slope is the chance that exactly need - 1 of the others are true."""
    cdef double* before = table + (count + 1) * need  # the chance of each number among the earlier inputs ...
    cdef double* after  # ... and among the later ones
    cdef double x, total = 0
    cdef int j, k
    for k in range(need):
        before[k] = table[count * need + k] = k == 0
    for j in range(count - 1, 0, -1):
        after = table + j * need
        x = values[inputs[j]]
        for k in range(need):
            after[k] = (1 - x) * after[need + k] + (x * after[need + k - 1] if k else 0)
    for j in range(count):
        after = table + (j + 1) * need
        x = values[inputs[j]]
        total += x * before[need - 1]
        slopes[j] = 0
        for k in range(need - 1, -1, -1):
            slopes[j] += before[k] * after[need - 1 - k]
            before[k] = (1 - x) * before[k] + (x * before[k - 1] if k else 0)
    return min(total, 1.0)


cdef void descend(Rails rails, const double* values, const double* slopes, double* shares) noexcept nogil:
    cdef int step, j
    shares[rails.size - 1] = 1
    for step in range(rails.size - 1, -1, -1):
        if shares[step] > 0 and values[step] > 0:
            for j in range(rails.starts[step], rails.starts[step + 1]):
                shares[rails.inputs[j]] += shares[step] * (slopes[j] * values[rails.inputs[j]] / values[step])
