"""The hazard of any law at any age, and draws that favour its long times, from tables of the cumulative hazard H.

Law j has x = low + exp(shift + scale * y) for its `scalings`, and log H is quadratic in y between the `places` of its
span: linear from one of `logs` to the next, plus the `bulge` at the middle. Beyond the ends it is linear.
"""
cimport cython
from libc.math cimport exp, expm1, log, sqrt

from relmc_c.draws.rng cimport exponential, truncated_exponential, uniform
from relmc_c.runtime.search cimport first_at_least

import numpy as np

cdef enum:
    COVERING = 0     # the tilt that is in proportion to the strata's chances times their `tops`
    TILTS_BY_POWER = 2  # those after it favour the powers 0, 1/2, 1 and so on
    MAX_TRIES = 1000  # of a rejection that accepts every few draws, but for a law with hardly any positive time

cdef double BEYOND = 0.95  # of the draws that should outlast a time; the others keep every outcome possible


@cython.final
cdef class Hazards:
    """`strata` are levels of H, `tops[j]` the times that end them, and `tilts[j, t]` cumulative chances of them."""

    def __init__(self, spans, scalings, places, logs, bulges, strata, tops=None, tilts=None):
        self.spans = spans
        self.scalings = scalings
        self.places = places
        self.logs = logs
        self.bulges = bulges
        self.strata = strata
        self.tops = tops
        self.tilts = tilts

    cdef inline double hazard_by(self, int law, double age, double* rate) noexcept nogil:
        """H at an age, and in `rate` its slope there."""
        cdef double past = age - self.scalings[law, 0]
        rate[0] = 0
        if not past > 0:
            return 0
        cdef double y = (log(past) - self.scalings[law, 1]) / self.scalings[law, 2]
        cdef int j = first_at_least(&self.places[0], self.spans[law, 0] + 1, self.spans[law, 1] - 1, y) - 1
        cdef double width = self.places[j + 1] - self.places[j]
        cdef double rise = self.logs[j + 1] - self.logs[j]
        cdef double part = (y - self.places[j]) / width
        cdef double bulge = 4 * self.bulges[j] if 0 <= part <= 1 else 0
        cdef double slope = (rise + bulge * (1 - 2 * part)) / width
        cdef double hazard = exp(self.logs[j] + part * (rise + bulge * (1 - part)))
        rate[0] = hazard * slope / (self.scalings[law, 2] * past)
        return hazard

    cdef double rate(self, int law, double age) noexcept nogil:
        cdef double rate
        self.hazard_by(law, age, &rate)
        return rate

    cdef double rise(self, int law, double age, double span) noexcept nogil:
        """Of H, over a span from this age."""
        cdef double rate
        return max(self.hazard_by(law, age + span, &rate) - self.hazard_by(law, age, &rate), 0)

    cdef double span(self, int law, double age, double rise, double most) noexcept nogil:
        """Over which H rises so much from this age."""
        cdef double rate, hazard = self.hazard_by(law, age, &rate) + rise
        return min(max(self.time_at(law, hazard) - age, 0), most) if hazard > 0 else 0

    cdef double time_at(self, int law, double hazard) noexcept nogil:
        cdef double level = log(hazard)
        cdef int j = first_at_least(&self.logs[0], self.spans[law, 0] + 1, self.spans[law, 1] - 1, level) - 1
        cdef double rise = self.logs[j + 1] - self.logs[j]
        cdef double above = level - self.logs[j]
        cdef double bulge = 4 * self.bulges[j] if 0 <= above <= rise else 0
        cdef double start = rise + bulge
        cdef double divisor = start + sqrt(max(start * start - 4 * bulge * above, 0))
        cdef double part = 2 * above / divisor if divisor > 0 else 0
        cdef double y = self.places[j] + part * (self.places[j + 1] - self.places[j])
        return self.scalings[law, 0] + exp(self.scalings[law, 1] + self.scalings[law, 2] * y)

    cdef inline int draw_stratum(self, int law, int tilt, Rng* rng) noexcept nogil:
        return first_at_least(&self.tilts[law, tilt, 0], 1, self.strata.shape[0] - 1, 1 - uniform(rng)) - 1

    cdef inline double draw_within(self, int law, int stratum, Rng* rng) noexcept nogil:
        cdef double inside = -expm1(self.strata[stratum] - self.strata[stratum + 1])
        return self.time_at(law, self.strata[stratum] + truncated_exponential(rng, 1, inside))

    cdef double draw_tilted(self, int law, double power, Rng* rng, double* weight) noexcept nogil:
        """A time that is favoured by about this power of it. `weight` is multiplied by its likelihood ratio."""
        cdef int tilt = min(COVERING + 1 + <int>(TILTS_BY_POWER * power + 0.5), self.tilts.shape[1] - 1)
        cdef int j = self.draw_stratum(law, tilt, rng)
        cdef double chance = exp(-self.strata[j]) - exp(-self.strata[j + 1])
        weight[0] *= chance / (self.tilts[law, tilt, j + 1] - self.tilts[law, tilt, j])
        return self.draw_within(law, j, rng)

    cdef double draw_beyond(self, int law, double time, Rng* rng, double* weight) noexcept nogil:
        """The same, for one that mostly outlasts this time."""
        cdef double rate, needed = self.hazard_by(law, time, &rate), hazard = exponential(rng)
        if needed > self.strata[self.strata.shape[0] - 1]:
            return self.time_at(law, hazard)
        if uniform(rng) < BEYOND:
            hazard += needed
        weight[0] /= 1 - BEYOND + (BEYOND * exp(needed) if hazard >= needed else 0)
        return self.time_at(law, hazard)

    cdef double draw_rest(self, int law, double age, Rng* rng) noexcept nogil:
        """What is left of a time that has lasted to this age."""
        cdef double rate
        return max(self.time_at(law, self.hazard_by(law, age, &rate) + exponential(rng)) - age, 0)

    cdef double draw_covering(self, int law, Rng* rng) noexcept nogil:
        """The time that a late, random moment falls in: one drawn in proportion to its length."""
        cdef double time = 0
        cdef int j, _
        for _ in range(MAX_TRIES):
            j = self.draw_stratum(law, COVERING, rng)
            time = self.draw_within(law, j, rng)
            if uniform(rng) * self.tops[law, j] < time:
                break
        return time

    def times(self, const double[::1] hazards):
        """For each law, when H reaches each of these."""
        cdef double[:, ::1] found = np.empty((self.spans.shape[0], hazards.shape[0]))
        cdef int law, j
        for law in range(found.shape[0]):
            for j in range(found.shape[1]):
                found[law, j] = self.time_at(law, hazards[j])
        return np.asarray(found)

    def rates(self, int law, const double[::1] ages):
        return np.array([self.rate(law, ages[j]) for j in range(ages.shape[0])])
