"""Networks: the system works while the source, vertex 0, reaches every terminal."""
cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy, memset

from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport scratch
from relmc_c.runtime.lanes cimport Arcs
from relmc_c.runtime.row cimport BATCH, WORDS, row_at, word
from relmc_c.structures.structure cimport Structure

import numpy as np

cdef int DETOUR_VERTICES = 48  # a way round a failed edge is sought this far; then a whole search is the better bet
cdef int RELAXED_ARCS = 2000  # beyond this, sorting the lives beats repeated sweeps

cdef enum:
    ANY_TERMINAL = -1  # as the goal of a search


def grouped(keys, int count):
    """The order that sorts by key, and where each key starts in it."""
    starts = np.append(0, np.bincount(keys, minlength=count).cumsum()).astype(np.intc)
    return np.argsort(keys, kind="stable").astype(np.intc), starts


def distances(int vertices, tails, heads, int source):
    """Vertices in breadth-first order from the source; those out of reach are left out."""
    order, starts_array = grouped(tails, vertices)
    cdef const int[::1] starts = starts_array
    cdef const int[::1] targets = heads[order]
    cdef int[::1] queue = np.empty(vertices, np.intc)
    cdef uint8_t[::1] seen = np.zeros(vertices, np.uint8)
    cdef int at = 0
    cdef int count = 1
    cdef int arc
    queue[0] = source
    seen[source] = True
    while at < count:
        for arc in range(starts[queue[at]], starts[queue[at] + 1]):
            if not seen[targets[arc]]:
                seen[targets[arc]] = True
                queue[count] = targets[arc]
                count += 1
        at += 1
    return np.asarray(queue)[:count]


