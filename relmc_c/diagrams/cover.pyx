"""Covers the failures of a network with sets of components, by searches that stay near one vertex at a time.

When a terminal is cut off, call far the vertices that can reach it without passing any that the source still reaches,
and the others near. Every arc from a near vertex to a far one has failed. The roots are the vertices of a tree from
the source to the terminals, and one of them is the first that is far. That makes a class of failures for each root,
which is split further by calling one more vertex near or far. A class needs all its arcs from near to far to fail, and
a component on each of any disjoint paths between the two. So its probability has a bound, and it is left out when that
is small. If there is no such path close by, its failed components are one set of the cover. They need not be a cut.
"""
cimport cython
from libc.math cimport INFINITY, exp, fabs, log1p
from libc.stdint cimport int64_t, uint8_t
from libc.stdlib cimport free

from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted
from relmc_c.runtime.vector cimport Ints, as_array, push, reserve

import numpy as np

from relmc_c.structures.graph import grouped

cdef enum:
    NEAR = 0
    FAR = 1
    FREE = 2

cdef enum:  # how a search ends, if not with all that NEAR or FAR leads to
    MET = 2
    GAVE_UP = 3

cdef enum:
    NONE = -1
    LOCAL_ARCS = 600  # that a search may follow: enough to go round a face of ten vertices or so ...
    SPARSE_SHARES = 32  # ... and so many times each near vertex's share of the graph, for networks with no short loops
    THIN = 12  # times its frontier, that a search has visited in a lattice but never in one of those
    FURTHER_PATH = 6  # times the arcs followed for all earlier paths, after which one more is not worth seeking
    MAX_DEPTH = 200  # of the splitting of one root's class; the class is then given as a set
    MAX_MEMBERS = 50_000_000  # of all sets together: 200 MB

cdef double AMPLE = 1e-2  # of the threshold: under this, a bound is not worth improving

# One side's view of the graph: arcs lead away from near vertices, and backward from far ones.
ctypedef struct Side:
    const int* starts
    const int* ends
    const int* parts
    int* members
    int count
    int* queue
    int queued
    int at  # counts through the members and then the queue
    int64_t work
    int tip  # the free vertex next to this side on the last path found, or NONE


