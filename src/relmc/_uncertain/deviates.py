"""The sources of uncertainty. Each turns a standard normal score into a value of its distribution."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from relmc._dataclass import dataclass
from relmc._types import Floats

MAX_SCORE = 8.0  # of a table: one draw in 1e15 lies beyond, where many distributions can give no quantile
TABLE_STEPS = 4096  # of a table of values by score, for a law whose quantiles are slow to find
TABLE_ERROR = 5e-6  # of a value read from it; a law that would be read less well gets no table
TABLED_FROM = 256  # scores at once; fewer are not worth a table


def _lognormal(scores: Floats, mean: Any, error_factor: Any, level: Any) -> Any:
    from scipy.special import ndtri

    sigma = np.log(error_factor) / ndtri(level)
    return mean * np.exp(sigma * (scores - sigma / 2))


def _by_nearer_tail(scores: Floats, lower: Callable[..., Any], upper: Callable[..., Any], *shapes: Any) -> Floats:
    """Each function takes the shapes and then the probability of its tail."""
    from scipy.special import ndtr

    values = np.empty(len(scores))
    for quantile, taken in ((lower, scores < 0), (upper, scores >= 0)):
        if taken.any():
            values[taken] = quantile(*_among(shapes, taken), ndtr(-abs(scores[taken])))
    return values


def _among(arguments: Sequence[Any], taken: Any) -> list[Any]:
    return [argument[taken] if np.ndim(argument) else argument for argument in arguments]


def _uniform(scores: Floats, low: Any, high: Any) -> Any:
    from scipy.special import ndtr

    return low * ndtr(-scores) + high * ndtr(scores)


def _gamma(scores: Floats, shape: Any, scale: Any) -> Any:
    from scipy.special import gammainccinv, gammaincinv

    return scale * _by_nearer_tail(scores, gammaincinv, gammainccinv, shape)


def _beta(scores: Floats, alpha: Any, beta: Any) -> Any:
    from scipy.special import betainccinv, betaincinv

    return _by_nearer_tail(scores, betaincinv, betainccinv, alpha, beta)


def _histogram(scores: Floats, start: Any, *bins: Any) -> Any:
    """Each bin is its upper bound and then its value, which is drawn in proportion to the bin's width."""
    place = _uniform(scores, start, bins[-2])
    return np.select([place <= bound for bound in bins[:-2:2]] + [np.ones(len(scores), bool)], bins[1::2])


LAWS: dict[str, Callable[..., Any]] = {
    "lognormal": _lognormal,  # by its mean, its error factor and the level of that
    "exp-normal": lambda scores, mu, sigma: np.exp(mu + sigma * scores),
    "normal": lambda scores, mean, deviation: mean + deviation * scores,
    "uniform": _uniform,
    "gamma": _gamma,
    "beta": _beta,
    "histogram": _histogram,
}
SCIPY = "scipy"
SLOW = "gamma", "beta", SCIPY


@dataclass(frozen=True, eq=False)
class Deviate:
    """One uncertain parameter: it equals only itself, and takes one value wherever it is used.

    The `law` is one of LAWS, with its `arguments`, which may be uncertain too; or SCIPY, with a `distribution`.
    """

    name: str | None
    law: str
    arguments: tuple[float, ...] = ()
    distribution: Any = None

    def values(self, scores: Floats, arguments: list[Any]) -> Floats:
        """`arguments` are the values of its own, for the same draws."""
        if self.law not in SLOW:
            return self._directly(scores, arguments)
        near = np.clip(scores, -MAX_SCORE, MAX_SCORE)
        if len(scores) >= TABLED_FROM and self._table is not None:
            places = (near + MAX_SCORE) * (TABLE_STEPS / (2 * MAX_SCORE))
            steps = places.astype(np.intp)
            logs, slopes = self._table
            values = np.exp(logs.take(steps) + (places - steps) * slopes.take(steps))
        else:
            values = self._directly(near, arguments)
        if len(far := np.flatnonzero(near != scores)):
            beyond = self._directly(scores[far], _among(arguments, far))
            values[far] = np.where(np.isfinite(beyond), beyond, values[far])
        return np.asarray(values)

    def _directly(self, scores: Floats, arguments: list[Any]) -> Floats:
        if self.law != SCIPY:
            return np.asarray(LAWS[self.law](scores, *arguments), float)
        law = self.distribution
        lower, upper = (law.icdf, law.iccdf) if hasattr(law, "icdf") else (law.ppf, law.isf)
        return np.asarray(_by_nearer_tail(scores, lower, upper), float)

    @cached_property
    def _table(self) -> Floats | None:
        """The logarithm of the value at each step of the score, and its rise to the next."""
        if any(type(argument) is not float for argument in self.arguments):
            return None
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(self._directly(np.linspace(-MAX_SCORE, MAX_SCORE, TABLE_STEPS + 1), list(self.arguments)))
            error = np.abs(np.diff(logs, 2)).max() / 8  # of a straight line between two steps
        return np.array([logs, np.append(np.diff(logs), 0)]) if math.isfinite(error) and error < TABLE_ERROR else None

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_table"}
