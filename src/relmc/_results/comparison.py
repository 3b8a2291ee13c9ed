"""Methods side by side."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, overload

from relmc._dataclass import dataclass
from relmc._naming import public
from relmc._results.base import Result, plain
from relmc._results.estimate import Estimate


@public
@dataclass(frozen=True)
class Trial:
    """One method's run in a comparison.

    Attributes
    ----------
    method : str
        What ran.
    estimate : Estimate
        Its answer.
    variance : float
        That of one sample.
    seconds : float
        What the run took.
    efficiency : float
        One over the variance of the estimate times its seconds (Xiao, eq. 19), and infinite for an exact answer. The
        variance is taken from the interval, so that a method which saw nothing does not look perfect.

    Examples
    --------
    >>> import relmc
    >>> pumps = relmc.Model(relmc.k_out_of_n(2, "a", "b", "c"), 1e-3)
    >>> trial = relmc.compare(pumps, methods=["exact"])[0]
    >>> trial.method, trial.variance, trial.efficiency
    ('exact', 0.0, inf)
    """

    method: str
    estimate: Estimate
    variance: float
    seconds: float
    efficiency: float

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        return {name: plain(value) for name, value in vars(self).items()}


@public
@dataclass(frozen=True)
class Comparison(Result, Sequence[Trial]):
    """A sequence of trials, the most efficient first; index it by position or by a method's name.

    Attributes
    ----------
    question : str
        The name of the function that was asked.
    trials : tuple of Trial
        One for each method that ran.
    skipped : mapping
        Why each of the other methods did not.

    Examples
    --------
    >>> import relmc
    >>> pumps = relmc.Model(relmc.k_out_of_n(2, "a", "b", "c"), 1e-3)
    >>> comparison = relmc.compare(pumps, methods=["exact", "union"], rng=1)
    >>> comparison[0].method, comparison["union"].estimate.converged
    ('exact', True)
    """

    question: str
    trials: tuple[Trial, ...]
    skipped: Mapping[str, str]

    @overload
    def __getitem__(self, index: int | str) -> Trial: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Trial, ...]: ...
    def __getitem__(self, index: int | str | slice) -> Trial | tuple[Trial, ...]:
        return {trial.method: trial for trial in self.trials}[index] if isinstance(index, str) else self.trials[index]

    def __len__(self) -> int:
        return len(self.trials)

    def __iter__(self) -> Iterator[Trial]:
        return iter(self.trials)

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        return {name: plain(value) for name, value in vars(self).items()}
