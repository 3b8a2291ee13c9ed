"""How near a process is to failure: a level that is about the chance of its state leading to one."""
cimport cython

from relmc_c.diagrams.family cimport Branch
from relmc_c.processes.process cimport down_count, is_down
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport scratch

import numpy as np

cdef enum:
    MAX_COUNTED = 900  # components down; more would overflow the level


@cython.final
cdef class Nearness:
    """`chances` is each component's rough probability of being down, and `stays` how long it remains so, relatively.

    Each component down multiplies the level by `per_failure`. After the components, the `family` of cut sets and
    `chances` have a second input for each of `twinned`, which is down with it.
    """

    def __init__(self, Family family, chances, twinned, stays, double per_failure):
        self.family = family
        self.chances = chances
        self.twinned = twinned
        self.stays = stays
        self.per_failure = per_failure
        self.factors = scratch(self.chances.shape[0], np.float64)
        self.slopes = scratch(self.chances.shape[0], np.float64)
        self.sums = scratch(family.count, np.float64)
        self.adjoint = scratch(family.count, np.float64)

    cdef double level(self, Process process) noexcept nogil:
        """The sum over cut sets of the chance that the rest of each is down, times the longest stay under way."""
        cdef int i, size = process.size
        self.stay = 1
        for i in range(size):
            self.factors[i] = self.chances[i]
            if is_down(process, i):
                self.factors[i] = 1
                self.stay = max(self.stay, self.stays[i])
        for i in range(self.twinned.shape[0]):
            self.factors[size + i] = 1 if is_down(process, self.twinned[i]) else self.chances[size + i]
        self.family.add_products(&self.factors[0], &self.sums[0])
        self.cut_chance = self.sums[self.family.root]
        process.structure.meter.work += costs.NEARNESS + costs.NEARNESS_ITEM * (size + self.family.count)
        return self.cut_chance * self.stay * self.per_failure ** min(down_count(process), MAX_COUNTED)

    cdef void differentiate(self, Process process) noexcept nogil:
        cdef const Branch* nodes = self.family.nodes
        cdef double* adjoint = &self.adjoint[0]
        cdef int j
        self.adjoint[:] = 0
        self.slopes[:] = 0
        adjoint[self.family.root] = 1
        for j in range(self.family.count - 1, 1, -1):
            adjoint[nodes[j].low] += adjoint[j]
            adjoint[nodes[j].high] += adjoint[j] * self.factors[nodes[j].component]
            self.slopes[nodes[j].component] += adjoint[j] * self.sums[nodes[j].high]
        for j in range(self.twinned.shape[0]):
            self.slopes[self.twinned[j]] += self.slopes[process.size + j]
        process.structure.meter.work += (costs.SLOPE_NODE * self.family.count
                                         + costs.SLOPE_COMPONENT * process.size)
