"""The frontier sweep: a decision diagram for the connectivity of a graph.

A state says how the vertices on the frontier are joined so far and which of their blocks hold a terminal. In a
directed graph, which must have no cycle, it says only which of them the source reaches.
"""
from libc.stdint cimport uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from relmc_c.diagrams.moves cimport DROP, ENTER_TERMINAL, FEED, JOIN, LEAVE, LOSE, REQUIRE, SLOTS, SUPPLY, Move
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted
from relmc_c.runtime.portable cimport lowest_bit
from relmc_c.runtime.vector cimport Ints, push, reserve

import numpy as np

cdef enum:
    WORKS = 0
    FAILS = 1
    OPEN = 2
    ABSENT = SLOTS  # the label of an empty slot
    STATE_INTS = 3  # the size of a State
    DOUBLE_INTS = 2
    MIN_TABLE = 16
    TABLE_PER_STATE = 3  # a state has two children, so the hash table is at most two thirds full

cdef packed struct State:
    uint64_t labels  # four bits a slot: the lowest slot of its block
    int holding      # a bit for each label whose block holds a terminal, or for each slot that is reached


cdef inline uint64_t slots_with(uint64_t labels, uint64_t label) noexcept nogil:
    """The lowest of the four bits of each slot that has this label."""
    cdef uint64_t x = labels ^ (label * 0x1111111111111111ULL)
    x |= x >> 2
    return ~(x | x >> 1) & 0x1111111111111111ULL


cdef inline void relabel(State* state, uint64_t slots, int old, int new) noexcept nogil:
    state.labels ^= slots * <uint64_t>(old ^ new)
    state.holding = state.holding & ~(1 << old) | (state.holding >> old & 1) << new


cdef inline int advance_one_way(State* state, const Move* move, const Move* end, bint failed) noexcept nogil:
    while move != end:
        if move.step == SUPPLY:
            state.holding |= 1 << move.slot
        elif move.step == FEED:
            if not (failed and move.can_fail):
                state.holding |= (state.holding >> move.other & 1) << move.slot
        elif move.step == REQUIRE:
            if not state.holding >> move.slot & 1:
                return FAILS
            if move.complete:
                return WORKS
        elif move.step == DROP or (move.step == LOSE and failed):
            state.holding &= ~(1 << move.slot)
        move += 1
    return OPEN


cdef inline int advance(State* state, const Move* move, const Move* end, bint failed) noexcept nogil:
    """Make the moves of one component; WORKS or FAILS if that settles the system, else OPEN."""
    cdef int a, b
    cdef uint64_t rest
    if move.step >= SUPPLY:
        return advance_one_way(state, move, end, failed)
    while move != end:
        a = state.labels >> 4 * move.slot & 15
        if move.step == LEAVE:
            state.labels |= <uint64_t>ABSENT << 4 * move.slot
            if a == move.slot:
                rest = slots_with(state.labels, a)
                if rest:
                    relabel(state, rest, a, lowest_bit(rest) >> 2)
                elif state.holding >> a & 1:
                    return FAILS
        elif failed and move.can_fail:
            if move.step == ENTER_TERMINAL:
                return FAILS
        else:
            if move.step == JOIN:
                b = state.labels >> 4 * move.other & 15
                if a != b and a != ABSENT and b != ABSENT:
                    relabel(state, slots_with(state.labels, max(a, b)), max(a, b), min(a, b))
            else:
                state.labels ^= <uint64_t>(ABSENT ^ move.slot) << 4 * move.slot
                state.holding |= (move.step == ENTER_TERMINAL) << move.slot
            if move.complete and state.holding & (state.holding - 1) == 0:
                return WORKS
        move += 1
    return OPEN


cdef bint expand(const Ints* states, Ints* following, Ints* table, Ints* children, const Move* move, const Move* end,
                 Budget budget, int price) noexcept nogil:
    """Decide one component in every state. States are numbered from the top, starting at 2."""
    cdef Py_ssize_t count = states.count // STATE_INTS
    cdef Py_ssize_t room = MIN_TABLE
    cdef Py_ssize_t j, at
    cdef int found = 0
    cdef int base = 2 + children.count // 2 + count
    cdef int side, outcome
    cdef State state
    while room < TABLE_PER_STATE * count:
        room *= 2
    following.count = 0
    if not (reserve(table, room) and reserve(following, 2 * STATE_INTS * count) and reserve(children, 2 * count)):
        return False
    memset(table.items, 0, room * sizeof(int))
    cdef State* known = <State*>following.items
    for j in range(count):
        if exhausted(&budget.meter, price):
            return False
        for side in range(2):
            state = (<State*>states.items)[j]
            outcome = advance(&state, move, end, side == 0)
            if outcome == OPEN:
                at = ((state.labels ^ state.labels >> 29) * 0x9e3779b97f4a7c15ULL
                      + state.holding * 0xc2b2ae3d27d4eb4fULL) >> 33 & (room - 1)
                while table.items[at] and (known[table.items[at] - 1].labels != state.labels
                                           or known[table.items[at] - 1].holding != state.holding):
                    at = (at + 1) & (room - 1)
                if not table.items[at]:
                    known[found] = state
                    found += 1
                    table.items[at] = found
                outcome = base + table.items[at] - 1
            push(children, outcome)
    following.count = STATE_INTS * found
    return True


