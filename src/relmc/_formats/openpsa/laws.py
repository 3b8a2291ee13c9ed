"""The format's built-in probabilities, and the means of its random deviates. Bad arguments raise ValueError."""

import math
from itertools import pairwise

import numpy as np

from relmc._types import Floats

WORKING, FAILED, IN_REPAIR = range(3)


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
    return -math.expm1(-math.exp(min(shape * math.log((time - shift) / scale), 700))) if time > shift else 0.0


def periodic_test(*arguments: float) -> float:
    """The unavailability of a tested component. A test that falls on the time asked for has not yet happened."""
    _not_negative(*arguments)
    if len(arguments) == 11:
        rate, test_rate, repair, period, first, shock, duration, available, coverage, restart, time = arguments
    else:
        rate, (period, first, time) = arguments[0], arguments[-3:]
        repair = arguments[1] if len(arguments) == 5 else math.inf
        test_rate, shock, duration, available, coverage, restart = 0, 0, 0, 1, 1, 0
    _require(duration <= period and period > 0, "the interval between tests must be above 0, and as long as a test")
    _require(max(shock, coverage, restart) <= 1, "gamma, sigma and omega are probabilities")
    _require(time < math.inf, "a tested component has no steady state")
    if time <= first:
        return exponential(rate, time)
    periods, into = divmod(time - first, period)
    if not into:
        periods, into = periods - 1, period
    if repair == math.inf:
        return exponential(rate, into)

    def running(span: float) -> Floats:
        mended = exponential(repair, span)
        gap = abs(repair - rate)
        survived = repair * math.exp(-min(repair, rate) * span) * (exponential(gap, span) / gap if gap else span)
        back = (1 - restart) * survived
        fresh = [math.exp(-rate * span), exponential(rate, span), 0]
        return np.array([fresh, [0, 1, 0], [back, max(mended - back, 0), math.exp(-repair * span)]])

    def tested(span: float) -> tuple[float, float]:
        """The chances that a component which starts a test working is still so, and is not."""
        return (1 - shock) * math.exp(-test_rate * span), shock + (1 - shock) * exponential(test_rate, span)

    # A component that is in repair when a test is due skips it.
    test, (sound, broken) = running(duration), tested(duration)
    test[FAILED] = 0, 1 - coverage, coverage
    test[WORKING] = broken * test[FAILED] + [sound, 0, 0]
    state = running(first)[WORKING] @ np.linalg.matrix_power(test @ running(period - duration), int(periods))
    if into > duration:
        return min(float((state @ test @ running(into - duration))[FAILED:].sum()), 1.0)
    down = [tested(into)[1] if available else 1, 1, running(into)[IN_REPAIR, FAILED:].sum()]
    return min(float(state @ down), 1.0)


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
