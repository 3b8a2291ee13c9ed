"""The alias table and the sum tree."""
from relmc_c.draws.rng cimport bits
from relmc_c.runtime.budget cimport scratch

import numpy as np

cdef enum:
    WARM_UP = 32  # draws that spread a small seed over the whole state


cdef void level_slots(double* keep, int* other, int* waiting, int count) noexcept nogil:
    """Top up each slot below its share from one above. The poor wait at the left, the rich at the right."""
    cdef int poor = 0, rich = count, slot, giver
    for slot in range(count):
        if keep[slot] < 1:
            waiting[poor] = slot
            poor += 1
        else:
            rich -= 1
            waiting[rich] = slot
    while poor and rich < count:
        slot, giver = waiting[poor - 1], waiting[rich]
        other[slot] = giver
        keep[giver] -= 1 - keep[slot]
        if keep[giver] < 1:
            waiting[poor - 1] = giver
            rich += 1
        else:
            poor -= 1


cdef class AliasTable:
    """Walker's table by Vose's construction. The weights must have a positive sum."""

    def __init__(self, weights):
        weights = np.asarray(weights, np.float64)
        weights = weights / weights.max()
        cdef int count = len(weights)
        cdef int[::1] waiting = np.empty(count, np.intc)
        self.keep = weights * (count / weights.sum())
        self.other = np.full(count, weights.argmax(), np.intc)
        level_slots(&self.keep[0], &self.other[0], &waiting[0], count)
        self.table = Alias(count, &self.keep[0], &self.other[0])

    def sample(self, Py_ssize_t count, uint64_t seed):
        cdef Rng rng = started(seed)
        return np.array([draw_alias(&self.table, &rng) for _ in range(count)])


cdef Rng started(uint64_t seed) noexcept:
    cdef Rng rng = Rng(seed, 1, 2, 3)
    for _ in range(WARM_UP):
        bits(&rng)
    return rng


cdef void add_up(SumTree* tree) noexcept nogil:
    cdef int node
    for node in range(tree.leaves - 1, 0, -1):
        tree.sums[node] = tree.sums[2 * node] + tree.sums[2 * node + 1]


cdef class WeightTree:
    def __init__(self, weights):
        cdef int leaves = 1 << max(len(weights) - 1, 1).bit_length()
        self.sums = sums = scratch(2 * leaves, np.float64)
        sums[leaves:leaves + len(weights)] = weights
        self.tree = SumTree(leaves, &self.sums[0])
        add_up(&self.tree)

    def take(self, int64_t count, uint64_t seed):
        """Draw without replacement."""
        cdef Rng rng = started(seed)
        cdef int[::1] taken = np.empty(count, np.intc)
        cdef int64_t j
        with nogil:
            for j in range(count):
                taken[j] = draw_weighted(&self.tree, &rng)
                set_weight(&self.tree, taken[j], 0)
        return np.asarray(taken)
