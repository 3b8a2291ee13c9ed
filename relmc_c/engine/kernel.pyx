"""The base of all sampling kernels."""
from relmc_c.runtime.budget cimport scratch

import numpy as np

cdef double SMALLEST_UNIT = 1e-300  # its inverse is still finite
cdef double MAX_UNITS = 1e30  # a larger score becomes the unit, long before sums of cubes could overflow


cdef void widen(Tally* tally, double x) noexcept nogil:
    cdef double shrink
    tally.largest = fabs(x)
    if tally.count == 0:
        tally.shift = x
        tally.per_unit = 1 / max(tally.largest, SMALLEST_UNIT)
    elif tally.largest * tally.per_unit > MAX_UNITS:
        shrink = 1 / tally.largest / tally.per_unit
        tally.per_unit = 1 / tally.largest
        tally.sum1 *= shrink
        tally.sum2 *= shrink * shrink
        tally.sum3 *= shrink * shrink * shrink


cdef class Observer:
    cdef void observe(self, Structure structure, const word* lanes, const double* weights) noexcept nogil:
        pass


cdef class Kernel:
    cdef int attach(self, Structure structure, int width) except -1:
        self.width = width
        self.budget = Budget()
        self.meter = &self.budget.meter
        self.structure = structure
        if structure is not None:
            structure.bind(self.budget)
        self.tally_memory = scratch(width * sizeof(Tally) // sizeof(double), np.float64)
        self.tallies = <Tally*>&self.tally_memory[0]
        return 0

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        pass
