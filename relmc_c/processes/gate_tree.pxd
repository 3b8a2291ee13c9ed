cimport cython
from libc.stdint cimport int64_t, uint8_t

from relmc_c.processes.process cimport Process

cdef enum:  # after the static kinds; src/relmc/_logic/ordered.py has them too
    PAND = 5
    POR = 6
    SPARE = 7

# Words of the process's state.
ctypedef struct Node:
    double failed
    # Of a static gate, its failed inputs. Of a PAND, those that have failed in order. Of a spare gate, the place of the
    # input in use, or the number of inputs. Of an event, what holds it back.
    double mark
    double users    # the spare gates that have it in use
    double holders  # the reasons that it is active
    double engaged  # of a spare gate, 1 + the place of the input that it keeps active
    double pending  # of an event, 1 + its first place among the dependents that are due to fail


@cython.final
cdef class GateTree:
    cdef int events, count
    cdef const int[::1] kinds, needs, starts, inputs, reader_starts, readers
    cdef const uint8_t[::1] only_first
    cdef Node* nodes
    cdef bint on_trial

    cdef int[::1] queue, touched
    cdef uint8_t[::1] queued, had_failed
    cdef int64_t[::1] stamps
    cdef int64_t step
    cdef int queue_length, touched_count

    cdef void install(self, Node* nodes) noexcept nogil
    cdef void begin_step(self) noexcept nogil
    cdef void set_failed(self, Process process, int node, bint failed) noexcept nogil
    cdef void enqueue(self, int gate) noexcept nogil
    cdef void propagate(self, Process process) noexcept nogil
    cdef bint is_fail_safe(self, int node) noexcept nogil

    cdef inline void write(self, Process process, double* word, double value) noexcept nogil
    cdef inline void touch(self, int node) noexcept nogil
    cdef inline int dequeue(self) noexcept nogil
    cdef inline bint priority_and(self, Process process, int gate) noexcept nogil
    cdef inline bint priority_or(self, int gate) noexcept nogil
    cdef inline bint spare(self, Process process, int gate) noexcept nogil


cdef inline bint has_just_failed(GateTree tree, int node) noexcept nogil:
    """In the present step."""
    return tree.stamps[node] == tree.step and tree.nodes[node].failed != 0 and not tree.had_failed[node]
