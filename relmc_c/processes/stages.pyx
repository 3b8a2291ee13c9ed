"""The rule of staged wear: an event is some components that fail in turn, of which the last is the event itself."""
cimport cython

from relmc_c.draws.rng cimport Rng
from relmc_c.processes.process cimport (
    FORGETS, INTERVENES, MENDED, SETS_SPEEDS, STRUCK, WATCHES, Process, Rule, Turn, is_down,
)


@cython.final
cdef class Stages(Rule):
    """Event g has the stages `members[starts[g]:starts[g + 1]]`, and `owners` has each component's event or -1.

    At most one stage is ever mended, and the others come up with it.
    """
    cdef const int[::1] starts, members, owners
    cdef bint busy

    def __init__(self, starts, members, owners):
        self.starts = starts
        self.members = members
        self.owners = owners
        self.duties = WATCHES | SETS_SPEEDS | INTERVENES | FORGETS

    cdef void install(self, Process process, double* memory) noexcept nogil:
        cdef int event
        for event in range(self.starts.shape[0] - 1):
            self.pace(process, event)

    cdef void changed(self, Process process, Rng* rng, int component, Turn turn) noexcept nogil:
        cdef int j, event = self.owners[component]
        if event < 0 or self.busy:
            return
        cdef bint is_renewed = not is_down(process, component)
        cdef bint has_failed = not is_renewed and component == self.members[self.starts[event + 1] - 1]
        for j in range(self.starts[event], self.starts[event + 1]):
            # A change of the event itself may let a dependency strike another, which this rule must then see.
            self.busy = j + 1 < self.starts[event + 1]
            if is_renewed and is_down(process, self.members[j]):
                process.bring_up(rng, self.members[j], MENDED)
            elif has_failed and not is_down(process, self.members[j]):
                process.take_down(rng, self.members[j], STRUCK)
        self.pace(process, event)

    cdef void pace(self, Process process, int event) noexcept nogil:
        cdef int j
        cdef double speed
        for j in range(self.starts[event] + 1, self.starts[event + 1]):
            speed = is_down(process, self.members[j - 1])
            if speed != self.speeds[self.members[j]]:
                process.set_speed(self, self.members[j], speed)
