"""Counted work, in rough nanoseconds. It drives every choice, so that answers depend on the model and not the clock.

The kernels count what they do at the prices in relmc_c/runtime/costs.pxd. Here is what Python counts and allows: a
price is what an operation is reckoned to cost, and an allowance is what may be spent on a job. A change to either can
change seeded answers. An allowance that one method alone uses is beside that method.
"""

LANES = 512  # states in a row, which the kernels evaluate at once

# Allowances that several methods share
PILOT_WORK = 3e6  # of a pilot that forecasts a method's work
PILOT_HISTORY_WORK = 3e7  # a history that takes longer ends a pilot
ROUGH_BOUND_WORK = 1e7  # on a bound from cut sets or path sets, where a loose one will do
STRUCTURE_WORK = 5e7  # on the smallest cut set or path set
CUT_SEARCH_WORK = 1e8  # on the first search for the likeliest cut sets
EXACT_WORK = 1.5e8  # on an exact answer that was not asked for, before sampling is tried
EXACT_NODES = 10_000_000  # of such an answer's diagram, which bounds its memory
QUICK_WORK = 4e8  # a method that needs no more than this is not worth trying to beat

# Prices: evaluating a row of states
CIRCUIT_WORK = 20  # a circuit ...
CIRCUIT_GATE_WORK = 6  # ... and for each gate ...
CIRCUIT_WIRE_WORK = 1.5  # ... and each input of a gate
GRAPH_VERTEX_WORK = 20  # a graph, for each vertex ...
GRAPH_ARC_WORK = 6  # ... and each arc
SUM_WORK = 600  # a weighted sum ...
SUM_MEMBER_WORK = 40  # ... and for each member of a term
FUNCTION_WORK = 10_000  # calling a user's function ...
FUNCTION_STATE_WORK = 20  # ... and for each state ...
FUNCTION_INPUT_WORK = 6  # ... and each input of a state

# Prices: building diagrams and circuits
DIAGRAM_GATE_WORK = 8000  # passing one gate between a circuit and a diagram, either way
SET_NODE_WORK = 10_000  # turning one node of a family of cut sets into gates
LINK_WORK = 4000  # one gate that links two vertices, in turning a graph into a circuit
TRUTH_TABLE_WORK = 200  # one state of a truth table, besides its evaluation
TERM_WORK = 30_000  # one level of a weighted sum's diagram ...
TERM_NODE_WORK = 150  # ... and for each node there
SWEEP_EDGE_WORK = 500  # planning a graph's sweep, for each edge
MODE_WORK = 150_000  # setting up the diagram of one failure mode ...
MODE_WIRE_WORK = 1000  # ... and for each input of a gate ...
MODE_NODE_WORK = 400  # ... and each node, with the steps that lead to it

# Prices: finding cut sets
GROWN_SET_WORK = 20  # in a search by trial, one way to add a member to a set
TRIED_INPUT_WORK = 5  # one input of a state that is tried
PACKING_WORK = 2e6  # making a tree of disjoint sets ...
PACKING_COMPONENT_WORK = 2000  # ... and for each component

# Prices: exact evaluation
DECISION_WORK = 5.0  # one node of a diagram ...
MOMENT_DECISION_SHARE = 0.5  # ... of which this share at one moment among many
MOMENT_INPUT_WORK = 3  # one input of a diagram at such a moment
LAW_WORK = 30  # one distribution, or one course in closed form, at such a moment
GIVEN_COURSE_WORK = 400  # a user's function of time at such a moment
INTERPOLATION_WORK = 250  # a fitted polynomial at such a moment
CONVOLUTION_WORK = 3000  # adding one component to the law of a sum ...
CONVOLUTION_CELL_WORK = 1.5  # ... and for each value of the sum

# Prices: drawing states
INPUT_ROW_WORK = 2  # a row of one input's states ...
INPUT_FAILURES_WORK = 1500  # ... and this times its probability of failure ...
MAX_INPUT_ROW_WORK = 80  # ... up to this in all
NUMPY_INPUT_WORK = 10  # one input of one state, drawn by NumPy
DAGGER_FACTOR = 2  # a dagger trial, over a direct one
TILTED_WORK = 10  # a tilted state with its weight ...
TILTED_INPUTS_PER_NS = 3  # ... and one more for so many inputs
UNION_WORK = 40  # picking the cut set or mode that a state is forced into
COUNTED_NODES_PER_NS = 20  # of a family, in counting the sets that one state has failed ...
MAX_COUNTED_NODES = 5000  # ... which is reckoned to reach no more than these
MODE_PASSES = 2  # over the modes' diagram, for a row of states
SPLITTING_NODE_WORK = 6  # one node of a family, at one level of splitting
CRITICALITY_ROWS = 20  # evaluated in finding the critical components of a draw ...
CRITICALITY_INPUT_WORK = 100  # ... and for each input

# Prices: sampling the shared events of a tree
SHARED_SAMPLE_WORK = 15  # starting one sample, and scoring it
RAIL_STEP_WORK = 6  # one step of arithmetic on a batch of samples ...
RAIL_TERM_WORK = 4  # ... and for each of its terms
VOTE_CELL_WORK = 500  # one cell of an at-least gate's table, over the search for a bound and a pilot

# Prices: drawing orders of failure
UNIFORM_ORDER_WORK = 20  # a uniform permutation ...
UNIFORM_STEP_WORK = 10  # ... and for each component
ORDERS_PER_ROW = 10  # judged by a user's function for the price of a row of states
WEIGHTED_STEP_WORK = 40  # a weighted permutation, for each component
DESTRUCTION_WORK = 30  # a sequential destruction ...
DESTRUCTION_STEP_WORK = 20  # ... and for each component

# Prices: drawing lives
LIFE_WORK = 25  # one component's life
LIVES_PER_ROW = 4  # system lives found for the price of a row of states
CURVE_TIME_WORK = 500  # one time of a curve, in a block's summary
KEPT_INTEGRAL_WORK = 200  # a less-information score in a system so small that the same few recur ...
INTEGRAL_FACTOR_WORK = 1000  # in any other, one factor of the integral at one time ...
FACTORS_PER_RATE = 5  # ... of which there are up to so many for each distinct rate
LEVEL_COMPONENT_WORK = 60  # a multilevel sample, for each component ...
LEVEL_ROW_WORK = 50  # ... and each row of cut sets

# Prices: the renewal equation
MENDED_WORK = 400  # one moment of a tested component that takes time to repair
LATTICE_WORK = 3e6  # one law's lattice, of the usual length
LATTICE_READING_WORK = 150  # one moment among many from it

# Prices: histories
HISTORY_WORK = 50  # starting a history ...
HISTORY_COMPONENT_WORK = 12  # ... and for each component
EVENT_WORK = 80  # one failure or repair, with its draws
GATED_EVENT_WORK = 3 * EVENT_WORK  # with its way up through dynamic gates
FORCED_EVENTS = 6  # that forced transitions add to a history
CYCLE_WORK = 300  # a regenerative cycle of a few events ...
CYCLE_COMPONENT_WORK = 4  # ... and for each component
DEPARTURE_WORK = 100  # a plain history's share for each departure from the all-working state

# Prices: Markov chains
CHAIN_STEP_WORK = 20  # one step of uniformisation ...
CHAIN_ITEM_WORK = 2  # ... and for each state and each transition
CHAIN_SPAN_WORK = 30_000  # what Python adds to a span between two jumps
CHAIN_CASE_WORK = 2e6  # setting a chain up for one state of the bare probabilities
MATRIX_CELL_WORK = 1 / 8  # one multiplication in a product of dense matrices
