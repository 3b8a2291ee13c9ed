"""The rule of spares: in each group the first few working members run, and the others age more slowly."""
cimport cython

from relmc_c.draws.rng cimport Rng
from relmc_c.processes.process cimport (
    FORGETS, INTERVENES, SETS_SPEEDS, STRUCK, WATCHES, Process, Rule, Turn, is_down, is_striking,
)
from relmc_c.runtime.budget cimport scratch

import numpy as np


@cython.final
cdef class Spares(Rule):
    """Group g is `members[starts[g]:starts[g + 1]]`, and `owners` has each component's group or -1.

    A member in two parts has the second in `seconds`, which otherwise repeats `members`. Each member has its chance of
    failing when it takes over from a failed one in `start_failures`.
    """
    cdef const int[::1] starts, members, seconds, owners, running
    cdef const double[::1] dormancy, start_failures
    cdef bint may_not_start
    cdef int[::1] called  # the places of those that are to start once all of a shock's failures are in
    cdef int calls

    def __init__(self, starts, members, seconds, owners, *, running, dormancy, start_failures):
        self.starts = starts
        self.members = members
        self.seconds = seconds
        self.owners = owners
        self.running = running
        self.dormancy = dormancy
        self.start_failures = start_failures
        self.may_not_start = start_failures.any()
        self.called = scratch(len(members), np.intc)
        self.duties = WATCHES | SETS_SPEEDS | FORGETS | (INTERVENES if self.may_not_start else 0)

    cdef void install(self, Process process, double* memory) noexcept nogil:
        cdef int group
        for group in range(self.running.shape[0]):
            self.switch(process, group)

    cdef void changed(self, Process process, Rng* rng, int component, Turn turn) noexcept nogil:
        if self.owners[component] >= 0:
            self.switch(process, self.owners[component])
            if self.may_not_start and turn <= STRUCK:
                self.start_next(process, rng, component)

    cdef inline bint works(self, Process process, int j) noexcept nogil:
        return not (is_down(process, self.members[j]) | is_down(process, self.seconds[j]))

    cdef void switch(self, Process process, int group) noexcept nogil:
        cdef int j, working = 0
        cdef double speed
        for j in range(self.starts[group], self.starts[group + 1]):
            working += self.works(process, j)
            speed = 1 if working <= self.running[group] else self.dormancy[group]
            if self.seconds[j] != self.members[j] and not self.works(process, j):
                speed = self.dormancy[group]  # its part that has not failed stands by
            if speed != self.speeds[self.members[j]]:
                process.set_speed(self, self.members[j], speed)
                if self.seconds[j] != self.members[j]:
                    process.set_speed(self, self.seconds[j], speed)

    cdef void start_next(self, Process process, Rng* rng, int failed) noexcept nogil:
        """The last of those that run has just taken over, if the one that failed was running before it."""
        cdef int j, other, working = 0, group = self.owners[failed]
        cdef bint was_running = False
        for j in range(self.starts[group], self.starts[group + 1]):
            if failed == self.members[j] or failed == self.seconds[j]:
                other = self.members[j] + self.seconds[j] - failed
                was_running = other == failed or not is_down(process, other)
            working += self.works(process, j)
            if working == self.running[group]:
                if was_running and is_striking(process):
                    self.called[self.calls] = j
                    self.calls += 1
                elif was_running:
                    self.start(process, rng, j)
                return

    cdef inline void start(self, Process process, Rng* rng, int j) noexcept nogil:
        if self.start_failures[j] and process.toss(rng, self.members[j], self.start_failures[j]):
            process.take_down(rng, self.members[j], STRUCK)

    cdef void settle(self, Process process, Rng* rng) noexcept nogil:
        cdef int call
        for call in range(self.calls):
            if self.works(process, self.called[call]):
                self.start(process, rng, self.called[call])
        self.calls = 0
