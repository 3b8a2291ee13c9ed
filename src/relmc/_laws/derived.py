"""Lives made from others: a share of a hazard, what is left at an age, and a bare probability."""

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np

from relmc._dataclass import dataclass
from relmc._laws.lives import Life, chances_by, knots_of
from relmc._laws.standard import Exponential, Fixed, PiecewiseRate, Uniform, Weibull, as_rates
from relmc._quadrature import LONGEST, area_under
from relmc._types import Floats

PLAIN_HAZARD = 15.0  # up to here a quantile function has the digits to find the time
HALVINGS = 62  # of the range of logarithms, which leave none of a double's digits open


def hazard_by(life: Life, times: Floats) -> Floats:
    """The cumulative hazard, to full precision at both ends."""
    with np.errstate(divide="ignore", over="ignore"):
        over, left = chances_by(life, times)
        return np.asarray(np.where(over < 0.5, -np.log1p(-over), -np.log(left)))


def _time_at(life: Life, hazards: Floats) -> Floats:
    times = np.array(life.ppf(-np.expm1(-hazards)), float)
    far = (hazards > PLAIN_HAZARD) & (hazards < math.inf)
    if far.any():
        low, high = np.full((2, np.count_nonzero(far)), [[-LONGEST], [LONGEST]])
        for _ in range(HALVINGS):
            middle = (low + high) / 2
            is_late = hazard_by(life, np.exp(middle)) >= hazards[far]
            low, high = np.where(is_late, low, middle), np.where(is_late, middle, high)
        times[far] = np.where(high < LONGEST, np.exp(high), math.inf)
    return times


class _ByHazard(Life):
    @abstractmethod
    def _hazard(self, time: Floats) -> Floats: ...

    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        hazard = self._hazard(np.asarray(time, float))
        return -np.expm1(-hazard), np.exp(-hazard)

    @cached_property
    def _mean(self) -> float:
        return area_under(self.sf, self._knots).value

    @property
    def mean(self) -> float:
        return self._mean


@dataclass(frozen=True)
class HazardShare(_ByHazard):
    whole: Life
    share: float

    def _hazard(self, time: Floats) -> Floats:
        return self.share * hazard_by(self.whole, time)

    def _quantile(self, level: Floats) -> Floats:
        return _time_at(self.whole, np.asarray(-np.log1p(-level) / self.share))

    @property
    def _knots(self) -> tuple[float, ...]:
        return knots_of(self.whole)


@dataclass(frozen=True)
class Remaining(_ByHazard):
    whole: Life
    age: float

    @cached_property
    def _spent(self) -> float:
        return float(hazard_by(self.whole, np.array(self.age)))

    def _hazard(self, time: Floats) -> Floats:
        if isinstance(self.whole, Weibull) and self._spent:
            with np.errstate(over="ignore"):
                return np.asarray(self._spent * np.expm1(self.whole.shape * np.log1p(time / self.age)))
        return np.asarray(np.maximum(hazard_by(self.whole, self.age + time) - self._spent, 0))

    def _quantile(self, level: Floats) -> Floats:
        if isinstance(self.whole, Weibull) and self._spent:
            return np.asarray(self.age * np.expm1(np.log1p(-np.log1p(-level) / self._spent) / self.whole.shape))
        return np.asarray(np.maximum(_time_at(self.whole, np.asarray(self._spent - np.log1p(-level))) - self.age, 0))

    @property
    def _knots(self) -> tuple[float, ...]:
        return tuple(knot - self.age for knot in knots_of(self.whole) if knot > self.age)


@dataclass(frozen=True)
class FromTheStart(Life):
    """With this chance a life of no time, and otherwise one without end."""

    chance: float

    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        return np.full(np.shape(time), self.chance), np.full(np.shape(time), 1 - self.chance)

    def _quantile(self, level: Floats) -> Floats:
        return np.where(level < self.chance, 0, math.inf)

    @property
    def mean(self) -> float:
        return math.inf


def hazard_share(life: Life, share: float) -> Life:
    """The life whose hazard is this share of another's at every age."""
    if share in (0, 1):
        return life if share else Exponential(0)
    if rates := as_rates(life):
        shared = [share * rate for rate in rates.rates]
        return PiecewiseRate(rates.times, shared) if isinstance(life, PiecewiseRate) else Exponential(shared[0])
    if isinstance(life, Weibull) and -math.log(share) / life.shape + math.log(life.scale) < LONGEST:
        return Weibull(life.shape, life.scale * share ** (-1 / life.shape))
    return HazardShare(life.whole, life.share * share) if isinstance(life, HazardShare) else HazardShare(life, share)


def remaining(life: Life, age: float) -> Life:
    """What is left of a life that has lasted to this age."""
    if not age or as_rates(life):
        return life
    if isinstance(life, Fixed):
        return Fixed(life.value - age)
    return Uniform(max(life.low - age, 0), life.high - age) if isinstance(life, Uniform) else Remaining(life, age)
