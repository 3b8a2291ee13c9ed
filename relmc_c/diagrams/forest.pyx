"""A store of shared decision nodes, read as Boolean functions (BDDs) or as families of sets (ZDDs).

Nodes 0 and 1 are false and true, or the empty family and the family of the empty set. Variables are levels, the
smallest at the top. An operation that runs out of budget, nodes or stack leaves `spent` true and a useless result.
"""
cimport cython
from libc.stdint cimport int64_t, uint64_t, uint8_t
from libc.stdlib cimport calloc, free, qsort, realloc

from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted
from relmc_c.runtime.lanes cimport AND, AT_LEAST, NOT, OR, XOR

import numpy as np

cdef enum:
    UNION = 5
    WITHOUT = 6
    WITHIN = 7
    BOTTOM = 0x7fffffff    # the level of the two terminals
    UNLIMITED = 0x3ffffff  # an allowance that no set reaches
    OPERATION_BITS = 4     # of a memo's tag
    OPERATION_MASK = (1 << OPERATION_BITS) - 1
    FIRST_ROOM = 1024      # nodes: most diagrams are small
    CACHED_ROOM = 70_000   # tables with less room fit in the cache
    MISSES_PER_MEMO = 4    # more than this, and results are being forgotten while still needed
    MAX_MEMOS = 1 << 22    # misses alone grow the tables no further: 150 MB
    MAX_DEPTH = 8000       # of recursion: under a megabyte of stack
    SHALLOW_RUN = 2048     # sets, whose union recurses far less deeply than that

NO_LIMIT = UNLIMITED

ctypedef struct Node:
    int level
    int high
    int low
    int next  # in the same bucket

ctypedef struct Memo:
    int a
    int b
    int result
    int tag  # the operation, and above it the allowance for which the result holds


cdef inline uint64_t mix(int a, int b, int c) noexcept nogil:
    return (a * 0x9e3779b97f4a7c15ULL + b * 0xc2b2ae3d27d4eb4fULL + c * 0x165667b19e3779f9ULL) >> 32


cdef int ascending(const void* first, const void* second) noexcept nogil:
    cdef int64_t a = (<const int64_t*>first)[0], b = (<const int64_t*>second)[0]
    return (a > b) - (a < b)


