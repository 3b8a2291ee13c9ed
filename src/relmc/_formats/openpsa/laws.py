"""The format's built-in probabilities, and the means of its random deviates. Bad arguments raise ValueError."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from relmc._dataclass import dataclass
from relmc._types import Floats

WORKING, FAILED, IN_REPAIR = range(3)
LARGEST_LOG_HAZARD = 700  # short of where exp overflows, and long after failure is certain


def _require(condition: bool, cause: str) -> None:
    if not condition:
        raise ValueError(cause)


def _not_negative(*values: float) -> None:
    _require(all(value >= 0 for value in values), "rates and times cannot be negative")


def exponential(rate: float, time: float) -> float:
    _not_negative(rate, time)
    return -math.expm1(-rate * time) if rate else 0.0


def glm(on_demand: float, failure: float, repair: float, time: float) -> float:
    _not_negative(failure, repair, time)
    _require(0 <= on_demand <= 1, "its first argument is a probability")
    total = failure + repair
    return on_demand * math.exp(-total * time) + failure / total * exponential(total, time) if total else on_demand


def weibull(scale: float, shape: float, shift: float, time: float) -> float:
    _require(scale > 0 and shape > 0, "the scale and the shape must be above 0")
    _not_negative(shift, time)
    if not time > shift:
        return 0.0
    log_hazard = min(shape * math.log((time - shift) / scale), LARGEST_LOG_HAZARD)
    return -math.expm1(-math.exp(log_hazard))


@dataclass(frozen=True)
class PeriodicTest:
    """A tested component. A test that falls on the time asked for has not yet happened."""

    rate: float
    test_rate: float
    repair: float
    period: float
    first: float
    shock: float = 0
    duration: float = 0
    available: float = 1
    coverage: float = 1
    restart: float = 0

    @staticmethod
    def of(arguments: Sequence[float]) -> "PeriodicTest":
        """From any of the three forms, without the time."""
        _not_negative(*arguments)
        test = PeriodicTest.unchecked(arguments)
        fits = test.duration <= test.period and test.period > 0
        _require(fits, "the interval between tests must be above 0, and as long as a test")
        _require(max(test.shock, test.coverage, test.restart) <= 1, "gamma, sigma and omega are probabilities")
        return test

    @staticmethod
    def unchecked(arguments: Sequence[Any]) -> "PeriodicTest":
        """The arguments may all be arrays, with a value for each of the times that `down` is asked about."""
        if len(arguments) == 10:
            return PeriodicTest(*arguments)
        return PeriodicTest(arguments[0], 0, arguments[1] if len(arguments) == 4 else math.inf, *arguments[-2:])

    def _running(self, spans: Floats | float) -> Floats:
        """For each span between tests, the chances of going from each state to each."""
        spans = np.asarray(spans, float)
        gap = abs(self.repair - self.rate)
        overlap = np.where(gap, -np.expm1(-gap * spans) / np.where(gap, gap, 1), spans)
        back = (1 - self.restart) * self.repair * np.exp(-np.minimum(self.repair, self.rate) * spans) * overlap
        moves = np.zeros((*np.shape(back), 3, 3))
        moves[..., WORKING, WORKING] = np.exp(-self.rate * spans)
        moves[..., WORKING, FAILED] = -np.expm1(-self.rate * spans)
        moves[..., FAILED, FAILED] = 1
        moves[..., IN_REPAIR, WORKING] = back
        moves[..., IN_REPAIR, FAILED] = np.maximum(-np.expm1(-self.repair * spans) - back, 0)
        moves[..., IN_REPAIR, IN_REPAIR] = np.exp(-self.repair * spans)
        return moves

    def _broken_by_test(self, spans: Floats | float) -> Floats:
        return np.asarray(self.shock - (1 - self.shock) * np.expm1(-self.test_rate * np.asarray(spans)))

    def _whole_test(self) -> Floats:
        """A component that is in repair when a test is due skips it."""
        moves = self._running(self.duration)
        moves[..., FAILED, FAILED] = 1 - self.coverage
        moves[..., FAILED, IN_REPAIR] = self.coverage
        moves[..., WORKING, :] = self._broken_by_test(self.duration)[..., None] * moves[..., FAILED, :]
        moves[..., WORKING, WORKING] = (1 - self.shock) * np.exp(-self.test_rate * self.duration)
        return moves

    def _before_tests(self, periods: Floats) -> Floats:
        """The state just before the test that comes so many periods after the first."""
        states = np.broadcast_to(self._running(self.first)[..., WORKING, :], (len(periods), 3))
        power = self._whole_test() @ self._running(self.period - self.duration)
        while periods.any():
            periods, odd = np.divmod(periods, 2)
            states = np.where(odd[:, None], _moved(states, power), states)
            power = power @ power
        return states

    def over(self, times: Floats) -> Floats:
        _require(bool((times >= 0).all()), "rates and times cannot be negative")
        _require(bool((times < math.inf).all()), "a tested component has no steady state")
        return self.down(times)

    def down(self, times: Floats) -> Floats:
        tested = times > self.first
        periods, into = np.divmod(np.where(tested, times - self.first, self.period), self.period)
        periods, into = np.where(into > 0, periods, periods - 1), np.where(into > 0, into, self.period)
        if np.all(self.repair == math.inf):
            return -np.expm1(-self.rate * np.where(tested, into, times))
        if np.ndim(self.rate):
            states = self._before_tests(periods)
        else:
            counts, which = np.unique(periods, return_inverse=True)
            states = self._before_tests(counts)[which]
        down_from = self._running(np.maximum(into - self.duration, 0))[:, :, FAILED:].sum(axis=2)
        after = (_moved(states, self._whole_test()) * down_from).sum(axis=1)
        during = (
            states[:, WORKING] * np.where(self.available, self._broken_by_test(into), 1)
            + states[:, FAILED]
            + states[:, IN_REPAIR] * self._running(into)[:, IN_REPAIR, FAILED:].sum(axis=1)
        )
        since_first = np.minimum(np.where(into > self.duration, after, during), 1)
        return np.where(tested, since_first, -np.expm1(-self.rate * times))


def _moved(states: Floats, moves: Floats) -> Floats:
    """By one matrix for all the rows of states, or by one for each."""
    return np.asarray(states @ moves if moves.ndim == 2 else np.einsum("ni,nij->nj", states, moves))


def periodic_test(*arguments: float) -> float:
    return float(PeriodicTest.of(arguments[:-1]).over(np.array(arguments[-1:], float))[0])


def uniform_mean(low: float, high: float) -> float:
    _require(low <= high, "the lower bound is above the upper")
    return (low + high) / 2


def normal_mean(mean: float, deviation: float) -> float:
    _require(deviation >= 0, "the standard deviation is negative")
    return mean


def lognormal_mean(first: float, spread: float, level: float | None = None) -> float:
    """From the mean, an error factor and its level; or from mu and sigma of the logarithm."""
    if level is None:
        _require(spread >= 0, "sigma is negative")
        return math.exp(first + spread * spread / 2)
    _require(first >= 0 and spread >= 1 and 0 < level < 1, "it takes a mean, an error factor from 1 up, and a level")
    return first


def gamma_mean(shape: float, scale: float) -> float:
    _require(shape > 0 and scale > 0, "the shape and the scale must be above 0")
    return shape * scale


def beta_mean(alpha: float, beta: float) -> float:
    _require(alpha > 0 and beta > 0, "both shapes must be above 0")
    return alpha / (alpha + beta)


def histogram_mean(start: float, *bins: float) -> float:
    """Each bin is its upper bound and then its value."""
    widths = [high - low for low, high in pairwise([start, *bins[::2]])]
    _require(min(widths) > 0, "the bounds of the bins must rise")
    return math.fsum(width * value for width, value in zip(widths, bins[1::2], strict=True)) / math.fsum(widths)
