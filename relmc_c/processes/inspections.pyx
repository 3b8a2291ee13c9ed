"""The rule of inspections: one that is flagged by what it watches renews all the events that it lists."""
cimport cython
from libc.math cimport INFINITY

from relmc_c.draws.rng cimport Rng
from relmc_c.processes.agenda cimport FINDING, Agenda, agenda_words, earliest, empty_agenda, next_round, plan
from relmc_c.processes.process cimport (
    HOLDS_REPAIRS, INTERVENES, MENDED, WATCHES, WITHDRAWN, Process, Rule, Turn, is_down, needs_crew, now, put,
)

import numpy as np


@cython.final
cdef class Inspections(Rule):
    """Inspection g renews `members[starts[g]:starts[g + 1]]`, and component i flags those of `flagging`'s list i.

    Its interval has so many exponential `stages`, each of which ends by happening g; or none, if it is fixed.
    """
    cdef const int[::1] starts, members, flag_starts, flagged, stages, places
    cdef const double[::1] intervals
    cdef double ticks
    cdef int count, renewed
    cdef Agenda agenda
    cdef double* flags
    cdef double* passed   # stages of the present interval
    cdef double* waiting  # by place, whether a repair is held

    def __init__(self, starts, members, flagging, *, intervals, stages, double ticks):
        self.starts = starts
        self.members = members
        self.flag_starts, self.flagged = flagging
        self.intervals = intervals
        self.stages = stages
        self.ticks = ticks
        self.count = len(stages)
        is_listed = np.bincount(members, minlength=len(flagging[0]) - 1) > 0
        self.places = np.where(is_listed, is_listed.cumsum() - 1, -1).astype(np.intc)
        self.renewed = is_listed.sum()
        self.duties = WATCHES | HOLDS_REPAIRS | INTERVENES
        self.happenings = self.count
        self.words = agenda_words(self.count) + 2 * self.count + self.renewed

    cdef void install(self, Process process, double* memory) noexcept nogil:
        cdef int group
        self.agenda = empty_agenda(memory, self.count)
        self.flags = memory + agenda_words(self.count)
        self.passed = self.flags + self.count
        self.waiting = self.passed + self.count
        for group in range(self.count):
            self.plan_next(process, group)
            process.set_rate(self, group, self.stages[group] / self.intervals[group])

    cdef void plan_next(self, Process process, int group) noexcept nogil:
        cdef double interval = self.intervals[group]
        cdef double time = INFINITY if self.stages[group] else next_round(
            interval, interval, now(process), FINDING, self.ticks)
        plan(process, self, self.agenda, group, time)

    cdef void changed(self, Process process, Rng* rng, int component, Turn turn) noexcept nogil:
        cdef int j
        for j in range(self.flag_starts[component], self.flag_starts[component + 1] if turn <= WITHDRAWN else 0):
            put(process, self.flags + self.flagged[j], True)

    cdef bint holds(self, Process process, Rng* rng, int component) noexcept nogil:
        if self.places[component] >= 0:
            put(process, self.waiting + self.places[component], True)
        return self.places[component] >= 0

    cdef void ring(self, Process process, Rng* rng) noexcept nogil:
        cdef int group = earliest(self.agenda)
        self.plan_next(process, group)
        self.happen(process, rng, group)

    cdef void happen(self, Process process, Rng* rng, int happening) noexcept nogil:
        cdef int j, member
        cdef double passed = self.passed[happening] + 1
        put(process, self.passed + happening, passed if passed < self.stages[happening] else 0)
        if self.passed[happening] or not self.flags[happening]:
            return
        put(process, self.flags + happening, False)
        process.begin_together(self, happening)
        for j in range(self.starts[happening], self.starts[happening + 1]):
            member = self.members[j]
            if self.waiting[self.places[member]]:
                put(process, self.waiting + self.places[member], False)
                process.release(self, rng, member)
            elif is_down(process, member) and not needs_crew(process, member):
                process.bring_up(rng, member, MENDED)
        process.end_together(rng)

    cdef int describe(self, int* key) noexcept nogil:
        cdef int j, length = 2 * self.count + self.renewed
        for j in range(length):
            key[j] = <int>self.flags[j]  # the other words follow the flags
        return length
