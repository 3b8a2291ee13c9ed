"""The rule of shared load: the members of a group age faster while others of it are down."""
cimport cython

from relmc_c.draws.rng cimport Rng
from relmc_c.processes.process cimport FORGETS, SETS_SPEEDS, WATCHES, Process, Rule, Turn, is_down
from relmc_c.runtime cimport costs


@cython.final
cdef class LoadSharing(Rule):
    """Groups are given as for spares. With j of its members down, group g has the factor `factors[starts[g] + j]`."""
    cdef const int[::1] starts, members, seconds, owners
    cdef const double[::1] factors

    def __init__(self, starts, members, seconds, owners, factors):
        self.starts = starts
        self.members = members
        self.seconds = seconds
        self.owners = owners
        self.factors = factors
        self.duties = WATCHES | SETS_SPEEDS | FORGETS

    cdef void install(self, Process process, double* memory) noexcept nogil:
        cdef int group
        for group in range(self.starts.shape[0] - 1):
            self.share(process, group)

    cdef void changed(self, Process process, Rng* rng, int component, Turn turn) noexcept nogil:
        if self.owners[component] >= 0:
            self.share(process, self.owners[component])

    cdef void share(self, Process process, int group) noexcept nogil:
        cdef int start = self.starts[group], end = self.starts[group + 1]
        cdef int j, down = 0
        for j in range(start, end):
            down += is_down(process, self.members[j]) | is_down(process, self.seconds[j])
        process.structure.meter.work += costs.PACE * (end - start)
        if start + down < end:
            for j in range(start, end):
                process.set_speed(self, self.members[j], self.factors[start + down])
                if self.seconds[j] != self.members[j]:
                    process.set_speed(self, self.seconds[j], self.factors[start + down])
