"""The rule of replacement by the calendar, whatever a component's state."""
cimport cython

from relmc_c.draws.rng cimport Rng
from relmc_c.processes.agenda cimport (
    ENDING, REPLACING, Agenda, Rank, agenda_words, earliest, empty_agenda, next_round, plan, ranked,
)
from relmc_c.processes.process cimport INTERVENES, REPLACED, Process, Rule, is_down, now, put


@cython.final
cdef class Overhauls(Rule):
    """Groups, `schedules` and happenings are as for proof tests."""
    cdef const int[::1] starts, members
    cdef const double[:, ::1] schedules
    cdef double ticks
    cdef Agenda agenda
    cdef double* under_way  # by group

    def __init__(self, starts, members, schedules, double ticks):
        self.starts = starts
        self.members = members
        self.schedules = schedules
        self.ticks = ticks
        self.duties = INTERVENES
        self.happenings = 2 * len(schedules)
        self.words = agenda_words(len(schedules)) + len(schedules)

    cdef void install(self, Process process, double* memory) noexcept nogil:
        cdef int group, groups = self.schedules.shape[0]
        self.agenda = empty_agenda(memory, groups)
        self.under_way = memory + agenda_words(groups)
        for group in range(groups):
            self.plan_next(process, group)

    cdef void plan_next(self, Process process, int group) noexcept nogil:
        cdef Rank rank = REPLACING if self.schedules[group, 2] else ENDING
        cdef double first = self.schedules[group, 0]
        cdef double time = next_round(first, self.schedules[group, 1], now(process), rank, self.ticks)
        plan(process, self, self.agenda, group, time)

    cdef void ring(self, Process process, Rng* rng) noexcept nogil:
        cdef int group = earliest(self.agenda)
        cdef double duration = self.schedules[group, 2]
        cdef bint ends = self.under_way[group] or not duration
        if ends:
            self.plan_next(process, group)
        else:
            plan(process, self, self.agenda, group, ranked(now(process) + duration, ENDING, self.ticks))
        self.happen(process, rng, 2 * group + ends)

    cdef void happen(self, Process process, Rng* rng, int happening) noexcept nogil:
        cdef int j, group = happening // 2
        cdef bint ends = happening % 2, takes_time = self.schedules[group, 2] > 0
        # The chain tries every happening in every state.
        if takes_time and ends != self.under_way[group]:
            return
        put(process, self.under_way + group, not ends)
        for j in range(self.starts[group], self.starts[group + 1]):
            if not ends or (is_down(process, self.members[j]) and not takes_time):
                process.withdraw(rng, self.members[j])
        for j in range(self.starts[group], self.starts[group + 1] if ends else 0):
            process.bring_up(rng, self.members[j], REPLACED)

    cdef int describe(self, int* key) noexcept nogil:
        cdef int group
        for group in range(self.schedules.shape[0]):
            key[group] = <int>self.under_way[group]
        return self.schedules.shape[0]
