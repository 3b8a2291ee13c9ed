"""The rule of bare probabilities: with its chance, a component is down from the start and for good."""
cimport cython

from relmc_c.draws.rng cimport Rng
from relmc_c.processes.process cimport BEGINS, INTERVENES, Process, Rule
from relmc_c.runtime cimport costs


@cython.final
cdef class Demands(Rule):
    cdef const int[::1] members
    cdef const double[::1] chances

    def __init__(self, members, chances):
        self.members = members
        self.chances = chances
        self.duties = BEGINS | INTERVENES

    cdef void begin(self, Process process, Rng* rng) noexcept nogil:
        cdef int j
        process.structure.meter.work += costs.HIT * self.members.shape[0]
        for j in range(self.members.shape[0]):
            if process.toss(rng, self.members[j], self.chances[j]):
                process.withdraw(rng, self.members[j])
