"""Failures outside a cut set that bring it on: those that start a spare, load a neighbour or hold a crew for long.

They can be too rare to wait for, so a branch forces them too. The helpers of a failure are those of its `mates` that
are down, and the first `crews` by rank of the hogs that are down, by their own lives. A branch counts only if it
forced the helpers of every failure that it forced, and no other helper. Each history is so counted by one sequence.
"""
cimport cython

from relmc_c.draws.rng cimport below, uniform
from relmc_c.processes.process cimport FAILED, cause_of, is_down
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport scratch
from relmc_c.runtime.search cimport first_at_least

import numpy as np

cdef double NEARBY = 0.5  # of the helpers are drawn among a member's mates, and the rest from the whole plant


@cython.final
cdef class Helpers:
    """Component i has the mates `mates[mate_starts[i]:mate_ends[i]]`, and is a hog if its rank is not negative.

    `everyone` lists all that can help, with their `chances` by component. `frequencies[f, h]` is the chance of forcing
    a helper next, after f members and h helpers; its last row and column hold from there on.
    """

    def __init__(self, *, mate_starts, mate_ends, mates, hog_ranks, int crews, chances, frequencies):
        self.mate_starts = mate_starts
        self.mate_ends = mate_ends
        self.mates = mates
        self.hog_ranks = hog_ranks
        self.crews = crews if hog_ranks.max() >= 0 else 0
        self.chances = chances
        self.everyone = np.flatnonzero(chances).astype(np.intc)
        self.cumulative = np.cumsum(chances[chances > 0])
        self.frequencies = frequencies
        self.down = scratch(len(chances), np.intc)

    cdef bint begin(self, const int* members, int size) noexcept nogil:
        """Start a branch; false if nothing can help these members."""
        cdef int j
        self.count = 0
        self.live = self.pending = 0
        for j in range(size):
            if self.mate_ends[members[j]] > self.mate_starts[members[j]]:
                return True
        return self.crews > 0

    cdef int draw(self, Rng* rng, const int* members, int size, int failed, double* weight) noexcept nogil:
        """The helper to force next, or -1 for a member. `weight` is divided by the chance of that choice."""
        if self.count == MAX_HELPERS:
            return -1
        cdef double frequency = self.frequencies[min(failed, self.frequencies.shape[0] - 1),
                                                 min(self.count, self.frequencies.shape[1] - 1)]
        if uniform(rng) >= frequency:
            weight[0] /= 1 - frequency
            return -1
        cdef int j, k, helper, member = members[below(rng, size)]
        cdef int choices = self.mate_ends[member] - self.mate_starts[member]
        if choices and uniform(rng) < NEARBY:
            helper = self.mates[self.mate_starts[member] + below(rng, choices)]
        else:
            helper = self.everyone[first_at_least(&self.cumulative[0], 0, self.everyone.shape[0] - 1, uniform(rng))]
        cdef double chance = 0
        for j in range(size):
            choices = self.mate_ends[members[j]] - self.mate_starts[members[j]]
            chance += self.chances[helper] * (1 - NEARBY if choices else 1)
            for k in range(self.mate_starts[members[j]], self.mate_ends[members[j]]):
                if self.mates[k] == helper:
                    chance += NEARBY / choices
        weight[0] /= frequency * chance / size
        return helper

    cdef uint32_t bits_of(self, int component) noexcept nogil:
        cdef uint32_t found = 0
        cdef int j
        for j in range(self.count):
            if self.forced[j] == component:
                found |= <uint32_t>1 << j
        return found

    cdef void add(self, int component, bint needed) noexcept nogil:
        """Unless it is `needed` to help, it was forced for another reason, and only may."""
        if self.count == MAX_HELPERS or not self.chances[component]:
            return
        self.forced[self.count] = component
        self.live |= <uint32_t>1 << self.count
        self.pending |= <uint32_t>needed << self.count
        self.count += 1

    cdef inline bint claim(self, int component, const int* failed, int count) noexcept nogil:
        """A component that is down helps; false if this branch did not put it down."""
        cdef uint32_t own = self.bits_of(component) & self.live
        cdef int j
        self.pending &= ~own
        for j in range(count):
            if failed[j] == component:
                return True
        return own != 0

    cdef bint admit(self, Process process, int event, const int* failed, int count) noexcept nogil:
        """Whether a branch that has forced the members `failed` may now force this event."""
        cdef int j, mate, best, down, _, last = -1
        cdef int first = self.mate_starts[event] if event >= 0 else 0, end = self.mate_ends[event] if event >= 0 else 0
        for j in range(first, end):
            mate = self.mates[j]
            if is_down(process, mate) and cause_of(process, mate) == FAILED and not self.claim(mate, failed, count):
                return False
        process.structure.meter.work += costs.NEXT_MEMBER * (end - first)
        down = process.list_down(&self.down[0]) if self.crews else 0
        for _ in range(self.crews):
            best = -1
            for j in range(down):
                if self.hog_ranks[self.down[j]] > last and cause_of(process, self.down[j]) == FAILED:
                    if best < 0 or self.hog_ranks[self.down[j]] < self.hog_ranks[best]:
                        best = self.down[j]
            if best < 0:
                break
            if not self.claim(best, failed, count):
                return False
            last = self.hog_ranks[best]
        return True
