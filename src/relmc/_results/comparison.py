"""Methods side by side."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, overload

from relmc._results.base import Result, plain
from relmc._results.estimate import Estimate


@dataclass(frozen=True)
class Trial:
    """One method's run. `variance` is that of one sample.

    `efficiency` is one over the variance of the estimate times its seconds (Xiao, eq. 19), with the variance taken
    from the interval, so that a method which saw nothing does not look perfect. It is infinite for an exact answer.
    """

    method: str
    estimate: Estimate
    variance: float
    seconds: float
    efficiency: float

    def to_dict(self) -> dict[str, Any]:
        return {name: plain(value) for name, value in vars(self).items()}


@dataclass(frozen=True)
class Comparison(Result, Sequence[Trial]):
    """The trials, most efficient first. `skipped` says why each of the other methods did not run."""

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
        return {name: plain(value) for name, value in vars(self).items()}
