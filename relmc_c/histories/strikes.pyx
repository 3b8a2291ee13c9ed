"""Events that can fail a member of a cut set other than by its own life: shocks, and failures that start a spare."""
cimport cython

from relmc_c.draws.rng cimport uniform
from relmc_c.runtime.budget cimport scratch

import numpy as np

cdef double EVEN = 0.2   # of the draws go to all the events alike, since their worth is a guess
cdef double HUGE = 1e100


@cython.final
cdef class Strikes:
    """Component i can be struck by `sources[starts[i]:starts[i + 1]]`. Source s is the process's event `events[s]`.

    A source is worth its entry of `sizes`, times one of `lifts` for each member that it can strike. A coin that can
    fail a member leans as `eager` says, and any other as `idle` does.
    """

    def __init__(self, *, starts, sources, lifts, events, sizes, eager, idle):
        self.starts = starts
        self.sources = sources
        self.lifts = lifts
        self.events = events
        self.sizes = sizes
        self.eager = eager
        self.idle = idle
        self.any = len(sources) > 0
        self.leanings = np.array(idle)
        self.scores = scratch(len(events) + 1, np.float64)
        self.touched = scratch(len(events) + 1, np.intc)

    cdef bint can_reach(self, const int* members, int count) noexcept nogil:
        cdef int j
        for j in range(count if self.any else 0):
            if self.starts[members[j] + 1] > self.starts[members[j]]:
                return True
        return False

    cdef int draw(self, Rng* rng, const int* members, int count, double* chance, double* worth) noexcept nogil:
        """An event that can strike some of these and is none of their own failures; `chance` is 0 if there is none.

        `worth` is roughly that of all such events, beside that of each member failing by itself.
        """
        cdef int j, k, source, event = 0, found = 0, kept = 0
        cdef double position = uniform(rng)
        for j in range(count):
            for k in range(self.starts[members[j]], self.starts[members[j] + 1]):
                source = self.sources[k]
                if not self.scores[source]:
                    self.scores[source] = self.sizes[source]
                    self.touched[found] = source
                    found += 1
                self.scores[source] = min(max(self.scores[source] * self.lifts[k], 1 / HUGE), HUGE)
        chance[0] = worth[0] = 0
        for k in range(found):
            source = self.touched[k]
            for j in range(count):
                if members[j] == self.events[source]:
                    self.scores[source] = 0
            if self.scores[source]:
                self.touched[kept] = source
                kept += 1
                worth[0] += self.scores[source]
        for k in range(kept):
            source = self.touched[k]
            if position >= 0:
                event = self.events[source]
                chance[0] = EVEN / kept + (1 - EVEN) * self.scores[source] / worth[0]
                position -= chance[0]
            self.scores[source] = 0
        return event

    cdef const double* lean(self, const int* members, int count) noexcept nogil:
        """The leanings of the coins, until `relax` is called with the same members."""
        cdef int j
        for j in range(count):
            self.leanings[members[j]] = self.eager[members[j]]
        return &self.leanings[0]

    cdef void relax(self, const int* members, int count) noexcept nogil:
        cdef int j
        for j in range(count):
            self.leanings[members[j]] = self.idle[members[j]]
