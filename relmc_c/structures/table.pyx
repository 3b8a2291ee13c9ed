"""A small system's truth table, which makes a flip one look-up whatever the system was."""
cimport cython
from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from relmc_c.runtime.budget cimport Budget
from relmc_c.runtime.row cimport WORDS, word
from relmc_c.structures.structure cimport Structure


@cython.final
cdef class Table(Structure):
    """`answers[state]` says whether the system fails; bit i of the state is component i."""
    cdef Structure inner
    cdef const uint8_t[::1] answers
    cdef int state
    cdef char padding_after[64]

    def __init__(self, Structure inner, answers):
        self.inner = inner
        self.answers = answers
        self.allocate(inner.size, 0)
        self.reset()

    cdef void bind(self, Budget budget) noexcept:
        Structure.bind(self, budget)
        self.inner.bind(budget)

    cdef const word* evaluate(self) noexcept nogil:
        memcpy(self.inner.states, self.states, self.size * WORDS * sizeof(word))
        return self.inner.evaluate()

    cdef void reset(self) noexcept nogil:
        Structure.reset(self)
        self.state = 0
        self.failed = self.answers[0]

    cdef bint flip(self, int component) noexcept nogil:
        self.down[component] ^= 1
        self.state ^= 1 << component
        self.failed = self.answers[self.state]
        return self.failed

    cdef int breaking_point(self, const int* order) noexcept nogil:
        cdef int count, state = 0
        for count in range(self.size):
            if self.answers[state]:
                return count
            state |= 1 << order[count]
        return self.size if self.answers[state] else self.size + 1
