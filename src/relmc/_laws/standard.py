"""The distributions that relmc knows by name."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from relmc._errors import ModelError
from relmc._laws.lives import Life
from relmc._types import Floats, real


def _from_hazard(hazard: Floats) -> tuple[Floats, Floats]:
    return -np.expm1(-hazard), np.exp(-hazard)


@dataclass(frozen=True)
class Exponential(Life):
    """A constant rate. At rate 0 the time never ends."""

    rate: float

    def __post_init__(self) -> None:
        self._check("rate")

    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        return _from_hazard(self.rate * time if self.rate else np.zeros_like(time))

    def _quantile(self, level: Floats) -> Floats:
        return -np.log1p(-level) / self.rate

    @property
    def mean(self) -> float:
        return 1 / self.rate if self.rate else math.inf


@dataclass(frozen=True)
class Weibull(Life):
    """Survives to t with probability exp(-(t / scale) ** shape)."""

    shape: float
    scale: float

    def __post_init__(self) -> None:
        self._check("shape", strict=True)
        self._check("scale", strict=True)

    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        return _from_hazard((time / self.scale) ** self.shape)

    def _quantile(self, level: Floats) -> Floats:
        return self.scale * (-np.log1p(-level)) ** (1 / self.shape)

    @property
    def mean(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape) if self.shape > 0.006 else math.inf


@dataclass(frozen=True)
class Lognormal(Life):
    """The logarithm of the time is normal with mean `mu` and standard deviation `sigma`."""

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        self._check("mu", low=-math.inf)
        self._check("sigma", strict=True)

    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        # Importing SciPy for this would triple the command's start-up time.
        z, erfc = (np.log(time) - self.mu) / (self.sigma * math.sqrt(2)), np.frompyfunc(math.erfc, 1, 1)
        return np.asarray(erfc(-z), float) / 2, np.asarray(erfc(z), float) / 2

    def _quantile(self, level: Floats) -> Floats:
        from scipy.special import ndtri

        return np.asarray(np.exp(self.mu + self.sigma * ndtri(level)), float)

    @property
    def mean(self) -> float:
        exponent = self.mu + self.sigma * self.sigma / 2
        return math.exp(exponent) if exponent < 709 else math.inf


@dataclass(frozen=True)
class Gamma(Life):
    """The gamma distribution, with mean shape * scale."""

    shape: float
    scale: float

    def __post_init__(self) -> None:
        self._check("shape", strict=True)
        self._check("scale", strict=True)

    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        from scipy.special import gammainc, gammaincc

        over, left = (np.asarray(part(self.shape, time / self.scale), float) for part in (gammainc, gammaincc))
        return over, left

    def _quantile(self, level: Floats) -> Floats:
        from scipy.special import gammaincinv

        return np.asarray(self.scale * gammaincinv(self.shape, level), float)

    @property
    def mean(self) -> float:
        return self.shape * self.scale


@dataclass(frozen=True)
class Uniform(Life):
    """Equally likely anywhere from `low` to `high`."""

    low: float
    high: float

    def __post_init__(self) -> None:
        self._check("low")
        self._check("high", low=self.low, strict=True)

    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        width = self.high - self.low
        over, left = np.clip(np.array([time - self.low, self.high - time], float) / width, 0, 1)
        return over, left

    def _quantile(self, level: Floats) -> Floats:
        return self.low + level * (self.high - self.low)

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def _knots(self) -> tuple[float, ...]:
        return self.low, self.high


@dataclass(frozen=True)
class Fixed(Life):
    """Always exactly `value`."""

    value: float

    def __post_init__(self) -> None:
        self._check("value")

    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        return np.asarray(time >= self.value, float), np.asarray(time < self.value, float)

    def _quantile(self, level: Floats) -> Floats:
        return np.full_like(level, self.value)

    @property
    def mean(self) -> float:
        return self.value

    @property
    def _knots(self) -> tuple[float, ...]:
        return (self.value,)


@dataclass(frozen=True)
class PiecewiseRate(Life):
    """A rate that is `rates[j]` from `times[j]` on; the first time is 0.

    The times are those of the mission: a repair does not set them back.
    """

    times: Sequence[float]
    rates: Sequence[float]

    def __post_init__(self) -> None:
        for field in ("times", "rates"):
            values = getattr(self, field)
            if not isinstance(values, list | tuple | np.ndarray):
                raise ModelError(f"the {field} of PiecewiseRate must be a list of numbers")
            checked = tuple(real(value, f"each of the {field} of PiecewiseRate") for value in values)
            object.__setattr__(self, field, checked)
        if len(self.times) != len(self.rates) or not self.times:
            raise ModelError("PiecewiseRate needs one rate for each time, and at least one")
        if self.times[0] != 0 or any(b <= a for a, b in pairwise(self.times)):
            raise ModelError("the times of PiecewiseRate must rise from 0")

    def _hazards(self) -> Floats:
        return np.append(0, np.cumsum(np.diff(self.times) * self.rates[:-1]))

    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        last = self.rates[-1] * np.maximum(time - self.times[-1], 0) if self.rates[-1] else 0
        return _from_hazard(np.interp(time, self.times, self._hazards()) + last)

    def _quantile(self, level: Floats) -> Floats:
        hazard, hazards = -np.log1p(-level), self._hazards()
        piece = np.searchsorted(hazards, hazard, side="right") - 1
        return np.asarray(np.take(self.times, piece) + (hazard - hazards[piece]) / np.take(self.rates, piece))

    @property
    def mean(self) -> float:
        spans = [*np.diff(self.times).tolist(), math.inf]
        lived = [
            -math.expm1(-rate * span) / rate if rate else span for rate, span in zip(self.rates, spans, strict=True)
        ]
        return float(np.exp(-self._hazards()) @ lived) if self.rates[-1] else math.inf

    @property
    def _knots(self) -> tuple[float, ...]:
        return tuple(self.times)


def as_rates(life: Life | None) -> PiecewiseRate | None:
    """The rate over time of a distribution without memory; None for any other."""
    match life:
        case PiecewiseRate():
            return life
        case Exponential(rate):
            return PiecewiseRate([0], [rate])
        case Weibull(1, scale) | Gamma(1, scale):
            return PiecewiseRate([0], [1 / scale])
    return None


def rate_at(law: PiecewiseRate, time: float) -> float:
    return law.rates[bisect_right(law.times, time) - 1]
