cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport int64_t, uint8_t, uint64_t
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
    INTERVENES = 16    # it takes components down, or brings them up
    FOLLOWS_SPEEDS = 32  # `sped` is called when a rule changes how fast a component ages
    BEGINS = 64        # `begin` is called at the start of every history
    DESCRIBES_ALL = 128  # its description alone names the state, as some components that are down no longer matter

# How a component went down, or came up.
cdef enum Turn:
    FAILED = 0     # by its own life
    STRUCK = 1     # failed by a rule
    WITHDRAWN = 2  # taken down by a rule, with no repair to follow
    REPAIRED = 3
    MENDED = 4     # by a repair that takes no time and no crew
    REPLACED = 5   # which may also happen to one that is up
    RETURNED = 6   # from being withdrawn

cpdef enum Mending:
    UNMENDED = 0
    BY_CREW = 1
    AT_ONCE = 2

ctypedef struct Head:
    double now
    double alarm     # the earliest of the rules'
    int64_t down     # not counting those that are down for good from the start
    int64_t outages  # of the system, begun so far
    int64_t culprit  # of the latest of those: the component, or after the components the happening, that began it
    int64_t rung     # alarms
    int64_t rates    # the row of rates in force

# A state to come back to.
ctypedef struct Mark:
    Head head
    Py_ssize_t changes

# A component as it was before a change. With `word`, one word of the state, and for a happening its rate, in `pace`.
ctypedef struct Change:
    double* word
    int component
    uint8_t down
    uint8_t serviced
    uint8_t cause
    double pace
    double due
    double residual
    double age
    double since

ctypedef struct RuleList:
    int count
    PyObject* rules[MAX_RULES]

# How the coins of rules fall, if a sampler or the chain has a say. `likelihood` is multiplied by what that is worth.
ctypedef struct Coins:
    const double* leanings  # by component, the least chance of coming up; or NULL
    bint scripted           # toss j comes up if bit j of `script` is set
    uint64_t script
    int tosses
    double likelihood

cdef class Process


cdef class Rule:
    cdef int duties
    cdef Py_ssize_t words  # of the process's state. All that a rule changes lies there, and it calls `remember` first.
    cdef int number        # among the process's rules
    cdef int gate          # among those that hold repairs
    cdef int happenings    # events of its own: at rates that it sets, or at times that the chain is told of
    cdef int first         # of those, among all the rules'
    cdef double* speeds

    # Take its words, which are zero, and set them and the process for a start with only the dead components down.
    cdef void install(self, Process process, double* memory) noexcept nogil
    cdef void begin(self, Process process, Rng* rng) noexcept nogil
    cdef void changed(self, Process process, Rng* rng, int component, Turn turn) noexcept nogil
    # Several changes that came at once, while `is_striking` was true, are all in.
    cdef void settle(self, Process process, Rng* rng) noexcept nogil
    cdef void sped(self, Process process, int component) noexcept nogil
    # True to keep a failed component waiting, until the rule calls `release`.
    cdef bint holds(self, Process process, Rng* rng, int component) noexcept nogil
    # Another rule takes over a component that is down, so whatever this one had in hand for it is given up.
    cdef void drop(self, Process process, Rng* rng, int component) noexcept nogil
    # The time of its `set_alarm` has come.
    cdef void ring(self, Process process, Rng* rng) noexcept nogil
    cdef void happen(self, Process process, Rng* rng, int happening) noexcept nogil
    # How many earlier FAILED turns still weigh on this component's next repair; or only those that were `marked`.
    cdef int lingering(self, int component, bint marked) noexcept nogil
    # When the first of the marked ones will no longer, if that is already fixed.
    cdef double lingering_until(self, int component) noexcept nogil
    # What tells states with the same components down apart. Returns how many numbers: at most two for each component,
    # or one for each of its words.
    cdef int describe(self, int* key) noexcept nogil
    # The chances of its own variables of a guide. Only one rule has any.
    cdef void outlook(self, double* chances) noexcept nogil


