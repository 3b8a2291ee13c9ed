"""The rule of common causes: each shock comes at its own rate, and fails those of its members that work."""
cimport cython

from relmc_c.draws.rng cimport Rng
from relmc_c.processes.process cimport FORGETS, INTERVENES, WATCHES, Process, Rule, Turn, put
from relmc_c.runtime cimport costs


@cython.final
cdef class Shocks(Rule):
    """Happening s strikes `members[starts[s]:starts[s + 1]]`. If the plant `stops`, none comes while it is down."""
    cdef const int[::1] starts, members
    cdef const double[::1] rates
    cdef bint stops
    cdef double* running

    def __init__(self, starts, members, rates, bint stops):
        self.starts = starts
        self.members = members
        self.rates = rates
        self.stops = stops
        self.duties = INTERVENES | FORGETS | (WATCHES if stops else 0)
        self.happenings = len(rates)
        self.words = 1

    cdef void install(self, Process process, double* memory) noexcept nogil:
        self.running = memory
        self.follow(process)

    cdef void changed(self, Process process, Rng* rng, int component, Turn turn) noexcept nogil:
        self.follow(process)

    cdef void follow(self, Process process) noexcept nogil:
        cdef double running = not (self.stops and process.structure.failed)
        cdef int shock
        if running != self.running[0]:
            put(process, self.running, running)
            process.structure.meter.work += costs.PACE * self.happenings
            for shock in range(self.happenings):
                process.set_rate(self, shock, running * self.rates[shock])

    cdef void happen(self, Process process, Rng* rng, int happening) noexcept nogil:
        cdef int start = self.starts[happening]
        process.strike(self, rng, happening, &self.members[start], self.starts[happening + 1] - start)
