"""Components that age, switch at rates, or keep to fixed times."""

import math
from functools import cached_property

import numpy as np

from relmc._dataclass import dataclass
from relmc._laws.lives import Life, chances_by, knots_of
from relmc._laws.standard import PiecewiseRate, rate_at
from relmc._problems.courses.base import SETTLING, Course, Steady
from relmc._problems.courses.periods import recurring
from relmc._ticks import ticks_per_unit
from relmc._types import Floats


@dataclass(frozen=True)
class Ageing(Course):
    """A life with no repair."""

    life: Life

    def states(self, times: Floats) -> tuple[Floats, Floats]:
        # This is also called outside a run, and SciPy's formulas fail in every way at extreme times.
        with np.errstate(all="ignore"):
            return chances_by(self.life, times)

    def breaks(self, horizon: float) -> Floats:
        return np.array(knots_of(self.life))

    def limit(self) -> Steady:
        return Steady(*self.state(math.inf))


@dataclass(frozen=True)
class Switching(Course):
    """Fails and is mended at rates that may change with time."""

    failing: PiecewiseRate
    mending: PiecewiseRate

    def _rows(self, until: float = math.inf) -> list[tuple[float, float, float, float, float]]:
        """The start of each piece, its two rates, and the state at that start."""
        starts = sorted(start for start in {*self.failing.times, *self.mending.times} if start <= until)
        q, p = 0.0, 1.0
        rows = []
        for start, end in zip(starts, [*starts[1:], math.inf], strict=True):
            fail, mend = rate_at(self.failing, start), rate_at(self.mending, start)
            rows.append((start, fail, mend, q, p))
            q, p = _relaxed(q, p, fail, mend, end - start)
        return rows

    @cached_property
    def _pieces(self) -> Floats:
        return np.array(self._rows()).T.copy()

    def state(self, time: float) -> tuple[float, float]:
        start, fail, mend, q, p = self._rows(time)[-1]
        return _relaxed(q, p, fail, mend, time - start)

    def _piece_at(self, times: Floats) -> "np.typing.NDArray[np.intp]":
        return np.searchsorted(self._pieces[0], times, "right") - 1

    def states(self, times: Floats) -> tuple[Floats, Floats]:
        start, fail, mend, q, p = self._pieces[:, self._piece_at(times)]
        total = fail + mend
        with np.errstate(over="ignore"):
            kept, lost = np.exp(-total * (times - start)), -np.expm1(-total * (times - start))
        total[total == 0] = 1
        return q * kept + lost * (fail / total), p * kept + lost * (mend / total)

    def breaks(self, horizon: float) -> Floats:
        starts, fails, mends = self._pieces[:3]
        spans = np.minimum(np.append(starts[1:], math.inf), horizon) - starts
        moving = fails + mends > 0
        # Rounded to powers of 4, so that components share their breaks however many they are.
        constants = 4.0 ** -np.ceil(np.log2((fails + mends)[moving]) / 2)
        waits = np.outer(constants, SETTLING)
        inside = (waits < spans[moving, None]) & (constants * SETTLING[2] < spans[moving])[:, None]
        return np.append(starts, (starts[moving, None] + waits)[inside])

    def limit(self) -> Steady:
        return Steady(*self.state(math.inf), self.failing.rates[-1])

    def rates(self, times: Floats) -> Floats:
        return np.asarray(self._pieces[1, self._piece_at(times)])


def _relaxed(q: float, p: float, fail: float, mend: float, span: float) -> tuple[float, float]:
    total = fail + mend
    if not total:
        return q, p
    kept, lost = math.exp(-total * span), -math.expm1(-total * span)
    return q * kept + lost * (fail / total), p * kept + lost * (mend / total)


class Schedule(Course):
    """Up and down for fixed times in turn. Such components stay in step for ever, so none settles."""

    period: float

    def __init__(self, up: float, down: float) -> None:
        self.period = up + down
        self._ticks = ticks_per_unit([up, down])
        self._up, self._cycle = self._in_ticks(np.array([up, up + down])).tolist()

    def _in_ticks(self, times: Floats) -> Floats:
        ticks = times * self._ticks
        return np.where(abs(ticks - np.rint(ticks)) <= 2 * np.spacing(ticks), np.rint(ticks), ticks)

    def states(self, times: Floats) -> tuple[Floats, Floats]:
        down = self._in_ticks(times) % self._cycle >= self._up
        return down.astype(float), (~down).astype(float)

    def breaks(self, horizon: float) -> Floats | None:
        ticks = recurring([self._up], self._cycle, horizon * self._ticks)
        return None if ticks is None else ticks / self._ticks

    def limit(self) -> None:
        return None
