"""The rule of a plant that stands still while it is down: nothing ages then."""
cimport cython

from relmc_c.draws.rng cimport Rng
from relmc_c.processes.process cimport FORGETS, SETS_SPEEDS, WATCHES, Process, Rule, Turn
from relmc_c.runtime cimport costs


@cython.final
cdef class Stopping(Rule):
    def __init__(self):
        self.duties = WATCHES | SETS_SPEEDS | FORGETS

    cdef void install(self, Process process, double* memory) noexcept nogil:
        self.follow(process)

    cdef void changed(self, Process process, Rng* rng, int component, Turn turn) noexcept nogil:
        self.follow(process)

    cdef void follow(self, Process process) noexcept nogil:
        cdef double speed = not process.structure.failed
        cdef int i
        if speed != self.speeds[0]:
            process.structure.meter.work += costs.PACE * process.size
            for i in range(process.size):
                process.set_speed(self, i, speed)
