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

    Attributes
    ----------
    value : float
        NaN if time ran out before the first sample. `float(estimate)` gives it too.
    std_error : float
        The sampling error alone. The interval also allows for skewness, for what was not seen, and for any bias.
    interval : tuple of float
        Its low and its high end.
    half_width : float
        Half the interval's width.
    confidence : float
        As asked for.
    exact : bool
        The value is right to the digits printed.
    converged : bool
        The accuracy or the samples asked for were reached, and nothing casts doubt on the interval.
    method : str
        What ran.
    samples : int
        Drawn for the answer; pilots are not counted.
    seconds : float
        Since the question was asked.
    seed : int
        Passing it as `rng` replays the run.
    diagnostics : mapping
        What the method found, with any "doubt" and "assumptions".
    convergence : tuple
        (samples, value, low, high) after each round.
    unit : str or None
        That of the value, such as "h" for a time and "1/h" for a frequency; None for a probability.
    time_unit : str or None
        The model's.

    Examples
    --------
    >>> import relmc
    >>> pumps = relmc.Model(relmc.k_out_of_n(2, "a", "b", "c"), 1e-3)
    >>> estimate = relmc.failure_probability(pumps, method="union", rng=1)
    >>> estimate.converged, estimate.exact, estimate.half_width < 0.01 * estimate.value
    (True, False, True)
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
    """A sequence of estimates, one for each time. The intervals hold one at a time, not all at once.

    Attributes
    ----------
    times : tuple of float
        In the order asked.
    estimates : tuple of Estimate
        In the same order.
    quantity : str
        What they estimate, in words.
    values, intervals : ndarray
        Of shapes (times,) and (times, 2).
    converged : bool
        Whether all the estimates are.
    unit, time_unit : str or None
        That of the values, and that of the times.

    Examples
    --------
    >>> import relmc
    >>> curve = relmc.unreliability(relmc.Model(relmc.series("lamp"), relmc.Uniform(0, 1000)), [500, 250])
    >>> curve.values.tolist()
    [0.5, 0.25]
    >>> print(curve[1])
    0.25 (exact)
    """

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
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        return {name: plain(getattr(self, name)) for name in ("quantity", "times", "estimates", "unit", "time_unit")}


def with_units(
    estimates: Iterable[Estimate], time_unit: str | None, kind: Literal["time", "rate"] | None = None
) -> list[Estimate]:
    """The estimates, labelled with the model's unit of time. `kind` is that of their values, unless they have none."""
    unit = None
    if time_unit is not None and kind is not None:
        unit = time_unit if kind == "time" else f"1/{time_unit}"
    return [replace(estimate, unit=unit, time_unit=time_unit) for estimate in estimates]
