"""The rule of spares: in each group the first few working members run, and the others age more slowly."""
cimport cython

from relmc_c.draws.rng cimport Rng
from relmc_c.processes.process cimport FORGETS, SETS_SPEEDS, WATCHES, Process, Rule, is_down


@cython.final
cdef class Spares(Rule):
    """Group g is `members[starts[g]:starts[g + 1]]`, and `owners` has each component's group or -1."""
    cdef const int[::1] starts, members, owners, running
    cdef const double[::1] dormancy

    def __init__(self, starts, members, owners, running, dormancy):
        self.starts = starts
        self.members = members
        self.owners = owners
        self.running = running
        self.dormancy = dormancy
        self.duties = WATCHES | SETS_SPEEDS | FORGETS

    cdef void install(self, Process process, double* memory) noexcept nogil:
        cdef int group
        for group in range(self.running.shape[0]):
            self.switch(process, group)

    cdef void changed(self, Process process, Rng* rng, int component) noexcept nogil:
        if self.owners[component] >= 0:
            self.switch(process, self.owners[component])

    cdef void switch(self, Process process, int group) noexcept nogil:
        cdef int j, working = 0
        cdef double speed
        for j in range(self.starts[group], self.starts[group + 1]):
            working += not is_down(process, self.members[j])
            speed = 1 if working <= self.running[group] else self.dormancy[group]
            if speed != self.speeds[self.members[j]]:
                process.set_speed(self, self.members[j], speed)
