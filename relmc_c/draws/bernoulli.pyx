"""Independent component states for all lanes, at a cost per failure when failures are rare.

A Poisson number of hits, -log(1 - q) a lane on average, thrown at random lanes leaves each lane failed with
probability q exactly, independently of the others. Likely failures are drawn a row at a time instead.
"""
from libc.string cimport memset

from relmc_c.draws.choice cimport draw_alias
from relmc_c.draws.rng cimport bits, poisson
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport scratch
from relmc_c.runtime.lanes cimport chosen
from relmc_c.runtime.row cimport LANES, WORDS, row_at, set_lane

import numpy as np

cdef enum:
    GROUP = 128  # components whose lanes one 16-bit number can address
    # Which way of drawing is cheapest, by the hits that a component's row expects:
    DENSE_HITS = 12  # above this, drawing the whole row beats hits from the pool
    MAX_GROUP_HITS = 40  # and above this, even the cheaper hits of a group
    MIN_GROUP_HITS = 64  # of all its members, to pay for a Poisson draw of its own
    MIN_GROUP = 4  # members


cdef void seed_generators(word* generators, Rng* rng) noexcept nogil:
    cdef int j
    for j in range(4 * WORDS):
        generators[j] = bits(rng)


cdef class Bernoulli:
    def __init__(self, q):
        self.size = len(q)
        self.lanes = chosen()
        self.generators = scratch(4 * WORDS, np.uint64)
        _, kind, counts = np.unique(q, return_inverse=True, return_counts=True)
        hits = -LANES * np.log1p(-np.minimum(q, 0.5))  # anything likelier is dense, and 1 has no logarithm
        alike = counts[kind]
        grouped = (alike * hits > MIN_GROUP_HITS) & (alike >= MIN_GROUP) & (hits < MAX_GROUP_HITS)
        dense = ~grouped & (hits > DENSE_HITS)
        pooled = ~grouped & ~dense & (q > 0)
        self.dense_rows = np.flatnonzero(dense).astype(np.intc)
        self.dense_thresholds = np.array([threshold_of(value) for value in q[dense]], np.uint64)
        self.pool_rows = np.flatnonzero(pooled).astype(np.intc)
        self.pool_mean = hits[pooled].sum()
        if self.pool_mean:
            self.pool = AliasTable(hits[pooled])

        # Components of equal probability need no table. A group is padded to a power of two with the spare row.
        rows = np.flatnonzero(grouped)
        rows = rows[np.argsort(kind[rows], kind="stable")]
        groups = [equal[start:start + GROUP] for equal in np.split(rows, np.flatnonzero(np.diff(kind[rows])) + 1)
                  for start in range(0, len(equal), GROUP)]
        group_rows = np.full((len(groups), GROUP), (self.size + 1) * WORDS, np.intc)
        for padded, group in zip(group_rows, groups):
            padded[:len(group)] = group * WORDS
        self.group_rows = group_rows
        self.group_bits = np.array([(len(group) - 1).bit_length() for group in groups], np.intc)
        self.group_means = np.array([hits[group[0]] for group in groups]) * 2.0 ** np.asarray(self.group_bits)
        hit_cost = costs.HIT * self.pool_mean + costs.HIT / 4.0 * np.sum(self.group_means)
        self.cost = costs.CLEAR_ROW * self.size + costs.DENSE_ROW * dense.sum() + int(hit_cost)

    cdef void start(self, Rng* rng) noexcept nogil:
        """Call at the start of each block."""
        seed_generators(&self.generators[0], rng)

    cdef void fill(self, Rng* shared, word* states) noexcept nogil:
        cdef Rng local = shared[0]  # a copy that can stay in registers
        cdef Rng* rng = &local
        cdef const int* rows
        cdef int64_t hits, _
        cdef uint64_t x, mask
        cdef int j
        memset(states, 0, self.size * WORDS * sizeof(word))
        for j in range(self.dense_rows.shape[0]):
            self.lanes.draw_row(&self.generators[0], self.dense_thresholds[j], row_at(states, self.dense_rows[j]))
        for j in range(self.group_bits.shape[0]):
            rows = &self.group_rows[j, 0]
            mask = (1 << self.group_bits[j]) - 1
            hits = poisson(rng, self.group_means[j])
            for _ in range(hits >> 2):
                x = bits(rng)
                hit(states, rows, mask, x)
                hit(states, rows, mask, x >> 16)
                hit(states, rows, mask, x >> 32)
                hit(states, rows, mask, x >> 48)
            for _ in range(hits & 3):
                hit(states, rows, mask, bits(rng))
        if self.pool_mean:
            for _ in range(poisson(rng, self.pool_mean)):
                j = self.pool_rows[draw_alias(&self.pool.table, rng)]
                set_lane(row_at(states, j), bits(rng) & (LANES - 1))
        shared[0] = local


cdef inline void hit(word* states, const int* rows, uint64_t mask, uint64_t x) noexcept nogil:
    """Of sixteen random bits, seven choose the component, three the word of its row and six the lane."""
    states[rows[(x >> 9) & mask] + ((x >> 6) & (WORDS - 1))] |= (<word>1) << (x & 63)
