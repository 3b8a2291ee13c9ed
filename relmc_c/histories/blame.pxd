# Scores that say which culprits a total is owed to.
from relmc_c.engine.kernel cimport Tally, score


cdef inline void score_blame(Tally* tallies, double* owed, int culprits) noexcept nogil:
    """What each culprit is owed, and then for each what all the others are. Clears `owed`."""
    cdef double total = 0
    cdef int j
    for j in range(culprits):
        total += owed[j]
    for j in range(culprits if total else 0):
        score(tallies + j, owed[j])
        score(tallies + culprits + j, max(total - owed[j], 0))
        owed[j] = 0
