"""The rule of proof tests: a failure stays hidden, and its repair waits, until a test ends."""
cimport cython
from libc.math cimport INFINITY

from relmc_c.draws.rng cimport Rng
from relmc_c.processes.agenda cimport (
    ENDING, FINDING, TESTING, Agenda, Rank, agenda_words, earliest, empty_agenda, next_round, plan, ranked,
)
from relmc_c.processes.process cimport (
    FORGETS, HOLDS_REPAIRS, INTERVENES, RETURNED, Process, Rule, age_after, has_memory, is_down, life_left, now, put,
)
from relmc_c.runtime cimport costs

cdef enum Status:
    CLEAR = 0
    HIDDEN = 1
    OUT = 2  # working, and under test
    BEING_FOUND = 3


@cython.final
cdef class ProofTests(Rule):
    """Groups are given as for spares; `schedules` has each one's first time, interval and duration.

    Happening 2g starts a test of group g, and 2g + 1 ends it. A test that takes no time is only an end, and is planned
    only while it has something to find. The failures that a test finds take their turns in the order in which they
    came; `is_queued` says that this can matter.
    """
    cdef const int[::1] starts, members, owners
    cdef const double[:, ::1] schedules
    cdef double ticks
    cdef Agenda agenda
    cdef double* testing  # by group
    cdef bint is_queued
    cdef double* counts   # of its hidden failures ...
    cdef double* hidden   # ... and those, from the place of its first member
    cdef double* status
    cdef double* ages     # of the lives that a test has interrupted ...
    cdef double* lives    # ... and what is left of them

    def __init__(self, starts, members, owners, schedules, double ticks, bint is_queued):
        self.is_queued = is_queued
        self.starts = starts
        self.members = members
        self.owners = owners
        self.schedules = schedules
        self.ticks = ticks
        takes_time = schedules[:, 2].any()
        self.duties = HOLDS_REPAIRS | INTERVENES | (0 if takes_time else FORGETS)
        self.happenings = 2 * len(schedules)
        self.words = agenda_words(len(schedules)) + 2 * len(schedules) + (4 if takes_time else 2) * len(owners)

    cdef void install(self, Process process, double* memory) noexcept nogil:
        cdef int group, groups = self.schedules.shape[0]
        self.agenda = empty_agenda(memory, groups)
        self.testing = memory + agenda_words(groups)
        self.counts = self.testing + groups
        self.hidden = self.counts + groups
        self.status = self.hidden + process.size
        self.ages = self.status + process.size
        self.lives = self.ages + process.size
        for group in range(groups):
            if self.schedules[group, 2]:
                self.plan_next(process, group)

    cdef void plan_next(self, Process process, int group) noexcept nogil:
        cdef Rank rank = TESTING if self.schedules[group, 2] else FINDING
        cdef double first = self.schedules[group, 0]
        cdef double time = next_round(first, self.schedules[group, 1], now(process), rank, self.ticks)
        plan(process, self, self.agenda, group, time)

    cdef bint holds(self, Process process, Rng* rng, int component) noexcept nogil:
        cdef int group = self.owners[component]
        if group < 0:
            return False
        put(process, self.status + component, <int>HIDDEN)
        put(process, self.hidden + self.starts[group] + <int>self.counts[group], component)
        put(process, self.counts + group, self.counts[group] + 1)
        if self.agenda.times[self.agenda.leaves + group] == INFINITY:
            self.plan_next(process, group)
        return True

    cdef void drop(self, Process process, Rng* rng, int component) noexcept nogil:
        if self.status[component] == <int>HIDDEN or self.status[component] == <int>BEING_FOUND:
            put(process, self.status + component, <int>CLEAR)
            self.close_ranks(process, self.owners[component])
        put(process, self.status + component, <int>CLEAR)

    cdef void close_ranks(self, Process process, int group) noexcept nogil:
        """Keep only those in the group's list that are still hidden."""
        cdef double* hidden = self.hidden + self.starts[group]
        cdef int j, kept = 0
        for j in range(<int>self.counts[group]):
            if self.status[<int>hidden[j]]:
                put(process, hidden + kept, hidden[j])
                kept += 1
        put(process, self.counts + group, kept)

    cdef void ring(self, Process process, Rng* rng) noexcept nogil:
        cdef int group = earliest(self.agenda)
        cdef double duration = self.schedules[group, 2]
        cdef bint ends = self.testing[group] or not duration
        if not duration:
            plan(process, self, self.agenda, group, INFINITY)
        elif ends:
            self.plan_next(process, group)
        else:
            plan(process, self, self.agenda, group, ranked(now(process) + duration, ENDING, self.ticks))
        put(process, self.testing + group, not ends)
        self.happen(process, rng, 2 * group + ends)

    cdef void happen(self, Process process, Rng* rng, int happening) noexcept nogil:
        cdef int i, j, group = happening // 2
        cdef bint takes_time = self.schedules[group, 2] > 0
        cdef Status found = BEING_FOUND if takes_time else HIDDEN
        for j in range(self.starts[group], self.starts[group + 1] if takes_time else 0):
            process.structure.meter.work += costs.NEXT_MEMBER
            if happening % 2:
                self.put_back(process, rng, self.members[j])
            else:
                self.start(process, rng, self.members[j])
        if happening % 2:
            for j in range(<int>self.counts[group]):
                i = <int>self.hidden[self.starts[group] + j]
                if self.status[i] == <int>found:
                    put(process, self.status + i, <int>CLEAR)
                    process.release(self, rng, i)
            self.close_ranks(process, group)

    cdef inline void start(self, Process process, Rng* rng, int i) noexcept nogil:
        if self.status[i] == <int>HIDDEN:
            put(process, self.status + i, <int>BEING_FOUND)
        elif not is_down(process, i):
            if has_memory(process, i):
                put(process, self.ages + i, age_after(process, i, 0))
                put(process, self.lives + i, life_left(process, i))
            put(process, self.status + i, <int>OUT)
            process.withdraw(rng, i)

    cdef inline void put_back(self, Process process, Rng* rng, int i) noexcept nogil:
        if self.status[i] == <int>OUT:
            put(process, self.status + i, <int>CLEAR)
            process.bring_up(rng, i, RETURNED)
            if has_memory(process, i):
                process.set_clock(i, self.ages[i], self.lives[i])

    cdef int describe(self, int* key) noexcept nogil:
        cdef int group, j, length = self.members.shape[0]
        for j in range(length):
            key[j] = <int>self.status[self.members[j]]
        for group in range(self.schedules.shape[0] if self.is_queued else 0):
            for j in range(<int>self.counts[group]):
                key[length] = <int>self.hidden[self.starts[group] + j]
                length += 1
        return length
