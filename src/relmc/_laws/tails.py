"""The far tails of a distribution that we know only through its functions.

Many of SciPy's survival functions are one minus the distribution function, and so turn to noise near 1e-16; those
that it integrates itself can come back to 1. A density is a formula of its own and stays good much further, so a tail
is checked against the integral of the density, which takes over where they part. Past the density's own reach, the
tail goes on as the power of time that it had become.
"""

import math

import numpy as np

from relmc._dataclass import dataclass
from relmc._quadrature import LONGEST, Function, Panels
from relmc._types import Floats

TAIL_MASS = 1e-3  # the distribution's own functions are trusted between its two tails of this mass
GROWTH = 1.03  # of the panels, outward: slow enough for a tail that falls as exp(-t ** k)
FIRST_PANEL = 0.25  # of the distance over which the tail falls by e
PANELS_AT_ONCE = 48  # a call of SciPy's is slow, but most tails end within the first few batches
USABLE_ERROR = 1e-3  # of a panel; beyond it the density has overflowed, or is noise itself
SMALLEST_DENSITY = 1e-290  # smaller numbers begin to lose digits
AGREEMENT = 1e-9  # relative, between the distribution's own tail and the integral of its density
MISSING_MASS = 1e-11  # a density that accounts for the tail any worse has a gap, or is only a finite difference
ABOVE_NOISE = 1e-12  # one minus a probability still has four digits here
BELOW_NOISE = 1e-20  # and a function that falls steadily to here is no such difference
NOISE = 1e-4  # times the floor: stands in for a value that has sunk to 0, which has no logarithm
STEEPEST = 1e-9  # the least depth over which a tail is taken to fall by e, which bounds the number of panels
LEAST_DEPTH = 10  # is planned for, even in a tail that starts near the longest time
FEWEST_PANELS = 4  # fewer cannot show both a power and its drift
JUST_INSIDE = 1e-9  # of a panel's width: the density may end exactly at the last edge
LEAST_POWER = 1e-3  # a continuation must fall, or it would hold infinite mass
LEAST_DRIFT = AGREEMENT * 1e-3  # a power is never known better than rounding allows


def _guarded(function: Function, times: Floats) -> Floats:
    try:
        with np.errstate(all="ignore"):  # a formula fails in every way this far out, and its values are checked
            return np.asarray(function(times), float)
    except ArithmeticError:
        return np.full(times.shape, math.nan)


