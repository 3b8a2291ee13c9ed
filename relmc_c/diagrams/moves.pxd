cdef enum:
    SLOTS = 15  # vertices that the frontier can hold, at four bits each

cdef enum:
    ENTER = 0
    ENTER_TERMINAL = 1
    JOIN = 2
    LEAVE = 3
    # In a directed graph without cycles:
    SUPPLY = 4   # the source is reached
    FEED = 5     # an arc leads here from the other slot
    LOSE = 6     # the vertex itself may fail
    REQUIRE = 7  # it is a terminal
    DROP = 8     # it leaves the frontier

ctypedef struct Move:
    int step
    int slot
    int other
    int can_fail
    int complete  # all terminals have entered
