"""Counted work, the deadline and Ctrl-C, for loops that run without the GIL."""
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

from relmc_c.runtime.portable cimport atomic_load, clock, fetch_add

import numpy as np

cdef int64_t POLL_WORK = 200_000  # between looks at the clock, which then cost next to nothing
cdef double CALL_SECONDS = 0.04  # between calls to Python: Ctrl-C feels immediate, and the GIL is seldom taken
cdef double MAX_LIMIT = 4e18  # the limit and one charge on top of it must fit in 63 bits
cdef double MAX_CHARGE = 1e18
cdef Py_ssize_t CACHE_LINE = 128  # bytes: the longest in use, and what x86 fetches at once


def now():
    """The clock that deadlines refer to."""
    return clock()


cdef class Budget:
    """Allows `work` until `deadline`. `callback` is called a few dozen times a second and may raise."""

    def __cinit__(self, double work=INFINITY, double deadline=INFINITY, callback=None):
        self.callback = callback
        self.meter.limit = <int64_t>min(work, MAX_LIMIT)
        self.meter.deadline = deadline
        self.meter.next_call = clock() + CALL_SECONDS
        self.meter.halt = &self.halt
        self.meter.watcher = <void*>self

    @property
    def work(self):
        return self.meter.work

    @property
    def left(self):
        return self.meter.limit - self.meter.work

    @property
    def halted(self):
        return self.halt != 0

    def spend(self, double work):
        """Count work done in Python; true when the budget is gone."""
        self.meter.next_poll = 0
        spent = exhausted(&self.meter, <int64_t>min(work, MAX_CHARGE))
        self.check()
        return spent

    def part(self, double work):
        """At most this much of what is left, with the same deadline. The caller counts its work here afterwards."""
        return Budget(min(work, self.left), self.meter.deadline, self.callback)

    def check(self):
        """Raise whatever interrupted the work."""
        error, self.error = self.error, None
        if error is not None:
            raise error

    cdef void abort(self, error) noexcept:
        if self.error is None:
            self.error = error
        fetch_add(self.meter.halt, 1)
        self.meter.next_poll = 0


cdef void hand_over(void* watcher) noexcept with gil:
    cdef Budget budget = <Budget>watcher
    try:
        PyErr_CheckSignals()
        if budget.callback is not None:
            budget.callback()
    except BaseException as error:
        budget.abort(error)


cdef bint poll(Meter* meter) noexcept nogil:
    cdef double time = clock()
    if time > meter.deadline:
        fetch_add(meter.halt, 1)
    elif meter.watcher != NULL and time > meter.next_call and not atomic_load(meter.halt):
        hand_over(meter.watcher)
        meter.next_call = clock() + CALL_SECONDS
    if meter.work >= meter.limit or atomic_load(meter.halt):
        return True
    meter.next_poll = min(meter.work + POLL_WORK, meter.limit)
    return False


cdef object scratch(Py_ssize_t count, dtype):
    """A zeroed array on cache lines of its own, so that threads never write to the same line."""
    cdef Py_ssize_t size = max(count, 1) * np.dtype(dtype).itemsize
    cdef unsigned char[::1] view
    view = raw = np.zeros(size + 2 * CACHE_LINE, np.uint8)
    cdef Py_ssize_t start = CACHE_LINE - <size_t>&view[0] % CACHE_LINE
    return raw[start:start + size].view(dtype)
