# Drawing an index in proportion to its weight: from a fixed table, or from one that changes.
from libc.stdint cimport int64_t, uint64_t

from .rng cimport Rng, below, uniform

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
    cdef int node = tree.leaves + index
    tree.sums[node] = weight
    while node > 1:
        weight += tree.sums[node ^ 1]
        node >>= 1
        tree.sums[node] = weight


cdef inline int draw_weighted(const SumTree* tree, Rng* rng) noexcept nogil:
    """Never an index of weight zero, whatever the rounding, provided the total is positive."""
    cdef double left, target = uniform(rng) * tree.sums[1]
    cdef int right, node = 1
    while node < tree.leaves:
        left = tree.sums[2 * node]
        right = (target >= left) & (tree.sums[2 * node + 1] > 0)
        target -= left * right
        node = 2 * node + right
    return node - tree.leaves


cdef void add_up(SumTree* tree) noexcept nogil