@dataclass(frozen=True)
class _Axis:
    """Depth in a tail: the logarithm of the time since `origin`, counted outward from `origin + unit`."""

    origin: float
    unit: float
    outward: int

    def time(self, depth: Floats) -> Floats:
        return np.asarray(self.origin + np.exp(math.log(self.unit) + self.outward * depth))

    def depth(self, time: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(self.outward * (np.log(np.maximum(time - self.origin, 0)) - math.log(self.unit)))


class Tail:
    """The mass beyond each time past `start`: later than it if `outward` is 1, and earlier if it is -1.

    `mass` is the distribution's own word on that, and `origin` its earliest time.
    """

    def __init__(self, mass: Function, density: Function, origin: float, start: float, outward: int) -> None:
        self._mass = mass
        self._density = density
        self._axis = _Axis(origin, start - origin, outward)
        self._edges = self._planned_edges()
        self._masses = np.empty(0)  # at the edges, as far as they are known
        self._trusted = 0.0  # the depth down to which `mass` is right
        self._power = self._power_drift = 0.0  # how the tail falls at the last edge, and how it was changing
        if not self._follow_density():
            self._follow_mass()

    def _mass_at(self, depths: Floats) -> Floats:
        return _guarded(self._mass, self._axis.time(depths))

    def _density_at(self, depths: Floats) -> Floats:
        """For each unit of depth; NaN where it cannot be had."""
        times = self._axis.time(depths)
        density = _guarded(self._density, times)
        return np.where(density > SMALLEST_DENSITY, density * (times - self._axis.origin), math.nan)

    def _planned_edges(self) -> Floats:
        scale = TAIL_MASS / float(self._density_at(np.zeros(1))[0])
        first = FIRST_PANEL * (min(max(scale, STEEPEST), 1) if math.isfinite(scale) else 1)
        deepest = max(LONGEST - self._axis.outward * math.log(self._axis.unit), LEAST_DEPTH)
        count = int(math.log1p(deepest * (GROWTH - 1) / first) / math.log(GROWTH))
        return np.asarray(first * (GROWTH ** np.arange(count + 1) - 1) / (GROWTH - 1))

    def _usable_panels(self) -> Panels:
        starts, widths = self._edges[:-1], np.diff(self._edges)
        panels = Panels.of(self._density_at, starts[:1], widths[:1])
        while True:
            unusable = np.flatnonzero(~(panels.errors <= USABLE_ERROR * panels.parts))
            done = len(panels.starts)
            if len(unusable) or done == len(starts):
                return panels[: int(unusable[0]) if len(unusable) else done]
            following = slice(done, done + PANELS_AT_ONCE)
            panels += Panels.of(self._density_at, starts[following], widths[following])

    def _continue_from(self, depths: Floats, values: Floats) -> None:
        """Take the power from the last two of some falling values, and its drift from the two half way there."""
        powers = -np.diff(np.log(values)) / np.diff(depths)
        halfway = min(int(np.searchsorted(depths, depths[-1] / 2)), len(powers) - 1)
        self._power = max(float(powers[-1]), LEAST_POWER)
        self._power_drift = float(powers[-1] - powers[halfway])

    def _follow_density(self) -> bool:
        panels = self._usable_panels()
        if len(panels.starts) < FEWEST_PANELS:
            return False
        edges = self._edges[: len(panels.starts) + 1]
        densities = self._density_at(np.append(edges[:-1], edges[-1] - JUST_INSIDE * panels.widths[-1]))
        self._continue_from(edges, densities)
        beyond = densities[-1] / self._power
        masses = np.cumsum(np.append(panels.parts, beyond)[::-1])[::-1]
        if not abs(masses[0] - self._mass_at(edges[:1])[0]) <= MISSING_MASS:
            return False
        unsure = beyond * min(abs(self._power_drift) / self._power, 1)
        slack = AGREEMENT * masses + np.cumsum(np.append(panels.errors, unsure)[::-1])[::-1]
        self._edges = edges
        self._masses = masses
        self._trusted = float(edges[-1])
        for first in range(1, len(edges), PANELS_AT_ONCE):
            some = slice(first, first + PANELS_AT_ONCE)
            apart = np.flatnonzero(~(abs(self._mass_at(edges[some]) - masses[some]) <= slack[some]))
            if len(apart):
                # Noise can agree by chance at one edge, so go back another.
                self._trusted = float(edges[max(first + int(apart[0]) - 2, 0)])
                break
        return True

    def _follow_mass(self) -> None:
        """With no density to go by, keep the distribution's own values for as long as they fall and are not noise."""
        masses = self._mass_at(self._edges)
        steady = np.append(True, (masses[1:] <= masses[:-1] * (1 + AGREEMENT)) & (masses[1:] >= 0))
        masses = masses[: max(int(np.argmin(np.append(steady, False))), 2)]
        floor = SMALLEST_DENSITY if ((masses > 0) & (masses < BELOW_NOISE)).any() else ABOVE_NOISE
        masses = masses[: max(np.count_nonzero(masses > floor) + 1, 2)]
        self._edges = self._edges[: len(masses)]
        self._masses = np.fmax(masses, 0)
        self._trusted = float(self._edges[-1])
        self._continue_from(self._edges, np.fmax(masses, NOISE * floor))

    def __call__(self, times: Floats) -> Floats:
        depths = self._axis.depth(times)
        edges = self._edges
        masses = self._masses[-1] * np.exp(-self._power * np.maximum(depths - edges[-1], 0))
        own = depths <= self._trusted
        if own.any():
            masses[own] = _guarded(self._mass, times[own])
        integrated = ~own & (depths < edges[-1])
        if integrated.any():
            starts = depths[integrated]
            following = np.searchsorted(edges, starts, "right")
            rest_of_panel = Panels.of(self._density_at, starts, edges[following] - starts).parts
            masses[integrated] = self._masses[following] + rest_of_panel
        return np.asarray(masses)

    @property
    def end(self) -> float:
        """The time past which the tail is only continued."""
        return float(self._axis.time(self._edges[-1:])[0])

    @property
    def area_error(self) -> float:
        """By how much the area under an upper tail's continuation may be off, if its power drifts as far again."""
        if not self._masses[-1]:
            return 0.0
        drift = 2 * abs(self._power_drift) + LEAST_DRIFT
        # A tail that was steepening goes on doing so, and can only hold less than its continuation.
        steepening = self._power_drift > USABLE_ERROR * self._power
        slowest = self._power if steepening else self._power - drift
        if slowest <= 1:
            return math.inf
        fastest = math.inf if steepening else self._power + drift
        return float(self._masses[-1]) * (self.end - self._axis.origin) * (1 / (slowest - 1) - 1 / (fastest - 1))
