cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy

from relmc_c.draws.choice cimport SumTree
from relmc_c.draws.laws cimport Laws
from relmc_c.draws.rng cimport Rng
from relmc_c.runtime.budget cimport Budget
from relmc_c.structures.structure cimport Structure

cpdef enum Measure:
    DOWN = 0       # at a time, or in the steady state
    DOWN_TIME = 1  # up to a time
    FAILURES = 2   # their number up to a time, or in the steady state
    FIRST = 3      # whether there has been one

cdef enum:
    MAX_RULES = 16

# What a rule takes part in. The process calls it for nothing else, so a plant pays only for the rules that it has.
cdef enum Duty:
    WATCHES = 1        # `changed` is called after every failure and repair
    HOLDS_REPAIRS = 2  # `holds` is asked before a repair may start
    SETS_SPEEDS = 4    # it has a factor on each working component's ageing, which it changes by `set_speed`
    FORGETS = 8        # whenever nothing is down and no alarm has rung, it is as it was at the start

ctypedef struct Head:
    double now
    double alarm     # the earliest of the rules'
    int64_t down     # not counting those that are down for good from the start
    int64_t outages  # of the system, begun so far
    int64_t rung     # alarms
    int64_t rates    # the row of rates in force

# A state to come back to.
ctypedef struct Mark:
    Head head
    Py_ssize_t changes

# A component as it was before a change or, if `word` is not NULL, one word of the state, kept in `pace`.
ctypedef struct Change:
    double* word
    int component
    uint8_t down
    uint8_t serviced
    double pace
    double due
    double residual
    double age
    double since

ctypedef struct RuleList:
    int count
    PyObject* rules[MAX_RULES]

cdef class Process


cdef class Rule:
    cdef int duties
    cdef Py_ssize_t words  # of the process's state. All that a rule changes lies there, and it calls `remember` first.
    cdef int number        # among the process's rules
    cdef int gate          # among those that hold repairs
    cdef double* speeds

    # Take its words, which are zero, and set them and the process for a start with only the dead components down.
    cdef void install(self, Process process, double* memory) noexcept nogil
    cdef void changed(self, Process process, Rng* rng, int component) noexcept nogil
    # True to keep a failed component waiting, until the rule calls `release`.
    cdef bint holds(self, Process process, int component) noexcept nogil
    # The time of its `set_alarm` has come.
    cdef void ring(self, Process process, Rng* rng) noexcept nogil
    # What tells states with the same components down apart, as at most one number a component. Returns how many.
    cdef int describe(self, int* key) noexcept nogil


