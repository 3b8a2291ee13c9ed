"""Lists the states and transitions of a process without clocks, by letting every event happen in every state."""
cimport cython
from libc.stdint cimport uint8_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcmp, memcpy

from relmc_c.draws.rng cimport Rng, scramble
from relmc_c.processes.process cimport (
    Mark, Process, coins_of, culprit, description_room, event_of, happening_count, is_down, rate_of, save,
)
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted
from relmc_c.runtime.vector cimport Ints, as_array, push, reserve

import numpy as np

cdef enum:
    NONE = -1
    FIRST_SLOTS = 1024
    MAX_TOSSES = 31  # in one event, a bit for each

# A move is a component's failure (phase 0) or repair (1), or one of these happenings.
cpdef enum Phase:
    AT_A_RATE = 2
    AT_A_TIME = 3

# A state keeps no copy of the process: it is reached again by the events that first led to it.
ctypedef struct State:
    int parent
    int event
    int script  # of the coins tossed in it
    int depth
    int failed
    int culprit
    int shown  # a bit for each of the last components
    int key_start
    int key_length

ctypedef struct Move:
    double speed  # of a happening, its whole rate or chance
    int source
    int target
    int phase
    int component

STATE_FIELDS = "parent", "event", "script", "depth", "failed", "culprit", "shown", "key_start", "key_length"
STATE = np.dtype([(name, np.intc) for name in STATE_FIELDS])
MOVE = np.dtype([("speed", float), *[(name, np.intc) for name in ("source", "target", "phase", "component")]])


cdef inline bint append(Ints* vector, const void* record, size_t size) noexcept nogil:
    cdef Py_ssize_t count = size // sizeof(int)
    if not reserve(vector, count + 1):
        return False
    memcpy(vector.items + vector.count, record, size)
    vector.count += count
    return True


cdef inline uint64_t hashed(const int* key, int length) noexcept nogil:
    cdef uint64_t code = length
    cdef int j
    for j in range(length):
        code = (code + <unsigned int>key[j] + 1) * 0x9e3779b97f4a7c15ULL
        code ^= code >> 32
    return scramble(code)


