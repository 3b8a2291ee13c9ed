"""Distributions of times to failure and to repair."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmc._errors import ModelError
from relmc._inversion import QuantileTable, confirmed_mean, defines
from relmc._quadrature import Area, area_under
from relmc._tails import AGREEMENT, TAIL_MASS, Tail
from relmc._types import Floats, real


class Life(ABC):
    """The distribution of a time that is never negative."""

    @abstractmethod
    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        """P(over by `time`) and P(not over), each to full precision."""

    @abstractmethod
    def _quantile(self, level: Floats) -> Floats: ...

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @property
    def _knots(self) -> tuple[float, ...]:
        """The times at which the distribution function is not smooth."""
        return ()

    @property
    def _continued(self) -> tuple[float, float]:
        """The time past which the survival function is only a continuation, and the error of the area under that."""
        return math.inf, 0.0

    @property
    def _mean_error(self) -> float:
        return 0.0

    def cdf(self, time: ArrayLike) -> Floats:
        """The probability that the time is over by `time`."""
        with np.errstate(all="ignore"):
            return self._split(np.maximum(time, 0.0))[0] * np.greater_equal(time, 0)

    def sf(self, time: ArrayLike) -> Floats:
        """The probability that it is not."""
        with np.errstate(all="ignore"):
            return np.maximum(self._split(np.maximum(time, 0.0))[1], np.less(time, 0))

    def ppf(self, level: ArrayLike) -> Floats:
        """The inverse of `cdf`."""
        with np.errstate(all="ignore"):
            return self._quantile(np.asarray(level, float))

    def _check(self, field: str, **limits: Any) -> None:
        what = f"the {field} of {type(self).__name__}"
        object.__setattr__(self, field, real(getattr(self, field), what, **limits))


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

    def _rate_at(self, time: float) -> float:
        return self.rates[bisect_right(self.times, time) - 1]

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


@dataclass(frozen=True)
class SciPyLife(Life):
    """A SciPy continuous distribution, of the classic kind or of the newer classes. `_tails.py` guards its ends."""

    distribution: Any

    @property
    def _classic(self) -> bool:
        return hasattr(self.distribution, "rvs")

    @property
    def _own_sf(self) -> Any:
        return self.distribution.sf if self._classic else self.distribution.ccdf

    @cached_property
    def _support(self) -> tuple[float, float]:
        low, high = self.distribution.support()
        return float(low), float(high)

    @cached_property
    def _body(self) -> tuple[float, float]:
        """The times between which the distribution's own functions are taken at their word."""
        if _family_of(self.distribution) is not None:
            return -math.inf, math.inf
        low, high = self._support
        first, last = self.ppf([TAIL_MASS, 1 - TAIL_MASS]).tolist()
        # A tail that ends at a finite time has too little room to matter, or to be integrated.
        return first if first - low > 1e-6 * low else -math.inf, last if low < last < high == math.inf else math.inf

    @cached_property
    def _early(self) -> Tail:
        return Tail(self.distribution.cdf, self.distribution.pdf, self._support[0], self._body[0], -1)

    @cached_property
    def _late(self) -> Tail:
        return Tail(self._own_sf, self.distribution.pdf, self._support[0], self._body[1], 1)

    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        times = np.atleast_1d(time).astype(float)
        over = 1.0 * (times >= self._support[1])
        left = 1 - over
        inside = (times > self._support[0]) & (times < self._support[1])
        early, late = inside & (times < self._body[0]), inside & (times > self._body[1])
        body = inside & ~early & ~late
        if body.any():
            over[body], left[body] = self.distribution.cdf(times[body]), self._own_sf(times[body])
            # Where the two disagree, it is the one nearer to 1 that has lost digits on the way.
            apart = abs(over + left - 1) > AGREEMENT * TAIL_MASS
            over, left = (
                np.where(apart & (over > left), 1 - left, over),
                np.where(apart & (over <= left), 1 - over, left),
            )
        if early.any():
            over[early] = self._early(times[early])
            left[early] = 1 - over[early]
        if late.any():
            left[late] = self._late(times[late])
            over[late] = 1 - left[late]
        for wrong in times[np.isnan(over + left)][:1]:
            raise ModelError(f"the distribution gives no probability for the time {wrong:g}")
        return np.clip(over, 0, 1).reshape(np.shape(time)), np.clip(left, 0, 1).reshape(np.shape(time))

    def _quantile(self, level: Floats) -> Floats:
        return np.asarray(self.distribution.ppf(level) if self._classic else self.distribution.icdf(level))

    @cached_property
    def _alters_draws(self) -> bool:
        """SciPy's circular distributions wrap theirs to one turn, whatever the location and the scale."""
        return self._classic and defines(self.distribution, "rvs")

    @cached_property
    def _table(self) -> QuantileTable | None:
        samplers = ["_ppf"] if self._alters_draws else ["_ppf", "_rvs"]
        if not self._classic or defines(self.distribution, *samplers):
            return None
        return QuantileTable.of(self.distribution, self._support[0])

    def _sample(self, rng: "np.random.Generator", count: int) -> Floats:
        law = self.distribution
        if self._table:
            return self._table(rng.random(count))
        if self._alters_draws:
            return self._quantile(rng.random(count))
        times = law.rvs(size=count, random_state=rng) if self._classic else law.sample(count, rng=rng)
        if not np.all(times >= 0):
            raise ModelError(f"the distribution drew the time {times[~(times >= 0)][0]:g}")
        return np.asarray(times, float)

    @cached_property
    def _own_mean(self) -> float | None:
        """If it can be trusted. It can be NaN for an infinite mean, or come from a quadrature that missed the tail."""
        if _family_of(self.distribution) is not None:
            return float(self.distribution.mean())
        return confirmed_mean(self.distribution) if self._classic else None

    @cached_property
    def _area(self) -> Area:
        return area_under(self.sf, self._knots) if self._own_mean is None else Area(self._own_mean)

    @property
    def mean(self) -> float:
        return self._area.value

    @property
    def _continued(self) -> tuple[float, float]:
        return (self._late.end, self._late.area_error) if self._body[1] < math.inf else super()._continued

    @property
    def _mean_error(self) -> float:
        return self._area.error + self._continued[1] if self._own_mean is None and self.mean < math.inf else 0.0

    @property
    def _knots(self) -> tuple[float, ...]:
        return tuple(end for end in self._support if math.isfinite(end))


