# The times that a rule has planned, of which the earliest is its alarm.
from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, fabs, floor, rint

from relmc_c.processes.process cimport Process, Rule, now, put

# What is planned for one instant comes just after it, and in this order, so that no outage lasts for no time.
cdef enum Rank:
    ENDING = 1   # also a replacement that takes no time
    FINDING = 2  # a test that takes none
    REPLACING = 3
    TESTING = 4

ctypedef struct Agenda:
    int leaves
    double* times  # a tournament: node j holds the earlier of nodes 2j and 2j + 1


cdef inline Py_ssize_t agenda_words(int items) noexcept nogil:
    cdef Py_ssize_t leaves = 1
    while leaves < items:
        leaves *= 2
    return 2 * leaves


cdef inline Agenda empty_agenda(double* memory, int items) noexcept nogil:
    cdef Py_ssize_t j, words = agenda_words(items)
    for j in range(words):
        memory[j] = INFINITY
    return Agenda(<int>(words // 2), memory)


cdef inline void plan(Process process, Rule rule, Agenda agenda, int item, double time) noexcept nogil:
    cdef int node = agenda.leaves + item
    time = max(time, now(process))
    while node and agenda.times[node] != time:
        put(process, agenda.times + node, time)
        if node == 1:
            process.set_alarm(rule, time)
        else:
            time = min(time, agenda.times[node ^ 1])
        node >>= 1


cdef inline int earliest(Agenda agenda) noexcept nogil:
    cdef int node = 1
    while node < agenda.leaves:
        node = 2 * node + (agenda.times[2 * node] > agenda.times[node])
    return node - agenda.leaves


cdef inline double ranked(double time, Rank rank, double ticks) noexcept nogil:
    """A planned time, moved by more than any rounding and by less than can be seen. So many `ticks` make a unit."""
    cdef double step = 4e-15, earlier_moves = 1e-13
    cdef double whole = rint(time * ticks)
    if fabs(time * ticks - whole) <= earlier_moves * whole:
        time = whole / ticks
    return max(time * (1 + step * <int>rank), DBL_MIN * <int>rank)


cdef inline double next_round(double first, double period, double after, Rank rank, double ticks) noexcept nogil:
    """The first of some evenly spaced times that is later than `after`, as planned at this rank."""
    cdef double count = max(floor((after - first) / period) - 1, 0)
    cdef double time = ranked(first + count * period, rank, ticks)
    while time <= after and count + 1 > count:
        count += 1
        time = ranked(first + count * period, rank, ticks)
    return time