@cython.final
cdef class Process:
    cdef char padding_before[64]
    cdef Structure structure
    cdef Laws laws
    cdef list rules
    cdef RuleList every, watchers, gates, pacers
    cdef int size, leaves
    cdef bint by_clocks, has_clocks, has_general, forgets, started
    cdef double ticks
    cdef const double[::1] hazards
    cdef const double[:, :, ::1] rates
    cdef const uint8_t[:, ::1] clocked, general
    cdef const uint8_t[::1] repaired
    cdef const int[::1] dead

    # All that changes lies in `state`. After `save`, each change is noted, so that going back costs what going on did.
    cdef double[::1] state, fresh
    cdef Change* changes
    cdef Py_ssize_t changed, room
    cdef bint recording, out_of_memory
    cdef Head* head
    cdef SumTree tree
    cdef double* alarms
    cdef double* pace      # how fast each component's current time is used up
    cdef double* serviced  # 1 while its repair is under way
    cdef double* due       # a tournament: node j holds the earlier of nodes 2j and 2j + 1
    cdef double* residual
    cdef double* age       # of its life, as it was at the time `since`
    cdef double* since
    cdef char padding_after[64]

    # For samplers. An event is the component that fails or is mended, or negative for a rule's alarm.
    cdef void bind(self, Budget budget) noexcept
    cdef void start(self) noexcept nogil
    cdef void reset(self, Rng* rng) noexcept nogil
    cdef double next_time(self, Rng* rng) noexcept nogil
    cdef int next_event(self, Rng* rng, double time) noexcept nogil
    cdef void apply(self, Rng* rng, double time, int event) noexcept nogil
    cdef void step(self, Rng* rng, double time) noexcept nogil
    cdef void set_clock(self, int i, double age, double residual) noexcept nogil
    cdef int list_down(self, int* components) noexcept nogil
    cdef void restore(self, Mark mark) noexcept nogil

    # For the chain.
    cdef double speed_of(self, int i) noexcept nogil
    cdef int describe(self, int* key) noexcept nogil

    # For rules.
    cdef void set_speed(self, Rule rule, int i, double speed) noexcept nogil
    cdef void release(self, Rule rule, int i) noexcept nogil
    cdef void set_alarm(self, Rule rule, double time) noexcept nogil
    cdef void use_rates(self, int64_t row) noexcept nogil

    cdef int lay_out(self) except -1
    cdef bint make_room(self) noexcept nogil
    cdef inline void note(self, int i) noexcept nogil
    cdef inline void place_due(self, int i, double due) noexcept nogil
    cdef inline void set_due(self, int i, double due) noexcept nogil
    cdef inline void draw_early_failures(self, Rng* rng) noexcept nogil
    cdef inline double pace_of(self, int i, int phase) noexcept nogil
    cdef inline void run_at(self, int i, double pace, bint clocked) noexcept nogil
    cdef void set_pace(self, int i) noexcept nogil
    cdef inline bint is_held(self, int i, int first_gate) noexcept nogil
    cdef inline void toggle(self, Rng* rng, int i) noexcept nogil


# What samplers and rules may know of the state. They read no field of a process but `size` and `structure`.
cdef inline Mark save(Process process) noexcept nogil:
    """A mark holds until the process is restored to an earlier one, is reset, or is told to `keep` its state."""
    cdef Mark mark
    mark.head = process.head[0]
    mark.changes = process.changed
    process.recording = True
    return mark


cdef inline void keep(Process process) noexcept nogil:
    process.recording = False
    process.changed = 0


cdef inline void remember(Process process, void* words, int count) noexcept nogil:
    """For a rule that is about to change these words of the state."""
    cdef int j
    for j in range(count if process.recording else 0):
        if process.changed < process.room or process.make_room():
            process.changes[process.changed].word = <double*>words + j
            memcpy(&process.changes[process.changed].pace, <double*>words + j, sizeof(double))
            process.changed += 1


cdef inline double now(Process process) noexcept nogil:
    return process.head.now


cdef inline int64_t down_count(Process process) noexcept nogil:
    return process.head.down


cdef inline int64_t outages(Process process) noexcept nogil:
    return process.head.outages


cdef inline bint is_down(Process process, int i) noexcept nogil:
    return process.structure.down[i]


cdef inline bint has_memory(Process process, int i) noexcept nogil:
    """Whether the component's present time has."""
    return process.has_general and process.general[process.structure.down[i], i]


cdef inline double hazard(Process process, int i) noexcept nogil:
    """Of a component whose present time has no memory. Of any other, the factor on the hazard of its law."""
    return process.pace[i]


cdef inline double age_after(Process process, int i, double wait) noexcept nogil:
    """Of a working component whose life has memory, if nothing happens for so long."""
    return process.age[i] + (process.head.now - process.since[i] + wait) * process.pace[i]


cdef inline double total_hazard(Process process) noexcept nogil:
    return process.tree.sums[1]


cdef inline bint keeps_time(Process process) noexcept nogil:
    """Whether any component runs on a clock. If not, only the order of events matters, and not their times."""
    return process.has_clocks


cdef inline double due_time(Process process, int i) noexcept nogil:
    """When a component that runs on a clock will change, if its pace does not."""
    return process.due[process.leaves + i]


cdef inline double next_alarm(Process process) noexcept nogil:
    return process.head.alarm


cdef inline double deadline(Process process) noexcept nogil:
    """The next event that is already fixed in time."""
    return min(process.due[1], process.head.alarm)
