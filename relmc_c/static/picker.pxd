from relmc_c.draws.rng cimport Rng
from relmc_c.runtime.row cimport word


cdef class Picker:
    # Writes a conditioned draw of some components into one lane of states drawn without the condition.
    cdef readonly long cost
    cdef void pick(self, Rng* rng, word* states, int lane) noexcept nogil
