"""Uncertain parameters as users state them."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np

from relmc._errors import ModelError
from relmc._naming import public
from relmc._types import real
from relmc._uncertain.deviates import SCIPY, Deviate
from relmc._uncertain.varied import Varied, derived, within

USUAL_LEVEL = 0.95  # of an error factor


def _operator(function: np.ufunc, *, reflected: bool = False) -> Callable[["Uncertain", Any], "Uncertain"]:
    def apply(self: "Uncertain", other: Any) -> Any:
        return self.__array_ufunc__(function, "__call__", *((other, self) if reflected else (self, other)))

    return apply


@public
class Uncertain:
    """A parameter that is known only by its distribution, such as a failure rate with an error factor.

    It goes wherever a behaviour or a group takes a number that need not be whole, and may be an initiating frequency.
    One object takes one value wherever it is used. `uncertainty` draws it; every other question takes it at its mean.

    Parameters
    ----------
    distribution : a distribution of SciPy's
        Continuous or discrete, frozen with its arguments. It must have a mean.
    name : str, optional
        What results call it; by default, they name the first component that uses it.

    Attributes
    ----------
    value : float
        Its mean; for an expression, the value at the means of its parameters.
    name : str or None
        None for an expression.

    Notes
    -----
    The operators + - * / ** and NumPy's functions of single numbers, such as `numpy.exp`, give expressions that are
    uncertain too. The functions of `math` refuse it, so that no uncertainty is lost unnoticed.

    Examples
    --------
    >>> import relmc
    >>> from scipy import stats
    >>> rate = relmc.Uncertain.lognormal(1e-4, error_factor=3, name="pump rate")
    >>> mttr = relmc.Uncertain(stats.uniform(4, 12), name="mttr")
    >>> pump = relmc.Repairable(rate, 1 / mttr)
    >>> relmc.Model(relmc.parallel("a", "b"), pump).components["a"].repair
    Exponential(rate=0.1)
    """

    _number: Varied

    def __init__(self, distribution: Any, name: str | None = None) -> None:
        is_frozen = hasattr(distribution, "icdf") or (hasattr(distribution, "isf") and hasattr(distribution, "support"))
        if not is_frozen or isinstance(distribution, type):
            raise ModelError(
                "an uncertain parameter needs a distribution of SciPy's, such as scipy.stats.gamma(2, scale=1e-4), "
                f"not {type(distribution).__name__}"
            )
        try:
            mean = np.asarray(distribution.mean(), float)
        except (TypeError, AttributeError):
            raise ModelError("the distribution of an uncertain parameter must be given its arguments") from None
        if mean.ndim or not math.isfinite(mean):
            raise ModelError("the distribution of an uncertain parameter must be of one number, with a finite mean")
        self._number = Varied(float(mean), Deviate(_checked_name(name), SCIPY, distribution=distribution))

    @staticmethod
    def lognormal(
        mean: float | None = None,
        error_factor: float | None = None,
        *,
        median: float | None = None,
        level: float = USUAL_LEVEL,
        name: str | None = None,
    ) -> "Uncertain":
        """A lognormal parameter, as reliability data books give one.

        Parameters
        ----------
        mean, median : float
            One of the two.
        error_factor : float
            The quantile at `level` over the median; at least 1.
        level : float, default 0.95
            Above 0.5.
        name : str, optional
            What results call it.

        Returns
        -------
        Uncertain

        Examples
        --------
        >>> import relmc
        >>> round(relmc.Uncertain.lognormal(median=1e-3, error_factor=3).value, 5)
        0.00125
        """
        return _wrapped(lognormal(mean, error_factor, median=median, level=level, name=_checked_name(name)))

    @property
    def value(self) -> float:
        return float(self._number)

    @property
    def name(self) -> str | None:
        term = self._number.term
        return term.name if isinstance(term, Deviate) else None

    def __array_ufunc__(self, function: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
        are_numbers = all(isinstance(each, Uncertain | Real) for each in inputs)
        if method != "__call__" or keywords or function.nout != 1 or not are_numbers:
            return NotImplemented
        number = derived(function, *map(number_of, inputs))
        assert isinstance(number, Varied)
        return _wrapped(number)

    def __neg__(self) -> "Uncertain":
        return self * -1

    __add__, __radd__ = _operator(np.add), _operator(np.add, reflected=True)
    __sub__, __rsub__ = _operator(np.subtract), _operator(np.subtract, reflected=True)
    __mul__, __rmul__ = _operator(np.multiply), _operator(np.multiply, reflected=True)
    __truediv__, __rtruediv__ = _operator(np.divide), _operator(np.divide, reflected=True)
    __pow__, __rpow__ = _operator(np.power), _operator(np.power, reflected=True)

    def __bool__(self) -> bool:
        raise TypeError("an uncertain parameter is neither true nor false")

    def __repr__(self) -> str:
        return f"<Uncertain {self.value:.4g}>"


def _wrapped(number: Varied) -> Uncertain:
    made = Uncertain.__new__(Uncertain)
    made._number = number
    return made


def _checked_name(name: object) -> str | None:
    if not (name is None or (isinstance(name, str) and name)):
        raise ModelError("the name of an uncertain parameter must be text")
    return name


def lognormal(
    mean: object, error_factor: object, *, median: object = None, level: object = USUAL_LEVEL, name: str | None = None
) -> Varied:
    from statistics import NormalDist

    if (mean is None) == (median is None):
        raise ModelError("a lognormal parameter needs its mean or its median, and not both")
    factor = float(real(error_factor, "an error factor", low=1))
    chosen = float(real(level, "the level of an error factor", low=0.5, high=1, strict=True))
    if median is None:
        centre = float(real(mean, "the mean of a lognormal parameter", strict=True))
    else:
        sigma = math.log(factor) / NormalDist().inv_cdf(chosen)
        with np.errstate(over="ignore"):
            moved = real(median, "the median of a lognormal parameter", strict=True) * np.exp(sigma**2 / 2)
        centre = real(moved, "the mean of a lognormal parameter")
    return Varied(centre, Deviate(name, "lognormal", (centre, factor, chosen)))


def number_of(value: Any) -> Any:
    """An uncertain parameter as a model holds it; anything else as it is."""
    return value._number if isinstance(value, Uncertain) else value


def quantity(value: object, what: str, *, low: float = 0, high: float = math.inf, strict: bool = False) -> float:
    """As `real`, for a number that may be uncertain. Its mean is checked now, and each value when it is drawn."""
    number = number_of(value)
    checked = real(float(number) if isinstance(number, Varied) else number, what, low=low, high=high, strict=strict)
    return within(number, what, low, high, strict) if isinstance(number, Varied) else checked
