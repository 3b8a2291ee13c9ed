from libc.stdint cimport int64_t

# Work is counted in rough nanoseconds, so that choices depend on the model and never on the clock.
ctypedef struct Meter:
    int64_t work
    int64_t limit
    int64_t next_poll  # the work at which the clock and the halt flag are next looked at
    double deadline
    double next_call   # the time at which Python is next given control
    int64_t* halt      # shared by all threads of a run; not zero once they must stop
    void* watcher      # the Budget that speaks for the calling thread; NULL on the others


cdef class Budget:
    cdef char padding_before[64]
    cdef Meter meter
    cdef int64_t halt
    cdef char padding_after[64]
    cdef object callback
    cdef public object error

    cdef void abort(self, error) noexcept


cdef bint poll(Meter* meter) noexcept nogil
cdef object scratch(Py_ssize_t count, dtype)


cdef inline bint exhausted(Meter* meter, int64_t work) noexcept nogil:
    """Count work; true when the caller must give up."""
    meter.work += work
    return meter.work >= meter.next_poll and poll(meter)
