cimport cython
from libc.stdint cimport int64_t

from relmc_c.draws.rng cimport Rng
from relmc_c.static.rails cimport Rails

cdef enum:
    ABSENT = -1  # a rail that nothing needs
    IF_TRUE = 0  # a node's two rails, and the two branches of a guide
    IF_FALSE = 1


@cython.final
cdef class Guides:
    cdef Rails rails
    cdef int count
    cdef const double[::1] mixture            # the chance that a sample follows each guide
    cdef const double[:, ::1] origins         # each guide's values before anything is drawn
    cdef const double[:, ::1] powers          # what it raises the copies of a gate to, until that gate is drawn
    cdef const int[:, ::1] shared             # each shared node's rails, in the order of drawing
    cdef const int[::1] cone_starts, cones    # the steps that each node changes, its own copies first ...
    cdef const int[::1] copy_counts           # ... of which there are none unless it is steered
    cdef const int[::1] changing              # the steps of all the cones
    cdef double[:, :, ::1] values             # by guide and branch

    # Those that return a number return their work.
    cdef int64_t reset(self) noexcept nogil
    cdef int pick(self, Rng* rng) noexcept nogil
    # Follow both states of a node up to the top, each in its branch.
    cdef int64_t look_ahead(self, int guide, int node) noexcept nogil
    cdef int64_t follow(self, int guide, int node, int branch) noexcept nogil
    cdef const double* top(self, int guide, int branch) noexcept nogil
    # Make both branches hold the one that was drawn.
    cdef int64_t keep(self, int guide, int node, const double* states) noexcept nogil
    # A batch of the node's chances of being true, and then one of being false, by these values of the rails.
    cdef void read_chances(self, const double* values, int node, double* chances) noexcept nogil
