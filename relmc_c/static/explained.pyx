"""Draws states in which a system has failed, from its decision diagram, and sees whether a listed cut set has."""
from libc.stdint cimport int64_t, uint64_t

from relmc_c.diagrams.family cimport Family
from relmc_c.draws.bernoulli cimport Bernoulli
from relmc_c.draws.rng cimport Rng, seed, uniform
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted, scratch
from relmc_c.runtime.row cimport LANES, WORDS, count_lanes, row_at, set_lane, word

import numpy as np

cdef enum:
    FAILING = 0  # the columns of a diagram's values
    WORKING = 1


cdef int64_t force_failure(const int[:, ::1] decisions, const double[:, ::1] values, int root, int* pending,
                           Rng* rng, word* states, int lane) noexcept nogil:
    """Redraw the inputs along a path to failure; gives its length. A module that is tested gets a path too."""
    cdef int first = values.shape[0] - decisions.shape[0]
    cdef int node, wanted, test, high, side, count = 1
    cdef int64_t steps = 0
    pending[0] = 2 * root + FAILING
    while count:
        count -= 1
        node, wanted = pending[count] >> 1, pending[count] & 1
        while node >= first:
            test, high = decisions[node - first, 0], decisions[node - first, 1]
            side = WORKING
            if uniform(rng) * values[node, wanted] < values[test, FAILING] * values[high, wanted]:
                side = FAILING
            pending[count] = 2 * test + side
            count += 1
            steps += 1
            node = decisions[node - first, 1 + side]
        if node >= 2 and wanted == FAILING:
            set_lane(row_at(states, node - 2), lane)
        elif node >= 2:
            row_at(states, node - 2)[lane >> 6] &= ~(<word>1 << (lane & 63))
    return steps


def count_explained(const int[:, ::1] decisions, const double[:, ::1] values, int root, Family family,
                    int64_t draws, const uint64_t[::1] key, uint64_t stream, Budget budget):
    """(states drawn, those in which a set of the family has failed). Fewer are drawn if the budget ends."""
    cdef int size = values.shape[0] - decisions.shape[0] - 2
    cdef Bernoulli free_states = Bernoulli(np.asarray(values)[2:2 + size, FAILING].copy())
    cdef word[::1] states = scratch((size + 2) * WORDS, np.uint64)
    cdef word[::1] marks = np.empty(family.count * WORDS, np.uint64)
    cdef int[::1] pending = np.empty(values.shape[0], np.intc)
    cdef int64_t drawn = 0, explained = 0
    cdef int lane, lanes
    cdef Rng rng
    with nogil:
        seed(&rng, &key[0], stream, 0)
        free_states.start(&rng)
        while drawn < draws and not exhausted(&budget.meter, free_states.cost):
            lanes = min(draws - drawn, LANES)
            free_states.fill(&rng, &states[0])
            for lane in range(lanes):
                budget.meter.work += costs.NODE_WALK * force_failure(
                    decisions, values, root, &pending[0], &rng, &states[0], lane)
            family.mark_failed(&states[0], &marks[0], &budget.meter)
            explained += count_lanes(row_at(&marks[0], family.root), lanes)
            drawn += lanes
    budget.check()
    return drawn, explained
