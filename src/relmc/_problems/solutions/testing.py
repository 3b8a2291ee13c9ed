"""The course of a component whose failures stay hidden until a test, for any laws of life and repair.

A test that finds a failure starts the story afresh. So one such cycle is tabled by the tests since then and the phase
between two, and a renewal equation over the tests says how often each starts a cycle. Phases run from a test's end.
"""

import math

import numpy as np

from relmc._dataclass import dataclass
from relmc._laws.derived import remaining
from relmc._laws.lives import Life, chances_by, knots_of
from relmc._laws.standard import Exponential, Fixed, as_rates
from relmc._model.upkeep import Maintained
from relmc._problems.courses.base import Course
from relmc._problems.courses.periods import MAX_BREAKS, within_period
from relmc._problems.solutions.base import Approximate, Check, Solution
from relmc._quadrature import POINTS, Panels, panel_points, series_of
from relmc._types import Bools, Floats, distinct
from relmc._work import LATTICE_READING_WORK

REPAIR_LEVELS = np.concatenate([[1e-4, 1e-2, 0.15, 0.5, 0.85], 1 - 10.0 ** -np.array([1.5, 2.5, 4, 6, 8, 10, 13])])
PHASE_LEVELS = np.array([1e-6, 0.02, 0.5, 0.98, 1 - 1e-5, 1 - 1e-11])  # of a repair, at which phases get a new panel
LIFE_LEVELS = np.array([1e-3, 0.05, 0.5, 0.95, 1 - 1e-4, 1 - 1e-9])  # for a life that ends within a few intervals
GRADED = 6.0 ** -np.arange(1.0, 9)  # shares of an interval: panels for a life that is not smooth at age 0
NODES, COARSE_NODES = 6, 4  # of Gauss's rule, in each piece of a repair's range
OVER = 1e-14  # the chance of a cycle that lasts longer than is tabled
MAX_CELLS = 4e6  # values of the life's law, in one table
MAX_ROWS = 2500  # of a table; their convolution takes the square
SETTLING_ROWS = 40  # for each interval that a repair can span, after which a constant rate has forgotten the start
SETTLED = 1e-11
HIDDEN, ATTENDED = range(2)  # the layers of a table: failed unseen, and being repaired or tested


class Testing(Solution):
    def __init__(self, behaviour: Maintained) -> None:
        assert behaviour.test is not None
        self.life, self.repair = behaviour.life, behaviour.repair or Fixed(0)
        self.first_life = remaining(self.life, behaviour.age)
        self.first, self.interval, self.duration = (
            behaviour.test.first,
            behaviour.test.interval,
            behaviour.test.duration,
        )
        self.running = self.interval - self.duration
        rates = as_rates(self.life)
        self.rate = rates.rates[0] if rates else None
        self.repair_edges = distinct(np.concatenate([[0], self.repair.ppf(REPAIR_LEVELS), knots_of(self.repair)]))
        self.lags = int(min(self.repair_edges[-1] / self.interval, MAX_ROWS)) + 2
        self._courses: dict[float, Course | None] = {}

    def state(self, time: float, check: Check) -> tuple[float, float, float]:
        if time <= self.first:
            return float(self.first_life.cdf(time)), float(self.first_life.sf(time)), 0.0
        return super().state(time, check)

    def course(self, horizon: float, check: Check) -> Course | None:
        if horizon not in self._courses:
            self._courses[horizon] = self._solved(horizon, check)
        return self._courses[horizon]

    def _solved(self, horizon: float, check: Check) -> Course | None:
        edges = self._phase_edges()
        phases = panel_points(edges[:-1], np.diff(edges)).ravel()
        wanted = max(horizon - self.first, 0) / self.interval + 1
        if self.rate is not None:
            lengths = self.lags + 1
        else:
            longest = float(self.life.ppf(1 - OVER)) / self.running + self.lags
            lengths = int(min(wanted, longest, MAX_ROWS + 1)) + 1
        nodes = 1 if isinstance(self.repair, Fixed) else NODES * (len(self.repair_edges) + self.lags)
        if lengths > MAX_ROWS or lengths * len(phases) * nodes > MAX_CELLS:
            return None
        tables = []
        for count in (NODES, COARSE_NODES):
            cycle = _Cycle.of(self, phases, lengths, count, check)
            if horizon == math.inf and cycle.keeps_step:
                return None
            table = cycle.in_the_long_run()[:, None] if horizon == math.inf else self._table(cycle, phases, wanted)
            if table is None:
                return None
            tables.append(series_of(table.reshape(2, -1, len(edges) - 1, POINTS)))
        return _Tested(self, edges, *tables, is_steady=horizon == math.inf)

    def _phase_edges(self) -> Floats:
        ends = np.append(self.repair.ppf(PHASE_LEVELS), 0)
        marks = [ends[ends < 2 * self.interval], np.array(knots_of(self.repair))]
        starts = np.array([self.repair.value if isinstance(self.repair, Fixed) else 0.0])
        if self.rate is None:
            marks.append(starts + self.running * GRADED)
        if self.life != Exponential(0):
            ends = np.append(self.life.ppf(LIFE_LEVELS), knots_of(self.life))
            ends = ends[(ends < self.interval * len(LIFE_LEVELS)) | np.isin(ends, knots_of(self.life))]
            marks.append((starts + ends) % self.running)
        first_ends = np.append(self.first_life.ppf(LIFE_LEVELS), knots_of(self.first_life)) - self.first
        is_near = (first_ends > 0) & (first_ends < self.interval * len(LIFE_LEVELS))
        marks.append(first_ends[is_near | np.isin(first_ends + self.first, knots_of(self.first_life))] % self.running)
        return distinct(np.concatenate([np.concatenate(marks) % self.interval, [0, self.running, self.interval]]))

    def _table(self, cycle: "_Cycle", phases: Floats, wanted: float) -> Floats | None:
        """By layer, test and phase. The last row also serves for all later tests."""
        if self.rate is not None and wanted > (rows := SETTLING_ROWS * self.lags) and rows <= MAX_ROWS:
            table, steady = self._rows(cycle, phases, rows), cycle.in_the_long_run()
            if (abs(table[:, -2:] - steady[:, None]) <= SETTLED * steady.max()).all():
                return table
        return self._rows(cycle, phases, int(wanted) + 1) if wanted < MAX_ROWS else None

    def _rows(self, cycle: "_Cycle", phases: Floats, rows: int) -> Floats:
        tested = self.first + self.running * np.arange(rows)  # the first life's age at each test
        table = _lived(self.first_life, tested[:, None], tested[:, None] + np.minimum(phases, self.running))
        table[ATTENDED] *= phases > self.running
        found = _lived(self.first_life, np.append(0, tested[:-1]), tested)[0]
        layers, ends = cycle.extended(rows)
        for test in range(1, rows):
            found[test] += found[:test] @ ends[test - 1 :: -1][:test]
        lags = np.subtract.outer(np.arange(rows), np.arange(rows))
        return np.asarray(table + np.where(lags >= 0, found[lags], 0) @ layers)