@cython.final
cdef class CoverSearch:
    """Vertex 0 is the source, and every vertex leads to a terminal. `parts` names each arc's component, or -1."""
    cdef Side sides[2]
    cdef list arrays  # what the sides point into
    cdef bint directed, spent
    cdef int perfect  # the component of an arc that cannot fail
    cdef int root, failed_count
    cdef int64_t arc_count, search, packing
    cdef const double[::1] q
    cdef readonly const int[::1] roots
    cdef const uint8_t[::1] is_terminal
    cdef uint8_t[::1] label, has_failed
    cdef int[::1] failed  # the components on arcs from near to far
    cdef int[::1] previous, arrival  # the vertex and the component by which a search reached each vertex
    cdef int[::1] first_step  # the free vertex through which each was reached from the root
    cdef int[:, ::1] follower  # by side and vertex: another vertex that must then be on that side too
    cdef int64_t[::1] seen, used  # stamped with the current `search` and `packing`, so never cleared
    cdef double threshold, path_fails
    cdef Ints members, ends
    cdef Budget budget
    cdef readonly double rest  # bounds the probability that the network fails and no set does
    cdef readonly double largest_left  # of the bounds that add up to that

    def __init__(self, int vertices, tails, heads, parts, q, terminals, bint directed):
        self.directed = directed
        self.perfect = len(q)
        self.arc_count = len(tails)
        self.q = np.append(q, 0)
        parts = np.where(parts < 0, np.intc(self.perfect), parts)
        self.arrays = []
        for side, (own, other) in enumerate([(tails, heads), (heads, tails)]):
            order, starts = grouped(own, vertices)
            self.sides[side].starts = self.kept(starts)
            self.sides[side].ends = self.kept(other[order])
            self.sides[side].parts = self.kept(parts[order])
            self.sides[side].members = self.kept(np.empty(vertices, np.intc))
            self.sides[side].queue = self.kept(np.empty(vertices, np.intc))
        self.is_terminal = np.bincount(terminals, minlength=vertices).astype(np.uint8)
        self.label = np.empty(vertices, np.uint8)
        self.has_failed = np.zeros(len(q) + 1, np.uint8)
        self.failed = np.empty(len(q) + 1, np.intc)
        self.previous = np.empty(vertices, np.intc)
        self.arrival = np.empty(vertices, np.intc)
        self.first_step = np.empty(vertices, np.intc)
        self.seen = np.zeros(vertices, np.int64)
        self.used = np.zeros(len(q) + 1, np.int64)
        self.follower = np.full((2, vertices), NONE, np.intc)
        self.pair_up()
        self.roots = self.tree_to_terminals()

    def __dealloc__(self):
        free(self.members.items)
        free(self.ends.items)

    cdef int* kept(self, int[::1] array) except NULL:
        self.arrays.append(array)
        return &array[0]

    cdef tree_to_terminals(self):
        """Its vertices by distance. It keeps to where shortest paths are most, and so away from a lattice's rim."""
        cdef Side* near = &self.sides[NEAR]
        cdef Side* far = &self.sides[FAR]
        cdef int vertices = self.label.shape[0]
        cdef int[::1] rank = np.full(vertices, vertices, np.intc)
        cdef int[::1] order = np.zeros(vertices, np.intc), distance = np.full(vertices, -1, np.intc)
        cdef double[::1] log_paths = np.zeros(vertices)
        cdef uint8_t[::1] in_tree = np.array(self.is_terminal)
        cdef int arc, u, v, parent, at = 0, count = 1
        distance[0] = 0
        with nogil:
            while at < count:
                u = order[at]
                at += 1
                for arc in range(near.starts[u], near.starts[u + 1]):
                    v = near.ends[arc]
                    if distance[v] < 0:
                        distance[v] = distance[u] + 1
                        log_paths[v] = log_paths[u]
                        order[count] = v
                        count += 1
                    elif distance[v] == distance[u] + 1:
                        log_paths[v] = max(log_paths[v], log_paths[u]) + log1p(exp(-fabs(log_paths[v] - log_paths[u])))
        ranked = np.asarray(order)[:count]
        ranked = ranked[np.lexsort([-np.asarray(log_paths)[ranked], np.asarray(distance)[ranked]])]
        order = ranked
        rank[0] = 0
        with nogil:
            for at in range(1, count):
                rank[order[at]] = at
            for at in range(count - 1, 0, -1):
                v = order[at]
                if in_tree[v]:
                    parent = NONE
                    for arc in range(far.starts[v], far.starts[v + 1]):
                        u = far.ends[arc]
                        if rank[u] < at and (parent == NONE or log_paths[u] > log_paths[parent]):
                            parent = u
                    in_tree[parent] = True
        return ranked[np.asarray(in_tree)[ranked] > 0]

    cdef void pair_up(self) noexcept nogil:
        """A vertex with one way on, such as the entry of one that can fail, is far only if the next one is."""
        cdef Side* near = &self.sides[NEAR]
        cdef int v, onward
        for v in range(self.label.shape[0]):
            if near.starts[v + 1] - near.starts[v] == 1 and not self.is_terminal[v]:
                onward = near.ends[near.starts[v]]
                self.follower[FAR, v] = onward
                self.follower[NEAR, onward] = v

    cdef double join(self, int v, int side) noexcept nogil:
        """Put a vertex on a side. Returns the probability that the arcs which this cuts have failed."""
        cdef Side* own = &self.sides[side]
        cdef double chance = 1
        cdef int arc, part
        self.label[v] = side
        own.members[own.count] = v
        own.count += 1
        for arc in range(own.starts[v], own.starts[v + 1]):
            part = own.parts[arc]
            if self.label[own.ends[arc]] == 1 - side and not self.has_failed[part]:
                chance *= self.q[part]
                self.has_failed[part] = True
                self.failed[self.failed_count] = part
                self.failed_count += 1
        self.spent |= exhausted(&self.budget.meter,
                                costs.COVER_CLASS + costs.FLOW_ARC * (own.starts[v + 1] - own.starts[v]))
        return chance

    cdef void split_off(self, int v, int side, double chance, int depth) noexcept nogil:
        """Deal with the class in which one more vertex is on this side."""
        cdef int mark = self.failed_count
        cdef int follower = self.follower[side, v]
        chance *= self.join(v, side)
        if chance > 0 and not self.spent:
            if follower == NONE or self.label[follower] == side or depth >= MAX_DEPTH:
                self.examine(chance, depth)
            elif self.label[follower] == FREE:
                self.split_off(follower, side, chance, depth + 1)
        while self.failed_count > mark:
            self.failed_count -= 1
            self.has_failed[self.failed[self.failed_count]] = False
        self.sides[side].count -= 1
        self.label[v] = FREE

    cdef inline void use(self, int part) noexcept nogil:
        if part != self.perfect:
            self.used[part] = self.packing
            self.path_fails += self.q[part] * (1 - self.path_fails)

    cdef void trace(self, int v, int side) noexcept nogil:
        """Use the components on the way from a vertex back to the side that reached it."""
        while self.label[v] == FREE:
            self.sides[side].tip = v
            self.use(self.arrival[v])
            v = self.previous[v]
        self.sides[side].at = v

    cdef inline int next_vertex(self, const Side* own) noexcept nogil:
        return own.members[own.at] if own.at < own.count else own.queue[own.at - own.count]

    cdef int find_path(self, int64_t limit) noexcept nogil:
        """From both sides at once, over unused components. After MET, each side's `at` is its end of the path."""
        cdef Side* near = &self.sides[NEAR]
        cdef Side* far = &self.sides[FAR]
        cdef Side* own
        cdef int side, arc, u, v, part
        self.search += 2
        near.at = near.queued = near.work = far.at = far.queued = far.work = 0
        while near.work + far.work < limit:
            # The near side is mostly far too large to search from.
            side = NEAR if near.work + (near.count * self.arc_count) // self.label.shape[0] < far.work else FAR
            own = &self.sides[side]
            u = self.next_vertex(own)
            own.at += 1
            for arc in range(own.starts[u], own.starts[u + 1]):
                v, part = own.ends[arc], own.parts[arc]
                own.work += 1
                if self.seen[v] == self.search + side or self.label[v] == side:
                    continue
                if self.has_failed[part] or self.used[part] == self.packing:
                    continue
                if self.label[v] != FREE or self.seen[v] == self.search + 1 - side:
                    self.path_fails = 0
                    self.use(part)
                    own.tip = v if self.label[v] == FREE else NONE
                    self.sides[1 - side].tip = u if self.label[u] == FREE else NONE
                    self.trace(u, side)
                    self.trace(v, 1 - side)
                    return MET
                self.seen[v] = self.search + side
                self.previous[v] = u
                self.arrival[v] = part
                own.queue[own.queued] = v
                own.queued += 1
            if own.at == own.count + own.queued:
                return side
            if far.work > LOCAL_ARCS and THIN * (far.count + far.queued - far.at) < far.queued:
                break
        return GAVE_UP

    cdef inline int64_t charge_search(self) noexcept nogil:
        cdef int64_t arcs = self.sides[NEAR].work + self.sides[FAR].work
        self.spent |= exhausted(&self.budget.meter, costs.FLOW_SEARCH + costs.FLOW_ARC * arcs)
        return arcs

    cdef inline int64_t reach(self) noexcept nogil:
        return LOCAL_ARCS + SPARSE_SHARES * self.arc_count // self.sides[NEAR].count

    cdef void examine(self, double chance, int depth) noexcept nogil:
        """Leave a class out, split it or give its set. `chance` is that of its arcs from near to far."""
        cdef double bound = chance
        cdef double weakest = 0  # the path likeliest to fail, which leaves the most slack in the bound
        cdef int64_t followed = 0
        cdef int64_t limit = self.reach()
        cdef int outcome = MET
        cdef int near_tip = NONE, far_tip = NONE, v
        self.packing += 1
        while bound > AMPLE * self.threshold or self.threshold == INFINITY:
            outcome = self.find_path(limit)
            followed += self.charge_search()
            if outcome != MET or self.spent:
                break
            bound *= self.path_fails
            if not bound:
                return
            if self.path_fails > weakest:
                weakest = self.path_fails
                near_tip, far_tip = self.sides[NEAR].tip, self.sides[FAR].tip
            limit = min(self.reach(), FURTHER_PATH * (followed + self.arc_count // self.label.shape[0]))
        if bound <= self.threshold:
            self.rest += bound
            self.largest_left = max(self.largest_left, bound)
            return
        # Splitting beside the side that was hemmed in leads to the likeliest cut soonest.
        v = near_tip if outcome == NEAR else far_tip
        if v == NONE and (outcome == FAR or self.directed):
            if not self.look_ahead(&v):
                return
        if v == NONE or depth >= MAX_DEPTH:
            self.give_set()
        else:
            self.split_off(v, NEAR, chance, depth + 1)
            self.split_off(v, FAR, chance, depth + 1)

    cdef bint look_ahead(self, int* split) noexcept nogil:
        """Whether the root may yet lead to a terminal. If a path joins its way there, `split` is a step toward that."""
        cdef Side* near = &self.sides[NEAR]
        cdef Side* far = &self.sides[FAR]
        cdef int* queue = near.queue
        cdef int arc, u, v, at = 0, count = 1, members = far.count
        cdef int64_t followed = 0
        self.search += 2
        queue[0] = self.root
        self.seen[self.root] = self.search
        self.first_step[self.root] = NONE
        cdef bint found = False
        while at < count and followed < LOCAL_ARCS:
            u = queue[at]
            if self.is_terminal[u]:
                if self.first_step[u] == NONE:
                    return True
                found = True
            at += 1
            for arc in range(near.starts[u], near.starts[u + 1]):
                v = near.ends[arc]
                followed += 1
                if self.label[v] != NEAR and self.seen[v] != self.search:
                    self.seen[v] = self.search
                    self.first_step[v] = self.first_step[u]
                    if self.first_step[v] == NONE and self.label[v] == FREE:
                        self.first_step[v] = v
                    queue[count] = v
                    count += 1
        self.spent |= exhausted(&self.budget.meter, costs.FLOW_SEARCH + costs.FLOW_ARC * followed)
        if at == count and not found:
            return False
        for at in range(count):
            if self.label[queue[at]] == FREE:
                self.label[queue[at]] = FAR
                far.members[far.count] = queue[at]
                far.count += 1
        cdef bint joined = self.find_path(2 * followed + self.reach()) == MET
        self.charge_search()
        while far.count > members:
            far.count -= 1
            self.label[far.members[far.count]] = FREE
        if joined and self.label[far.at] == FREE:
            split[0] = self.first_step[far.at]
        return True

    cdef void give_set(self) noexcept nogil:
        cdef int j
        self.spent |= self.members.count > MAX_MEMBERS
        if not (reserve(&self.members, self.failed_count) and reserve(&self.ends, 1)):
            self.spent = True
            return
        for j in range(self.failed_count):
            push(&self.members, self.failed[j])
        push(&self.ends, <int>self.members.count)

    def sets(self, double threshold, Budget budget):
        """(ends, members) of the cover that leaves out classes bounded by the threshold; None if the budget ends."""
        cdef int j
        self.budget = budget
        self.threshold = threshold
        self.spent = False
        self.rest = self.largest_left = 0
        self.members.count = self.ends.count = self.sides[NEAR].count = self.sides[FAR].count = 0
        self.label[:] = FREE
        with nogil:
            self.join(0, NEAR)
            for j in range(1, self.roots.shape[0]):
                self.root = self.roots[j]
                self.split_off(self.root, FAR, 1, 0)
                self.join(self.root, NEAR)
                if self.spent:
                    break
        budget.check()
        return None if self.spent else (as_array(&self.ends), as_array(&self.members))