def _family_of(frozen: Any) -> str | None:
    """The name of a frozen distribution that is one of ours, perhaps shifted. SciPy has sound formulas for those."""
    from scipy import stats

    kinds = {type(getattr(stats, name)): name for name in ("uniform", "expon", "weibull_min", "gamma", "lognorm")}
    return kinds.get(type(getattr(frozen, "dist", None)))


def as_life(value: Any) -> Life | None:
    """Our form of a distribution; None if the value is none."""
    if isinstance(value, Life):
        return value
    if not (hasattr(value, "cdf") and hasattr(value, "support")):
        return None
    from scipy import stats

    if isinstance(value, stats.rv_continuous) and value.shapes:
        raise ModelError(f"scipy.stats.{value.name} needs its parameters, as in {value.name}({value.shapes})")
    if isinstance(value, type):
        raise ModelError(f"{value.__name__} is a class of distributions; call it with its parameters")
    if isinstance(value, stats.rv_continuous) and value.name in stats.__all__ and getattr(stats, value.name) == value:
        value = value.freeze()
    frozen = getattr(value, "dist", None)
    low, high = value.support()
    if np.ndim(low) or np.isnan(low):
        raise ModelError("the distribution's parameters must be single, valid numbers")
    if isinstance(frozen or value, stats.rv_discrete) or "Discrete" in str(type(value).__mro__):
        raise ModelError("the distribution must be continuous")
    if low < 0:
        raise ModelError(f"the distribution allows negative times (from {low:g}); truncate it at 0")
    if frozen is not None:
        names = [*(frozen.shapes or "").replace(",", " ").split(), "loc", "scale"]
        given = {"scale": 1.0, **dict(zip(names, value.args, strict=False)), **value.kwds}
        shape, scale = given.get(names[0], 0), given["scale"]
        match _family_of(value), low:
            case "uniform", _:
                return Uniform(low, high)
            case "expon", 0:
                return Exponential(1 / scale)
            case "weibull_min", 0:
                return Weibull(shape, scale)
            case "gamma", 0:
                return Gamma(shape, scale)
            case "lognorm", 0:
                return Lognormal(math.log(scale), shape)
    return SciPyLife(value)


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
