"""How near a process with dynamic gates is to failure: the chance of a static condition that failure needs.

Its variables are the movers, which are the components and then the happenings, and after those what the rules know of
the order so far, such as whether a priority gate can still fail.
"""
cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from relmc_c.draws.rng cimport scramble
from relmc_c.processes.process cimport age_after, is_down
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport scratch

import numpy as np

cdef enum:
    FIRST_VARIABLE = 2  # among the nodes, which are as in relmc_c/diagrams/diagram.pyx
    DROPPED_BITS = 50   # of the 52 in a time's fraction
    MAX_SLOTS = 8192    # of answers that are kept ...
    MAX_KEPT = 500_000  # ... and of the numbers in them

cdef double LONGEST = 1e100  # stands for an endless time, so that a pace of 0 gives no hazard
cdef double MOST = 1e50      # of a hazard, whose square is then still a number


cdef inline double rounded_up(double time) noexcept nogil:
    """To one of a few steps in each octave, so that nearby times are one."""
    cdef uint64_t bits
    memcpy(&bits, &time, sizeof(double))
    bits |= (<uint64_t>1 << DROPPED_BITS) - 1
    memcpy(&time, &bits, sizeof(double))
    return time


cdef inline uint64_t hashed(const double* chances, int count) noexcept nogil:
    cdef uint64_t bits, code = 1
    cdef int i
    for i in range(count):
        memcpy(&bits, chances + i, sizeof(double))
        code = (code ^ bits) * 0x9e3779b97f4a7c15ULL
        code ^= code >> 29
    return scramble(code) | <uint64_t>1 << 63  # no empty slot has it


@cython.final
cdef class Guide:
    """By mover: it ages at up to its `paces` for no longer than its `stays`, and that hazard counts by its `factors`.

    A life with memory has a row of `hazards` in `laws`, and any other -1. No chance is below its `floors`.
    """

    def __init__(self, decisions, int root, int variables, Hazards hazards, *, laws, paces, stays, factors, floors):
        self.decisions = decisions
        self.root = root
        self.variables = variables
        self.hazards = hazards
        self.laws = laws
        self.paces = paces
        self.stays = stays
        self.factors = factors
        self.floors = floors
        self.movers = len(laws)
        self.values = scratch(FIRST_VARIABLE + variables + len(decisions), np.float64)
        self.slopes = scratch(self.values.shape[0], np.float64)
        self.values[1] = 1
        slots = 1 if np.max(laws) >= 0 else min(MAX_SLOTS, 1 << (MAX_KEPT // (self.movers + 1) + 1).bit_length() - 1)
        self.codes = scratch(slots, np.uint64)
        self.kept = scratch(slots * (self.movers + 1), np.float64)

    cdef void set_chances(self, Process process, double left) noexcept nogil:
        cdef double* chances = &self.values[0] + FIRST_VARIABLE
        cdef double hazard, age
        cdef int i
        left = min(left, LONGEST)
        for i in range(self.movers):
            if i < process.size and is_down(process, i):
                chances[i] = 1
                continue
            hazard = self.paces[i] * min(left, self.stays[i])
            if self.laws[i] >= 0:
                age = age_after(process, i, 0)
                hazard = self.hazards.rise(self.laws[i], age, hazard)
                process.structure.meter.work += 2 * costs.HAZARD
            hazard = min(hazard * self.factors[i], MOST)
            hazard += hazard * hazard / 2  # the odds of failing, nearly
            chances[i] = max(hazard / (1 + hazard), self.floors[i])
        process.outlook(chances + self.movers)

    cdef double add_up(self) noexcept nogil:
        """The root's chance, and its derivatives in `slopes`."""
        cdef double* values = &self.values[0]
        cdef double* slopes = &self.slopes[0]
        cdef int j, test, high, low, first = FIRST_VARIABLE + self.variables
        for j in range(self.decisions.shape[0]):
            test, high, low = self.decisions[j, 0], self.decisions[j, 1], self.decisions[j, 2]
            values[first + j] = values[test] * values[high] + max(1 - values[test], 0) * values[low]
        for j in range(self.slopes.shape[0]):
            slopes[j] = 0
        slopes[self.root] = 1
        for j in range(self.decisions.shape[0] - 1, -1, -1):
            if slopes[first + j]:
                test, high, low = self.decisions[j, 0], self.decisions[j, 1], self.decisions[j, 2]
                slopes[test] += slopes[first + j] * (values[high] - values[low])
                slopes[high] += slopes[first + j] * values[test]
                slopes[low] += slopes[first + j] * (1 - values[test])
        return values[self.root]

    cdef double evaluate(self, Process process, double left, double* gains) noexcept nogil:
        """Histories pass through the same few states again and again, so the latest answers are kept."""
        cdef int i
        self.set_chances(process, rounded_up(min(left, LONGEST)))
        cdef uint64_t code = hashed(&self.values[0] + FIRST_VARIABLE, self.variables)
        cdef Py_ssize_t slot = code & (self.codes.shape[0] - 1)
        cdef double* kept = &self.kept[slot * (self.movers + 1)]
        if self.codes[slot] != code:
            self.codes[slot] = code
            kept[0] = self.add_up()
            for i in range(self.movers):
                kept[1 + i] = kept[0] + max((1 - self.values[FIRST_VARIABLE + i]) * self.slopes[FIRST_VARIABLE + i], 0)
        memcpy(gains, kept + 1, self.movers * sizeof(double))
        # The work is the same whether or not it was kept, which depends on the thread.
        process.structure.meter.work += (costs.NEARNESS + costs.GUIDE_MOVER * self.movers
                                         + costs.GUIDE_NODE * self.decisions.shape[0])
        return kept[0]

    def at_the_start(self, Process process, double left, undecided):
        """The level of a new process, and each variable's chance with its share in that level.

        `undecided` has the chances of the components that are yet to be tossed for.
        """
        self.set_chances(process, left)
        chances = np.asarray(self.values)[FIRST_VARIABLE:FIRST_VARIABLE + self.variables]
        chances[:process.size] = np.maximum(chances[:process.size], undecided)
        level = self.add_up()
        slopes = np.asarray(self.slopes)[FIRST_VARIABLE:FIRST_VARIABLE + self.variables]
        return level, chances.copy(), chances * slopes / (level or 1)