def _lived(life: Life, seen: Floats, now: Floats) -> Floats:
    """For a life last seen working at one age: the chances that it has failed by another, and that it has not."""
    (failed, working), (failed_later, working_later) = chances_by(life, seen), chances_by(life, now)
    return np.array(
        [np.maximum(np.where(failed < 0.5, failed_later - failed, working - working_later), 0), working_later]
    )


@dataclass(frozen=True)
class _Cycle:
    """From a test that found a failure to the next that does: its layers, and the chance that each test ends it.

    At a constant rate, every further interval multiplies both by the same chance to survive it, 1 less `fading`.
    """

    layers: Floats
    ends: Floats
    fading: float

    @staticmethod
    def of(testing: Testing, phases: Floats, rows: int, nodes: int, check: Check) -> "_Cycle":
        interval, running = testing.interval, testing.running
        layers = np.empty((2, rows, len(phases) + 1))
        starts = running + interval * np.arange(testing.lags)
        edges = distinct(np.append(testing.repair_edges, starts[starts < testing.repair_edges[-1]]))
        for row in range(rows):
            check()
            times = row * interval + np.append(phases, running)[:, None]
            if row <= testing.lags:
                is_over = row * interval > testing.repair_edges[-1]
                backs, chances = _returns(testing.repair, edges, times[:1] if is_over else times, nodes)
            # It attends the tests that start once it is back; the first of those ends interval `attended`.
            attended = np.ceil(backs / interval - running / interval)
            past = np.maximum(row - attended, 0)
            seen = np.where(row > attended, np.maximum(row * interval - backs - past * testing.duration, 0), 0)
            paused = np.where(row >= attended, np.maximum(times - row * interval - running, 0), 0)
            hidden, working = _lived(
                testing.life, seen, np.maximum(times - backs - past * testing.duration - paused, 0)
            )
            layers[HIDDEN, row] = (chances * hidden).sum(axis=1)
            layers[ATTENDED, row] = (chances * working * (paused > 0)).sum(axis=1) + testing.repair.sf(times[:, 0])
        fading = 1.0 if testing.rate is None else -math.expm1(-testing.rate * running)
        return _Cycle(layers[:, :, :-1], layers[HIDDEN, :, -1], fading)

    @property
    def keeps_step(self) -> bool:
        """Whether every cycle takes a multiple of several tests, so that like components never drift apart."""
        return self.fading == 1 and math.gcd(*(1 + np.flatnonzero(self.ends > OVER)).tolist()) > 1

    def extended(self, rows: int) -> tuple[Floats, Floats]:
        last = np.minimum(np.arange(rows), len(self.ends) - 1)
        factors = (1 - self.fading) ** (np.arange(rows) - last)
        return self.layers[:, last] * factors[:, None], self.ends[last] * factors

    def in_the_long_run(self) -> Floats:
        """The renewal-reward theorem, with the rows past the last summed as a geometric series."""
        fading, rows = self.fading, len(self.ends)
        if not fading:
            return self.layers[:, -1]
        later = (1 - fading) / fading
        length = self.ends @ np.arange(1, rows + 1) + self.ends[-1] * later * (rows + 1 / fading)
        return np.asarray((self.layers.sum(axis=1) + self.layers[:, -1] * later) / length)


