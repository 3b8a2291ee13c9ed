# Drawing an index in proportion to its weight: from a fixed table, or from one that changes.
from libc.stdint cimport int64_t, uint64_t

from relmc_c.draws.rng cimport Rng, below, uniform

ctypedef struct Alias:
    int count
    const double* keep   # the chance of staying with a slot ...
    const int* other     # ... and where to go otherwise

# Huseby's figure 12: node j holds the sum of nodes 2j and 2j + 1, and the weights start at node `leaves`.
ctypedef struct SumTree:
    int leaves
    double* sums


cdef class AliasTable:
    cdef Alias table
    cdef double[::1] keep
    cdef int[::1] other


cdef class WeightTree:
    cdef SumTree tree
    cdef double[::1] sums


cdef inline int draw_alias(const Alias* table, Rng* rng) noexcept nogil:
    cdef int slot = below(rng, table.count)
    cdef int other = table.other[slot]
    return other + (slot - other) * (uniform(rng) < table.keep[slot])


cdef inline void set_weight(SumTree* tree, int index, double weight) noexcept nogil:
    """Sums are made afresh from both children: subtracting a huge weight would leave its rounding behind."""
    cdef Py_ssize_t node = tree.leaves + index
    cdef double* sums = tree.sums
    sums[node] = weight
    while node > 1:
        weight += sums[node ^ 1]
        node >>= 1
        sums[node] = weight


cdef inline int draw_weighted(const SumTree* tree, Rng* rng) noexcept nogil:
    """Never an index of weight zero, whatever the rounding, provided the total is positive."""
    cdef double target = uniform(rng) * tree.sums[1]
    cdef const double* sums = tree.sums
    cdef double before[4]
    cdef Py_ssize_t step, node = 1
    before[0] = 0
    # Two levels at a time, with no branch, since each step must wait for the last.
    while 2 * node < tree.leaves:
        before[1], before[2], before[3] = sums[4 * node], sums[2 * node], sums[2 * node] + sums[4 * node + 2]
        step = <Py_ssize_t>(target >= before[1]) + (target >= before[2]) + (target >= before[3])
        target -= before[step]
        node = 4 * node + step
    if node < tree.leaves:
        node = 2 * node + (target >= sums[2 * node])
    return <int>(node - tree.leaves) if sums[node] > 0 else last_weighted(tree, node)


cdef inline int last_weighted(const SumTree* tree, Py_ssize_t node) noexcept nogil:
    """Rounding can carry a draw just past the last weight of a subtree; go back to that weight."""
    while node > 1 and not tree.sums[node] > 0:
        node >>= 1
    while node < tree.leaves:
        node = 2 * node + (tree.sums[2 * node + 1] > 0)
    return <int>(node - tree.leaves)


cdef void add_up(SumTree* tree) noexcept nogil
