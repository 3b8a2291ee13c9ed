"""One value with its interval, and a curve of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, overload

import numpy as np

from relmc._results.base import Result, plain
from relmc._types import Floats


@dataclass(frozen=True, kw_only=True)
class Estimate(Result):
    """A value with an interval that holds the truth with probability `confidence`.

    `exact` says that the value is right to the digits printed, `converged` that the accuracy or the samples asked for
    were reached and that nothing casts doubt on the interval; `diagnostics` has any "doubt" and "assumptions".
    `method` is what ran, and passing `seed` as `rng` replays the run.
    `convergence` holds (samples, value, low, high) after each round. The value is NaN if time ran out before the
    first sample. `time_unit` is the model's, if it has one, and `unit` that of the value: "h" for a time, "1/h" for a
    frequency, and None for a probability.
    """

    value: float
    std_error: float
    interval: tuple[float, float]
    confidence: float
    exact: bool
    converged: bool
    method: str
    samples: int
    seconds: float = field(compare=False)
    seed: int
    diagnostics: Mapping[str, Any] = field(default_factory=dict, hash=False)
    convergence: tuple[tuple[int, float, float, float], ...] = field(default=(), repr=False)
    unit: str | None = None
    time_unit: str | None = None

    @property
    def half_width(self) -> float:
        return 0.0 if self.exact else (self.interval[1] - self.interval[0]) / 2

    def __float__(self) -> float:
        return self.value

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        return {name: plain(value) for name, value in vars(self).items() if name != "convergence"}


@dataclass(frozen=True)
class Curve(Result, Sequence[Estimate]):
    """One estimate for each of `times`, in the order asked. The intervals hold one at a time, not all at once."""

    times: tuple[float, ...]
    estimates: tuple[Estimate, ...]
    quantity: str = "probability"

    @overload
    def __getitem__(self, index: int) -> Estimate: ...
    @overload
    def __getitem__(self, index: slice) -> "Curve": ...
    def __getitem__(self, index: int | slice) -> "Estimate | Curve":
        if isinstance(index, slice):
            return Curve(self.times[index], self.estimates[index], self.quantity)
        return self.estimates[index]

    def __len__(self) -> int:
        return len(self.estimates)

    def __iter__(self) -> Iterator[Estimate]:
        return iter(self.estimates)

    @property
    def values(self) -> Floats:
        return np.array([estimate.value for estimate in self])

    @property
    def intervals(self) -> Floats:
        """An array (times, 2)."""
        return np.array([estimate.interval for estimate in self])

    @property
    def converged(self) -> bool:
        return all(estimate.converged for estimate in self)

    @property
    def unit(self) -> str | None:
        """That of the values."""
        return self.estimates[0].unit if self.estimates else None

    @property
    def time_unit(self) -> str | None:
        """That of the times."""
        return self.estimates[0].time_unit if self.estimates else None

    def to_dict(self) -> dict[str, Any]:
        return {name: plain(getattr(self, name)) for name in ("quantity", "times", "estimates", "unit", "time_unit")}


def with_units(
    estimates: Iterable[Estimate], time_unit: str | None, kind: Literal["time", "rate"] | None = None
) -> list[Estimate]:
    """The estimates, labelled with the model's unit of time. `kind` is that of their values, unless they have none."""
    unit = None if time_unit is None or kind is None else time_unit if kind == "time" else f"1/{time_unit}"
    return [replace(estimate, unit=unit, time_unit=time_unit) for estimate in estimates]
