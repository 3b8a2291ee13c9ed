# Processes, their histories and their chains
cdef enum:
    EVENT_WORK = 60            # applying one event to a process
    PACE_WORK = 20             # changing one component's pace
    IDLE_RESET_WORK = 10       # starting a process that is as it was at its start
    COPY_WORK = 20             # starting or restoring any other ...
    RESET_COMPONENT_WORK = 2   # ... and for each component, when starting,
    FIRST_LIFE_WORK = 10       # when also drawing its life,
    RESTORE_COMPONENT_WORK = 5  # and when restoring
    WEIGHTED_STEP_WORK = 30    # what a sampler with weights adds to an event
    NEARNESS_WORK = 20         # asking how near failure is ...
    NEARNESS_ITEM_WORK = 2     # ... for each component and each node of the cut sets
    SLOPE_NODE_WORK = 4        # asking what each failure would change, for each node ...
    SLOPE_COMPONENT_WORK = 12  # ... and each component
    SPELL_SEARCH_WORK = 15     # finding a time in a plain history
    STATE_LOOKUP_WORK = 60     # finding a state of a chain by its key
    CUT_ROW_WORK = 5           # checking a row of cut sets ...
    CUT_BLOCKER_WORK = 3       # ... against one working component
    SORTED_LIFE_WORK = 30      # putting one life in order
    ELIMINATION_WORK = 8       # scanning one state when another is eliminated
    CHAIN_STEP_WORK = 20       # one step of a chain ...
    CHAIN_ITEM_WORK = 2        # ... for each state and each transition
