"""Prepares a frontier sweep: an order of the vertices that keeps the frontier small, and the moves that follow it."""
cimport cython
from libc.stdint cimport int64_t, uint8_t

from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted
from relmc_c.runtime.portable cimport lowest_bit

import numpy as np

from relmc_c.structures.graph import grouped

cdef double FRONTIER_GROWTH = 3.5  # of the number of states, for each vertex on the frontier
cdef double ONE_WAY_GROWTH = 2


cdef inline void heap_push(int64_t* heap, Py_ssize_t count, int64_t key) noexcept nogil:
    while count and heap[(count - 1) // 2] > key:
        heap[count] = heap[(count - 1) // 2]
        count = (count - 1) // 2
    heap[count] = key


cdef inline int64_t heap_pop(int64_t* heap, Py_ssize_t left) noexcept nogil:
    """Take the least key from a heap that then has `left` keys."""
    cdef int64_t least = heap[0]
    cdef Py_ssize_t at = 0
    cdef Py_ssize_t child = 1
    while child < left:
        child += child + 1 < left and heap[child + 1] < heap[child]
        if heap[child] >= heap[left]:
            break
        heap[at] = heap[child]
        at = child
        child = 2 * at + 1
    heap[at] = heap[left]
    return least


@cython.final
cdef class Ordering:
    """For a connected graph with each edge as two arcs, and no two arcs alike.

    In a directed graph, `forward` marks the arcs that are really there, and their tails come before their heads.
    """
    cdef const uint8_t[::1] forward
    cdef const int[::1] feeders
    cdef int[::1] awaited  # each vertex's feeders that are not yet placed
    cdef double growth
    cdef const int[::1] starts, heads
    cdef int[::1] outside  # each vertex's neighbours that are not yet placed
    cdef int[::1] freed  # the vertices that would leave the frontier if this one were placed
    cdef int[::1] met, turn  # the vertices as they first became candidates, and each one's place there
    cdef uint8_t[::1] placed
    cdef int64_t[::1] heap
    cdef Py_ssize_t offers
    cdef int met_count

    def __init__(self, int vertices, tails, heads, forward):
        order, self.starts = grouped(tails, vertices)
        self.heads = heads[order]
        self.forward = forward[order].view(np.uint8)
        self.feeders = np.bincount(heads[forward], minlength=vertices).astype(np.intc)
        self.growth = ONE_WAY_GROWTH if forward.any() else FRONTIER_GROWTH
        self.met = np.empty(vertices, np.intc)
        self.heap = np.empty(len(heads) + vertices + 1, np.int64)

    cdef void offer(self, int v) noexcept nogil:
        """A candidate only ever gets better, so its earlier offers may stay in the heap."""
        cdef int64_t growth = (self.outside[v] > 0) - self.freed[v]
        cdef int64_t touching = self.starts[v + 1] - self.starts[v] - self.outside[v]
        if self.awaited[v]:
            return
        if self.turn[v] < 0:
            self.turn[v] = self.met_count
            self.met[self.met_count] = v
            self.met_count += 1
        heap_push(&self.heap[0], self.offers, (growth + SLOTS) << 40 | (SLOTS - touching) << 32 | self.turn[v])
        self.offers += 1

    cdef void credit_last_neighbour(self, int v) noexcept nogil:
        cdef int arc
        for arc in range(self.starts[v], self.starts[v + 1]):
            if not self.placed[self.heads[arc]]:
                self.freed[self.heads[arc]] += 1
                self.offer(self.heads[arc])

    cdef int place(self, int v) noexcept nogil:
        """Returns by how much the frontier grows."""
        cdef int arc, u
        self.placed[v] = True
        for arc in range(self.starts[v], self.starts[v + 1]):
            u = self.heads[arc]
            self.outside[u] -= 1
            self.awaited[u] -= self.forward[arc]
            if not self.placed[u]:
                self.offer(u)
            elif self.outside[u] == 1:
                self.credit_last_neighbour(u)
        if self.outside[v] == 1:
            self.credit_last_neighbour(v)
        return (self.outside[v] > 0) - self.freed[v]

    def greedy(self, int start, double bound, Budget budget):
        """Always add the vertex that leaves the smallest frontier.

        Gives the rough number of states, summed over the vertices, and the order; None once that passes the bound.
        """
        cdef int vertices = self.met.shape[0]
        cdef int[::1] order = np.empty(vertices, np.intc)
        cdef int v, count = 0, width = 0
        cdef double cost = 0
        self.outside = np.diff(self.starts)
        self.awaited = np.array(self.feeders)
        self.freed = np.zeros(vertices, np.intc)
        self.turn = np.full(vertices, -1, np.intc)
        self.placed = np.zeros(vertices, np.uint8)
        self.offers = self.met_count = 0
        with nogil:
            self.offer(start)
            while self.offers:
                self.offers -= 1
                v = self.met[heap_pop(&self.heap[0], self.offers) & 0x7fffffff]
                if self.placed[v]:
                    continue
                cost += self.growth ** width
                if width >= SLOTS or cost >= bound or exhausted(
                        &budget.meter, costs.PLACED_VERTEX + costs.PLACED_ARC * (self.starts[v + 1] - self.starts[v])):
                    break
                width += self.place(v)
                order[count] = v
                count += 1
        budget.check()
        return (cost, np.asarray(order)) if count == vertices else None


def moves_of(const int[::1] order, tails, heads, parts, const int[:] vertex_parts, terminals):
    """The moves, as rows, and the component that each decides, or -1. Each edge is given as two arcs."""
    cdef int vertices = order.shape[0]
    by_tail, starts_array = grouped(tails, vertices)
    cdef const int[::1] starts = starts_array
    cdef const int[::1] ends = heads[by_tail], links = parts[by_tail]
    cdef const uint8_t[::1] is_terminal = np.bincount(terminals, minlength=vertices).astype(np.uint8)
    cdef int[::1] left = np.diff(starts_array)  # each vertex's edges that are still to be decided
    cdef int[::1] slot = np.full(vertices, -1, np.intc)
    cdef int[::1] back = np.empty(len(tails), np.intc)  # the arcs from the vertex that enters to the frontier
    cdef int[:, ::1] rows = np.empty((2 * vertices + len(tails) // 2, sizeof(Move) // sizeof(int)), np.intc)
    cdef int[::1] decided = np.full(rows.shape[0], -1, np.intc)
    cdef Move* moves = <Move*>&rows[0, 0]
    cdef int absent = len(terminals)
    cdef int made = 0
    cdef unsigned int taken = 0  # a bit for each slot
    cdef int j, k, v, u, arc, count, side, end, step
    with nogil:
        for j in range(vertices):
            v = order[j]
            slot[v] = lowest_bit(~taken)
            taken |= 1u << slot[v]
            absent -= is_terminal[v]
            step = ENTER_TERMINAL if is_terminal[v] else ENTER
            moves[made] = Move(step, slot[v], 0, vertex_parts[v] >= 0, not absent)
            decided[made] = vertex_parts[v]
            made += 1
            count = 0
            for arc in range(starts[v], starts[v + 1]):
                if slot[ends[arc]] >= 0:
                    # First the neighbours that will leave soonest.
                    k = count
                    while k and left[ends[back[k - 1]]] > left[ends[arc]]:
                        back[k] = back[k - 1]
                        k -= 1
                    back[k] = arc
                    count += 1
            for k in range(count):
                u = ends[back[k]]
                moves[made] = Move(JOIN, slot[v], slot[u], links[back[k]] >= 0, not absent)
                decided[made] = links[back[k]]
                made += 1
                for side in range(2):
                    end = v if side else u
                    left[end] -= 1
                    if not left[end]:
                        moves[made] = Move(LEAVE, slot[end], 0, False, not absent)
                        made += 1
                        taken &= ~(1u << slot[end])
    return np.asarray(rows)[:made], np.asarray(decided)[:made]


def one_way_moves_of(const int[::1] order, tails, heads, parts, const int[:] vertex_parts, terminals):
    """The same for a directed graph, in an order in which every arc leads forward."""
    cdef int vertices = order.shape[0]
    by_head, starts_array = grouped(heads, vertices)
    cdef const int[::1] starts = starts_array
    cdef const int[::1] feeders = tails[by_head], links = parts[by_head]
    cdef const uint8_t[::1] is_terminal = np.bincount(terminals, minlength=vertices).astype(np.uint8)
    cdef int[::1] left = np.bincount(tails, minlength=vertices).astype(np.intc)  # arcs out, still to be decided
    cdef int[::1] slot = np.empty(vertices, np.intc)
    cdef int[:, ::1] rows = np.empty((3 * vertices + len(tails) + 1, sizeof(Move) // sizeof(int)), np.intc)
    cdef int[::1] decided = np.full(rows.shape[0], -1, np.intc)
    cdef Move* moves = <Move*>&rows[0, 0]
    cdef int absent = len(terminals)
    cdef int made = 1
    cdef unsigned int taken = 0  # a bit for each slot
    cdef int j, v, u, arc
    moves[0] = Move(SUPPLY, 0, 0, False, False)
    with nogil:
        for j in range(vertices):
            v = order[j]
            slot[v] = lowest_bit(~taken)
            taken |= 1u << slot[v]
            for arc in range(starts[v], starts[v + 1]):
                u = feeders[arc]
                moves[made] = Move(FEED, slot[v], slot[u], links[arc] >= 0, False)
                decided[made] = links[arc]
                made += 1
                left[u] -= 1
                if not left[u]:
                    moves[made] = Move(DROP, slot[u], 0, False, False)
                    made += 1
                    taken &= ~(1u << slot[u])
            if vertex_parts[v] >= 0:
                moves[made] = Move(LOSE, slot[v], 0, True, False)
                decided[made] = vertex_parts[v]
                made += 1
            if is_terminal[v]:
                absent -= 1
                moves[made] = Move(REQUIRE, slot[v], 0, False, not absent)
                made += 1
            if not left[v]:
                moves[made] = Move(DROP, slot[v], 0, False, False)
                made += 1
                taken &= ~(1u << slot[v])
    return np.asarray(rows)[:made], np.asarray(decided)[:made]
