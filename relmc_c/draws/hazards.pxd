cimport cython

from relmc_c.draws.rng cimport Rng


@cython.final
cdef class Hazards:
    cdef const int[:, ::1] spans
    cdef const double[:, ::1] scalings, tops
    cdef const double[::1] places, logs, bulges, strata
    cdef const double[:, :, ::1] tilts

    cdef inline double hazard_by(self, int law, double age, double* rate) noexcept nogil
    cdef double rate(self, int law, double age) noexcept nogil
    cdef double rise(self, int law, double age, double span) noexcept nogil
    cdef double span(self, int law, double age, double rise, double most) noexcept nogil
    cdef double time_at(self, int law, double hazard) noexcept nogil
    cdef double draw_tilted(self, int law, double power, Rng* rng, double* weight) noexcept nogil
    cdef double draw_beyond(self, int law, double time, Rng* rng, double* weight) noexcept nogil
    cdef double draw_rest(self, int law, double age, Rng* rng) noexcept nogil
    cdef double draw_covering(self, int law, Rng* rng) noexcept nogil
    cdef inline int draw_stratum(self, int law, int tilt, Rng* rng) noexcept nogil
    cdef inline double draw_within(self, int law, int stratum, Rng* rng) noexcept nogil
