"""How one step of failures or repairs passes up through the gates of a dynamic fault tree, inputs first."""
cimport cython

from relmc_c.processes.process cimport put
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport scratch

import numpy as np


@cython.final
cdef class GateTree:
    """Nodes are the `events` and then the gates, inputs first. Node j has the inputs `inputs[starts[j]:starts[j + 1]]`.

    `only_first` marks the inputs that no spare gate has as a spare, which several may therefore start on.
    """

    def __init__(self, int events, *, kinds, needs, starts, inputs, only_first):
        self.events = events
        self.count = len(kinds)
        self.kinds = kinds
        self.needs = needs
        self.starts = starts
        self.inputs = inputs
        self.only_first = only_first
        owners = np.repeat(np.arange(self.count, dtype=np.intc), np.diff(starts))
        self.readers = owners[np.argsort(inputs, kind="stable")]
        self.reader_starts = np.append(0, np.bincount(inputs, minlength=self.count).cumsum()).astype(np.intc)
        self.queue = scratch(self.count, np.intc)
        self.touched = scratch(self.count, np.intc)
        self.queued = scratch(self.count, np.uint8)
        self.had_failed = scratch(self.count, np.uint8)
        self.stamps = scratch(self.count, np.int64)

    cdef void install(self, Node* nodes) noexcept nogil:
        cdef int gate
        self.nodes = nodes
        for gate in range(self.events, self.count):
            if self.kinds[gate] == SPARE:
                nodes[self.inputs[self.starts[gate]]].users += 1
        self.begin_step()

    cdef inline void write(self, Process process, double* word, double value) noexcept nogil:
        if self.on_trial:
            word[0] = value
        else:
            put(process, word, value)

    cdef void begin_step(self) noexcept nogil:
        self.step += 1
        self.touched_count = 0

    cdef inline void touch(self, int node) noexcept nogil:
        if self.stamps[node] != self.step:
            self.stamps[node] = self.step
            self.had_failed[node] = self.nodes[node].failed != 0
            self.touched[self.touched_count] = node
            self.touched_count += 1

    cdef void enqueue(self, int gate) noexcept nogil:
        """The queue is a heap, with the lowest gate first."""
        cdef int place = self.queue_length
        if self.queued[gate]:
            return
        self.queued[gate] = True
        self.queue_length += 1
        while place and self.queue[(place - 1) // 2] > gate:
            self.queue[place] = self.queue[(place - 1) // 2]
            place = (place - 1) // 2
        self.queue[place] = gate

    cdef inline int dequeue(self) noexcept nogil:
        cdef int first = self.queue[0], place = 0, child = 1
        self.queue_length -= 1
        cdef int last = self.queue[self.queue_length]
        while child < self.queue_length:
            child += child + 1 < self.queue_length and self.queue[child + 1] < self.queue[child]
            if last <= self.queue[child]:
                break
            self.queue[place] = self.queue[child]
            place = child
            child = 2 * place + 1
        self.queue[place] = last
        self.queued[first] = False
        return first

    cdef void set_failed(self, Process process, int node, bint failed) noexcept nogil:
        cdef int j, gate
        if failed == (self.nodes[node].failed != 0):
            return
        self.touch(node)
        self.write(process, &self.nodes[node].failed, failed)
        for j in range(self.reader_starts[node], self.reader_starts[node + 1]):
            gate = self.readers[j]
            process.structure.meter.work += costs.GATE_UPDATE
            if self.kinds[gate] < PAND:
                self.write(process, &self.nodes[gate].mark, self.nodes[gate].mark + (1 if failed else -1))
                if (self.nodes[gate].mark >= self.needs[gate]) == (self.nodes[gate].failed != 0):
                    continue
            self.enqueue(gate)

    cdef void propagate(self, Process process) noexcept nogil:
        cdef int gate
        cdef bint failed
        while self.queue_length:
            gate = self.dequeue()
            if self.kinds[gate] == PAND:
                failed = self.priority_and(process, gate)
            elif self.kinds[gate] == POR:
                failed = self.priority_or(gate)
            elif self.kinds[gate] == SPARE:
                failed = self.spare(process, gate)
            else:
                failed = self.nodes[gate].mark >= self.needs[gate]
            self.set_failed(process, gate, failed)

    cdef inline bint priority_and(self, Process process, int gate) noexcept nogil:
        """The failed prefix is cut back by a repair, and grows by the inputs that fail in their turn."""
        cdef const int* inputs = &self.inputs[self.starts[gate]]
        cdef int count = self.starts[gate + 1] - self.starts[gate], prefix = 0
        while prefix < self.nodes[gate].mark and self.nodes[inputs[prefix]].failed:
            prefix += 1
        while prefix < count and has_just_failed(self, inputs[prefix]):
            prefix += 1
        self.write(process, &self.nodes[gate].mark, prefix)
        return prefix == count

    cdef inline bint priority_or(self, int gate) noexcept nogil:
        cdef int j, first = self.inputs[self.starts[gate]]
        if not has_just_failed(self, first):
            return self.nodes[gate].failed != 0 and self.nodes[first].failed != 0
        for j in range(self.starts[gate] + 1, self.starts[gate + 1]):
            if self.nodes[self.inputs[j]].failed and not has_just_failed(self, self.inputs[j]):
                return False
        return True

    cdef inline bint spare(self, Process process, int gate) noexcept nogil:
        """It takes its leftmost input that works and that no other gate has in use."""
        cdef const int* inputs = &self.inputs[self.starts[gate]]
        cdef int count = self.starts[gate + 1] - self.starts[gate], used = <int>self.nodes[gate].mark, place = 0, j
        cdef int last
        cdef Node* node
        while place < count:
            node = self.nodes + inputs[place]
            if not node.failed and (place == used or not node.users or self.only_first[inputs[place]]):
                break
            place += 1
        if place == used:
            return place == count
        self.touch(gate)
        self.write(process, &self.nodes[gate].mark, place)
        if place < count:
            self.write(process, &node.users, node.users + 1)
        if used < count:
            node = self.nodes + inputs[used]
            self.write(process, &node.users, node.users - 1)
            last = 0 if node.failed else self.reader_starts[inputs[used] + 1]
            for j in range(self.reader_starts[inputs[used]], last):
                if self.kinds[self.readers[j]] == SPARE:
                    self.enqueue(self.readers[j])
        return place == count

    cdef bint is_fail_safe(self, int node) noexcept nogil:
        """Whether it is a priority gate that cannot fail before one of its inputs is repaired."""
        cdef int j
        if self.nodes[node].failed or not (self.kinds[node] == PAND or self.kinds[node] == POR):
            return False
        for j in range(self.starts[node] + <int>self.nodes[node].mark, self.starts[node + 1]):
            if self.nodes[self.inputs[j]].failed:
                return True
        return False
