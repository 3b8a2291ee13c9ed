"""The rule of ages that matter beyond one life: a present age, what a repair leaves of it, and replacement by age."""
cimport cython
from libc.math cimport INFINITY

from relmc_c.draws.hazards cimport Hazards
from relmc_c.draws.rng cimport Rng
from relmc_c.processes.agenda cimport (
    ENDING, REPLACING, Agenda, Rank, agenda_words, earliest, empty_agenda, plan, ranked,
)
from relmc_c.processes.process cimport (
    BEGINS, FOLLOWS_SPEEDS, HOLDS_REPAIRS, INTERVENES, MENDED, REPAIRED, REPLACED, WATCHES, WITHDRAWN, Process, Rule,
    Turn, cause_of, has_memory, is_down, life_left, now, remember,
)
from relmc_c.runtime cimport costs

import numpy as np

cdef enum Column:
    PRESENT = 0
    KEPT = 1      # by a repair, of the age
    LIMIT = 2     # the age at replacement
    DURATION = 3  # of that
    TESTED = 4

ctypedef struct Record:
    double age       # at the time `since`
    double unseen    # the part of that which passed while it was failed
    double since
    double speed
    double attended  # its failure is known, and a repair will come
    double replacing


@cython.final
cdef class Ageing(Rule):
    """Each of `members` has a row of `policies`, and in `laws` the row of its life in `hazards`, or -1.

    It holds no repair, but learns that a failure is known when it is asked whether it does.
    """
    cdef const int[::1] members, laws
    cdef int[::1] places
    cdef const double[:, ::1] policies
    cdef Hazards hazards
    cdef double ticks
    cdef Agenda agenda
    cdef Record* records

    def __init__(self, int size, members, policies, laws, Hazards hazards, double ticks):
        places = np.full(size, -1, np.intc)
        places[members] = np.arange(len(members))
        self.places = places
        self.members = members
        self.policies = policies
        self.laws = laws
        self.hazards = hazards
        self.ticks = ticks
        self.duties = WATCHES | HOLDS_REPAIRS | FOLLOWS_SPEEDS | BEGINS | INTERVENES
        self.words = agenda_words(len(members)) + len(members) * sizeof(Record) // sizeof(double)

    cdef void install(self, Process process, double* memory) noexcept nogil:
        cdef int j
        self.agenda = empty_agenda(memory, self.members.shape[0])
        self.records = <Record*>(memory + agenda_words(self.members.shape[0]))
        for j in range(self.members.shape[0]):
            self.records[j].age = self.policies[j, <int>PRESENT]
            self.go_on(process, j)

    cdef void begin(self, Process process, Rng* rng) noexcept nogil:
        cdef int j
        for j in range(self.members.shape[0]):
            self.draw_rest(process, rng, j)

    cdef inline void draw_rest(self, Process process, Rng* rng, int j) noexcept nogil:
        """The process has drawn a life from new."""
        cdef double age = self.records[j].age - self.records[j].unseen
        cdef int i = self.members[j]
        if age > 0 and self.laws[j] >= 0:
            process.structure.meter.work += 2 * costs.HAZARD
            process.set_clock(i, age, self.hazards.draw_rest(self.laws[j], age, rng))
        elif age > 0 and has_memory(process, i):
            process.set_clock(i, age, life_left(process, i) - age)  # a life with no hazard is a fixed one

    cdef Record* up_to_date(self, Process process, int j, bint was_failed) noexcept nogil:
        """The record, ready to be changed."""
        cdef Record* record = self.records + j
        cdef double aged = (now(process) - record.since) * record.speed
        remember(process, record, sizeof(Record) // sizeof(double))
        record.age += aged
        record.unseen += aged if was_failed else 0
        record.since = now(process)
        return record

    cdef void go_on(self, Process process, int j) noexcept nogil:
        """From a record that is up to date."""
        cdef Record* record = self.records + j
        cdef int i = self.members[j]
        cdef double left = self.policies[j, <int>LIMIT] - record.age
        cdef Rank rank = REPLACING if self.policies[j, <int>DURATION] else ENDING
        if is_down(process, i):
            record.speed = cause_of(process, i) != WITHDRAWN and not (record.attended or record.replacing)
        else:
            record.speed = process.speed_of(i)
        if left == INFINITY or record.replacing:
            return
        if left <= 0 and not is_down(process, i):
            plan(process, self, self.agenda, j, ranked(now(process), rank, self.ticks))
        elif record.speed:
            plan(process, self, self.agenda, j, ranked(now(process) + left / record.speed, rank, self.ticks))
        else:
            plan(process, self, self.agenda, j, INFINITY)

    cdef void changed(self, Process process, Rng* rng, int component, Turn turn) noexcept nogil:
        cdef int j = self.places[component]
        if j < 0:
            return
        cdef Record* record = self.up_to_date(process, j, False)
        if turn == REPLACED:
            record[0] = Record(age=0, unseen=0, since=now(process), speed=0, attended=0, replacing=0)
        elif turn == REPAIRED or turn == MENDED:
            record.age *= self.policies[j, <int>KEPT]
            record.unseen *= self.policies[j, <int>KEPT]
            record.attended = False
            self.draw_rest(process, rng, j)
        self.go_on(process, j)

    cdef void sped(self, Process process, int component) noexcept nogil:
        cdef int j = self.places[component]
        # Other rules may set speeds before this one is installed.
        if j >= 0 and self.records != NULL and not is_down(process, component):
            self.up_to_date(process, j, False)
            self.go_on(process, j)

    cdef bint holds(self, Process process, Rng* rng, int component) noexcept nogil:
        cdef int j = self.places[component]
        if j >= 0:
            # Without a test it is asked at the moment of failure, when its record still runs at a working speed.
            self.up_to_date(process, j, self.policies[j, <int>TESTED] != 0).attended = True
            self.go_on(process, j)
        return False

    cdef void ring(self, Process process, Rng* rng) noexcept nogil:
        cdef int j = earliest(self.agenda), i = self.members[j]
        cdef double duration = self.policies[j, <int>DURATION]
        cdef Record* record = self.up_to_date(process, j, False)
        if not record.replacing:
            record.replacing = True
            if duration or is_down(process, i):
                process.withdraw(rng, i)
            if duration:
                plan(process, self, self.agenda, j, ranked(now(process) + duration, ENDING, self.ticks))
                return
        process.bring_up(rng, i, REPLACED)
