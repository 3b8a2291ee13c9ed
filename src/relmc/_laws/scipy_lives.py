"""SciPy's distributions as lives."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from relmc._dataclass import dataclass
from relmc._errors import ModelError
from relmc._laws.inversion import QuantileTable, confirmed_mean, defines
from relmc._laws.lives import Life
from relmc._laws.standard import Exponential, Gamma, Lognormal, Uniform, Weibull
from relmc._laws.tails import AGREEMENT, TAIL_MASS, Tail
from relmc._quadrature import Area, area_under
from relmc._types import Floats
from relmc._uncertain.public import number_of
from relmc._uncertain.varied import Varied

NARROWEST_TAIL = 1e-6  # beside the earliest time; a narrower early tail has too few doubles in it to be integrated


@dataclass(frozen=True)
class SciPyLife(Life):
    """A SciPy continuous distribution, of the classic kind or of the newer classes. `tails.py` guards its ends."""

    distribution: Any

    def __repr__(self) -> str:
        frozen = self.distribution
        if not hasattr(frozen, "dist"):
            return str(frozen)
        given = [*map(str, frozen.args), *(f"{name}={value}" for name, value in frozen.kwds.items())]
        return f"scipy.stats.{frozen.dist.name}({', '.join(given)})"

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
        start = first if first - low > NARROWEST_TAIL * low else -math.inf
        end = last if low < last < high == math.inf else math.inf
        return start, end

    @cached_property
    def _early(self) -> Tail:
        return Tail(self.distribution.cdf, self.distribution.pdf, self._support[0], self._body[0], -1)

    @cached_property
    def _late(self) -> Tail:
        return Tail(self._own_sf, self.distribution.pdf, self._support[0], self._body[1], 1)

    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        times = np.atleast_1d(time).astype(float)
        with np.errstate(invalid="ignore"):  # SciPy's formulas may give NaN, which is refused by name below
            over, left = self._chances(times)
        undefined = np.isnan(over + left)
        if undefined.any():
            raise ModelError(f"the distribution gives no probability for the time {times[undefined][0]:g}")
        return np.clip(over, 0, 1).reshape(np.shape(time)), np.clip(left, 0, 1).reshape(np.shape(time))

    def _chances(self, times: Floats) -> tuple[Floats, Floats]:
        over = np.where(times >= self._support[1], 1.0, 0.0)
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
        return over, left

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
    if frozen is not None and any(isinstance(number_of(each), Varied) for each in (*value.args, *value.kwds.values())):
        raise ModelError(
            "a SciPy distribution cannot take an Uncertain parameter; relmc's own lives, such as Weibull, can"
        )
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


def sample_of(life: Life, rng: "np.random.Generator", count: int) -> Floats:
    """Draws from any life, made in Python."""
    return life._sample(rng, count) if isinstance(life, SciPyLife) else life.ppf(rng.random(count))