def _returns(repair: Life, edges: Floats, times: Floats, nodes: int) -> tuple[Floats, Floats]:
    """For each of a column of times: moments by then at which a repair may end, and their chances."""
    if isinstance(repair, Fixed):
        return np.full(times.shape, repair.value), (times > repair.value).astype(float)
    places, weights = np.polynomial.legendre.leggauss(nodes)
    whole = repair.cdf(edges)
    levels = np.minimum(whole, repair.cdf(times))
    widths = np.diff(levels)[:, :, None]
    backs = np.tile(repair.ppf(whole[:-1, None] + np.diff(whole)[:, None] * (1 + places) / 2), (len(times), 1, 1))
    # Only the piece that a time falls in has nodes of its own.
    rows, pieces = np.nonzero((levels[:, 1:] < whole[1:]) & (widths[:, :, 0] > 0))
    backs[rows, pieces] = repair.ppf(levels[rows, pieces, None] + widths[rows, pieces] * (1 + places) / 2)
    return np.minimum(backs.reshape(len(times), -1), times), (widths * weights / 2).reshape(len(times), -1)


class _Tested(Approximate):
    """Polynomials by layer, test and panel of phases. A steady one has one row for all tests, and no start."""

    cost = 2 * LATTICE_READING_WORK

    def __init__(self, testing: Testing, edges: Floats, fine: Floats, coarse: Floats, *, is_steady: bool) -> None:
        self.testing = testing
        self.edges = edges
        self.fine = fine
        self.coarse = coarse
        self.is_steady = is_steady
        self.period = testing.interval if is_steady else None
        self.largest = float(fine[HIDDEN, ..., 0].max())
        self._start = testing.first + testing.duration

    def _read(self, times: Floats, *, slope: bool = False) -> Floats:
        """The chance to be down or, with `slope`, the rate of failing."""
        # Fewer digits are kept in place of the last, so that the series' own error shows too.
        table = self.coarse[..., :-2] if self.is_coarse else self.fine
        rounds, phases = within_period(times, self._start, self.testing.interval)
        panels = np.clip(np.searchsorted(self.edges, phases) - 1, 0, len(self.edges) - 2)
        rows = np.clip(rounds, 0, table.shape[1] - 1).astype(np.intp)
        widths = np.diff(self.edges)[panels]
        series = table[HIDDEN, rows, panels].T
        if slope:
            series = np.polynomial.chebyshev.chebder(series) * 2 / widths
        else:
            series = series + table[ATTENDED, rows, panels].T
        inside = np.clip(2 * (phases - self.edges[panels]) / widths - 1, -1, 1)
        return np.asarray(np.maximum(np.polynomial.chebyshev.chebval(inside, series, tensor=False), 0))

    def _is_early(self, times: Floats) -> Bools:
        return np.asarray((within_period(times, self._start, self.testing.interval)[0] < 0) & (not self.is_steady))

    def states(self, times: Floats) -> tuple[Floats, Floats]:
        down, early = np.minimum(self._read(times), 1), self._is_early(times)
        down[early] = np.where(times[early] > self.testing.first, 1, self.testing.first_life.cdf(times[early]))
        return down, 1 - down

    def rates(self, times: Floats) -> Floats | None:
        testing = self.testing
        if testing.duration or isinstance(testing.life, Fixed):
            return None
        if testing.rate is not None:
            return np.full(len(times), testing.rate)
        intensity, early = self._read(times, slope=True), self._is_early(times)
        if early.any() and testing.first:
            edges = self._early_edges()
            intensity[early] = Panels.of(testing.first_life.cdf, edges[:-1], np.diff(edges)).slopes()(times[early])
        working = self.states(times)[1]
        return np.where(working > 0, np.maximum(intensity, 0) / working, 0)

    def _early_edges(self) -> Floats:
        first, life = self.testing.first, self.testing.first_life
        marks = np.concatenate([[0, first], first * GRADED, life.ppf(LIFE_LEVELS), knots_of(life)])
        return distinct(marks[marks <= first])

    def breaks(self, horizon: float) -> Floats | None:
        interval = self.testing.interval
        if horizon / interval * len(self.edges) > MAX_BREAKS:
            return None
        start = self._start % interval - interval if self.is_steady else self._start
        ends = start + interval * np.arange(max(math.ceil((horizon - start) / interval), 0) + 1)
        return np.append(np.add.outer(ends, self.edges[:-1]), [] if self.is_steady else self._early_edges())
