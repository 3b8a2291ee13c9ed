"""Adaptive quadrature that knows its error, for functions that are cheapest to evaluate at many points at once."""

import math
from collections.abc import Callable, Iterable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from relmc._dataclass import dataclass
from relmc._types import Floats, distinct

ORDER = 16  # of the polynomial on a panel
POINTS = ORDER + 1
LAST_TERMS = 3  # of its Chebyshev series, whose size stands for all that the polynomial leaves out
TOLERANCE = 1e-10  # relative, and well inside EXACT_ERROR
EXACT_ERROR = 1e-8  # an answer with a smaller relative error is right to the digits printed
NOISE = 1e-6  # an error this small that halving does not reduce is the function's own rounding
STALLED = 0.9  # of the error, that is left by a halving which does not reduce it
MAX_HALVINGS = 60  # more than a double has bits
MAX_POINTS = 4_000_000  # of one fit, which bounds its memory
INSET = 1e-13  # of a panel's width, between its edges and its outer nodes ...
INSET_SPACINGS = 8  # ... and so many steps of a double, to be clear of the edge's rounding
LONGEST = 690.0  # the logarithm of the longest time looked at
NEGLIGIBLE = 1e-14  # a share of an area that is left out
HEAVY_TAIL = 10 * NEGLIGIBLE  # of the largest area: a tail still this high at the longest time is continued
LEAST_DECAY = 1e-6  # a tail within this power of 1 / t has no finite area
USUAL_LOGS = np.arange(-33, 34, 3)  # of the times at which a life is first looked for ...
OUTER_LOGS = LONGEST ** np.linspace(0.55, 1, 8)  # ... and ever more sparsely beyond them, on both sides
GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples fall evenly within any period

Function = Callable[[Floats], Floats]
Endings = tuple[type[Exception], ...]


@cache
def _rule() -> tuple[Floats, Floats, Floats]:
    """Clenshaw and Curtis on [0, 1]: the nodes, the map from values to a Chebyshev series, and its terms' integrals."""
    degrees = np.arange(POINTS)
    angles = np.pi * degrees[::-1] / ORDER
    halved_ends = np.where(degrees % ORDER == 0, 0.5, 1.0)
    to_series = np.cos(np.outer(angles, degrees)) * np.outer(halved_ends, halved_ends) * 2 / ORDER
    integrals = np.zeros(POINTS)
    integrals[::2] = 1 / (1 - degrees[::2] ** 2)
    return (1 + np.cos(angles)) / 2, to_series, integrals


def panel_points(starts: Floats, widths: Floats) -> Floats:
    """Each panel's nodes. The outer ones lie just inside, so a step at an edge is not seen and any other is."""
    starts, widths = starts[:, None], widths[:, None]
    inset = np.minimum(INSET * widths + INSET_SPACINGS * np.spacing(abs(starts) + widths), widths / 4)
    return np.asarray(starts + np.clip(widths * _rule()[0], inset, widths - inset))


def series_of(values: Floats) -> Floats:
    """From values at a panel's nodes, along the last axis, to its Chebyshev series."""
    return np.asarray(values @ _rule()[1])


@dataclass(frozen=True)
class Panels:
    """A function as one polynomial on each of some intervals."""

    starts: Floats
    widths: Floats
    series: Floats

    @staticmethod
    def of(function: Function, starts: Floats, widths: Floats) -> "Panels":
        values = function(panel_points(starts, widths).ravel()).reshape(-1, POINTS)
        return Panels(starts, widths, series_of(values))

    @property
    def parts(self) -> Floats:
        return np.asarray(self.widths * (self.series @ _rule()[2]))

    @property
    def errors(self) -> Floats:
        return np.asarray(self.widths * abs(self.series[:, -LAST_TERMS:]).sum(axis=1))

    def slopes(self) -> "Panels":
        from numpy.polynomial.chebyshev import chebder

        return Panels(self.starts, self.widths, chebder(self.series, axis=1) * 2 / self.widths[:, None])

    def __getitem__(self, chosen: ArrayLike | slice) -> "Panels":
        return Panels(self.starts[chosen], self.widths[chosen], self.series[chosen])  # type: ignore[index]

    def __add__(self, other: "Panels") -> "Panels":
        starts, widths = np.append(self.starts, other.starts), np.append(self.widths, other.widths)
        return Panels(starts, widths, np.concatenate([self.series, other.series]))

    def __call__(self, points: Floats) -> Floats:
        """The polynomials at these points, if the panels are in order and leave no gap."""
        from numpy.polynomial.chebyshev import chebval

        panel = np.maximum(np.searchsorted(self.starts, points, "right") - 1, 0)
        inside = 2 * (points - self.starts[panel]) / self.widths[panel] - 1
        return np.asarray(chebval(np.clip(inside, -1, 1), self.series[panel].T, tensor=False))