def sweep(const int[:, ::1] moves, const int[::1] starts, const int[::1] components, int size, Budget budget,
          Py_ssize_t max_nodes):
    """The decisions and the root, or None if budget or nodes run out.

    Component j is decided over moves[starts[j]:starts[j + 1]]; the moves before the first need no decision.
    """
    cdef const Move* first = <const Move*>&moves[0, 0]
    cdef State state = State(~<uint64_t>0, 0)
    cdef int outcome = advance(&state, first, first + starts[0], False)
    if outcome != OPEN:
        return np.empty((0, 3), np.intc), outcome
    cdef Ints states = Ints(NULL, 0, 0)
    cdef Ints following = states
    cdef Ints table = states
    cdef Ints children = states
    cdef Py_ssize_t[::1] ends = np.zeros(components.shape[0], np.intp)
    cdef Py_ssize_t j = 0, level, total
    cdef int side, child
    cdef int[:, ::1] decisions
    cdef bint going = reserve(&states, STATE_INTS)
    try:
        with nogil:
            if going:
                (<State*>states.items)[0] = state
                states.count = STATE_INTS
            for level in range(components.shape[0]):
                going = going and children.count // 2 + states.count // STATE_INTS <= max_nodes and expand(
                    &states, &following, &table, &children, first + starts[level], first + starts[level + 1], budget,
                    costs.CACHED_STEP)
                states, following = following, states
                ends[level] = children.count // 2
        budget.check()
        if not going:
            return None
        total = children.count // 2
        decisions = np.empty((total, 3), np.intc)
        with nogil:
            for level in range(components.shape[0]):
                while j < ends[level]:
                    decisions[total - 1 - j, 0] = components[level] + 2
                    for side in range(2):
                        child = children.items[2 * j + side]
                        decisions[total - 1 - j, 1 + side] = child if child < 2 else size + total + 3 - child
                    j += 1
        return np.asarray(decisions), size + 1 + total
    finally:
        free(states.items)
        free(following.items)
        free(table.items)
        free(children.items)


cdef double carry(const Ints* masses, Ints* following, Py_ssize_t count, const int* children, double q,
                  double p) noexcept nogil:
    """Pass each state's probability on to its children, of which there are `count`. Returns what goes to failure."""
    cdef const double* before = <const double*>masses.items
    cdef double* after = <double*>following.items
    cdef Py_ssize_t j, parents = masses.count // DOUBLE_INTS
    cdef double failed = 0
    cdef double mass
    memset(after, 0, count * sizeof(double))
    following.count = DOUBLE_INTS * count
    for j in range(2 * parents):
        mass = before[j >> 1] * (p if j & 1 else q)
        if children[j] == FAILS:
            failed += mass
        elif children[j] != WORKS:
            after[children[j] - 2 - parents] += mass
    return failed


def probability(const int[:, ::1] moves, const int[::1] starts, const double[::1] q, const double[::1] p,
                Budget budget, Py_ssize_t max_states):
    """The same sweep with only one level in memory: the probability of failure, or None if budget or states run out.

    `q` and `p` are in the order in which the components are decided.
    """
    cdef const Move* first = <const Move*>&moves[0, 0]
    cdef State state = State(~<uint64_t>0, 0)
    cdef int outcome = advance(&state, first, first + starts[0], False)
    if outcome != OPEN:
        return float(outcome)
    cdef Ints states = Ints(NULL, 0, 0)
    cdef Ints following = states, table = states, children = states, masses = states, next_masses = states
    cdef Py_ssize_t level, count
    cdef double failed = 0
    cdef bint going = reserve(&states, STATE_INTS) and reserve(&masses, DOUBLE_INTS)
    try:
        with nogil:
            if going:
                (<State*>states.items)[0] = state
                states.count = STATE_INTS
                (<double*>masses.items)[0] = 1
                masses.count = DOUBLE_INTS
            for level in range(q.shape[0]):
                children.count = next_masses.count = 0
                going = going and expand(&states, &following, &table, &children, first + starts[level],
                                         first + starts[level + 1], budget, costs.CARRIED_STATE)
                count = following.count // STATE_INTS
                going = going and count <= max_states and reserve(&next_masses, DOUBLE_INTS * (count + 1))
                if not going:
                    break
                failed += carry(&masses, &next_masses, count, children.items, q[level], p[level])
                states, following = following, states
                masses, next_masses = next_masses, masses
        budget.check()
        return min(failed, 1) if going else None
    finally:
        free(states.items)
        free(following.items)
        free(table.items)
        free(children.items)
        free(masses.items)
        free(next_masses.items)
