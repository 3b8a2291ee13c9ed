"""Counted work, in rough nanoseconds. It drives every choice, so that answers depend on the model and not the clock.

The kernels count what they do at the prices in relmc_c/runtime/costs.pxd. Here is what Python counts and allows.
"""

# Allowances that several methods share
PILOT_WORK = 3e6  # of a pilot that forecasts a static method's work
STRUCTURE_WORK = 5e7  # on the smallest cut set or path set
EXACT_WORK = 1.5e8  # on an exact answer that was not asked for, before sampling is tried
EXACT_NODES = 10_000_000  # of such an answer's diagram, which bounds its memory
QUICK_WORK = 4e8  # a method that needs no more than this is not worth trying to beat

# Prices: diagrams
SET_NODE_WORK = 10_000  # turning one node of a family of cut sets into gates

# Prices: histories
HISTORY_WORK = 50  # starting a history ...
HISTORY_COMPONENT_WORK = 12  # ... and for each component
EVENT_WORK = 80  # one failure or repair, with its draws
CYCLE_WORK = 300  # a regenerative cycle of a few events ...
CYCLE_COMPONENT_WORK = 4  # ... and for each component
DEPARTURE_WORK = 100  # a plain history's share for each departure from the all-working state

# Prices: Markov chains
CHAIN_STEP_WORK = 20  # one step of uniformisation ...
CHAIN_ITEM_WORK = 2  # ... and for each state and each transition
MATRIX_CELL_WORK = 1 / 8  # one multiplication in a product of dense matrices
