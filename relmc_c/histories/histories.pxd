cpdef enum Measure:
    DOWN = 0       # at a time, or in the steady state
    DOWN_TIME = 1  # up to a time
    FAILURES = 2   # their number up to a time, or in the steady state
    FIRST = 3      # whether there has been one
