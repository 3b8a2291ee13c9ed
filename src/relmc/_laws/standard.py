"""The distributions that relmc knows by name."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from relmc._dataclass import dataclass
from relmc._errors import ModelError
from relmc._laws.lives import Life
from relmc._naming import public
from relmc._types import Floats
from relmc._uncertain.public import quantity

SMALLEST_SHAPE = 0.006  # of a Weibull life: below it, the gamma function in its mean overflows
FEW_TIMES = 1000  # at which Python's own functions are quick enough
LARGEST_EXPONENT = 709  # beyond it, exp overflows


def _from_hazard(hazard: Floats) -> tuple[Floats, Floats]:
    return -np.expm1(-hazard), np.exp(-hazard)


def _erfc(z: Floats) -> Floats:
    # Importing SciPy for a few values would triple the command's start-up time.
    if np.size(z) <= FEW_TIMES:
        return np.asarray(np.frompyfunc(math.erfc, 1, 1)(z), float)
    from scipy.special import erfc

    return np.asarray(erfc(z), float)


def _normal_scores(levels: Floats) -> Floats:
    if np.size(levels) > FEW_TIMES:
        from scipy.special import ndtri

        return np.asarray(ndtri(levels), float)
    from statistics import NormalDist

    def score(level: float) -> float:
        if level in (0, 1):
            return math.inf if level else -math.inf
        return NormalDist().inv_cdf(level) if 0 < level < 1 else math.nan

    return np.reshape([score(level) for level in np.ravel(levels).tolist()], np.shape(levels))


@public
@dataclass(frozen=True)
class Exponential(Life):
    """A time that ends at a constant rate.

    Parameters
    ----------
    rate : float
        Events per unit of time. At rate 0 the time never ends.

    Notes
    -----
    It survives to t with probability exp(-rate * t).

    Examples
    --------
    >>> import relmc
    >>> life = relmc.Exponential(1e-3)
    >>> life.mean
    1000.0
    >>> print(f"{life.cdf(100):.4f}")
    0.0952
    """

    rate: float

    def __post_init__(self) -> None:
        self._check("rate")

    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        return _from_hazard(self.rate * time if self.rate else np.zeros_like(time))

    def _quantile(self, level: Floats) -> Floats:
        return -np.log1p(-level) / self.rate

    @property
    def mean(self) -> float:
        """The expected time, 1 / rate."""
        return 1 / self.rate if self.rate else math.inf


@public
@dataclass(frozen=True)
class Weibull(Life):
    """The Weibull distribution, whose rate is a power of age.

    Parameters
    ----------
    shape : float
        Above 0. The rate falls with age below 1, is constant at 1, and rises above it.
    scale : float
        Above 0. The characteristic life, by which 63.2% have failed.

    Notes
    -----
    It survives to t with probability exp(-(t / scale) ** shape).

    Examples
    --------
    >>> import relmc
    >>> bearing = relmc.Weibull(shape=2, scale=1000)
    >>> print(f"{bearing.cdf(1000):.3f} {bearing.mean:.1f}")
    0.632 886.2
    """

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
        """The expected time, scale * gamma(1 + 1 / shape)."""
        return self.scale * math.gamma(1 + 1 / self.shape) if self.shape > SMALLEST_SHAPE else math.inf


@public
@dataclass(frozen=True)
class Lognormal(Life):
    """A time whose logarithm is normal.

    Parameters
    ----------
    mu : float
        The mean of the natural logarithm of the time. The median time is exp(mu).
    sigma : float
        The standard deviation of that logarithm, above 0.

    Notes
    -----
    It is over by t with probability Phi((log(t) - mu) / sigma), where Phi is the standard normal distribution.

    Examples
    --------
    >>> import relmc
    >>> import math
    >>> repair = relmc.Lognormal(mu=math.log(8), sigma=0.5)
    >>> print(f"{repair.cdf(8):.2f} {repair.mean:.2f}")
    0.50 9.07
    """

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        self._check("mu", low=-math.inf)
        self._check("sigma", strict=True)

    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        z = (np.log(time) - self.mu) / (self.sigma * math.sqrt(2))
        return _erfc(-z) / 2, _erfc(z) / 2

    def _quantile(self, level: Floats) -> Floats:
        return np.asarray(np.exp(self.mu + self.sigma * _normal_scores(level)), float)

    @property
    def mean(self) -> float:
        """The expected time, exp(mu + sigma ** 2 / 2)."""
        exponent = self.mu + self.sigma * self.sigma / 2
        return math.exp(exponent) if exponent < LARGEST_EXPONENT else math.inf


@public
@dataclass(frozen=True)
class Gamma(Life):
    """The gamma distribution, with mean shape * scale.

    Parameters
    ----------
    shape : float
        Above 0. A whole number gives the sum of that many exponential stages.
    scale : float
        Above 0. The mean of one stage.

    Notes
    -----
    Its density is in proportion to t ** (shape - 1) * exp(-t / scale).

    Examples
    --------
    >>> import relmc
    >>> relmc.Gamma(shape=3, scale=200).mean
    600.0
    """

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
        """The expected time, shape * scale."""
        return self.shape * self.scale


@public
@dataclass(frozen=True)
class Uniform(Life):
    """A time that is equally likely anywhere from `low` to `high`.

    Parameters
    ----------
    low : float
        The shortest time, at least 0.
    high : float
        The longest time, above `low`.

    Examples
    --------
    >>> import relmc
    >>> repair = relmc.Uniform(4, 12)
    >>> print(repair.mean, repair.cdf(6))
    8.0 0.25
    """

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
        """The expected time, (low + high) / 2."""
        return (self.low + self.high) / 2

    @property
    def _knots(self) -> tuple[float, ...]:
        return self.low, self.high


@public
@dataclass(frozen=True)
class Fixed(Life):
    """A time that is always exactly `value`.

    Parameters
    ----------
    value : float
        The time, at least 0.

    Examples
    --------
    >>> import relmc
    >>> relmc.Fixed(8).cdf([7.9, 8]).tolist()
    [0.0, 1.0]
    """

    value: float

    def __post_init__(self) -> None:
        self._check("value")

    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        return np.asarray(time >= self.value, float), np.asarray(time < self.value, float)

    def _quantile(self, level: Floats) -> Floats:
        return np.full_like(level, self.value)

    @property
    def mean(self) -> float:
        """The expected time, which is `value`."""
        return self.value

    @property
    def _knots(self) -> tuple[float, ...]:
        return (self.value,)


@public
@dataclass(frozen=True)
class PiecewiseRate(Life):
    """A rate that changes in steps, as over the phases of a mission.

    Parameters
    ----------
    times : sequence of float
        When each rate begins. They rise, and the first is 0.
    rates : sequence of float
        The rate is `rates[j]` from `times[j]` on.

    Notes
    -----
    The times are those of the mission: a repair does not set them back. It survives to t with probability exp(-H),
    where H is the integral of the rate from 0 to t.

    Examples
    --------
    >>> import relmc
    >>> launch_then_orbit = relmc.PiecewiseRate(times=[0, 1], rates=[0.01, 1e-5])
    >>> print(f"{launch_then_orbit.cdf(1001):.4f}")
    0.0198
    """

    times: Sequence[float]
    rates: Sequence[float]

    def __post_init__(self) -> None:
        for field in ("times", "rates"):
            values = getattr(self, field)
            if not isinstance(values, list | tuple | np.ndarray):
                raise ModelError(f"the {field} of PiecewiseRate must be a list of numbers")
            checked = tuple(quantity(value, f"each of the {field} of PiecewiseRate") for value in values)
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
        hazard = -np.log1p(-level)
        hazards = self._hazards()
        piece = np.searchsorted(hazards, hazard, side="right") - 1
        return np.asarray(np.take(self.times, piece) + (hazard - hazards[piece]) / np.take(self.rates, piece))

    @property
    def mean(self) -> float:
        """The expected time from the start of the mission; infinite if the last rate is 0."""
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