@cython.final
cdef class Explorer:
    """`possible[phase, i]` says whether a change ever has a rate. If `absorbing`, all failed states are one.

    The happenings that are `timed` can come in any state. With `blames`, failed states differ by their culprits.
    Each state notes which of the last `showing` components are down.
    """
    cdef Process process
    cdef const uint8_t[:, ::1] possible
    cdef const int[::1] timed
    cdef bint absorbing, blames
    cdef int count, sink, showing
    cdef Mark first
    cdef Ints states, keys, moves, slots, path
    cdef int[::1] key
    cdef Rng rng  # what a process without clocks draws from it changes no state's description

    def __init__(self, Process process, possible, timed, *, bint absorbing, bint blames, int showing=0):
        self.showing = showing
        self.timed = timed
        self.blames = blames
        self.process = process
        self.possible = possible
        self.absorbing = absorbing
        self.sink = NONE
        self.key = np.empty(description_room(process), np.intc)

    def __dealloc__(self):
        free(self.states.items)
        free(self.keys.items)
        free(self.moves.items)
        free(self.slots.items)
        free(self.path.items)

    cdef inline State* state(self, int number) noexcept nogil:
        return <State*>self.states.items + number

    cdef int* slot_of(self, const int* key, int length) noexcept nogil:
        """Where the table holds this key's state, or would hold it."""
        cdef Py_ssize_t at = hashed(key, length) & (self.slots.count - 1)
        cdef const State* state
        while self.slots.items[at] != NONE:
            state = self.state(self.slots.items[at])
            if state.key_length == length and not memcmp(self.keys.items + state.key_start, key, length * sizeof(int)):
                break
            at = (at + 1) & (self.slots.count - 1)
        return self.slots.items + at

    cdef bint widen(self) noexcept nogil:
        """Double the table; false if memory has run out."""
        cdef Py_ssize_t j, wanted = max(2 * self.slots.count, FIRST_SLOTS)
        self.slots.count = 0
        if not reserve(&self.slots, wanted):
            return False
        while self.slots.count < wanted:
            push(&self.slots, NONE)
        for j in range(self.count):
            if j != self.sink:
                self.slot_of(self.keys.items + self.state(j).key_start, self.state(j).key_length)[0] = j
        return True

    cdef int number(self, int parent, int event) noexcept nogil:
        """Of the state that the process is in, which is added if it is new. NONE if memory has run out."""
        cdef bint failed = self.process.structure.failed
        cdef int length = 0
        cdef int* slot = &self.sink
        if not (failed and self.absorbing):
            if 2 * self.count >= self.slots.count and not self.widen():
                return NONE
            length = self.process.describe(&self.key[0])
            if self.blames:
                self.key[length] = culprit(self.process) if failed else NONE
                length += 1
            slot = self.slot_of(&self.key[0], length)
        if slot[0] != NONE:
            return slot[0]
        cdef int depth = 0 if parent == NONE else self.state(parent).depth + 1
        cdef int script = <int>coins_of(self.process).script
        cdef int j, shown = 0
        for j in range(self.showing):
            shown |= is_down(self.process, self.process.size - self.showing + j) << j
        cdef State state = State(parent, event, script, depth, failed, culprit(self.process), shown,
                                 <int>self.keys.count, length)
        if state.key_start != self.keys.count or not append(&self.keys, &self.key[0], length * sizeof(int)):
            return NONE
        if not append(&self.states, &state, sizeof(State)):
            return NONE
        slot[0] = self.count
        self.count += 1
        return slot[0]

    cdef bint go_to(self, int number) noexcept nogil:
        cdef int j
        self.path.count = 0
        if not reserve(&self.path, self.state(number).depth):
            return False
        while number:
            push(&self.path, number)
            number = self.state(number).parent
        self.process.restore(self.first)
        for j in range(self.path.count - 1, -1, -1):
            self.play(self.state(self.path.items[j]).event, self.state(self.path.items[j]).script)
        return True

    cdef inline void play(self, int event, int script) noexcept nogil:
        coins_of(self.process).script = script
        coins_of(self.process).tosses = 0
        coins_of(self.process).likelihood = 1
        self.process.apply(&self.rng, 0, event)

    cdef bint add_moves(self, Move move, int event, int max_states) noexcept nogil:
        """One for each way that the event's coins can fall; false if that passes a limit."""
        cdef Mark current = save(self.process)
        cdef double speed = move.speed
        cdef int last, script = 0
        while True:
            self.play(event, script)
            last = coins_of(self.process).tosses - 1
            move.speed = speed * coins_of(self.process).likelihood
            if move.speed:
                move.target = self.number(move.source, event)
                if move.target == NONE or self.count > max_states or last >= MAX_TOSSES:
                    return False
                if move.target != move.source and not append(&self.moves, &move, sizeof(Move)):
                    return False
            self.process.restore(current)
            if last >= MAX_TOSSES or exhausted(self.process.structure.meter, costs.STATE_LOOKUP):
                return False
            while last >= 0 and script >> last & 1:
                last -= 1
            if last < 0:
                return True
            script = (script & ((1 << last) - 1)) | (1 << last)

    cdef bint expand(self, int source, int max_states) noexcept nogil:
        """List a state's transitions; false if that passes a limit."""
        cdef Move move
        cdef int i
        if not self.go_to(source):
            return False
        for i in range(self.process.size):
            move = Move(self.process.speed_of(i), source, NONE, is_down(self.process, i), i)
            if move.speed and self.possible[move.phase, i] and not self.add_moves(move, i, max_states):
                return False
        for i in range(happening_count(self.process)):
            move = Move(rate_of(self.process, i), source, NONE, AT_A_RATE, i)
            if move.speed and not self.add_moves(move, event_of(i), max_states):
                return False
        for i in range(self.timed.shape[0]):
            if not self.add_moves(Move(1, source, NONE, AT_A_TIME, self.timed[i]), event_of(self.timed[i]), max_states):
                return False
        return True

    def explore(self, int max_states, Budget budget):
        """The states, numbered by distance from the first, and the moves; None if either limit is passed.

        Also None if the first state is itself left to chance.
        """
        cdef int source = 0
        cdef bint within
        self.process.bind(budget)
        coins_of(self.process).scripted = True
        with nogil:
            self.process.start()
            self.process.reset(&self.rng)
            self.first = save(self.process)
            within = not coins_of(self.process).tosses and self.number(NONE, NONE) != NONE
            while within and source < self.count:
                within = source == self.sink or self.expand(source, max_states)
                source += 1
        if budget.spend(0) or not within:
            return None
        return as_array(&self.states).view(STATE), as_array(&self.moves).view(MOVE)
