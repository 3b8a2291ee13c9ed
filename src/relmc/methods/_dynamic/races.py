"""The law of a priority gate over independent inputs, by quadrature over the logarithm of time.

With X the input that fails the gate and W the chance that the others let it then, the gate has failed by t with the
chance of the integral of W dF_X. It has not with that of S_X(t) plus the integral of (1 - W) dF_X.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebint, chebval, chebvander

from relmc._quadrature import LAST_TERMS, LONGEST, ORDER, OUTER_LOGS, POINTS, USUAL_LOGS, panel_points, series_of
from relmc._types import Floats, distinct
from relmc.methods._dynamic.outcomes import Unsolved

TOLERANCE = 3e-11  # of a panel, beside the integral up to its end
EXACT_ERROR = 5e-9  # of the integral, relatively
FLOOR = 1e-250  # a smaller error is left alone, since its terms are about to underflow
NARROWEST = 1e-7  # panel
MAX_PANELS = 6000
ROUNDING = 1e-12  # of a chance, that may lie between two panels without being a jump

Law = Callable[[Floats], Floats]  # the chances of having failed, and of not having, by time

_NODES = 2 * panel_points(np.zeros(1), np.ones(1))[0] - 1
_SLOPES = chebvander(_NODES, ORDER - 1) @ chebder(np.eye(POINTS))  # from a series to its derivative at the nodes


class Race:
    """`allowing` gives W and 1 - W, and `at_once` the same for a failure at time 0. Raises `Unsolved`."""

    def __init__(self, last: Law, allowing: Law, at_once: Floats, knots: Iterable[float], horizon: float) -> None:
        self._last, self._allowing = last, allowing
        self.is_rough = False  # at some time of the latest call
        end = min(math.log(horizon), LONGEST) if horizon > math.exp(1 - LONGEST) else 1 - LONGEST
        logs = np.concatenate([-OUTER_LOGS, USUAL_LOGS, OUTER_LOGS, [math.log(knot) for knot in knots if knot > 0]])
        edges = distinct(np.append(logs[(logs >= -LONGEST) & (logs < end)], [-LONGEST, end]))
        (at_start, at_first), _ = last(np.array([0, math.exp(-LONGEST)]))
        initial = at_start * at_once
        starts, widths = edges[:-1], np.diff(edges)
        series, rims = self._panels(starts, widths)
        while True:
            self._antiderivatives = chebint(series, lbnd=-1, axis=2)
            totals = initial[:, None] + np.cumsum(self._antiderivatives.sum(axis=2), axis=1)
            errors = abs(series[:, :, -LAST_TERMS:]).sum(axis=2)
            # The survival is a sum with S_X, beside which its integral need be known.
            scales = np.array([totals[0], totals[1] + rims[:, 1, 1]])
            rough = (errors > TOLERANCE * scales + FLOOR).any(axis=0) & (widths > NARROWEST)
            if not rough.any():
                break
            if len(starts) + rough.sum() > MAX_PANELS:
                raise Unsolved
            halves = np.tile(widths[rough] / 2, 2)
            fresh = np.append(starts[rough], starts[rough] + widths[rough] / 2)
            more_series, more_rims = self._panels(fresh, halves)
            order = np.argsort(np.append(starts[~rough], fresh))
            starts, widths = np.append(starts[~rough], fresh)[order], np.append(widths[~rough], halves)[order]
            series = np.concatenate([series[:, ~rough], more_series], axis=1)[:, order]
            rims = np.concatenate([rims[~rough], more_rims])[order]
        # A time that is certain is a jump, which no derivative shows.
        jumps = abs(rims[1:, :, 0] - rims[:-1, :, 1]).min(axis=1)
        if (jumps > EXACT_ERROR * rims[1:, :, 0].min(axis=1) + ROUNDING * rims[1:, 0, 0] + FLOOR).any():
            raise Unsolved
        self._starts, self._widths = starts, widths
        self._before = np.column_stack([initial, totals[:, :-1]])
        self._errors = np.cumsum(errors[0]) + (at_first - at_start) * allowing(np.exp([-LONGEST]))[0]

    def _panels(self, starts: Floats, widths: Floats) -> tuple[Floats, Floats]:
        """The two integrands as series over each panel's own variable; and by panel, F_X and S_X at its two ends."""
        times = np.exp(panel_points(starts, widths)).ravel()
        failed, working = self._last(times).reshape(2, -1, POINTS)
        # The smaller of the two has the digits.
        rising = np.where(failed[:, -1:] <= working[:, :1], failed, -working)
        densities = series_of(rising - rising[:, :1]) @ _SLOPES.T
        series = series_of(self._allowing(times).reshape(2, -1, POINTS) * densities)
        return series, np.stack([failed[:, [0, -1]], working[:, [0, -1]]], axis=1)

    def __call__(self, times: Floats) -> Floats:
        logs = np.log(np.maximum(times, math.exp(-LONGEST)))
        panel = np.maximum(np.searchsorted(self._starts, logs) - 1, 0)
        inside = np.clip(2 * (logs - self._starts[panel]) / self._widths[panel] - 1, -1, 1)
        within = chebval(inside, self._antiderivatives[:, panel].transpose(2, 0, 1), tensor=False)
        found = np.maximum(self._before[:, panel] + np.where(times > 0, within, 0), 0)
        found[1] += self._last(times)[1]
        self.is_rough = bool(((self._errors[panel] > EXACT_ERROR * found[0]) & (times > 0)).any())
        return np.asarray(np.minimum(found, 1))


def any_of(laws: list[Law]) -> Law:
    def law(times: Floats) -> Floats:
        failed, working = np.zeros(len(times)), np.ones(len(times))
        for each in laws:
            own = each(times)
            failed, working = failed + working * own[0], working * own[1]
        return np.array([failed, working])

    return law


def priority_and(laws: list[Law], knots: list[float], horizon: float) -> list[Race]:
    """One for each prefix of its inputs, the gate itself last."""
    found: list[Race] = []
    for last in laws[1:]:
        earlier = found[-1] if found else laws[0]
        found.append(Race(last, earlier, earlier(np.zeros(1))[:, 0], knots, horizon))
    return found


def priority_or(laws: list[Law], knots: list[float], horizon: float) -> list[Race]:
    others = any_of(laws[1:])
    return [Race(laws[0], lambda times: others(times)[::-1], np.array([1.0, 0.0]), knots, horizon)]
