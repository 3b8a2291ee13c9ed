"""Generalized splitting on whole rows of samples.

A population of failed states is led from probabilities at which failure is common down to the true ones. At heat
b, a component fails with probability q**b. Going to the next level repairs each failed component with the chance
that makes this so, and the states that are still failed survive (Botev, L'Ecuyer, Rubino, Simard and Tuffin, 2013).
That needs a monotone system; any other has its log-odds scaled by b and its states reweighted instead.
"""
cimport cython
from libc.math cimport exp, log1p
from libc.stdint cimport int64_t, uint64_t, uint8_t
from libc.string cimport memcpy, memset

from relmc_c.diagrams.family cimport Family
from relmc_c.draws.bernoulli cimport seed_generators, threshold_of
from relmc_c.draws.rng cimport Rng, below, seed, uniform
from relmc_c.engine.kernel cimport Kernel, score
from relmc_c.runtime cimport costs
from relmc_c.runtime.budget cimport Budget, exhausted, scratch
from relmc_c.runtime.row cimport (LANES, WORDS, Row, add_to_lanes, count_lanes, lane_is_set, row_and, row_at,
                                  row_load, row_or, row_store, row_without, word)
from relmc_c.structures.structure cimport Structure

import numpy as np

cdef enum:  # the strata: states in which no set of the family has failed, and those in which one has
    OUTSIDE = 0
    COVERED = 1

# The states outside the family are the ones sought, but the others may yet lead to them.
cdef double MIN_OUTSIDE = 0.5
cdef double MAX_OUTSIDE = 0.875


