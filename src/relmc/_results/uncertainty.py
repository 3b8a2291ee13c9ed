"""The law of an answer whose parameters are uncertain."""

from dataclasses import field, replace
from typing import Any

from relmc._dataclass import dataclass
from relmc._errors import OptionError
from relmc._naming import public
from relmc._results.base import Result, plain
from relmc._results.distribution import Distribution
from relmc._results.estimate import Estimate
from relmc._results.quantity import Quantity
from relmc._types import real


@public
@dataclass(frozen=True)
class Bin:
    """One bar of the histogram of an `Uncertainty`.

    Attributes
    ----------
    low, high : float
        It holds the answers above the one and up to the other. The first bar also holds its low end.
    probability : Quantity
        That the answer is among them.

    Examples
    --------
    >>> import relmc
    >>> valve = relmc.Model(relmc.series("valve"), relmc.Uncertain.lognormal(1e-3, 3))
    >>> bars = relmc.uncertainty(valve, rng=1).histogram
    >>> round(sum(bar.probability.value for bar in bars), 2)
    1.0
    """

    low: float
    high: float
    probability: Quantity

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        return {name: plain(value) for name, value in vars(self).items()}


@public
@dataclass(frozen=True)
class Driver:
    """One uncertain parameter's part in the spread of an answer.

    Attributes
    ----------
    name : str
        The parameter's.
    mean : float
        Its own.
    share : Quantity
        Of the spread, that knowing it would remove: its first-order Sobol' index. The spread is the variance of the
        answer's normal score, which for a lognormal answer is that of its logarithm. What the shares leave of 1 is owed
        to parameters acting together.
    rises : bool
        Whether the answer mostly rises with it.

    Examples
    --------
    >>> import relmc
    >>> vague, known = relmc.Uncertain.lognormal(1e-3, 10, name="vague"), relmc.Uncertain.lognormal(1e-3, 2)
    >>> pair = relmc.Model(relmc.parallel("a", "b"), [vague, known])
    >>> first = relmc.uncertainty(pair, rng=1).drivers[0]
    >>> first.name, round(first.share.value, 1)
    ('vague', 0.9)
    """

    name: str
    mean: float
    share: Quantity
    rises: bool

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        return {name: plain(value) for name, value in vars(self).items()}


@public
@dataclass(frozen=True, kw_only=True, repr=False)
class Uncertainty(Result):
    """The law of an answer over the model's uncertain parameters. Each figure has the interval of its own sampling.

    Attributes
    ----------
    question : str
        What the answer is, by the name that `sweep` knows it by, such as "failure_probability".
    time, level : float or None
        Those that the question was given.
    mean : Estimate
        Of the answer. Its `diagnostics` say how the answers were had.
    levels : tuple of float
        As asked for.
    quantiles : tuple of Estimate
        One for each level.
    at_means : Quantity
        The answer with every parameter at its mean, which is what the other questions give. It is below the `mean`
        where components that must fail together share a parameter.
    histogram : tuple of Bin
        From the 0.05% quantile to the 99.95%, in bars of equal width on a logarithmic axis if `is_logarithmic`.
    is_logarithmic : bool
        True if those quantiles are above 0 and more than a factor of ten apart.
    drivers : tuple of Driver
        Every parameter, by falling share of the spread.
    out_of_range : Quantity
        The share of the parameter sets in which a value was impossible, such as a probability above 1, and was taken
        at its limit.
    notes : tuple of str
        Which values those were.
    converged : bool
        Whether the mean and all the quantiles are.

    Examples
    --------
    >>> import relmc
    >>> pump = relmc.Uncertain.lognormal(1e-3, error_factor=3)
    >>> spread = relmc.uncertainty(relmc.Model(relmc.parallel("a", "b"), pump), rng=1)
    >>> f"{spread.at_means.value:.1e} {spread.mean.value:.1e} {spread.quantile(0.95).value:.1e}"
    '1.0e-06 1.6e-06 5.8e-06'
    """

    question: str
    time: float | None
    level: float | None
    mean: Estimate
    levels: tuple[float, ...]
    quantiles: tuple[Estimate, ...]
    at_means: Quantity
    histogram: tuple[Bin, ...]
    is_logarithmic: bool
    drivers: tuple[Driver, ...]
    out_of_range: Quantity
    notes: tuple[str, ...]
    _distribution: "Distribution | None" = field(compare=False)  # None if there was no time for a sample
    _accuracy: tuple[float, float]  # relative and absolute, as asked for

    @property
    def converged(self) -> bool:
        return self.mean.converged and all(estimate.converged for estimate in self.quantiles)

    def quantile(self, level: float) -> Estimate:
        """The value that the answer is at most with this probability.

        Parameters
        ----------
        level : float
            Strictly between 0 and 1. For one that was not among the `levels`, the samples at hand are used, and the
            estimate is `converged` only if they happen to be enough.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> import relmc
        >>> valve = relmc.Model(relmc.series("valve"), relmc.Uncertain.lognormal(median=1e-3, error_factor=3))
        >>> print(f"{relmc.uncertainty(valve, rng=1).quantile(0.95).value:.1e}")
        3.0e-03
        """
        level = real(level, "the level of a quantile", high=1, strict=True, error=OptionError)
        if level in self.levels:
            return self.quantiles[self.levels.index(level)]
        if self._distribution is None:
            return self.mean
        value, error, low, high = self._distribution.quantile(level)
        relative, absolute = self._accuracy
        converged = self.converged and (high - low) / 2 <= max(absolute, relative * abs(value))
        return replace(
            self.mean, value=value, std_error=error, interval=(low, high), converged=converged, convergence=()
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        own = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return {name: plain(value) for name, value in (own | {"converged": self.converged}).items()}
