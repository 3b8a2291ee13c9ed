"""The course of a component that is repaired to new when it fails, and replaced when it reaches an age.

The replacements of one that has never failed come at fixed times, which a lattice would smear. They are added exactly.
"""

import math
from collections.abc import Sequence

import numpy as np

from relmc._dataclass import dataclass
from relmc._laws.lives import Life, chances_by, knots_of
from relmc._laws.standard import Fixed
from relmc._model.upkeep import Maintained
from relmc._problems.courses.base import Course
from relmc._problems.courses.choosing import replacement_cycle
from relmc._problems.courses.periods import MAX_BREAKS, within_period
from relmc._problems.solutions.base import Check, Solution
from relmc._problems.solutions.lattice import DOWN, UP, Cells, Lattice, rows_from, transformed
from relmc._problems.solutions.renewal import Renewal, Renewing
from relmc._types import Floats

FADED = 1e-15  # the chance never to have failed, past which fixed times get no panels of their own


@dataclass(frozen=True)
class _Before(Life):
    """A life that counts only if it ends by a limit, and otherwise never does."""

    life: Life
    limit: float

    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        return chances_by(self.life, np.minimum(time, self.limit))

    def _quantile(self, level: Floats) -> Floats:
        return np.asarray(np.minimum(self.life.ppf(level), self.limit))

    @property
    def mean(self) -> float:
        return math.inf

    @property
    def _knots(self) -> tuple[float, ...]:
        return (*knots_of(self.life), self.limit)


class Replacing(Renewal):
    most_steps = 1 << 16  # the rows have corners, so more steps gain little
    enough = 5e-4  # at the worst corner; an average is far better

    def __init__(self, behaviour: Maintained, laws: int) -> None:
        super().__init__(behaviour, laws)
        assert behaviour.replace is not None and behaviour.replace.age is not None
        self.limit, self.duration = behaviour.replace.age, behaviour.replace.duration
        self.first_limit = max(self.limit - behaviour.age, 0)
        self.lasts, self.first_lasts = float(self.life.sf(self.limit)), float(self.first_life.sf(self.first_limit))
        self._up, self._down = replacement_cycle(behaviour)
        self.cycle = self._up + self._down
        self._spare_steps = 0
        self.spread = min(self.spread, self.limit / 4)

    def _steady_rows(self) -> Floats:
        return np.asarray(np.array([[self._down], [self._up], [float(self.life.cdf(self.limit))]]) / self.cycle)

    def _lattice_of(self, horizon: float, steps: int) -> Lattice:
        laws: list[Life] = [self.repair]
        for life, limit in ((self.life, self.limit), (self.first_life, self.first_limit)):
            laws += [_Before(life, limit), Fixed(limit), Fixed(limit + self.duration)]
        return Lattice.of(self._solved_on, laws, horizon, steps)

    def _solved_on(self, laws: Sequence[Cells], step: float, count: int) -> Floats:
        repair, life, start, end, first_life, _, first_end = laws
        replacing = self.lasts * (end.stays - start.stays)
        series = [repair.masses, repair.stays, life.masses, end.masses, replacing, first_life.masses, first_end.masses]
        mending, waiting, failing, ends, replaced, first_failing, first_ends = transformed(series, count)
        ends, first_ends = self.lasts * ends, self.first_lasts * first_ends
        fresh_starts = (first_failing * mending + first_ends) / (1 - failing * mending - ends)
        failures = first_failing + fresh_starts * failing
        down = failures * waiting + (fresh_starts - first_ends / (1 - ends)) * replaced
        rows = rows_from([down, down, failures / step], count)
        rows[UP] = 1 - rows[DOWN]
        return rows

    def fixed_outages(self, times: Floats) -> Floats:
        """The chance of being replaced without ever having failed."""
        rounds, phases = within_period(times, self.first_limit, self.limit + self.duration)
        is_out = (rounds >= 0) & (phases <= self.duration)
        return np.where(is_out, self.first_lasts * self.lasts ** np.maximum(rounds, 0), 0)

    def fixed_times(self, horizon: float) -> Floats | None:
        period = self.limit + self.duration
        rounds = horizon / period
        if self.lasts < 1:
            rounds = min(rounds, math.log(FADED) / math.log(self.lasts) if self.lasts else 0)
        if 2 * rounds > MAX_BREAKS:
            return None
        starts = self.first_limit + period * np.arange(math.floor(rounds) + 1)
        return np.append(starts, starts + self.duration)

    def course(self, horizon: float, check: Check) -> Course | None:
        return _Replaced(self, horizon, check) if horizon < math.inf else None

    def state(self, time: float, check: Check) -> tuple[float, float, float]:
        outage = float(self.fixed_outages(np.array([time]))[0])
        if not self.first_life.cdf(min(time, self.first_limit)) and time > self.first_limit:
            return Solution.state(self, time, check)
        down, up, error = super().state(time, check)
        return min(down + outage, 1), max(up - outage, 0), error


class _Replaced(Renewing):
    def __init__(self, replacing: Replacing, horizon: float, check: Check) -> None:
        super().__init__(replacing, horizon, check)
        self.replacing = replacing
        self.has_intensity &= not replacing.duration  # a planned outage is a failure of no rate

    def states(self, times: Floats) -> tuple[Floats, Floats]:
        down = np.minimum(super().states(times)[0] + self.replacing.fixed_outages(times), 1)
        return down, 1 - down

    def breaks(self, horizon: float) -> Floats | None:
        fixed, own = self.replacing.fixed_times(horizon), super().breaks(horizon)
        return None if fixed is None or own is None else np.append(own, fixed)
