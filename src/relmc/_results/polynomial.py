"""The reliability of a system of like components, as a function of theirs (Huseby, section 4)."""

from dataclasses import field, replace
from typing import Any, overload

import numpy as np

from relmc._dataclass import dataclass
from relmc._errors import OptionError
from relmc._naming import public
from relmc._results.base import Result, plain
from relmc._results.estimate import Estimate
from relmc._statistics import binomial_masses, binomial_tails, margin, student_quantile
from relmc._types import Floats, Times, real


@public
@dataclass(frozen=True, eq=False)
class Polynomial(Result):
    """A system's reliability at any common reliability of its components.

    Attributes
    ----------
    size : int
        The number of components.
    exact_orders : int
        For up to so many failures the share of failed states is exact, which keeps the failure tail precise.
    samples : int
        The permutations that the other shares come from.
    failed_shares, signature : ndarray
        The share for each number of failures from 0, and the steps between those shares.
    method : str
        What ran.
    exact, converged : bool
        Whether every share is exact, and whether the accuracy asked for was reached.

    Examples
    --------
    >>> import relmc
    >>> curve = relmc.reliability_polynomial(relmc.series("a", relmc.parallel("b", "c")))
    >>> curve.failed_shares.round(3).tolist()
    [0.0, 0.333, 1.0, 1.0]
    >>> print(curve.failure_probability(0.1))
    0.109 (exact)
    """

    size: int
    exact_orders: int
    _known: Floats = field(repr=False)
    _sampled: Floats = field(repr=False)
    _template: Estimate = field(repr=False)
    _working: Floats | None = field(default=None, repr=False)  # 1 - failed_shares with all its digits, if exact

    @property
    def failed_shares(self) -> Floats:
        """For k = 0 .. size, the probability that the system has failed when k components have."""
        return np.maximum.accumulate(np.append(self._known, self._sampled[len(self._known) :]))

    @property
    def signature(self) -> Floats:
        """Entry k - 1 is the probability that it is the k-th failure that fails the system."""
        return np.diff(self.failed_shares)

    @property
    def method(self) -> str:
        return self._template.method

    @property
    def samples(self) -> int:
        return self._template.samples

    @property
    def exact(self) -> bool:
        return self.exact_orders == self.size

    @property
    def converged(self) -> bool:
        return self._template.converged

    def _at(self, q: float, p: float) -> Estimate:
        value = float(self._known @ binomial_masses(self.size, q, p)[: len(self._known)])
        error = below = above = 0.0
        payoffs = permutation_payoffs(self.size, self.exact_orders, q, p)
        if not self.exact and (top := payoffs[0]):
            chances = np.diff(self._sampled, prepend=0, append=1)
            count = self.samples
            mean = float(chances @ (payoffs / top))
            spread = np.sqrt([chances @ (payoffs / top - mean) ** 2 / max(count - 1, 1)])
            quantile = student_quantile(self._template.confidence, max(count - 1, 1))
            below, above = (
                top * min(float(margin(spread, np.array(gap / max(count, 1)), quantile)[0]), gap)
                for gap in (mean, 1 - mean)
            )
            value += top * mean
            error = top * float(spread[0])
        interval = max(value - below, 0), min(value + above, 1)
        return replace(self._template, value=min(value, 1), std_error=error, interval=interval, convergence=())

    @overload
    def failure_probability(self, q: float) -> Estimate: ...
    @overload
    def failure_probability(self, q: Times) -> tuple[Estimate, ...]: ...
    def failure_probability(self, q: float | Times) -> Estimate | tuple[Estimate, ...]:
        """The system's, when all components fail alike.

        Parameters
        ----------
        q : float or sequence of float
            A component's failure probability.

        Returns
        -------
        Estimate or tuple of Estimate
            One for each value given.
        """
        if np.ndim(q):
            return tuple(self.failure_probability(float(each)) for each in np.asarray(q))
        checked = real(q, "a probability", high=1, error=OptionError)
        return self._at(checked, 1 - checked)

    @overload
    def reliability(self, p: float) -> Estimate: ...
    @overload
    def reliability(self, p: Times) -> tuple[Estimate, ...]: ...
    def reliability(self, p: float | Times) -> Estimate | tuple[Estimate, ...]:
        """The system's, when all components work alike. Close to 1, `failure_probability` keeps more digits.

        Parameters
        ----------
        p : float or sequence of float
            A component's reliability.

        Returns
        -------
        Estimate or tuple of Estimate
            One for each value given.
        """
        if np.ndim(p):
            return tuple(self.reliability(float(each)) for each in np.asarray(p))
        checked = real(p, "a reliability", high=1, error=OptionError)
        if self._working is not None:
            value = min(float(self._working[::-1] @ binomial_masses(self.size, checked, 1 - checked)), 1)
            return replace(self._template, value=value, interval=(value, value))
        failure = self._at(1 - checked, checked)
        return replace(failure, value=1 - failure.value, interval=(1 - failure.interval[1], 1 - failure.interval[0]))

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        names = "size", "method", "exact", "exact_orders", "converged", "samples", "signature", "failed_shares"
        run = {name: getattr(self._template, name) for name in ("confidence", "seconds", "seed")}
        return {name: plain(getattr(self, name)) for name in names} | run


def permutation_payoffs(size: int, exact_orders: int, q: float, p: float) -> Floats:
    """What a permutation that fails at its c-th component says of the states beyond the exact orders."""
    return binomial_tails(size, q, p)[np.maximum(np.arange(size + 2), exact_orders + 1)]


def run_of(polynomial: Polynomial) -> Estimate:
    """The least accurate of the estimates that it was made from, which says how the run went."""
    return polynomial._template
