"""The law of a priority gate over independent inputs, by quadrature over the logarithm of time.

With X the input that fails the gate and W the chance that the others let it then, the gate has failed by t with the
chance of the integral of W dF_X. It has not with that of S_X(t) plus the integral of (1 - W) dF_X.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebint, chebval, chebvander

from relmc._dataclass import dataclass
from relmc._quadrature import LAST_TERMS, LONGEST, ORDER, OUTER_LOGS, POINTS, USUAL_LOGS, panel_points, series_of
from relmc._types import Bools, Floats, distinct
from relmc.methods._dynamic.outcomes import Unsolved

TOLERANCE = 3e-11  # of a panel, beside the integral up to its end
EXACT_ERROR = 5e-9  # of the integral, relatively
FLOOR = 1e-250  # a smaller error is left alone, since its terms are about to underflow
NARROWEST = 1e-7  # panel
MAX_PANELS = 6000
BETWEEN = 1e-11  # of the chance at the end of a panel, that may lie just before it without being a jump
ROUNDING = 2e-16  # of a chance, below which its rise over a panel is lost
BEYOND = 0.01  # the panels reach so far past the horizon, so that a jump right at it is seen

Law = Callable[[Floats], Floats]  # the chances of having failed, and of not having, by time

_NODES = 2 * panel_points(np.zeros(1), np.ones(1))[0] - 1
_SLOPES = chebvander(_NODES, ORDER - 1) @ chebder(np.eye(POINTS))  # from a series to its derivative at the nodes


@dataclass(frozen=True)
class _Panels:
    starts: Floats
    widths: Floats
    series: Floats  # of the two integrands, over each panel's own variable
    ends: Floats  # F_X and S_X at its two ends
    hidden: Floats  # what the rounding of those may hide of the first integral

    @staticmethod
    def of(last: Law, allowing: Law, starts: Floats, widths: Floats) -> "_Panels":
        times = np.exp(panel_points(starts, widths)).ravel()
        failed, working = last(times).reshape(2, -1, POINTS)
        weights = allowing(times).reshape(2, -1, POINTS)
        # The smaller of the two has the digits.
        rising = np.where(failed[:, -1:] <= working[:, :1], failed, -working)
        densities = series_of(rising - rising[:, :1]) @ _SLOPES.T
        ends = np.stack([failed[:, [0, -1]], working[:, [0, -1]]], axis=1)
        hidden = ROUNDING * (weights[0] * abs(rising)).max(axis=1)
        return _Panels(starts, widths, series_of(weights * densities).swapaxes(0, 1), ends, hidden)

    def halved(self, rough: Bools, last: Law, allowing: Law) -> "_Panels":
        starts, halves = self.starts[rough], self.widths[rough] / 2
        fresh = _Panels.of(last, allowing, np.append(starts, starts + halves), np.tile(halves, 2))
        order = np.argsort(np.append(self.starts[~rough], fresh.starts))
        pairs = zip(vars(self).values(), vars(fresh).values(), strict=True)
        return _Panels(*(np.concatenate([old[~rough], new])[order] for old, new in pairs))

    @property
    def has_a_jump(self) -> bool:
        """A time that is certain, which no derivative shows."""
        before, after = self.ends[:-1, :, 1], self.ends[1:, :, 0]
        allowed = EXACT_ERROR * after.min(axis=1) + BETWEEN * self.ends[1:, 0, 1] + FLOOR
        return bool((abs(after - before).min(axis=1) > allowed).any())


class Race:
    """`allowing` gives W and 1 - W, and `at_once` the same for a failure at time 0. Raises `Unsolved`."""

    def __init__(self, last: Law, allowing: Law, at_once: Floats, knots: Iterable[float], horizon: float) -> None:
        self._last = last
        self.is_rough = False  # at some time of the latest call
        end = min(math.log(max(horizon, math.exp(1 - LONGEST))) + BEYOND, LONGEST)
        logs = np.concatenate([-OUTER_LOGS, USUAL_LOGS, OUTER_LOGS, [math.log(knot) for knot in knots if knot > 0]])
        edges = distinct(np.append(logs[(logs >= -LONGEST) & (logs < end)], [-LONGEST, end]))
        failed, working = last(np.array([0, math.exp(-LONGEST), math.exp(end), max(horizon, math.exp(end))]))
        initial = failed[0] * at_once
        panels = _Panels.of(last, allowing, edges[:-1], np.diff(edges))
        while True:
            self._antiderivatives = chebint(panels.series, lbnd=-1, axis=2)
            totals = initial + np.cumsum(self._antiderivatives.sum(axis=2), axis=0)
            errors = abs(panels.series[:, :, -LAST_TERMS:]).sum(axis=2)
            # The survival is a sum with S_X, beside which its integral need be known.
            scales = np.column_stack([totals[:, 0], totals[:, 1] + panels.ends[:, 1, 1]])
            rough = (errors > TOLERANCE * scales + FLOOR).any(axis=1) & (panels.widths > NARROWEST)
            if not rough.any():
                break
            if len(rough) + rough.sum() > MAX_PANELS:
                raise Unsolved
            panels = panels.halved(rough, last, allowing)
        is_lost = (np.cumsum(panels.hidden) > EXACT_ERROR * totals[:, 0] + FLOOR) & (panels.widths > NARROWEST)
        # A law may have some of its chance at times too small or too large for a double.
        outside = (failed[1] - failed[0]) * allowing(np.exp([-LONGEST]))[0, 0], working[2] - working[3]
        if panels.has_a_jump or is_lost.any() or sum(outside) > TOLERANCE * totals[-1, 0] + FLOOR:
            raise Unsolved
        self._starts, self._widths = panels.starts, panels.widths
        self._before = np.vstack([initial, totals[:-1]])
        self._errors = np.cumsum(errors[:, 0]) + outside[0]

    def __call__(self, times: Floats) -> Floats:
        logs = np.log(np.maximum(times, math.exp(-LONGEST)))
        panel = np.maximum(np.searchsorted(self._starts, logs) - 1, 0)
        inside = np.clip(2 * (logs - self._starts[panel]) / self._widths[panel] - 1, -1, 1)
        within = chebval(inside, self._antiderivatives[panel].T, tensor=False)
        found = np.maximum(self._before[panel].T + np.where(times > 0, within, 0), 0)
        found[1] += self._last(times)[1]
        self.is_rough = bool(((self._errors[panel] > EXACT_ERROR * found[0]) & (times > 0)).any())
        return np.asarray(np.minimum(found, 1))


def _any_of(laws: list[Law]) -> Law:
    def law(times: Floats) -> Floats:
        failed, working = np.zeros(len(times)), np.ones(len(times))
        for each in laws:
            own = each(times)
            failed, working = failed + working * own[0], working * own[1]
        return np.array([failed, working])

    return law


def priority_and(laws: list[Law], knots: list[float], horizon: float) -> Race:
    """A race for each prefix of its inputs."""
    earlier = laws[0]
    for last in laws[1:]:
        earlier = race = Race(last, earlier, earlier(np.zeros(1))[:, 0], knots, horizon)
    return race


def priority_or(laws: list[Law], knots: list[float], horizon: float) -> Race:
    others = _any_of(laws[1:])
    return Race(laws[0], lambda times: others(times)[::-1], np.array([1.0, 0.0]), knots, horizon)