@cython.final
cdef class Graph(Structure):
    """Arcs and vertices name their component, or `size` if they cannot fail. An undirected edge is two arcs."""
    cdef Arcs arcs
    cdef bint directed
    cdef const int[::1] terminals, vertex_part, in_start, in_tail, in_part, out_start, out_head, out_part, out_tail
    cdef const int[::1] touched_start, touched  # by component: the arcs whose state it takes part in
    cdef const uint8_t[::1] is_terminal, is_lone_edge
    cdef uint8_t[::1] stale
    cdef int[::1] queue, arrival  # of a search; the arc by which each vertex was reached
    cdef int[::1] leader, held  # of union-find; the terminals in each class
    cdef int64_t[::1] seen, witness  # stamped with the current `search` and `proof`, so never cleared
    cdef int64_t search, proof
    cdef double[::1] widest
    cdef char padding_after[64]

    def __init__(self, int size, tails, heads, parts, vertex_parts, terminals, bint directed):
        cdef int vertices = len(vertex_parts)
        self.allocate(size, vertices + 1)
        self.directed = directed
        self.terminals = terminals
        self.vertex_part = vertex_parts
        self.is_terminal = np.bincount(terminals, minlength=vertices).astype(np.uint8)
        inward, self.in_start = grouped(heads, vertices)
        outward, self.out_start = grouped(tails, vertices)
        # One spare entry each, so that a graph without arcs still has addresses.
        self.in_tail, self.in_part = [np.append(array[inward], np.intc(0)) for array in (tails, parts)]
        tails, heads, parts = tails[outward], heads[outward], parts[outward]
        self.out_tail, self.out_head, self.out_part = [np.append(array, np.intc(0)) for array in (tails, heads, parts)]
        order, self.touched_start = grouped(np.concatenate([parts, vertex_parts[heads]]), size + 1)
        self.touched = order % max(len(parts), 1)
        is_one_edge = np.bincount(parts, minlength=size + 1) == 2
        is_no_vertex = np.bincount(vertex_parts, minlength=size + 1) == 0
        self.is_lone_edge = (is_one_edge & is_no_vertex & (not directed)).astype(np.uint8)
        self.stale = scratch(vertices, np.uint8)
        self.queue = scratch(vertices, np.intc)
        self.arrival = scratch(vertices, np.intc)
        self.leader = scratch(vertices, np.intc)
        self.held = scratch(vertices, np.intc)
        self.seen = scratch(vertices, np.int64)
        self.witness = scratch(size + 1, np.int64)
        self.widest = scratch(vertices * BATCH if len(parts) <= RELAXED_ARCS else 0, np.float64)
        self.arcs = Arcs(vertices, len(terminals), &self.terminals[0], &self.vertex_part[0], &self.in_start[0],
                         &self.in_tail[0], &self.in_part[0], &self.out_start[0], &self.out_head[0])
        self.reset()

    cdef const word* evaluate(self) noexcept nogil:
        cdef word* apart = row_at(self.states, self.size + 2)
        self.meter.work += self.lanes.spread(&self.arcs, self.states, apart + WORDS, &self.stale[0], apart)
        return apart

    cdef inline bint is_open(self, int arc) noexcept nogil:
        return not (self.down[self.out_part[arc]] or self.down[self.vertex_part[self.out_head[arc]]])

    cdef int explore(self, int start, int goal, int wanted, int limit) noexcept nogil:
        """Visit unseen vertices from `start` until `wanted` goals are met. Returns how many were."""
        cdef int at = 0
        cdef int count = 1
        cdef int found = goal == ANY_TERMINAL and self.is_terminal[start]
        cdef int arc, v
        self.queue[0] = start
        self.seen[start] = self.search
        self.arrival[start] = -1
        while at < count and at < limit and found < wanted:
            for arc in range(self.out_start[self.queue[at]], self.out_start[self.queue[at] + 1]):
                v = self.out_head[arc]
                if self.seen[v] != self.search and self.is_open(arc):
                    self.seen[v] = self.search
                    self.arrival[v] = arc
                    self.queue[count] = v
                    count += 1
                    found += self.is_terminal[v] != 0 if goal == ANY_TERMINAL else v == goal
            v = self.queue[at]
            self.meter.work += costs.VISIT + costs.FOLLOW * (self.out_start[v + 1] - self.out_start[v])
            at += 1
        return found

    cdef void vouch(self, int vertex) noexcept nogil:
        """Add the path by which a vertex was reached to the witness."""
        cdef int arc = self.arrival[vertex]
        while arc >= 0:
            self.witness[self.out_part[arc]] = self.witness[self.vertex_part[vertex]] = self.proof
            self.arrival[vertex] = -1
            vertex = self.out_tail[arc]
            arc = self.arrival[vertex]

    cdef void decide(self) noexcept nogil:
        """Find a witness: working paths to all terminals, or else the closed set that the source reaches."""
        cdef int i, wanted = self.terminals.shape[0]
        self.search += 1
        self.failed = (self.down[self.vertex_part[0]]
                       or self.explore(0, ANY_TERMINAL, wanted, self.arcs.vertices) < wanted)
        if not self.failed:
            self.proof += 1
            self.witness[self.vertex_part[0]] = self.proof
            for i in range(wanted):
                self.vouch(self.terminals[i])

    cdef bint find_detour(self, int component) noexcept nogil:
        cdef int arc = self.touched[self.touched_start[component]]
        self.search += 1
        if not self.explore(self.out_tail[arc], self.out_head[arc], 1, DETOUR_VERTICES):
            return False
        self.vouch(self.out_head[arc])
        return True

    cdef inline bint leaves_reached_set(self, int arc) noexcept nogil:
        return (self.seen[self.out_tail[arc]] == self.search and self.seen[self.out_head[arc]] != self.search
                and self.is_open(arc))

    cdef void reset(self) noexcept nogil:
        Structure.reset(self)
        self.decide()

    cdef bint flip(self, int component) noexcept nogil:
        """Search again only when the change touches the witness."""
        cdef int j
        self.down[component] ^= 1
        self.meter.work += costs.FLIP
        if self.down[component]:
            if not self.failed and self.witness[component] == self.proof:
                if not (self.arcs.vertices > DETOUR_VERTICES and self.is_lone_edge[component]
                        and not self.ends_failed(component) and self.find_detour(component)):
                    self.decide()
        elif self.failed:
            if component == self.vertex_part[0]:
                self.decide()
                return self.failed
            for j in range(self.touched_start[component], self.touched_start[component + 1]):
                if self.leaves_reached_set(self.touched[j]):
                    self.decide()
                    break
        return self.failed

    cdef inline bint ends_failed(self, int component) noexcept nogil:
        cdef int arc = self.touched[self.touched_start[component]]
        return self.down[self.vertex_part[self.out_tail[arc]]] or self.down[self.vertex_part[self.out_head[arc]]]

    cdef inline int root(self, int v) noexcept nogil:
        while self.leader[v] != v:
            self.leader[v] = self.leader[self.leader[v]]
            v = self.leader[v]
        return v

    cdef int connect(self, int component) noexcept nogil:
        """Bring a component into the graph; returns how many more terminals the source reaches."""
        cdef int j, arc, u, v, gained = 0
        cdef int first = self.touched_start[component], end = self.touched_start[component + 1]
        cdef int all_goals = self.size + self.arcs.vertices
        self.down[component] = False
        if self.directed and component == self.vertex_part[0]:
            gained = self.explore(0, ANY_TERMINAL, all_goals, self.arcs.vertices)
        for j in range(first, end):
            arc = self.touched[j]
            if self.directed:
                if self.leaves_reached_set(arc):
                    gained += self.explore(self.out_head[arc], ANY_TERMINAL, all_goals, self.arcs.vertices)
            elif self.is_open(arc) and not self.down[self.vertex_part[self.out_tail[arc]]]:
                # Union-find with a count of terminals in each class (Huseby, section 4); the source stays a root.
                u, v = self.root(self.out_tail[arc]), self.root(self.out_head[arc])
                if u != v:
                    u, v = min(u, v), max(u, v)
                    self.leader[v] = u
                    self.held[u] += self.held[v]
                    gained += self.held[v] if u == 0 else 0
        if not self.directed and component == self.vertex_part[0]:
            gained += 1
        self.meter.work += costs.FLIP + costs.MERGE * (end - first)
        return gained

    cdef int breaking_point(self, const int* order) noexcept nogil:
        """Build the graph up from the last failure back, until the terminals meet."""
        cdef int v, count = self.size
        memset(&self.down[0], 1, self.size)
        self.search += 1
        for v in range(self.arcs.vertices):
            self.leader[v] = v
            self.held[v] = self.is_terminal[v]
        cdef int reached = self.connect(self.size)
        while reached < self.terminals.shape[0]:
            if count == 0:
                return 0
            count -= 1
            reached += self.connect(order[count])
        return count + 1

    cdef void failure_times(self, const double* lives, double* times) noexcept nogil:
        """A vertex is reached until its longest-lasting path fails: a bottleneck path, for all samples at once."""
        if self.out_head.shape[0] - 1 > RELAXED_ARCS:
            Structure.failure_times(self, lives, times)
            return
        cdef double never[BATCH]
        cdef double best[BATCH]
        cdef double* widest = &self.widest[0]
        cdef const double* life
        cdef const double* source
        cdef int step = 1
        cdef int last = self.arcs.vertices - 1
        cdef int v, arc, sample
        cdef bint grew = True, better
        for sample in range(BATCH):
            never[sample] = times[sample] = INFINITY
        memset(widest, 0, self.arcs.vertices * sizeof(best))
        memset(&self.stale[0], 1, self.arcs.vertices)
        memcpy(widest, self.life_of(self.vertex_part[0], lives, never), sizeof(best))
        while grew:
            grew = False
            v = 1 if step > 0 else last
            while 0 < v <= last:
                if self.stale[v]:
                    self.stale[v] = False
                    better = False
                    memset(best, 0, sizeof(best))
                    for arc in range(self.in_start[v], self.in_start[v + 1]):
                        life = self.life_of(self.in_part[arc], lives, never)
                        source = widest + self.in_tail[arc] * BATCH
                        for sample in range(BATCH):
                            best[sample] = max(best[sample], min(source[sample], life[sample]))
                    life = self.life_of(self.vertex_part[v], lives, never)
                    for sample in range(BATCH):
                        best[sample] = min(best[sample], life[sample])
                        better |= best[sample] > widest[v * BATCH + sample]
                    self.meter.work += costs.VERTEX_BATCH + costs.ARC_BATCH * (self.in_start[v + 1] - self.in_start[v])
                    if better:
                        memcpy(widest + v * BATCH, best, sizeof(best))
                        grew = True
                        for arc in range(self.out_start[v], self.out_start[v + 1]):
                            self.stale[self.out_head[arc]] = True
                v += step
            step = -step
        for v in range(self.terminals.shape[0]):
            for sample in range(BATCH):
                times[sample] = min(times[sample], widest[self.terminals[v] * BATCH + sample])

    cdef inline const double* life_of(self, int part, const double* lives, const double* never) noexcept nogil:
        return never if part == self.size else lives + <Py_ssize_t>part * BATCH
