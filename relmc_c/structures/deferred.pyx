"""Spares a coherent structure the flips that cannot matter: those made while fewer are down than any cut set needs."""
cimport cython
from libc.stdint cimport uint8_t

from relmc_c.runtime.budget cimport Budget, scratch
from relmc_c.structures.structure cimport Structure

import numpy as np


@cython.final
cdef class Deferred(Structure):
    """For kernels that only reset and flip. No cut set of `inner` has fewer than `order` members, which is above 0."""
    cdef Structure inner
    cdef int cut_order, down_count, waiting
    cdef bint touched  # whether `inner` has been used since the last reset
    cdef int[::1] pending
    cdef uint8_t[::1] listed
    cdef char padding_after[64]

    def __init__(self, Structure inner, int order):
        self.inner = inner
        self.cut_order = order
        self.allocate(inner.size, 0)
        self.pending = scratch(inner.size + 1, np.intc)
        self.listed = scratch(inner.size, np.uint8)

    cdef void bind(self, Budget budget) noexcept:
        Structure.bind(self, budget)
        self.inner.bind(budget)

    cdef void reset(self) noexcept nogil:
        cdef int j
        Structure.reset(self)
        for j in range(self.waiting):
            self.listed[self.pending[j]] = False
        self.down_count = self.waiting = 0
        self.failed = self.touched = False

    cdef bint flip(self, int component) noexcept nogil:
        cdef int j
        self.down_count += 1 - 2 * self.down[component]
        self.down[component] ^= 1
        self.pending[self.waiting] = component
        self.waiting += not self.listed[component]
        self.listed[component] = True
        self.failed = False
        if self.down_count >= self.cut_order:
            if not self.touched:
                self.touched = True
                self.inner.reset()
            for j in range(self.waiting):
                component = self.pending[j]
                self.listed[component] = False
                if self.inner.down[component] != self.down[component]:
                    self.inner.flip(component)
            self.waiting = 0
            self.failed = self.inner.failed
        return self.failed
