"""The user's own structure function, compiled or in Python."""
cimport cython
from cpython.pycapsule cimport PyCapsule_GetContext, PyCapsule_GetName, PyCapsule_GetPointer
from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memset

from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport exhausted, scratch
from relmc_c.runtime.row cimport LANES, WORDS, lane_is_set, row_at, set_lane, word
from relmc_c.structures.structure cimport Structure

import numpy as np

cdef enum:
    PYTHON_PROBES = 48  # states in one call: two calls then search an order of 2400 components

ctypedef int (*Compiled)(const uint8_t* failed, int count, void* data) noexcept nogil


@cython.final
cdef class Custom(Structure):
    """`function` is a capsule, or takes a boolean array of states and returns one of answers.

    It sees `fixed` with the live components written at `places`. `complain` turns a compiled function's negative
    status, or None for a breach of monotony, into an exception.
    """
    cdef object function, complain
    cdef Compiled compiled
    cdef void* data
    cdef bint monotone
    cdef int width
    cdef const int[::1] places
    cdef uint8_t[:, ::1] batch
    cdef uint8_t[::1] answers
    cdef int[::1] probes

    def __init__(self, function, fixed, places, bint monotone, complain):
        self.allocate(len(places), 1)
        self.function = function
        self.places = places
        self.monotone = monotone
        self.complain = complain
        self.width = len(fixed)
        self.batch = np.tile(fixed.astype(np.uint8), (LANES, 1))
        self.answers = scratch(LANES, np.uint8)
        self.probes = scratch(LANES, np.intc)
        if not callable(function):
            self.compiled = <Compiled>PyCapsule_GetPointer(function, PyCapsule_GetName(function))
            self.data = PyCapsule_GetContext(function)
        self.reset()
        self.budget.check()

    cdef void report(self, int status) noexcept with gil:
        self.budget.abort(self.complain(status or None))

    cdef void call_python(self, int count) noexcept with gil:
        cdef const uint8_t[::1] answers
        try:
            answers = self.function(np.array(self.batch[:count]).view(bool)).view(np.uint8)
            memcpy(&self.answers[0], &answers[0], count)
        except BaseException as error:
            self.budget.abort(error)

    cdef void ask(self, int count) noexcept nogil:
        """Answer for the first `count` states of the batch."""
        cdef int j, status, state_work
        if self.compiled == NULL:
            state_work = costs.CUSTOM_STATE + costs.PYTHON_INPUT * self.width
            if not exhausted(self.meter, costs.PYTHON_CALL + count * state_work):
                self.call_python(count)
            return
        for j in range(count):
            if exhausted(self.meter, costs.CUSTOM_STATE + costs.COMPILED_INPUT * self.width):
                return
            status = self.compiled(&self.batch[j, 0], self.width, self.data)
            if status < 0:
                self.report(status)
            self.answers[j] = status > 0

    cdef const word* evaluate(self) noexcept nogil:
        cdef word* result = row_at(self.states, self.size + 2)
        cdef int i, lane
        for lane in range(LANES):
            for i in range(self.size):
                self.batch[lane, self.places[i]] = lane_is_set(row_at(self.states, i), lane)
        self.ask(LANES)
        memset(result, 0, WORDS * sizeof(word))
        for lane in range(LANES):
            if self.answers[lane]:
                set_lane(result, lane)
        return result

    cdef bint ask_current(self) noexcept nogil:
        cdef int i
        for i in range(self.size):
            self.batch[0, self.places[i]] = self.down[i]
        self.ask(1)
        return self.answers[0]

    cdef void reset(self) noexcept nogil:
        Structure.reset(self)
        self.failed = self.ask_current()

    cdef bint flip(self, int component) noexcept nogil:
        cdef bint before = self.failed
        self.down[component] ^= 1
        self.failed = self.ask_current()
        if self.monotone and self.failed != before and self.failed != self.down[component]:
            if not exhausted(self.meter, 0):
                self.report(0)
        return self.failed

    cdef int breaking_point(self, const int* order) noexcept nogil:
        """Bisect, or for Python, whose calls cost more than their states, probe many points in each call."""
        if not self.monotone:
            return Structure.breaking_point(self, order)
        cdef int works = -1, fails = self.size + 1, count, j, i
        while fails - works > 1 and not exhausted(self.meter, 0):
            count = min(fails - works - 1, 1 if self.compiled != NULL else PYTHON_PROBES)
            for j in range(count):
                self.probes[j] = works + <int>(<double>(fails - works) * (j + 1) / (count + 1))
                for i in range(self.size):
                    self.batch[j, self.places[order[i]]] = i < self.probes[j]
            self.ask(count)
            for j in range(count):
                if self.answers[j]:
                    fails = min(fails, self.probes[j])
                elif self.probes[j] < fails:
                    works = self.probes[j]
                elif not exhausted(self.meter, 0):
                    self.report(0)
        return fails
