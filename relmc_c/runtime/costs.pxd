# The prices of counted work, in rough nanoseconds. Budgets and the choice of method rest on them, so a change here
# can change a seeded answer. A row is 512 states side by side, and a batch is 16 samples of all lives.

# Drawing
cdef enum:
    CLEAR_ROW = 2
    DENSE_ROW = 80           # a component's row, drawn digit by digit
    HIT = 6                  # a random word turned into failures: one of a pool, or four of a group
    LIFE = 25                # a time from a distribution that we know
    PYTHON_REFILL = 100_000  # a buffer of times from one that we do not

# Any structure
cdef enum:
    FLIP = 5         # before anything is updated
    FOLLOW = 4       # one state carried along a wire or an arc
    NEXT_MEMBER = 2  # a step along an order or a set
    SORT_LIFE = 30

# Circuits
cdef enum:
    CIRCUIT_ROW = 20
    TWO_PROGRAM_WORDS = 3   # on a row
    PROGRAM_WORD_BATCH = 5
    VOTE = 20               # an input of an at-least gate, sorted by time
    CIRCUIT_RESET = 10
    GATES_RESET_AT_ONCE = 4  # in one nanosecond

# Graphs
cdef enum:
    VISIT = 5  # a vertex, in one state
    MERGE = 6  # an arc, by union-find
    CLEAR_VERTEX = 3
    VERTEX_ROW = 6
    ARC_ROW = 2
    VERTEX_BATCH = 20
    ARC_BATCH = 8

# Weighted sums
cdef enum:
    SUM_ROW = 600  # the totals of all lanes, cleared and compared
    TERM = 6       # in one state, or in one word of a row
    ADD_WEIGHT = 1

# The user's structure function
cdef enum:
    PYTHON_CALL = 8000
    CUSTOM_STATE = 20
    PYTHON_INPUT = 2  # for each component of a state
    COMPILED_INPUT = 10

# Building decision diagrams
cdef enum:
    CACHED_STEP = 60     # of an operation or of the frontier sweep, while its tables fit in the cache
    UNCACHED_STEP = 150
    COPY_NODE = 40
    ADD_MEMBER = 30      # to a set of a family
    SKIP_NODE = 3
    PROOF_GATE = 25      # brought up to date in a search from the top ...
    PROOF_WIRE = 3       # ... and for each of its inputs
    PROOF_MEMBER = 100   # of a set that it finds, with its sorting for a family
    PRICED_WIRE = 40     # in one round of sharing out costs for that search
    FLOW_SEARCH = 30
    FLOW_ARC = 3
    COVER_CLASS = 60     # a class of cuts, besides its searches
    PLACED_VERTEX = 100  # in an order for the frontier sweep ...
    PLACED_ARC = 15      # ... and for each of its arcs
    CARRIED_STATE = 25   # of a sweep that keeps no diagram

# Reading them
cdef enum:
    NODE_MOMENTS = 20  # a node's probabilities at eight moments ...
    NODE_FLOWS = 30    # ... and its frequencies of failure
    NODE_WALK = 10     # a node met in listing sets or counting states
    NODE_ROW = 6       # a node of a family, on a row
    COUNT_SET = 4      # a failed set, in one lane

# Forcing failures into one lane
cdef enum:
    ALIAS_PICK = 12
    SET_MEMBER = 3
    FAMILY_PICK = 20
    DECISION = 12       # a random step: through a node, or to the next failure
    FAMILY_MEMBER = 15
    PAIR_PICK = 50
    PAIR_NODE = 2
    COUNT_PICK = 10
    BISECTION = 4
    TREE_NODE = 6       # of a series-parallel tree
    DIAGRAM_INPUT = 5

# Sampling states
cdef enum:
    DAGGER_COMPONENT = 10  # in a row
    DAGGER_FAILURE = 5
    SCORE_LANE = 8
    TILT_LANE = 10
    MODE_ROW = 8           # a node or a root of the modes' diagram
    BLAME_ROW = 12         # a component, in one round of repairs
    BLAME_NEGATED = 10
    BLAME_SCORE = 20

# Sampling the shared events of a tree, in batches
cdef enum:
    SHARED_BATCH = 240  # starting one, and scoring it
    DRAW_SHARED = 40    # one node, by its own chance
    STEER_SHARED = 80   # one node, by one guide
    KEEP_BRANCH = 12    # one step of a guide, once the node is drawn
    POWER = 15          # in one sample
    COMPLETE_TERM = 4   # in one sample, in drawing the events that are not shared

# Sampling orders
cdef enum:
    UNIFORM_ORDER = 10
    SHUFFLE = 4          # for each component
    WEIGHTED_ORDER = 20  # also one of sequential destruction
    WEIGHTED_DRAW = 40   # a component taken from the sum tree and put back
    DESTROY = 12

# Splitting
cdef enum:
    HEATED_ROW = 70  # a component's row, drawn at some heat
    REWEIGHT_ROW = 140
    MOVE = 50
    UNDO_ROW = 15
    TRANSPOSE_WORD = 4
    RESAMPLE_LANE = 20

# Sampling lives
cdef enum:
    RECORD_LIFE = 15
    NEXT_FAILURE = 60     # chosen by rate, and taken back
    TAIL_INTEGRAL = 2000  # for each class of rate
    GRADED_LIFE = 3       # of one cut set, in one sample of the pilot that chooses the levels
    CUT_ROW = 5           # a row of cut sets ...
    CUT_BLOCKER = 3       # ... and each working component that it is checked against

# Processes
cdef enum:
    EVENT = 60
    PACE = 20              # one component's, changed
    IDLE_RESET = 10        # of a process that is as it was at its start
    RESET = 20             # of any other ...
    RESET_COMPONENT = 2    # ... and for each component,
    FIRST_LIFE = 10        # and for drawing its life
    UNDO = 25              # one component's change, taken back
    GATE_UPDATE = 8        # a dynamic tree's gate, told of an input
    GATE_INPUT = 2         # one of its dependents, looked at
    WORDS_COPIED_AT_ONCE = 4  # of a rule's state, in one nanosecond

# Histories
cdef enum:
    WEIGHTED_STEP = 30    # what a sampler with weights adds to an event
    NEARNESS = 20         # asking how near failure is ...
    NEARNESS_ITEM = 2     # ... for each component and each node of the cut sets
    SLOPE_NODE = 4        # asking what each failure would change
    SLOPE_COMPONENT = 12
    GUIDE_MOVER = 6       # a component, in one pass for a guide
    GUIDE_NODE = 5        # a node of its diagram, up and down
    SPELL_SEARCH = 15     # finding a time in a plain history
    HAZARD = 40           # of a life at an age, or a time from its table
    CANDIDATE = 50        # a moment at which a failure might be forced
    FORCE = 80            # choosing among those, and forcing it
    TARGET_MEMBER = 25    # drawing one member of a cut set
    TARGET_NODE = 10      # a node met in adding up the sets that are down
    COMPONENTS_SCANNED_AT_ONCE = 32  # in one nanosecond

# Markov chains
cdef enum:
    STATE_LOOKUP = 60
    ELIMINATION = 8  # one state scanned, when another is eliminated
    CHAIN_STEP = 20
    PYTHON_STEP = 600  # one that is noted in a list
    CHAIN_ITEM = 2   # a state or a transition, in one step
