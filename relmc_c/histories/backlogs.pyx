"""Earlier failures that still weigh on a repair when a cut set begins to go down, such as those that emptied a stock.

Each that lingers when the first member of its group fails is thought of as marked, with the chance `tilt`. A branch
forces just the marked ones, and weighs the chance of that marking. A tilt near 1 so reaches a backlog however rare, and
a smaller one adds to a backlog that mostly comes by itself.
"""
cimport cython
from libc.math cimport INFINITY, log, pow

from relmc_c.draws.rng cimport below, uniform
from relmc_c.processes.process cimport give_time
from relmc_c.runtime.budget cimport scratch
from relmc_c.runtime.search cimport first_at_least
from relmc_c.structures.structure cimport sort_by_time

import numpy as np

from relmc_c.structures.structure import TIMED

cdef double OLDEST = 0.6  # the oldest of n that linger is favoured by its length, to 1 plus this times log(n)


cdef inline int draw_from(const double* sums, int count, Rng* rng, double* chance) noexcept nogil:
    """By cumulative chances. `chance` is multiplied by that of the choice."""
    cdef int j = first_at_least(sums, 0, count - 1, 1 - uniform(rng))
    chance[0] *= sums[j] - (sums[j - 1] if j else 0)
    return j


@cython.final
cdef class Backlogs:
    """`owners` has each component's group or -1. Group g has a span of `members`, from `starts[g]`, with cumulative
    chances in `member_sums`; and a span of `count_sums` with those of forcing none, one and more failures.

    `laws[g]` is the row in `hazards` of how long a failure lingers, or -1. `urgencies[g]` is the share of a member's
    own time down that this makes up, roughly. If `means[g]` is not 0, it is the mean of that law, or the fixed time,
    and a backlog may be planned.
    """

    def __init__(self, Hazards hazards, *, owners, starts, members, member_sums, count_starts, count_sums, tilts, laws,
                 urgencies, means):
        self.means = means
        self.ages = scratch(len(count_sums) + 1, TIMED)
        self.lengths = scratch(len(count_sums) + 1, np.float64)
        self.hazards = hazards
        self.laws = laws
        self.urgencies = urgencies
        self.owners = owners
        self.starts = starts
        self.members = members
        self.member_sums = member_sums
        self.count_starts = count_starts
        self.count_sums = count_sums
        self.tilts = tilts
        self.memory = scratch((len(tilts) + 1) * sizeof(Backlog) // sizeof(int), np.intc)
        self.open = <Backlog*>&self.memory[0]

    cdef inline Backlog* backlog_of(self, int component) noexcept nogil:
        cdef int j
        for j in range(self.count):
            if self.open[j].group == self.owners[component]:
                return self.open + j
        return NULL

    cdef double begin(self, Rng* rng, const int* members, int size) noexcept nogil:
        """Choose how many failures to force for each group among these members. Returns the chance of that."""
        cdef double chance = 1
        cdef int j, group, wanted
        self.count = self.left = 0
        self.is_planned = False
        for j in range(size if self.tilts.shape[0] else 0):
            group = self.owners[members[j]]
            if group >= 0 and self.backlog_of(members[j]) == NULL:
                wanted = draw_from(&self.count_sums[self.count_starts[group]],
                                   self.count_starts[group + 1] - self.count_starts[group], rng, &chance)
                self.open[self.count] = Backlog(group, wanted, 0, 0)
                self.count += 1
                self.left += wanted
        return chance

    cdef double plan(self, Rng* rng, const int* members, int size) noexcept nogil:
        """Fix the times of the backlog and of the first member, if nothing else can come between. Returns the weight.

        Each failure is drawn as one that a random moment finds lingering, so the weight is the same whatever is drawn.
        """
        cdef double weight = 1
        cdef int j, group = self.open[0].group
        if self.count != 1 or not (self.left and self.means[group]):
            return 1
        for j in range(size):
            if self.owners[members[j]] != group:
                return 1
        self.is_planned = True
        for j in range(self.left):
            self.lengths[j] = self.means[group]
            if self.laws[group] >= 0:
                self.lengths[j] = self.hazards.draw_covering(self.laws[group], rng)
            self.ages[j] = Timed(uniform(rng) * self.lengths[j], j)
            weight *= self.means[group] / (j + 1)
        sort_by_time(&self.ages[0], self.left)
        return weight

    cdef double planned_time(self, double origin) noexcept nogil:
        """Of the next failure, for a backlog that is planned and not yet settled."""
        return origin + self.ages[self.open[0].wanted - 1].time - (self.ages[self.left - 1].time if self.left else 0)

    cdef bint is_waiting(self, int component) noexcept nogil:
        """Whether failures are still to be forced before this member's."""
        cdef const Backlog* backlog = self.backlog_of(component)
        return backlog != NULL and backlog.placed < backlog.wanted

    cdef int draw(self, Rng* rng, double* chance) noexcept nogil:
        """A component whose failure would add to a backlog, while any are `left`."""
        cdef int j = 0, position = below(rng, self.left)
        while position >= self.open[j].wanted - self.open[j].placed:
            position -= self.open[j].wanted - self.open[j].placed
            j += 1
        cdef int start = self.starts[self.open[j].group], end = self.starts[self.open[j].group + 1]
        chance[0] = <double>(self.open[j].wanted - self.open[j].placed) / self.left
        return self.members[start + draw_from(&self.member_sums[start], end - start, rng, chance)]

    cdef void place(self, int component) noexcept nogil:
        self.backlog_of(component).placed += 1
        self.left -= 1

    cdef bint linger(self, Process process) noexcept nogil:
        """Whether all that were forced still do."""
        cdef int j
        for j in range(self.count):
            if process.lingering(self.members[self.starts[self.open[j].group]], True) < self.open[j].placed:
                return False
        return True

    cdef double until(self, Process process) noexcept nogil:
        cdef double end = INFINITY
        cdef int j
        for j in range(self.count):
            if self.open[j].placed:
                end = min(end, process.lingering_until(self.members[self.starts[self.open[j].group]]))
        return end

    cdef double favour_length(self, Process process, Rng* rng, int component, double power) noexcept nogil:
        """Favour a long time for a failure that is about to be forced. Returns the weight.

        `power` is that of a member's time down, or negative for a failure that only adds to the backlog.
        """
        cdef double weight = 1
        cdef const Backlog* backlog
        cdef int group = self.owners[component]
        if group < 0 or self.laws[group] < 0:
            return 1
        if power < 0 and self.is_planned:
            give_time(process, self.lengths[self.ages[self.left - 1].component])
            return 1
        if power < 0:
            backlog = self.backlog_of(component)
            power = 1 + OLDEST * log(backlog.wanted - backlog.placed)
        else:
            power *= self.urgencies[group]
        give_time(process, self.hazards.draw_tilted(self.laws[group], power, rng, &weight))
        return weight

    cdef void look(self, Process process) noexcept nogil:
        cdef int j
        for j in range(self.count):
            self.open[j].lingering = process.lingering(self.members[self.starts[self.open[j].group]], False)

    cdef double settle(self, int component) noexcept nogil:
        """This component has failed in a member's event, after a `look`. Returns the chance of its group's marking."""
        cdef Backlog* backlog = self.backlog_of(component)
        if backlog == NULL:
            return 1
        if backlog.placed < backlog.wanted:
            return 0
        cdef double tilt = self.tilts[backlog.group]
        cdef double chance = pow(tilt, backlog.placed) * pow(1 - tilt, backlog.lingering - backlog.placed)
        self.count -= 1
        backlog[0] = self.open[self.count]
        return chance
