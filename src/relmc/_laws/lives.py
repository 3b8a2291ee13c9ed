"""Distributions of times to failure and to repair."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmc._naming import public
from relmc._types import Floats
from relmc._uncertain.public import quantity


@public
class Life(ABC):
    """The distribution of a time that is never negative: a life, or the length of a repair.

    This is the base class of `Exponential`, `Weibull`, `Lognormal`, `Gamma`, `Uniform`, `Fixed` and `PiecewiseRate`.
    A continuous distribution of SciPy's that allows no negative times also serves wherever a life does.

    Examples
    --------
    >>> import relmc
    >>> life = relmc.Weibull(shape=2, scale=1000)
    >>> isinstance(life, relmc.Life)
    True
    >>> print(f"{life.cdf(500):.4f} {life.sf(500):.4f} {life.ppf(0.1):.1f}")
    0.2212 0.7788 324.6
    """

    @abstractmethod
    def _split(self, time: Floats) -> tuple[Floats, Floats]:
        """P(over by `time`) and P(not over), each to full precision."""

    @abstractmethod
    def _quantile(self, level: Floats) -> Floats: ...

    @property
    @abstractmethod
    def mean(self) -> float:
        """The expected time, which may be infinite."""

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

    def cdf(self, time: "ArrayLike") -> Floats:
        """The probability that the time is over by `time`.

        Parameters
        ----------
        time : float or array_like
            One time or many.

        Returns
        -------
        float or ndarray
            P(T <= time), in the shape of `time`.
        """
        over, _ = self._split_from_zero(time)
        return over * np.where(np.less(time, 0), 0.0, 1.0)

    def sf(self, time: "ArrayLike") -> Floats:
        """The probability that the time is not over by `time`, to full precision even where it is tiny.

        Parameters
        ----------
        time : float or array_like
            One time or many.

        Returns
        -------
        float or ndarray
            P(T > time), in the shape of `time`.
        """
        _, left = self._split_from_zero(time)
        return np.maximum(left, np.where(np.less(time, 0), 1.0, 0.0))

    def ppf(self, level: "ArrayLike") -> Floats:
        """The inverse of `cdf`.

        Parameters
        ----------
        level : float or array_like
            One probability or many.

        Returns
        -------
        float or ndarray
            The time that is over with that probability, in the shape of `level`.
        """
        # Every kind can arise: level 1 may give an infinite time, and a level outside 0 to 1 gives NaN.
        with np.errstate(all="ignore"):
            return self._quantile(np.asarray(level, float))

    def _split_from_zero(self, time: ArrayLike) -> tuple[Floats, Floats]:
        # The logarithm of time 0, and a hazard beyond the range of a double, lead to the right limits.
        with np.errstate(divide="ignore", over="ignore", under="ignore"):
            return self._split(np.maximum(time, 0.0))

    def _check(self, field: str, **limits: Any) -> None:
        what = f"the {field} of {type(self).__name__}"
        object.__setattr__(self, field, quantity(getattr(self, field), what, **limits))


def chances_by(life: Life, times: Floats) -> tuple[Floats, Floats]:
    """P(over by each time) and P(not over), both to full precision, for times that are not negative."""
    return life._split(times)


def knots_of(life: Life) -> tuple[float, ...]:
    """The times at which the distribution function is not smooth."""
    return life._knots


def continuation_of(life: Life) -> tuple[float, float]:
    """The time past which the survival function is only a continuation, and the error of the area under that."""
    return life._continued


def mean_error_of(life: Life) -> float:
    return life._mean_error
