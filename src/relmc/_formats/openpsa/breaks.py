"""Where an expression in time jumps or bends, so that its mean over a mission can be found exactly."""

import math
from collections.abc import Sequence
from typing import Protocol, TypeAlias

import numpy as np

from relmc._dataclass import dataclass
from relmc._formats.openpsa.laws import PeriodicTest
from relmc._problems.courses.base import SETTLING
from relmc._problems.courses.periods import MAX_BREAKS, recurring
from relmc._types import Floats, distinct

COMPARISONS = {"eq", "df", "lt", "gt", "leq", "geq"}
LOGICAL = {"not", "and", "or"}
WAVES = {"sin", "cos", "tan"}
SURVEY = 1024  # panels over the mission for a curve of a curve, which can peak anywhere
LEVEL, STRAIGHT, CURVED = range(3)


class Call(Protocol):
    """What is needed of an operation on expressions."""

    @property
    def tag(self) -> str: ...

    @property
    def arguments(self) -> "Sequence[Expression]": ...

    def over(self, times: Floats) -> Floats: ...


Expression: TypeAlias = float | Call


class _Unknown(Exception):
    """The breaks cannot be listed."""


@dataclass(frozen=True)
class _Shape:
    """An expression's breaks, and what it is between them: LEVEL, STRAIGHT or CURVED."""

    breaks: Floats
    degree: int


def breaks_of(expression: Call, horizon: float) -> Floats | None:
    """None if they are too many, or lie where a curve meets a threshold."""
    try:
        return _shape(expression, horizon).breaks
    except (_Unknown, ValueError):  # a branch that is never taken may have no value
        return None


def _values(expression: Expression, times: Floats) -> Floats:
    return np.full(len(times), expression) if isinstance(expression, float | int) else expression.over(times)


def _crossings(pair: Sequence[Expression], breaks: Floats, levels: Floats | float) -> Floats:
    """The breaks, and the times at which the first of a straight pair, less the second, passes one of the levels.

    A number in place of the levels stands for all its multiples.
    """
    starts, widths = breaks[:-1], np.diff(breaks)
    # The ends of each piece follow from its quarter points, since at a break the value may be either side's.
    early, late = (_values(pair[0], at) - _values(pair[1], at) for at in (starts + widths / 4, starts + widths * 0.75))
    first, last = 1.5 * early - 0.5 * late, 1.5 * late - 0.5 * early
    low, high = np.minimum(first, last), np.maximum(first, last)
    if not isinstance(levels, np.ndarray):
        if not (high.max() - low.min()) / levels < MAX_BREAKS:
            raise _Unknown
        levels = levels * np.arange(math.floor(low.min() / levels), math.ceil(high.max() / levels) + 1)
    begin = np.searchsorted(levels, low, "right")
    counts = np.maximum(np.searchsorted(levels, high, "left") - begin, 0)
    if counts.sum() > MAX_BREAKS:
        raise _Unknown
    piece = np.repeat(np.arange(len(starts)), counts)
    passed = levels[np.arange(len(piece)) + np.repeat(begin - np.cumsum(counts) + counts, counts)]
    return distinct(np.append(breaks, starts[piece] + widths[piece] * (passed - first[piece]) / (last - first)[piece]))


def _test_times(test: PeriodicTest, latest: float) -> Floats:
    """The starts and ends of periodic tests, and the first moments of the repairs after them."""
    period = test.period
    first = test.first
    duration = test.duration
    waits = [duration + count / test.repair for count in SETTLING[2:]] if test.repair else []
    times = recurring([duration, *(wait for wait in waits if wait < period)], period, max(latest - first, 0))
    if times is None:
        raise _Unknown
    return first + times


def _curve(expression: Call, degrees: Sequence[int], breaks: Floats) -> _Shape:
    """A brief peak or a steep ramp is centred where a straight argument, such as the time less its date, is 0."""
    for argument, degree in zip(expression.arguments, degrees, strict=True):
        if degree == STRAIGHT:
            breaks = _crossings([argument, 0.0], breaks, np.zeros(1))
    if CURVED in degrees and expression.tag != "mul":
        breaks = distinct(np.append(breaks, np.linspace(0, breaks[-1], SURVEY + 1)))
    return _Shape(breaks, CURVED)


def _shape(expression: Expression, horizon: float) -> _Shape:
    whole = np.array([0.0, horizon])
    if isinstance(expression, float | int):
        return _Shape(whole, LEVEL)
    tag = expression.tag
    arguments = expression.arguments
    if tag == "system-mission-time":
        return _Shape(whole, STRAIGHT)
    shapes = [_shape(argument, horizon) for argument in arguments]
    breaks = distinct(np.concatenate([whole, *(shape.breaks for shape in shapes)]))
    degrees = [shape.degree for shape in shapes]
    degree = max(degrees, default=LEVEL)
    constants = [argument for argument in arguments if isinstance(argument, float)]
    if degree == LEVEL:
        return _Shape(breaks, LEVEL)
    if tag in LOGICAL or (tag == "switch" and any(degrees[:-1:2])):
        raise _Unknown
    if tag in ("add", "sub", "neg", "mean", "switch") or (tag == "div" and not any(degrees[1:])):
        return _Shape(breaks, degree)
    if tag == "mul":
        return _curve(expression, degrees, breaks) if sum(degrees) >= CURVED else _Shape(breaks, STRAIGHT)
    if tag not in {*COMPARISONS, *WAVES, "abs", "min", "max", "floor", "ceil", "mod", "Weibull", "periodic-test"}:
        return _curve(expression, degrees, breaks)
    if degree == CURVED:
        # A cap on a probability only bends it, and a quadrature finds a bend that lasts.
        if tag == "min" and len(constants) == len(arguments) - 1 and min(constants) >= 1:
            return _Shape(breaks, CURVED)
        raise _Unknown
    zero = np.zeros(1)
    if tag in COMPARISONS:
        return _Shape(_crossings(arguments, breaks, zero), LEVEL)
    if tag in ("min", "max"):
        for place, argument in enumerate(arguments):
            for other in arguments[:place]:
                breaks = _crossings([argument, other], breaks, zero)
        return _Shape(breaks, STRAIGHT)
    if tag == "Weibull":
        return _Shape(_crossings([arguments[3], arguments[2]], breaks, zero), CURVED)
    if len(constants) < len(arguments) - 1:
        raise _Unknown
    if tag == "periodic-test" and degrees[-1]:
        latest = _values(arguments[-1], np.append(breaks, np.nextafter(breaks[1:], 0))).max()
        return _Shape(_crossings([arguments[-1], 0.0], breaks, _test_times(PeriodicTest.of(constants), latest)), CURVED)
    if tag == "periodic-test" or not degrees[0] or (tag == "mod" and not constants[0]):
        raise _Unknown
    if tag == "abs":
        return _Shape(_crossings([arguments[0], 0.0], breaks, zero), STRAIGHT)
    if tag == "mod":
        return _Shape(_crossings([arguments[0], 0.0], breaks, abs(constants[0])), STRAIGHT)
    if tag in WAVES:
        return _Shape(_crossings([arguments[0], 0.0], breaks, math.pi / 2), CURVED)
    return _Shape(_crossings([arguments[0], 0.0], breaks, 1.0), LEVEL)  # a floor or a ceiling
