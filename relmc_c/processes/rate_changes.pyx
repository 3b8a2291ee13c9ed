"""The rule of rates that change with the calendar."""
cimport cython
from libc.stdint cimport int64_t

from relmc_c.draws.rng cimport Rng
from relmc_c.processes.process cimport FORGETS, Process, Rule, remember


@cython.final
cdef class RateChanges(Rule):
    """Row j of the process's rates holds from `epochs[j]` to `epochs[j + 1]`; the last of those is infinite."""
    cdef const double[::1] epochs
    cdef int64_t* epoch

    def __init__(self, epochs):
        self.epochs = epochs
        self.duties = FORGETS
        self.words = 1

    cdef void install(self, Process process, double* memory) noexcept nogil:
        self.epoch = <int64_t*>memory
        process.set_alarm(self, self.epochs[1])

    cdef void ring(self, Process process, Rng* rng) noexcept nogil:
        remember(process, self.epoch, 1)
        self.epoch[0] += 1
        process.use_rates(self.epoch[0])
        process.set_alarm(self, self.epochs[self.epoch[0] + 1])
