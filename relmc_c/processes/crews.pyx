"""The rule of repair crews: only so many repairs are under way, and the others wait by rank and then in turn."""
cimport cython
from libc.stdint cimport int64_t

from relmc_c.draws.rng cimport Rng
from relmc_c.processes.process cimport (
    FORGETS, HOLDS_REPAIRS, REPAIRED, WATCHES, Process, Rule, Turn, is_in_repair, needs_crew, remember,
)

cdef enum:
    ARRIVAL_BITS = 42  # of a ticket, under the rank: more arrivals than any history has

ctypedef struct Waiter:
    int64_t ticket
    int64_t component

ctypedef struct Desk:
    int64_t busy
    int64_t waiting
    int64_t arrivals


@cython.final
cdef class Crews(Rule):
    cdef int count
    cdef const int[::1] ranks
    cdef Desk* desk
    cdef Waiter* queue  # a heap

    def __init__(self, int count, ranks):
        self.count = count
        self.ranks = ranks
        self.duties = WATCHES | HOLDS_REPAIRS | FORGETS
        self.words = (sizeof(Desk) + (self.ranks.shape[0] - count) * sizeof(Waiter)) // sizeof(double)

    cdef void install(self, Process process, double* memory) noexcept nogil:
        self.desk = <Desk*>memory
        self.queue = <Waiter*>(self.desk + 1)

    cdef bint holds(self, Process process, Rng* rng, int component) noexcept nogil:
        if not needs_crew(process, component):
            return False
        if self.desk.busy < self.count:
            remember(process, &self.desk.busy, 1)
            self.desk.busy += 1
            return False
        cdef int64_t ticket = (<int64_t>self.ranks[component] << ARRIVAL_BITS) + self.desk.arrivals
        remember(process, &self.desk.waiting, 2)
        self.enqueue(process, Waiter(ticket, component))
        self.desk.arrivals += 1
        return True

    cdef void changed(self, Process process, Rng* rng, int component, Turn turn) noexcept nogil:
        if turn == REPAIRED:
            self.move_on(process, rng)

    cdef void drop(self, Process process, Rng* rng, int component) noexcept nogil:
        cdef int64_t at
        if is_in_repair(process, component):
            self.move_on(process, rng)
            return
        for at in range(self.desk.waiting):
            if self.queue[at].component == component:
                # It leaves by way of the head of the queue.
                while at:
                    self.put(process, at, self.queue[(at - 1) // 2])
                    at = (at - 1) // 2
                remember(process, &self.desk.waiting, 1)
                self.dequeue(process)
                return

    cdef inline void move_on(self, Process process, Rng* rng) noexcept nogil:
        """A crew has become free."""
        if self.desk.waiting:
            remember(process, &self.desk.waiting, 1)
            process.release(self, rng, self.dequeue(process))
        else:
            remember(process, &self.desk.busy, 1)
            self.desk.busy -= 1

    cdef int describe(self, int* key) noexcept nogil:
        """Those that wait, the next to be served first."""
        cdef int j, at
        for j in range(self.desk.waiting):
            at = j
            while at and self.queue[key[at - 1]].ticket > self.queue[j].ticket:
                key[at] = key[at - 1]
                at -= 1
            key[at] = j
        for j in range(self.desk.waiting):
            key[j] = <int>self.queue[key[j]].component
        return <int>self.desk.waiting

    cdef inline void put(self, Process process, int64_t at, Waiter waiter) noexcept nogil:
        remember(process, self.queue + at, 2)
        self.queue[at] = waiter

    cdef inline void enqueue(self, Process process, Waiter waiter) noexcept nogil:
        cdef int64_t at = self.desk.waiting
        self.desk.waiting += 1
        while at and self.queue[(at - 1) // 2].ticket > waiter.ticket:
            self.put(process, at, self.queue[(at - 1) // 2])
            at = (at - 1) // 2
        self.put(process, at, waiter)

    cdef inline int dequeue(self, Process process) noexcept nogil:
        cdef Waiter* queue = self.queue
        cdef int first = <int>queue[0].component
        self.desk.waiting -= 1
        cdef int64_t last = self.desk.waiting
        cdef int64_t at = 0
        cdef int64_t child = 1
        while child < last:
            if child + 1 < last and queue[child + 1].ticket < queue[child].ticket:
                child += 1
            if queue[child].ticket > queue[last].ticket:
                break
            self.put(process, at, queue[child])
            at = child
            child = 2 * at + 1
        if last:
            self.put(process, at, queue[last])
        return first
