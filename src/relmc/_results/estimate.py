"""One value with its interval, and a curve of them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import field, replace
from typing import Any, Literal, overload

import numpy as np

from relmc._dataclass import dataclass
from relmc._naming import public
from relmc._results.base import Result, plain
from relmc._results.outages import HOURS_A_YEAR, Band, Outages, band_of, mapped, nines_of, no_band
from relmc._results.quantity import Quantity
from relmc._types import Floats
from relmc._units import CLOCKS

FIGURES = "availability", "nines", "downtime_per_year", "per_hour"


@public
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
    availability, nines : Quantity or None
        For an unavailability U: 1 - U, and -log10(U), which keeps its digits where 1 - U rounds to 1.
    downtime_per_year : Quantity or None
        For an average or long-run unavailability: the hours down in a year of 8760, whatever the model's unit.
    per_hour : Quantity or None
        For a failure frequency, if the model states its unit of time: the failures per hour, as a PFH is given.
    sil : int or None
        From 1 to 4: the band of IEC 61508-1 that holds the whole interval of a converged estimate, if one does. An
        average or long-run unavailability is taken as a PFDavg, and a failure frequency as a PFH. It is the band of
        the figure alone, and no SIL claim: architectural constraints and systematic capability are separate.
    sil_note : str or None
        For an unavailability or a failure frequency: its band in words, or why it has none.

    Examples
    --------
    >>> import relmc
    >>> pumps = relmc.Model(relmc.k_out_of_n(2, "a", "b", "c"), 1e-3)
    >>> estimate = relmc.failure_probability(pumps, method="union", rng=1)
    >>> estimate.converged, estimate.exact, estimate.half_width < 0.01 * estimate.value
    (True, False, True)
    >>> valve = relmc.Model(relmc.series("valve"), relmc.Maintained(1e-6, test=relmc.ProofTest(8760)))
    >>> pfd = relmc.unavailability(valve, 87_600, average=True)
    >>> round(pfd.nines.value, 2), round(pfd.downtime_per_year.value, 1), pfd.sil
    (2.36, 38.3, 2)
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
    _outages: "Outages | None" = field(default=None, repr=False, compare=False)

    @property
    def half_width(self) -> float:
        return 0.0 if self.exact else (self.interval[1] - self.interval[0]) / 2

    @property
    def availability(self) -> Quantity | None:
        return self._figure(("moment", "share"), lambda down: 1 - down)

    @property
    def nines(self) -> Quantity | None:
        return self._figure(("moment", "share"), nines_of)

    @property
    def downtime_per_year(self) -> Quantity | None:
        return self._figure(("share",), lambda down: down * HOURS_A_YEAR)

    @property
    def per_hour(self) -> Quantity | None:
        if self.time_unit is None:
            return None
        hours = float(CLOCKS[self.time_unit].hours)
        return self._figure(("rate",), lambda rate: rate / hours)

    @property
    def sil(self) -> int | None:
        return sil_band(self).sil

    @property
    def sil_note(self) -> str | None:
        if self._outages is None:
            return None
        band = sil_band(self)
        return " ".join([band.verdict, *(self._outages.caveats if band.label else ())])

    def _figure(self, kinds: tuple[str, ...], monotone: Callable[[float], float]) -> Quantity | None:
        if self._outages is None or self._outages.kind not in kinds:
            return None
        return mapped(Quantity(self.value, self.interval), monotone)

    def __float__(self) -> float:
        return self.value

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        own = {name: value for name, value in vars(self).items() if name not in ("convergence", "_outages")}
        return {name: plain(value) for name, value in (own | figures_of(self)).items()}


class Estimates(Result, Sequence[Estimate]):
    """What a curve and a sweep share."""

    estimates: tuple[Estimate, ...]

    def __len__(self) -> int:
        return len(self.estimates)

    def __iter__(self) -> Iterator[Estimate]:
        return iter(self.estimates)

    @property
    def values(self) -> Floats:
        return np.array([estimate.value for estimate in self])

    @property
    def intervals(self) -> Floats:
        """An array (estimates, 2)."""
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
        """That of the model's times."""
        return self.estimates[0].time_unit if self.estimates else None


@public
@dataclass(frozen=True)
class Curve(Estimates):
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

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        return {name: plain(getattr(self, name)) for name in ("quantity", "times", "estimates", "unit", "time_unit")}


def with_units(
    estimates: Iterable[Estimate], time_unit: str | None, kind: Literal["time", "rate"] | None = None
) -> list[Estimate]:
    """The estimates, labelled with the model's unit of time. `kind` is that of their values, unless they have none."""
    return [replace(estimate, unit=unit_of(kind, time_unit), time_unit=time_unit) for estimate in estimates]


def unit_of(kind: Literal["time", "rate"] | None, time_unit: str | None) -> str | None:
    if time_unit is None or kind is None:
        return None
    return time_unit if kind == "time" else f"1/{time_unit}"


def about_outages(estimate: Estimate, outages: Outages) -> Estimate:
    return replace(estimate, _outages=outages)


def showing_band(estimate: Estimate, shown: bool) -> Estimate:
    """With or without its SIL band in tables and in plain data."""
    return about_outages(estimate, estimate._outages._replace(shows_band=shown)) if estimate._outages else estimate


def banded_outages(estimate: Estimate) -> Outages | None:
    """What the estimate is about, if its SIL band is to be shown."""
    return estimate._outages if estimate._outages and estimate._outages.shows_band else None


def sil_band(estimate: Estimate) -> Band:
    outages = estimate._outages
    if outages is None or outages.kind == "moment":
        return no_band("that is for an average or a frequency, not for the value at one moment")
    figure = estimate.per_hour if outages.kind == "rate" else estimate
    if figure is None:
        return no_band("a PFH is per hour, and the model states no time_unit")
    if not estimate.converged:
        return no_band("the interval is in doubt" if "doubt" in estimate.diagnostics else "it has not converged")
    return band_of(outages.figure, figure.interval)


def figures_of(estimate: Estimate) -> dict[str, Any]:
    """Those of the attributes about outages that are shown beside this estimate."""
    figures = {name: figure for name in FIGURES if (figure := getattr(estimate, name))}
    return figures | ({"sil": estimate.sil, "sil_note": estimate.sil_note} if banded_outages(estimate) else {})
