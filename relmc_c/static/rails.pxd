cimport cython

from relmc_c.runtime.row cimport BATCH

cdef enum:
    GIVEN, COPY, ALL, ANY, VOTE, SUM


@cython.final
cdef class Rails:
    cdef int size
    cdef const int[::1] kinds, needs, starts, inputs, work
    cdef const double[::1] given
    cdef double[::1] counts  # of a vote: a batch for each number of true inputs

    # Compute one step for a batch of samples, from `values[step * BATCH + sample]`. A copy takes its original's value.
    cdef void advance(self, double* values, int step) noexcept nogil
    cdef void vote(self, double* values, int step) noexcept nogil


cdef inline double* batch_at(const double* values, Py_ssize_t step) noexcept nogil:
    return <double*>values + step * BATCH