@cython.final
cdef class Process:
    cdef char padding_before[64]
    cdef Structure structure
    cdef Laws laws
    cdef list rules
    cdef RuleList every, watchers, gates, pacers, followers, beginners
    cdef int size, happenings, leaves
    cdef bint by_clocks, has_clocks, has_general, has_causes, forgets, started, lists_down
    cdef Coins coins
    cdef double given_time  # if above 0, it stands for the next time that a rule draws
    cdef bint striking
    cdef int striker  # the culprit that the latest strike stands for
    cdef bint marking  # failures are marked, for `lingering`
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
    cdef double* cause     # the turn by which it went down
    cdef double* due       # a tournament: node j holds the earlier of nodes 2j and 2j + 1
    cdef double* residual
    cdef double* age       # of its life, as it was at the time `since`
    cdef double* since
    cdef char padding_after[64]

    # For samplers. An event is the component that fails or is mended, or negative for a rule's alarm or happening.
    cdef void bind(self, Budget budget) noexcept
    cdef void start(self) noexcept nogil
    cdef void reset(self, Rng* rng) noexcept nogil
    cdef double next_time(self, Rng* rng) noexcept nogil
    cdef int next_event(self, Rng* rng, double time) noexcept nogil
    cdef void apply(self, Rng* rng, double time, int event) noexcept nogil
    cdef void step(self, Rng* rng, double time) noexcept nogil
    cdef void set_clock(self, int i, double age, double residual) noexcept nogil
    cdef int list_down(self, int* components) noexcept nogil
    cdef int lingering(self, int i, bint marked) noexcept nogil
    cdef double lingering_until(self, int i) noexcept nogil
    cdef void restore(self, Mark mark) noexcept nogil
    cdef void outlook(self, double* chances) noexcept nogil

    # For the chain.
    cdef double speed_of(self, int i) noexcept nogil
    cdef int describe(self, int* key) noexcept nogil

    # For rules.
    cdef void set_speed(self, Rule rule, int i, double speed) noexcept nogil
    cdef void release(self, Rule rule, Rng* rng, int i) noexcept nogil
    cdef void take_down(self, Rng* rng, int i, Turn turn) noexcept nogil
    cdef void begin_together(self, Rule rule, int happening) noexcept nogil
    cdef void end_together(self, Rng* rng) noexcept nogil
    cdef void strike(self, Rule rule, Rng* rng, int happening, const int* members, int count) noexcept nogil
    cdef void withdraw(self, Rng* rng, int i) noexcept nogil
    cdef void bring_up(self, Rng* rng, int i, Turn turn) noexcept nogil
    cdef bint toss(self, Rng* rng, int i, double chance) noexcept nogil
    cdef void set_rate(self, Rule rule, int happening, double rate) noexcept nogil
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
    cdef inline bint is_held(self, Rng* rng, int i, int first_gate) noexcept nogil
    cdef inline void draw_lives(self, Rng* rng) noexcept nogil
    cdef inline void enter(self, Rng* rng, int i, Turn turn) noexcept nogil
    cdef inline void toggle(self, Rng* rng, int i, Turn turn) noexcept nogil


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


cdef inline void put(Process process, double* word, double value) noexcept nogil:
    """Change one word of a rule's state."""
    remember(process, word, 1)
    word[0] = value


cdef inline int event_of(int happening) noexcept nogil:
    """For its number among all the rules'. Given such an event, it gives that number back."""
    return -1 - MAX_RULES - happening


cdef inline double rate_of(Process process, int happening) noexcept nogil:
    return process.tree.sums[process.leaves + process.size + happening]


cdef inline int happening_count(Process process) noexcept nogil:
    return process.happenings


cdef inline Coins* coins_of(Process process) noexcept nogil:
    return &process.coins


cdef inline void mark_failures(Process process, bint marking) noexcept nogil:
    process.marking = marking


cdef inline void give_time(Process process, double time) noexcept nogil:
    """For the next time that a rule draws."""
    process.given_time = time


cdef inline Rule last_rule(Process process):
    return process.rules[len(process.rules) - 1]


cdef inline bint is_striking(Process process) noexcept nogil:
    return process.striking


cdef inline int striker(Process process) noexcept nogil:
    return process.striker


cdef inline void blame(Process process, int culprit) noexcept nogil:
    """For the outage that a rule has just begun on another's behalf."""
    process.head.culprit = culprit


cdef inline Py_ssize_t description_room(Process process) noexcept nogil:
    return 2 * (MAX_RULES + 1) * (process.size + 1) + process.state.shape[0]


cdef inline int culprit(Process process) noexcept nogil:
    return <int>process.head.culprit


cdef inline double draw_time(Process process, Rng* rng, int law) noexcept nogil:
    """From one of the laws that follow the components' own."""
    cdef double given = process.given_time
    process.given_time = 0
    return given if given > 0 else process.laws.draw(2 * process.size + law, rng)


cdef inline Turn cause_of(Process process, int i) noexcept nogil:
    """Of a component that is down."""
    return <Turn><int>process.cause[i] if process.has_causes else FAILED


cdef inline bint is_in_repair(Process process, int i) noexcept nogil:
    return process.serviced[i] != 0


cdef inline bint needs_crew(Process process, int i) noexcept nogil:
    return process.repaired[i] == BY_CREW


cdef inline double now(Process process) noexcept nogil:
    return process.head.now


cdef inline int64_t down_count(Process process) noexcept nogil:
    return process.head.down


cdef inline int64_t all_down_count(Process process) noexcept nogil:
    return process.head.down + process.dead.shape[0]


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


cdef inline double life_left(Process process, int i) noexcept nogil:
    """Of the same, in age."""
    return (due_time(process, i) - process.head.now) * process.pace[i] if process.pace[i] else process.residual[i]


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
