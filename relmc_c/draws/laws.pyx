"""Draws times from the components' distributions. Those we do not know are drawn in Python, many at a time."""
from libc.math cimport exp, log, sqrt
from libc.string cimport memcpy

from relmc_c.draws.rng cimport bits, exponential, normal, uniform
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport exhausted, scratch
from relmc_c.runtime.row cimport BATCH

import numpy as np

cdef enum:
    BUFFERED = 2048  # times from one call of Python, enough to hide the cost of the call
    MAX_BUFFERED = 4_000_000  # in all buffers together: 32 MB for each thread


cdef inline double gamma(Rng* rng, double shape) noexcept nogil:
    """Marsaglia and Tsang (2000), in their notation. A shape below 1 is raised by 1, and the draw scaled back."""
    cdef double boost = exp(-exponential(rng) / shape) if shape < 1 else 1
    cdef double d = (shape + 1 if shape < 1 else shape) - 1.0 / 3
    cdef double x, v, u
    while True:
        x = normal(rng)
        v = 1 + x / sqrt(9 * d)
        if v > 0:
            v = v * v * v
            u = uniform(rng)
            if u < 1 - 0.0331 * x * x * x * x or log(u) < x * x / 2 + d * (1 - v + log(v)):
                return boost * d * v


cdef class Laws:
    """Each of `samplers` maps (generator, count) to that many times; `joint` to an array (count, all components)."""

    def __init__(self, kinds, parameters, samplers, joint=None):
        self.kinds = kinds
        self.parameters = parameters
        self.samplers = samplers
        self.joint = joint
        rows = len(kinds) if joint is not None else max(len(samplers), 1)
        self.buffers = np.zeros((rows, max(BATCH, min(BUFFERED, MAX_BUFFERED // rows // BATCH * BATCH))))
        self.left = scratch(rows, np.intc)

    cdef void start(self) noexcept nogil:
        """Call at the start of each block, which must not use what another drew."""
        self.left[:] = 0

    cdef void refill(self, int row, Rng* rng) noexcept with gil:
        count = self.left[row] = self.buffers.shape[1]
        try:
            generator = np.random.default_rng([bits(rng), bits(rng)])
            if self.joint is not None:
                np.asarray(self.buffers)[:] = self.joint(generator, count).T
            else:
                np.asarray(self.buffers)[row] = self.samplers[row](generator, count)
        except BaseException as error:
            self.budget.abort(error)
        self.budget.meter.work += costs.PYTHON_REFILL

    cdef double draw(self, int index, Rng* rng) noexcept nogil:
        cdef int kind = self.kinds[index], row
        cdef double a = self.parameters[index, 0], b = self.parameters[index, 1]
        if kind == EXPONENTIAL:
            return a * exponential(rng)
        if kind == WEIBULL:
            return a * (exponential(rng) ** 2 if b == 2 else exp(b * log(exponential(rng))))
        if kind == LOGNORMAL:
            return exp(a + b * normal(rng))
        if kind == GAMMA:
            return a * gamma(rng, b)
        if kind == UNIFORM:
            return a + b * uniform(rng)
        row = <int>a
        if not self.left[row]:
            if exhausted(&self.budget.meter, 0):
                return 1
            self.refill(row, rng)
        self.left[row] -= 1
        return self.buffers[row, self.left[row]]

    cdef void draw_batch(self, Rng* rng, double* lives) noexcept nogil:
        """lives[component * BATCH + sample]"""
        cdef int i, sample
        if self.joint is not None:
            if not self.left[0]:
                self.refill(0, rng)
            self.left[0] -= BATCH
        for i in range(self.kinds.shape[0]):
            if self.joint is not None:
                memcpy(lives, &self.buffers[i, self.left[0]], BATCH * sizeof(double))
            else:
                for sample in range(BATCH):
                    lives[sample] = self.draw(i, rng)
            lives += BATCH
        self.budget.meter.work += costs.LIFE * BATCH * self.kinds.shape[0]
