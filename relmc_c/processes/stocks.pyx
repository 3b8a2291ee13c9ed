"""The rule of spare parts: each failure claims a part and orders another, and its repair waits for the part."""
cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from relmc_c.draws.rng cimport Rng, uniform
from relmc_c.processes.agenda cimport Agenda, agenda_words, earliest, empty_agenda, plan
from relmc_c.processes.process cimport (
    FAILED, HOLDS_REPAIRS, STRUCK, WATCHES, WITHDRAWN, Process, Rule, Turn, cause_of, draw_time, now, put, remember,
)
from relmc_c.runtime cimport costs

import numpy as np

# A failure is open from its start until the part that it ordered comes.
cdef enum Kind:
    NONE = 0
    BY_RULE = 1
    OWN = 2
    MARKED = 3
    ORDERED = 4  # for a component: the order now stands for its failure

ctypedef struct Order:
    double placed
    double due
    int64_t kind

ctypedef struct Shelf:
    int64_t parts
    int64_t waiting
    int64_t orders
    int64_t open[MARKED + 1]


@cython.final
cdef class Stocks(Rule):
    """Groups are given as for spares, and start with `counts` parts.

    If group g has one of the `rates`, each of its orders comes at that rate, by happening g. Otherwise an order's lead
    time is drawn from law g of those that follow the components' own.
    """
    cdef const int[::1] starts, owners, counts, order_starts
    cdef const double[::1] rates
    cdef Agenda agenda
    cdef Shelf* shelves
    cdef Order* orders
    cdef double* queue  # of each group, from the place of its first member
    cdef double* kinds

    def __init__(self, starts, owners, counts, rates):
        self.starts = starts
        self.owners = owners
        self.counts = counts
        self.rates = rates
        # Every order makes up for a part gone from the shelf, or for one that a member waits for.
        self.order_starts = np.append(0, np.cumsum(counts + np.diff(starts))).astype(np.intc)
        self.duties = WATCHES | HOLDS_REPAIRS
        self.happenings = len(counts)
        self.words = agenda_words(len(counts)) + starts[len(counts)] + len(owners) + (
            len(counts) * sizeof(Shelf) + self.order_starts[len(counts)] * sizeof(Order)) // sizeof(double)

    cdef void install(self, Process process, double* memory) noexcept nogil:
        cdef int group, groups = self.happenings
        self.agenda = empty_agenda(memory, groups)
        self.shelves = <Shelf*>(memory + agenda_words(groups))
        self.orders = <Order*>(self.shelves + groups)
        self.queue = <double*>(self.orders + self.order_starts[groups])
        self.kinds = self.queue + self.starts[groups]
        for group in range(groups):
            self.shelves[group].parts = self.counts[group]

    cdef inline void add(self, Process process, int64_t* count, int step) noexcept nogil:
        remember(process, count, 1)
        count[0] += step

    cdef void open_failure(self, Process process, int i) noexcept nogil:
        cdef Kind kind = BY_RULE if cause_of(process, i) != FAILED else MARKED if process.marking else OWN
        if not self.kinds[i]:
            put(process, self.kinds + i, <int>kind)
            self.add(process, &self.shelves[self.owners[i]].open[<int>kind], 1)

    cdef void changed(self, Process process, Rng* rng, int component, Turn turn) noexcept nogil:
        if self.owners[component] < 0 or turn == WITHDRAWN:
            return
        if turn <= STRUCK:
            self.open_failure(process, component)
        else:
            put(process, self.kinds + component, <int>NONE)

    cdef bint holds(self, Process process, Rng* rng, int component) noexcept nogil:
        cdef int group = self.owners[component]
        if group < 0:
            return False
        cdef Shelf* shelf = self.shelves + group
        cdef Order* order = self.orders + self.order_starts[group] + shelf.orders
        cdef double due = INFINITY if self.rates[group] else now(process) + draw_time(process, rng, group)
        self.open_failure(process, component)
        remember(process, order, sizeof(Order) // sizeof(double))
        order[0] = Order(now(process), due, <int64_t>self.kinds[component])
        put(process, self.kinds + component, <int>ORDERED)
        self.add(process, &shelf.orders, 1)
        self.await_next(process, group)
        if shelf.parts:
            self.add(process, &shelf.parts, -1)
            return False
        put(process, self.queue + self.starts[group] + shelf.waiting, component)
        self.add(process, &shelf.waiting, 1)
        return True

    cdef void await_next(self, Process process, int group) noexcept nogil:
        cdef const Order* orders = self.orders + self.order_starts[group]
        cdef int64_t count = self.shelves[group].orders
        if self.rates[group]:
            process.set_rate(self, group, count * self.rates[group])
        else:
            plan(process, self, self.agenda, group, orders[self.soonest(process, group)].due if count else INFINITY)

    cdef int soonest(self, Process process, int group) noexcept nogil:
        cdef const Order* orders = self.orders + self.order_starts[group]
        cdef int j, found = 0
        process.structure.meter.work += costs.NEXT_MEMBER * self.shelves[group].orders
        for j in range(1, self.shelves[group].orders):
            if orders[j].due < orders[found].due:
                found = j
        return found

    cdef void close(self, Process process, int group, int number) noexcept nogil:
        cdef Shelf* shelf = self.shelves + group
        cdef Order* orders = self.orders + self.order_starts[group]
        self.add(process, &shelf.open[orders[number].kind], -1)
        self.add(process, &shelf.orders, -1)
        remember(process, orders + number, sizeof(Order) // sizeof(double))
        orders[number] = orders[shelf.orders]
        self.await_next(process, group)

    cdef void leave_queue(self, Process process, int group, int place) noexcept nogil:
        cdef double* queue = self.queue + self.starts[group]
        cdef int j
        self.add(process, &self.shelves[group].waiting, -1)
        for j in range(place, self.shelves[group].waiting):
            put(process, queue + j, queue[j + 1])

    cdef void deliver(self, Process process, Rng* rng, int group, int number) noexcept nogil:
        cdef int first = <int>self.queue[self.starts[group]]
        self.close(process, group, number)
        if self.shelves[group].waiting:
            self.leave_queue(process, group, 0)
            process.release(self, rng, first)
        else:
            self.add(process, &self.shelves[group].parts, 1)

    cdef void ring(self, Process process, Rng* rng) noexcept nogil:
        cdef int group = earliest(self.agenda)
        self.deliver(process, rng, group, self.soonest(process, group))

    cdef void happen(self, Process process, Rng* rng, int happening) noexcept nogil:
        self.deliver(process, rng, happening, <int>(uniform(rng) * self.shelves[happening].orders))

    cdef void drop(self, Process process, Rng* rng, int component) noexcept nogil:
        cdef int place, j, newest = 0, group = self.owners[component], kind = <int>self.kinds[component]
        if group < 0:
            return
        cdef const Order* orders = self.orders + self.order_starts[group]
        if NONE < kind < ORDERED:
            self.add(process, &self.shelves[group].open[kind], -1)
        put(process, self.kinds + component, <int>NONE)
        for place in range(self.shelves[group].waiting):
            if self.queue[self.starts[group] + place] == component:
                for j in range(1, self.shelves[group].orders):
                    if orders[j].placed >= orders[newest].placed:
                        newest = j
                self.leave_queue(process, group, place)
                self.close(process, group, newest)
                return

    cdef int lingering(self, int component, bint marked) noexcept nogil:
        if self.owners[component] < 0:
            return 0
        cdef const Shelf* shelf = self.shelves + self.owners[component]
        return <int>(shelf.open[<int>MARKED] + (0 if marked else shelf.open[<int>OWN]))

    cdef double lingering_until(self, int component) noexcept nogil:
        cdef double end = INFINITY
        cdef int j, group = self.owners[component]
        for j in range(self.shelves[group].orders if group >= 0 else 0):
            if self.orders[self.order_starts[group] + j].kind == MARKED:
                end = min(end, self.orders[self.order_starts[group] + j].due)
        return end

    cdef int describe(self, int* key) noexcept nogil:
        """For each group: the parts on its shelf less the members that wait, and then those."""
        cdef int group, j, length = 0
        for group in range(self.happenings):
            key[length] = <int>(self.shelves[group].parts - self.shelves[group].waiting)
            length += 1
            for j in range(self.shelves[group].waiting):
                key[length] = <int>self.queue[self.starts[group] + j]
                length += 1
        return length