def fit(
    function: Function,
    breaks: ArrayLike,
    tolerance: float = TOLERANCE,
    max_points: float = MAX_POINTS,
    until: Endings = (),
) -> Panels:
    """Panels from the first break to the last, halved until their errors are small beside the integral.

    The function is not negative. If the points run out first, or it raises one of `until` during a halving, the
    panels' errors say how far the fit got.
    """
    edges = distinct(breaks)
    panels = Panels.of(function, edges[:-1], np.diff(edges))
    spent = POINTS * len(panels.starts)
    last_error = math.inf
    for _ in range(MAX_HALVINGS):
        errors = panels.errors
        total = panels.parts.sum()
        error = errors.sum()
        rough = errors > tolerance * total / len(errors)
        spent += 2 * POINTS * int(rough.sum())
        only_noise = STALLED * last_error < error < NOISE * total and 2 * rough.sum() > len(rough)
        if not error > tolerance * total or only_noise or spent > max_points:
            break
        starts, halves = panels.starts[rough], panels.widths[rough] / 2
        try:
            panels = panels[~rough] + Panels.of(function, np.append(starts, starts + halves), np.tile(halves, 2))
        except until:
            break
        last_error = error
    return panels[np.argsort(panels.starts)]


@dataclass(frozen=True)
class Area:
    """The integral of a survival function, with its error. `panels` hold it over the logarithm of time."""

    value: float
    error: float = 0.0
    panels: Panels | None = None
    remainder: float = 0.0  # what lies past the last panel

    def beyond(self, time: float) -> float:
        """No less than the part after this time."""
        if self.panels is None or time == math.inf:
            return 0.0
        later = self.panels.starts + self.panels.widths > math.log(time)
        return float(self.panels.parts[later].sum()) + self.remainder


def area_under(survival: Function, knots: Iterable[float], until: Endings = ()) -> Area:
    """The mean of a time, from a survival function that is smooth but for the knots."""
    logs = np.concatenate([-OUTER_LOGS[::-1], USUAL_LOGS, OUTER_LOGS])
    surviving = survival(np.exp(logs))
    areas = np.exp(logs) * surviving
    if not areas.any():
        return Area(0.0)
    remainder = 0.0
    if areas[-1] > HEAVY_TAIL * areas.max():
        # So far out, every tail that still matters is a power of time.
        decay = math.log(areas[-2] / areas[-1]) / (logs[-1] - logs[-2])
        if decay < LEAST_DECAY:
            return Area(math.inf)
        remainder = float(areas[-1]) / decay
    # Survival never rises, so a panel holds at most the survival at its start times its end.
    matters = np.flatnonzero(surviving[:-1] * np.exp(logs[1:]) > NEGLIGIBLE * areas.max())
    low, high = logs[matters[0]], logs[matters[-1] + 1]
    breaks = [point for point in [*logs, *(math.log(knot) for knot in knots if knot > 0)] if low <= point <= high]
    panels = fit(lambda s: np.exp(s) * survival(np.exp(s)), breaks, until=until)
    return Area(remainder + float(panels.parts.sum()), float(panels.errors.sum()), panels, remainder)
