from relmc_c.lives.lifetime cimport LifeKernel
from relmc_c.runtime cimport costs
from relmc_c.runtime.row cimport Row, row_any, row_load, row_not, row_or, word


cdef class Level(LifeKernel):
    cdef const word[:, :, ::1] holds
    cdef int coarse, fine
    cdef int[::1] blockers

    cdef int choose_rows(self, holds, int coarse, int fine) except -1


cdef inline int needed_to_block(Level level, int row, int count) noexcept nogil:
    """How many of the first `count` blockers it takes to block every set in a row; count + 1 if all fail to."""
    cdef Row blocked = row_load(&level.holds[row, level.holds.shape[1] - 1, 0])
    cdef int j
    for j in range(count):
        blocked = row_or(blocked, row_load(&level.holds[row, level.blockers[j], 0]))
        if not row_any(row_not(blocked)):
            level.meter.work += costs.CUT_ROW + costs.CUT_BLOCKER * j
            return j + 1
    return count + 1