@cython.final
cdef class Splitting(Kernel):
    """A draw is one population of `passes` rows. It scores P(failed, by no set of `family`), P(by one), and both.

    `slopes` is log q, or for a system that is not monotone the log-odds. `heats` rises to 1, and `chunks` says how
    many components one move redraws at each level.
    """
    cdef Family family
    cdef bint monotone
    cdef int size, passes, tries
    cdef Py_ssize_t words
    cdef const double[::1] slopes, heats
    cdef const int[::1] chunks
    cdef word[:, ::1] population, advanced, blocks
    cdef word[::1] generators, saved, marks
    cdef uint64_t[::1] thresholds
    cdef double[::1] weights, next_weights
    cdef uint8_t[::1] covered
    cdef int[::1] ancestors, order
    cdef double masses[2]
    cdef Rng pilot
    cdef char padding_after[64]

    def __init__(self, Structure structure, Family family, slopes, bint monotone, int passes, int tries=1,
                 heats=None, chunks=None):
        self.attach(structure, 3)
        self.family = family
        self.slopes = slopes
        self.monotone = monotone
        self.heats = heats
        self.chunks = chunks
        self.size = structure.size
        self.passes = passes
        self.tries = tries
        self.words = (self.size + 63) // 64 * LANES
        self.population = scratch(passes * self.words, np.uint64).reshape(passes, -1)
        self.advanced = scratch(passes * self.words, np.uint64).reshape(passes, -1)
        self.blocks = scratch(passes * LANES, np.uint64).reshape(passes, -1)
        self.generators = scratch(4 * WORDS, np.uint64)
        self.saved = scratch(self.words, np.uint64)
        self.marks = scratch(WORDS * (family.count if family is not None else 1), np.uint64)
        self.thresholds = scratch(self.size, np.uint64)
        self.order = scratch(self.size, np.intc)
        self.weights = scratch(passes * LANES, np.float64)
        self.next_weights = scratch(passes * LANES, np.float64)
        self.covered = scratch(passes * LANES, np.uint8)
        self.ancestors = scratch(passes * LANES, np.intc)

    cdef inline void draw(self, int i, word* row) noexcept nogil:
        self.structure.lanes.draw_row(&self.generators[0], self.thresholds[i], row)

    cdef inline void copy(self, word* target, const word* source) noexcept nogil:
        memcpy(target, source, self.size * WORDS * sizeof(word))

    cdef void set_heat(self, double heat) noexcept nogil:
        cdef int i
        cdef double x
        for i in range(self.size):
            if i and self.slopes[i] == self.slopes[i - 1]:
                self.thresholds[i] = self.thresholds[i - 1]
            else:
                x = exp(heat * self.slopes[i])
                self.thresholds[i] = threshold_of(x if self.monotone else x / (1 + x))

    cdef void begin(self, Rng* rng, double heat) noexcept nogil:
        """Each lane keeps its last failed state in `tries` plain draws."""
        cdef word* states = self.structure.states
        cdef const word* failed
        cdef word* kept
        cdef int i, row, lane, _
        cdef double hits = 0, alive = 0
        seed_generators(&self.generators[0], rng)
        for i in range(self.size):
            self.order[i] = i
        self.set_heat(heat)
        self.next_weights[:] = 0
        for row in range(self.passes):
            for _ in range(self.tries):
                if exhausted(self.meter, self.size * costs.HEATED_ROW):
                    break
                for i in range(self.size):
                    self.draw(i, row_at(states, i))
                failed = self.structure.evaluate()
                hits += count_lanes(failed, LANES)
                for i in range(self.size):
                    kept = row_at(&self.advanced[row, 0], i)
                    row_store(kept, blend(row_load(failed), row_load(row_at(states, i)), row_load(kept)))
                for lane in range(LANES):
                    if lane_is_set(failed, lane) and not self.next_weights[row * LANES + lane]:
                        self.next_weights[row * LANES + lane] = 1
                        alive += 1
        for lane in range(self.passes * LANES if alive else 0):
            self.next_weights[lane] *= hits / (alive * self.tries * self.passes * LANES)
        self.classify()

    cdef void thin(self, double step) noexcept nogil:
        cdef word* states = self.structure.states
        cdef const word* failed
        cdef int i, row, lane
        self.set_heat(step)
        for row in range(self.passes):
            for i in range(self.size):
                self.draw(i, row_at(states, i))
                row_store(row_at(states, i),
                          row_and(row_load(row_at(states, i)), row_load(row_at(&self.population[row, 0], i))))
            self.copy(&self.advanced[row, 0], states)
            failed = self.structure.evaluate()
            for lane in range(LANES):
                self.next_weights[row * LANES + lane] = self.weights[row * LANES + lane] * lane_is_set(failed, lane)
            self.meter.work += self.size * costs.HEATED_ROW

    cdef void reweight(self, double heat, double step) noexcept nogil:
        cdef double all_working = 0
        cdef int i, row, lane
        for i in range(self.size):
            all_working += log1p(exp(heat * self.slopes[i])) - log1p(exp((heat + step) * self.slopes[i]))
        self.next_weights[:] = all_working
        for row in range(self.passes):
            self.copy(&self.advanced[row, 0], &self.population[row, 0])
            for i in range(self.size):
                add_to_lanes(row_at(&self.population[row, 0], i), step * self.slopes[i],
                             &self.next_weights[row * LANES])
            self.meter.work += self.size * costs.REWEIGHT_ROW
        for lane in range(self.passes * LANES):
            self.next_weights[lane] = self.weights[lane] * exp(self.next_weights[lane])

    cdef void advance(self, double heat, double step) noexcept nogil:
        """Take the population to the next level, into `advanced` and `next_weights`."""
        if self.monotone:
            self.thin(step)
        else:
            self.reweight(heat, step)
        self.classify()

    cdef void classify(self) noexcept nogil:
        cdef const word* covered = row_at(&self.marks[0], self.family.root if self.family is not None else 0)
        cdef int row, lane, j
        self.masses[OUTSIDE] = self.masses[COVERED] = 0
        for row in range(self.passes):
            if self.family is not None:
                self.family.mark_failed(&self.advanced[row, 0], &self.marks[0], self.meter)
            for lane in range(LANES):
                j = row * LANES + lane
                self.covered[j] = lane_is_set(covered, lane)
                self.masses[self.covered[j]] += self.next_weights[j]

    cdef void choose(self, Rng* rng, int stratum, int first, int count) noexcept nogil:
        """Systematic resampling of one stratum into `count` equal weights."""
        cdef double share = self.masses[stratum] / count
        cdef double reach = share * uniform(rng)
        cdef int last = 0
        cdef int made = 0
        cdef int j
        for j in range(self.passes * LANES):
            if self.covered[j] == stratum and self.next_weights[j] > 0:
                last = j
                reach -= self.next_weights[j]
                while reach < 0 and made < count:
                    self.ancestors[first + made] = j
                    made += 1
                    reach += share
        for j in range(count):
            self.weights[first + j] = share
            if j >= made:
                self.ancestors[first + j] = last

    cdef void resample(self, Rng* rng) noexcept nogil:
        """Refill the population. States outside the family keep half of it, however little they weigh."""
        cdef int count = self.passes * LANES, row, lane, j, outside
        cdef Py_ssize_t block
        cdef word* target
        outside = <int>(count * self.masses[OUTSIDE] / (self.masses[OUTSIDE] + self.masses[COVERED]))
        outside = min(max(outside, <int>(MIN_OUTSIDE * count)), <int>(MAX_OUTSIDE * count))
        if not self.masses[COVERED]:
            outside = count
        elif not self.masses[OUTSIDE]:
            outside = 0
        if outside:
            self.choose(rng, OUTSIDE, 0, outside)
        if outside < count:
            self.choose(rng, COVERED, outside, count - outside)
        # Transposed, 64 components of a state are one word, which can be copied from lane to lane.
        for block in range(self.words // LANES):
            for row in range(self.passes):
                memcpy(&self.blocks[row, 0], &self.advanced[row, block * LANES], LANES * sizeof(word))
                self.structure.lanes.transpose(&self.blocks[row, 0])
            for row in range(self.passes):
                target = &self.population[row, block * LANES]
                for lane in range(LANES):
                    j = self.ancestors[row * LANES + lane]
                    target[place(lane)] = self.blocks[j // LANES, place(j & (LANES - 1))]
                self.structure.lanes.transpose(target)
        self.meter.work += self.passes * (costs.TRANSPOSE_WORD * self.words + costs.RESAMPLE_LANE * LANES)

    cdef double move(self, Rng* rng, double heat, int chunk) noexcept nogil:
        """Redraw the components a random chunk at a time; lanes that would work again keep their old state.

        Returns the share of moves accepted.
        """
        cdef word* states = self.structure.states
        cdef word* saved = &self.saved[0]
        cdef const word* failed
        cdef int i, j, row, start, end
        cdef int64_t chunk_work = costs.MOVE + chunk * (costs.HEATED_ROW + costs.UNDO_ROW)
        cdef double accepted = 0, proposed = 0
        self.set_heat(heat)
        for row in range(self.passes):
            self.copy(states, &self.population[row, 0])
            for j in range(self.size):
                i = j + below(rng, self.size - j)
                self.order[i], self.order[j] = self.order[j], self.order[i]
            start = 0
            while start < self.size and not exhausted(self.meter, chunk_work):
                end = min(start + chunk, self.size)
                for j in range(start, end):
                    row_store(row_at(saved, j - start), row_load(row_at(states, self.order[j])))
                    self.draw(self.order[j], row_at(states, self.order[j]))
                failed = self.structure.evaluate()
                for j in range(start, end):
                    i = self.order[j]
                    row_store(row_at(states, i), blend(row_load(failed), row_load(row_at(states, i)),
                                                       row_load(row_at(saved, j - start))))
                accepted += <double>count_lanes(failed, LANES) * (end - start)
                proposed += <double>LANES * (end - start)
                start = end
            self.copy(&self.population[row, 0], states)
        return accepted / max(proposed, 1)

    cdef void report(self) noexcept nogil:
        cdef word outside[WORDS]
        cdef int row, lane, j
        for row in range(self.passes):
            memset(outside, 0, sizeof(outside))
            for lane in range(LANES):
                j = row * LANES + lane
                outside[lane >> 6] |= <word>(self.next_weights[j] > 0 and not self.covered[j]) << (lane & 63)
            self.copy(self.structure.states, &self.advanced[row, 0])
            self.observer.observe(self.structure, outside, &self.next_weights[row * LANES])

    cdef void descend(self, Rng* rng) noexcept nogil:
        cdef int level
        self.begin(rng, self.heats[0])
        for level in range(1, self.heats.shape[0]):
            if self.masses[OUTSIDE] + self.masses[COVERED] == 0 or exhausted(self.meter, 0):
                break
            self.resample(rng)
            self.move(rng, self.heats[level - 1], self.chunks[level - 1])
            self.advance(self.heats[level - 1], self.heats[level] - self.heats[level - 1])

    cdef void run(self, Rng* rng, int64_t draws) noexcept nogil:
        cdef int64_t _
        for _ in range(draws):
            self.descend(rng)
            score(self.tallies, self.masses[OUTSIDE])
            score(self.tallies + 1, self.masses[COVERED])
            score(self.tallies + 2, self.masses[OUTSIDE] + self.masses[COVERED])
            if self.observer is not None:
                self.report()

    # The same steps one at a time, for the pilot that chooses the levels.

    def start_pilot(self, const uint64_t[::1] key, uint64_t stream, Budget budget):
        seed(&self.pilot, &key[0], stream, 0)
        self.budget, self.meter = budget, &budget.meter
        self.structure.bind(budget)

    def try_begin(self, double heat, int tries):
        """The estimated probability of failure at this heat."""
        self.tries = tries
        with nogil:
            self.begin(&self.pilot, heat)
        self.budget.check()
        return self.mass

    def try_advance(self, double heat, double step):
        """The effective share of the population that would survive the step."""
        with nogil:
            self.advance(heat, step)
        self.budget.check()
        weights = np.asarray(self.next_weights) / (self.mass or 1)
        return 1 / (weights @ weights) / len(weights) if weights.any() else 0.0

    def try_move(self, double heat, int chunk):
        """Accept the last step and move; the share of moves accepted."""
        cdef double accepted
        with nogil:
            self.resample(&self.pilot)
            accepted = self.move(&self.pilot, heat, chunk)
        self.budget.check()
        return accepted

    def try_all(self):
        """One whole population; the probability outside the family. The first lanes then hold states from there."""
        with nogil:
            self.descend(&self.pilot)
            if self.masses[OUTSIDE]:
                self.resample(&self.pilot)
        self.budget.check()
        return self.masses[OUTSIDE]

    @property
    def mass(self):
        return self.masses[OUTSIDE] + self.masses[COVERED]

    def states(self):
        """The first row of the population, packed."""
        return np.array(self.population[0, :self.size * WORDS]).reshape(self.size, WORDS)


cdef inline Row blend(Row choice, Row chosen, Row otherwise) noexcept nogil:
    return row_or(row_and(choice, chosen), row_without(otherwise, choice))


cdef inline int place(int lane) noexcept nogil:
    """Where a lane's word lies in a transposed block."""
    return (lane & 63) * WORDS + (lane >> 6)
