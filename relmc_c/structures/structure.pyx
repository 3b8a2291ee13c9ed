"""What every kind of system offers the kernels."""
from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport exhausted, scratch
from relmc_c.runtime.lanes cimport chosen
from relmc_c.runtime.row cimport BATCH, LANES, WORDS, row_at

import numpy as np

cdef enum:
    FEW_ITEMS = 20  # up to this many, insertion is the quicker sort

TIMED = np.dtype([("time", np.float64), ("component", np.intc)], align=True)


cdef void sort_by_time(Timed* items, Py_ssize_t count) noexcept nogil:
    """Quicksort, inlined because the C library's calls back for every comparison."""
    cdef Py_ssize_t i, j
    cdef double pivot
    cdef Timed item
    while count > FEW_ITEMS:
        pivot = items[count // 2].time
        i, j = 0, count - 1
        while i <= j:
            while items[i].time < pivot:
                i += 1
            while items[j].time > pivot:
                j -= 1
            if i <= j:
                items[i], items[j] = items[j], items[i]
                i, j = i + 1, j - 1
        if j + 1 < count - i:
            sort_by_time(items, j + 1)
            items, count = items + i, count - i
        else:
            sort_by_time(items + i, count - i)
            count = j + 1
    for i in range(1, count):
        item = items[i]
        j = i
        while j and items[j - 1].time > item.time:
            items[j] = items[j - 1]
            j -= 1
        items[j] = item


cdef class Structure:
    cdef int allocate(self, int size, Py_ssize_t extra_rows) except -1:
        self.size = size
        self.lanes = chosen()
        self.row_memory = scratch((size + 2 + extra_rows) * WORDS, np.uint64)
        self.states = &self.row_memory[0]
        self.down = scratch(size + 1, np.uint8)
        self.timed = scratch(size, TIMED)
        self.order = scratch(size, np.intc)
        self.bind(Budget())
        return 0

    cdef void bind(self, Budget budget) noexcept:
        self.budget = budget
        self.meter = &budget.meter

    cdef const word* evaluate(self) noexcept nogil:
        return row_at(self.states, self.size)

    cdef void reset(self) noexcept nogil:
        memset(&self.down[0], 0, self.size)

    cdef bint flip(self, int component) noexcept nogil:
        return self.failed

    cdef int breaking_point(self, const int* order) noexcept nogil:
        cdef int count = 0
        self.reset()
        while not self.failed:
            if count == self.size or exhausted(self.meter, costs.NEXT_MEMBER):
                return self.size + 1
            self.flip(order[count])
            count += 1
        return count

    cdef void failure_times(self, const double* lives, double* times) noexcept nogil:
        cdef int sample, i, count
        for sample in range(BATCH):
            for i in range(self.size):
                self.timed[i].time = lives[<Py_ssize_t>i * BATCH + sample]
                self.timed[i].component = i
            sort_by_time(&self.timed[0], self.size)
            for i in range(self.size):
                self.order[i] = self.timed[i].component
            count = self.breaking_point(&self.order[0])
            times[sample] = 0 if count == 0 else INFINITY if count > self.size else self.timed[count - 1].time
            self.meter.work += costs.SORT_LIFE * self.size

    def fails(self, states):
        """Which rows of a boolean array (states by components, true where failed) fail the system."""
        cdef const word[:, ::1] packed
        cdef word[::1] result = np.zeros(WORDS, np.uint64)
        answers = np.zeros(len(states), bool)
        for start in range(0, len(states), LANES):
            part = states[start:start + LANES]
            padded = np.zeros((self.size + 1, LANES), bool)
            padded[:self.size, :len(part)] = part.T
            packed = np.packbits(padded, axis=1, bitorder="little").view(np.uint64)
            memcpy(self.states, &packed[0, 0], self.size * WORDS * sizeof(word))
            with nogil:
                memcpy(&result[0], self.evaluate(), WORDS * sizeof(word))
            self.budget.check()
            failed = np.unpackbits(np.asarray(result).view(np.uint8), bitorder="little")
            answers[start:start + LANES] = failed[:len(part)]
        return answers

    def shrink(self, const int[::1] members, bint cut, Budget budget):
        """Thin a cut set (or a path set) to a minimal one, dropping members in the order given where possible.

        None when the members are no such set. If the budget ends first, the set is valid but may not be minimal.
        """
        cdef uint8_t[::1] wanted = np.full(self.size + 1, not cut, np.uint8)
        cdef int i
        self.bind(budget)
        with nogil:
            for i in range(members.shape[0]):
                wanted[members[i]] = cut
            self.reset()
            for i in range(self.size):
                if wanted[i] and not exhausted(self.meter, costs.NEXT_MEMBER):
                    self.flip(i)
        budget.check()
        if self.failed != cut or budget.spend(0):
            return None
        with nogil:
            for i in range(members.shape[0]):
                if self.flip(members[i]) != cut:
                    self.flip(members[i])
                if exhausted(self.meter, costs.NEXT_MEMBER):
                    self.down[members[i]] = cut  # a user's function may not have been asked
                    break
        budget.check()
        return np.flatnonzero(np.asarray(self.down)[:self.size] == cut).astype(np.intc)