@cython.final
cdef class Forest:
    """`weights` gives each level a cost; gates can then be built right only for states within an allowance."""
    cdef Node* nodes
    cdef int* buckets
    cdef Memo* memos
    cdef int room, max_nodes, depth
    cdef readonly int count
    cdef readonly bint spent
    cdef readonly int64_t truncations
    cdef int64_t misses
    cdef const int[::1] weights
    cdef Budget budget

    def __init__(self, weights, Budget budget, int max_nodes):
        self.weights = weights
        self.budget = budget
        self.max_nodes = max_nodes
        self.room = FIRST_ROOM // 2
        if not self.grow():
            raise MemoryError
        self.nodes[0] = Node(BOTTOM, 0, 0, 0)
        self.nodes[1] = Node(BOTTOM, 1, 1, 0)
        self.count = 2

    def __dealloc__(self):
        free(self.nodes)
        free(self.buckets)
        free(self.memos)

    cdef bint grow(self) noexcept nogil:
        cdef int j, room = 2 * self.room
        cdef Node* nodes = <Node*>realloc(self.nodes, room * sizeof(Node))
        cdef int* buckets = <int*>calloc(room, sizeof(int))
        cdef Memo* memos = <Memo*>calloc(room, sizeof(Memo))
        cdef int* bucket
        cdef Memo memo
        if nodes != NULL:
            self.nodes = nodes
        if nodes == NULL or buckets == NULL or memos == NULL:
            free(buckets)
            free(memos)
            return False
        for j in range(2, self.count):
            bucket = buckets + (mix(nodes[j].level, nodes[j].high, nodes[j].low) & (room - 1))
            nodes[j].next = bucket[0]
            bucket[0] = j
        for j in range(self.room if self.memos != NULL else 0):
            memo = self.memos[j]
            if memo.a:
                memos[mix(memo.a, memo.b, memo.tag & OPERATION_MASK) & (room - 1)] = memo
        free(self.buckets)
        free(self.memos)
        self.buckets = buckets
        self.memos = memos
        self.room = room
        self.misses = 0
        return True

    cdef int node(self, int level, int high, int low) noexcept nogil:
        if self.count >= self.max_nodes or (self.count == self.room and not self.grow()):
            self.spent = True
        if self.spent:
            return 0
        cdef int* bucket = self.buckets + (mix(level, high, low) & (self.room - 1))
        cdef int j = bucket[0]
        while j:
            if self.nodes[j].high == high and self.nodes[j].low == low and self.nodes[j].level == level:
                return j
            j = self.nodes[j].next
        self.nodes[self.count] = Node(level, high, low, bucket[0])
        bucket[0] = self.count
        self.count += 1
        return self.count - 1

    cdef inline int decision(self, int level, int high, int low) noexcept nogil:
        return low if high == low else self.node(level, high, low)

    cdef inline int branch(self, int level, int high, int low) noexcept nogil:
        return low if high == 0 else self.node(level, high, low)

    cdef inline int recall(self, int operation, int a, int b, int allowance) noexcept nogil:
        """A remembered result; else 0 if the work must stop; else -1, and the caller must call `remember`."""
        cdef Memo* memo = self.memos + (mix(a, b, operation) & (self.room - 1))
        cdef int allowed = memo.tag >> OPERATION_BITS
        if memo.a == a and memo.b == b and memo.tag & OPERATION_MASK == operation and allowed >= allowance:
            self.truncations += allowed != UNLIMITED
            return memo.result
        cdef int work = costs.CACHED_STEP if self.room < CACHED_ROOM else costs.UNCACHED_STEP
        if self.spent or self.depth > MAX_DEPTH or exhausted(&self.budget.meter, work):
            self.spent = True
            return 0
        self.depth += 1
        # Some operations make few nodes from many pairs, and would take exponential time if the memos did not grow.
        self.misses += 1
        if self.misses > MISSES_PER_MEMO * <int64_t>self.room and self.room < MAX_MEMOS:
            self.grow()
        return -1

    cdef inline int remember(self, int operation, int a, int b, int allowance, int result) noexcept nogil:
        cdef int tag = allowance << OPERATION_BITS | operation
        self.memos[mix(a, b, operation) & (self.room - 1)] = Memo(a, b, result, tag)
        self.depth -= 1
        return result

    cdef int apply(self, int operation, int f, int g, int allowance) noexcept nogil:
        """f and, or, or xor g: right for every state whose failed variables weigh at most the allowance."""
        if f > g:
            f, g = g, f
        if f == g:
            return 0 if operation == XOR else f
        if f == 0:
            return 0 if operation == AND else g
        if f == 1 and operation != XOR:
            return g if operation == AND else 1
        cdef int known = self.recall(operation, f, g, allowance)
        if known >= 0:
            return known
        cdef Node a = self.nodes[f], b = self.nodes[g]
        cdef int level = min(a.level, b.level), high, low
        cdef int64_t before = self.truncations
        if a.level > level:
            a.high = a.low = f
        if b.level > level:
            b.high = b.low = g
        high = low = self.apply(operation, a.low, b.low, allowance)
        if allowance == UNLIMITED:
            high = self.apply(operation, a.high, b.high, allowance)
        elif self.weights[level] <= allowance:
            high = self.apply(operation, a.high, b.high, allowance - self.weights[level])
        else:
            self.truncations += 1
        return self.remember(operation, f, g, UNLIMITED if self.truncations == before else allowance,
                             self.decision(level, high, low))

    cdef int unite(self, int f, int g) noexcept nogil:
        if self.nodes[f].level > self.nodes[g].level:
            f, g = g, f
        if f == g or f == 0 or g == 0:
            return max(f, g)
        cdef int result = self.recall(UNION, f, g, UNLIMITED)
        if result >= 0:
            return result
        cdef Node a = self.nodes[f], b = self.nodes[g]
        if a.level < b.level:
            result = self.branch(a.level, a.high, self.unite(a.low, g))
        else:
            result = self.unite(a.high, b.high)
            result = self.branch(a.level, result, self.unite(a.low, b.low))
        return self.remember(UNION, f, g, UNLIMITED, result)

    cdef int without(self, int f, int g) noexcept nogil:
        """The sets of f that contain no set of g. Both families are minimal."""
        if f == 0 or g == 1 or f == g:
            return 0
        if f == 1:
            return 1
        while self.nodes[g].level < self.nodes[f].level:
            g = self.nodes[g].low
            self.budget.meter.work += costs.SKIP_NODE
        if g == 0:
            return f
        cdef int known = self.recall(WITHOUT, f, g, UNLIMITED)
        if known >= 0:
            return known
        cdef Node a = self.nodes[f], b = self.nodes[g]
        if a.level < b.level:
            b.high, b.low = 0, g
        cdef int high = self.without(self.without(a.high, b.high), b.low)
        return self.remember(WITHOUT, f, g, UNLIMITED, self.branch(a.level, high, self.without(a.low, b.low)))

    cdef int trim(self, int f, int allowance, const int* lightest, const int* heaviest) noexcept nogil:
        if f == 0 or lightest[f] > allowance:
            return 0
        if heaviest[f] <= allowance:
            return f
        cdef int known = self.recall(WITHIN, f, allowance, UNLIMITED)
        if known >= 0:
            return known
        cdef Node a = self.nodes[f]
        cdef int high = self.trim(a.high, allowance - self.weights[a.level], lightest, heaviest)
        return self.remember(WITHIN, f, allowance, UNLIMITED,
                             self.branch(a.level, high, self.trim(a.low, allowance, lightest, heaviest)))

    cdef uint8_t[::1] reachable(self, roots):
        marks = np.zeros(self.count, np.uint8)
        marks[roots] = True
        cdef uint8_t[::1] reached = marks
        cdef int j
        with nogil:
            for j in range(self.count - 1, 1, -1):
                if reached[j]:
                    reached[self.nodes[j].high] = reached[self.nodes[j].low] = True
        reached[0] = reached[1] = False
        return reached

    def variable(self, int level):
        return self.decision(level, 1, 0)

    cdef int joined(self, int kind, int need, int* inputs, int count, int* votes, int allowance) noexcept nogil:
        """A gate over these functions. `votes` has room for one more than it needs."""
        cdef int result = 1 if kind == AND or kind == NOT else 0
        cdef int j, k
        for k in range(need + 1 if kind == AT_LEAST else 0):
            votes[k] = k == 0
        for j in range(count):
            if kind == AT_LEAST:
                for k in range(min(need, j + 1), max(0, need - count + j), -1):
                    result = self.apply(AND, inputs[j], votes[k - 1], allowance)
                    votes[k] = self.apply(OR, result, votes[k], allowance)
                result = votes[need]
            else:
                result = self.apply(XOR if kind == NOT else kind, result, inputs[j], allowance)
            if self.spent:
                break
        return result

    def gate(self, int kind, int need, list children, int allowance=UNLIMITED):
        """The function of a gate over the functions of its inputs."""
        # The deepest first: each further input then goes on top of what is there, and little is rebuilt.
        children = [child for _, child in sorted([(-self.nodes[<int>child].level, child) for child in children])]
        cdef int[::1] inputs = np.array(children + [0], np.intc)
        cdef int[::1] votes = np.zeros(need + 1 if kind == AT_LEAST else 1, np.intc)
        cdef int result, count = len(children)
        with nogil:
            result = self.joined(kind, need, &inputs[0], count, &votes[0], allowance)
        self.budget.check()
        return result

    def circuit(self, const int[::1] levels, const int[::1] kinds, const int[::1] needs, const int[::1] starts,
                const int[::1] inputs):
        """The function of every node of a circuit whose inputs have these levels, without the GIL throughout."""
        cdef int size = levels.shape[0], widest = np.diff(starts).max(initial=0)
        cdef int[::1] made = np.zeros(size + kinds.shape[0], np.intc)
        cdef int[::1] children = np.zeros(widest + 1, np.intc), votes = np.zeros(widest + 2, np.intc)
        cdef int64_t[::1] keys = np.zeros(widest + 1, np.int64)
        cdef int j, at, count, child
        with nogil:
            for j in range(size):
                made[j] = self.decision(levels[j], 1, 0)
            for j in range(kinds.shape[0]):
                count = starts[j + 1] - starts[j]
                for at in range(count):
                    child = made[inputs[starts[j] + at]]
                    keys[at] = <int64_t>(BOTTOM - self.nodes[child].level) << 32 | child
                qsort(&keys[0], count, sizeof(int64_t), ascending)
                for at in range(count):
                    children[at] = <int>(keys[at] & BOTTOM)
                made[size + j] = self.joined(kinds[j], needs[j], &children[0], count, &votes[0], UNLIMITED)
        self.budget.check()
        return np.asarray(made)

    def adopt(self, const int[:, ::1] decisions, const int[::1] level, int root):
        """Reduce a diagram made elsewhere into this store; `level` places each of its inputs."""
        return int(self.adopt_each(decisions, level, [root])[0])

    def adopt_each(self, const int[:, ::1] decisions, const int[::1] level, roots):
        cdef int j, top, first = level.shape[0] + 2
        cdef int[::1] made = np.zeros(first + decisions.shape[0], np.intc)
        with nogil:
            made[1] = 1
            for j in range(decisions.shape[0]):
                self.spent |= exhausted(&self.budget.meter, costs.COPY_NODE)
                top = level[decisions[j, 0] - 2]
                made[first + j] = self.decision(top, made[decisions[j, 1]], made[decisions[j, 2]])
        self.budget.check()
        return np.asarray(made)[roots]

    def compose(self, const int[:, ::1] decisions, const int[::1] functions, int root):
        """The function of a diagram whose inputs are these functions."""
        cdef int j, test, high, low, first = functions.shape[0] + 2
        cdef int[::1] made = np.zeros(first + decisions.shape[0], np.intc)
        with nogil:
            made[1] = 1
            for j in range(decisions.shape[0]):
                test = functions[decisions[j, 0] - 2]
                high = self.apply(AND, test, made[decisions[j, 1]], UNLIMITED)
                low = self.apply(AND, self.apply(XOR, 1, test, UNLIMITED), made[decisions[j, 2]], UNLIMITED)
                made[first + j] = self.apply(OR, high, low, UNLIMITED)
        self.budget.check()
        return made[root]

    def family(self, const int[::1] starts, const int[::1] levels):
        """The family of the given sets, each in ascending order, united in pairs to keep the work near linear."""
        cdef int count = starts.shape[0] - 1
        cdef int stride = 1
        cdef int j, at
        cdef int[::1] parts = np.zeros(count + 1, np.intc)
        with nogil:
            for j in range(count):
                self.spent |= exhausted(&self.budget.meter, costs.ADD_MEMBER * (starts[j + 1] - starts[j]))
                parts[j] = 1
                for at in range(starts[j + 1] - 1, starts[j] - 1, -1):
                    parts[j] = self.branch(levels[at], parts[j], 0)
        # Two long runs of sets would recurse too deeply. In order, short ones can each go on top of all the later ones.
        cdef int run = SHALLOW_RUN if np.max(levels, initial=0) > MAX_DEPTH else count
        if run < count:
            ordered = sorted([(self.nodes[parts[j]].level, parts[j]) for j in range(count)])
            parts = np.array([part for _, part in ordered], np.intc)
        with nogil:
            while stride < min(run, count):
                j = 0
                while j + stride < count:
                    parts[j] = self.unite(parts[j], parts[j + stride])
                    j += 2 * stride
                stride *= 2
            j = (count - 1) // stride * stride
            while j > 0:
                parts[j - stride] = self.unite(parts[j - stride], parts[j])
                j -= stride
        self.budget.check()
        return parts[0]

    def minimal(self, int root):
        """The minimal sets of a family, or the minimal solutions of a function (Rauzy, 1993)."""
        return int(self.minimal_of_each([root])[0])

    def minimal_of_each(self, roots):
        cdef uint8_t[::1] reached = self.reachable(roots)
        cdef int[::1] made = np.zeros(self.count, np.intc)
        cdef int j
        cdef Node a
        with nogil:
            made[1] = 1
            for j in range(2, made.shape[0]):
                if reached[j]:
                    a = self.nodes[j]
                    self.spent |= exhausted(&self.budget.meter, costs.COPY_NODE)
                    made[j] = self.branch(a.level, self.without(made[a.high], made[a.low]), made[a.low])
        self.budget.check()
        return np.asarray(made)[roots]

    def united(self, const int[::1] families):
        cdef int j, result = 0
        with nogil:
            for j in range(families.shape[0]):
                result = self.unite(result, families[j])
        self.budget.check()
        return result

    def listed(self, const int[::1] starts, const int[::1] members):
        """The family of some of the sets of a listing, in its order. Their members stand for levels."""
        cdef int depth = 0, widest = np.diff(starts).max(initial=0)
        cdef int j, shared, length
        cdef const int* later = NULL
        cdef int[::1] rest = np.zeros(widest + 1, np.intc)  # at each depth, what follows among the later sets
        with nogil:
            for j in range(starts.shape[0] - 2, -2, -1):
                length = starts[j + 1] - starts[j] if j >= 0 else 0
                shared = 0
                while shared < min(depth, length) and later[shared] == members[starts[j] + shared]:
                    shared += 1
                self.spent |= exhausted(&self.budget.meter, costs.ADD_MEMBER * (depth - shared))
                while depth > shared:
                    depth -= 1
                    rest[depth] = self.branch(later[depth], rest[depth + 1], rest[depth])
                    rest[depth + 1] = 0
                if j >= 0:
                    later = &members[starts[j]] if length else NULL
                    depth = length
                    rest[depth] = 1
        self.budget.check()
        return rest[0]

    def within(self, int root, int allowance):
        """The sets of a family that weigh at most the allowance."""
        cdef int[::1] lightest = np.zeros(self.count, np.intc), heaviest = np.zeros(self.count, np.intc)
        cdef uint8_t[::1] reached = self.reachable(root)
        cdef int j
        cdef Node a
        with nogil:
            lightest[0] = UNLIMITED
            for j in range(2, root + 1):
                if reached[j]:
                    a = self.nodes[j]
                    lightest[j] = min(lightest[a.low], lightest[a.high] + self.weights[a.level])
                    heaviest[j] = min(max(heaviest[a.low], heaviest[a.high] + self.weights[a.level]), UNLIMITED)
            root = self.trim(root, allowance, &lightest[0], &heaviest[0])
        self.budget.check()
        return root

    def export(self, roots, int first):
        """Rows (level, high, low) of the nodes under the roots, numbered from `first`, and every node's number."""
        cdef uint8_t[::1] reached = self.reachable(roots)
        cdef int[:, ::1] rows = np.empty((np.count_nonzero(reached), 3), np.intc)
        cdef int[::1] number = np.zeros(self.count, np.intc)
        cdef int j, at = 0
        with nogil:
            number[1] = 1
            for j in range(2, self.count):
                if reached[j]:
                    number[j] = first + at
                    rows[at, 0] = self.nodes[j].level
                    rows[at, 1], rows[at, 2] = number[self.nodes[j].high], number[self.nodes[j].low]
                    at += 1
        return np.asarray(rows), np.asarray(number)
