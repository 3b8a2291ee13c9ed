"""Probabilities on a decision diagram.

Nodes 0 and 1 are "works" and "fails", the inputs follow, and then the decisions, children first. A decision is a row
(test, high, low); it may test an input or an earlier node, which is how independent modules are joined. Every node
carries the probability of failing and that of working, so that neither is ever found by subtraction.
"""
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted

import numpy as np

cdef enum:
    MOMENTS = 8  # evaluated side by side, so that a node's decision is read once for all of them

ctypedef struct Node:
    double failing[MOMENTS]
    double working[MOMENTS]


def evaluate(const int[:, ::1] decisions, q, p):
    """(failing, working) probabilities of all nodes."""
    cdef Py_ssize_t j, first = len(q) + 2
    result = np.empty((first + decisions.shape[0], 2))
    result[:2] = [[0, 1], [1, 0]]
    result[2:first, 0], result[2:first, 1] = q, p
    cdef double[:, ::1] values = result
    cdef int test, high, low
    with nogil:
        for j in range(decisions.shape[0]):
            test, high, low = decisions[j, 0], decisions[j, 1], decisions[j, 2]
            values[first + j, 0] = values[test, 0] * values[high, 0] + values[test, 1] * values[low, 0]
            values[first + j, 1] = values[test, 0] * values[high, 1] + values[test, 1] * values[low, 1]
    return result


cdef inline void decide(Node* node, const Node* test, const Node* high, const Node* low) noexcept nogil:
    cdef Node result
    cdef int m
    for m in range(MOMENTS):
        result.failing[m] = test.failing[m] * high.failing[m] + test.working[m] * low.failing[m]
        result.working[m] = test.failing[m] * high.working[m] + test.working[m] * low.working[m]
    node[0] = result


cdef inline double gap_at(const Node* high, const Node* low, int m) noexcept nogil:
    """How much likelier one node is to fail than another; the pair that is further from 1 is subtracted."""
    return high.failing[m] - low.failing[m] if low.failing[m] < 0.5 else low.working[m] - high.working[m]


def evaluate_moments(const int[:, ::1] decisions, const int[::1] roots, const double[:, :, ::1] inputs,
                     const int[::1] rows, Budget budget):
    """The roots at many moments, laid out as the inputs are; None if the budget ends.

    Input i is row `rows[i]` of `inputs`, whose layers are the probabilities of failing and of working, each by row
    and moment. A third layer, how often each fails per unit of time, is carried up too (for a coherent system).
    """
    cdef Py_ssize_t first = rows.shape[0] + 2
    cdef Py_ssize_t total = first + decisions.shape[0]
    cdef Py_ssize_t moments = inputs.shape[2]
    cdef bint with_flows = inputs.shape[0] > 2
    cdef Py_ssize_t node_work = costs.NODE_MOMENTS + (costs.NODE_FLOWS if with_flows else 0)
    cdef double[:, :, ::1] results = np.empty((inputs.shape[0], roots.shape[0], moments))
    cdef double[:, ::1] memory = np.zeros((total, 2 * MOMENTS))
    cdef double[:, ::1] flows = np.zeros((total if with_flows else 1, MOMENTS))
    cdef Node* nodes = <Node*>&memory[0, 0]
    cdef Py_ssize_t j, start = 0
    cdef int m, count, test, high, low
    memory[0, MOMENTS:] = 1
    memory[1, :MOMENTS] = 1
    with nogil:
        while start < moments and not exhausted(&budget.meter, node_work * total):
            count = min(moments - start, MOMENTS)
            for j in range(rows.shape[0]):
                for m in range(count):
                    nodes[2 + j].failing[m] = inputs[0, rows[j], start + m]
                    nodes[2 + j].working[m] = inputs[1, rows[j], start + m]
                    if with_flows:
                        flows[2 + j, m] = inputs[2, rows[j], start + m]
            for j in range(decisions.shape[0]):
                test, high, low = decisions[j, 0], decisions[j, 1], decisions[j, 2]
                decide(nodes + first + j, nodes + test, nodes + high, nodes + low)
                for m in range(count if with_flows else 0):
                    flows[first + j, m] = (flows[test, m] * gap_at(nodes + high, nodes + low, m)
                                           + nodes[test].failing[m] * flows[high, m]
                                           + nodes[test].working[m] * flows[low, m])
            for j in range(roots.shape[0]):
                for m in range(count):
                    results[0, j, start + m] = min(nodes[roots[j]].failing[m], 1)
                    results[1, j, start + m] = min(nodes[roots[j]].working[m], 1)
                    if with_flows:
                        results[2, j, start + m] = flows[roots[j], m]
            start += MOMENTS
    return None if budget.spend(0) else np.asarray(results)


def differentiate(const int[:, ::1] decisions, const double[:, ::1] values, double[::1] slopes):
    """Carry the derivatives of a result by node failure probabilities, given for the roots, down to the inputs."""
    cdef Py_ssize_t j, first = values.shape[0] - decisions.shape[0]
    cdef int test, high, low
    cdef double slope, gap
    with nogil:
        for j in range(decisions.shape[0] - 1, -1, -1):
            test, high, low = decisions[j, 0], decisions[j, 1], decisions[j, 2]
            slope = slopes[first + j]
            # Subtract whichever pair is further from 1.
            gap = values[high, 0] - values[low, 0] if values[low, 0] < 0.5 else values[low, 1] - values[high, 1]
            slopes[test] += slope * gap
            slopes[high] += slope * values[test, 0]
            slopes[low] += slope * values[test, 1]


def count_states(const int[:, ::1] decisions, const int[::1] level, int root, int degree, Budget budget):
    """How many states with 0 .. degree failures fail the system, or None if the budget ends.

    `level` is each node's place in the order of inputs: the number of inputs for "works" and "fails".
    """
    cdef int size = level[0]
    cdef int first = size + 2
    cdef int j, k, gap, side, child, top
    binomials = np.zeros((size + 1, degree + 1))
    binomials[:, 0] = 1
    for j in range(1, size + 1):
        binomials[j, 1:] = binomials[j - 1, 1:] + binomials[j - 1, :degree]
    result = np.zeros((first + decisions.shape[0], degree + 1))
    result[1, 0] = 1
    cdef double[:, ::1] counts = result
    cdef double[:, ::1] choose = binomials
    cdef Py_ssize_t node
    with nogil:
        for node in range(first, counts.shape[0]):
            for side in range(2):
                child = decisions[node - first, 2 - side]
                gap = level[child] - level[node] - 1  # the inputs skipped may be in any state
                top = min(gap, degree)
                for j in range(top + 1):
                    for k in range(degree + 1 - j - side):
                        counts[node, j + k + side] += choose[gap, j] * counts[child, k]
            if exhausted(&budget.meter, costs.NODE_WALK + (top + 2) * degree):
                break
    return None if budget.spend(0) else np.convolve(result[root], binomials[level[root]])[:degree + 1]
