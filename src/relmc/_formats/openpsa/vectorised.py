"""The format's operations on arrays, which hold a value for each set of parameters. Where there is none, it is NaN."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from relmc._dataclass import dataclass
from relmc._formats.openpsa.laws import PeriodicTest
from relmc._uncertain.varied import Varied, within

ROUNDING = 1e-12  # by which a sum of probabilities may pass 1
UFUNCS: dict[str, np.ufunc] = {
    **{tag: getattr(np, tag) for tag in ["cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan", "tanh", "sqrt"]},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("cos", "sin", "tan")},
    "eq": np.equal,
    "lt": np.less,
    "gt": np.greater,
    "df": np.not_equal,
    "leq": np.less_equal,
    "geq": np.greater_equal,
    "ceil": np.ceil,
    "floor": np.floor,
    "neg": np.negative,
    "abs": np.absolute,
    "mod": np.fmod,
    "pow": np.power,
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "min": np.minimum,
    "max": np.maximum,
    "not": np.logical_not,
    "and": np.logical_and,
    "or": np.logical_or,
}


class Range(NamedTuple):
    what: str
    low: float = 0
    high: float = math.inf
    strict: bool = False


RATE, REPAIR, SPAN = Range("a failure rate"), Range("a repair rate"), Range("a time")
CHANCE = Range("a probability", high=1)
PERIOD = Range("the interval between tests", strict=True)
SHAPE, SCALE = Range("a shape", strict=True), Range("a scale", strict=True)
FREE, SPREAD = Range("a number", -math.inf), Range("a standard deviation")
RANGES: dict[tuple[str, int], Sequence[Range]] = {  # by the tag and its number of arguments
    ("exponential", 2): [RATE, SPAN],
    ("GLM", 4): [CHANCE, RATE, REPAIR, SPAN],
    ("Weibull", 4): [SCALE, SHAPE, SPAN, SPAN],
    ("periodic-test", 4): [RATE, PERIOD, SPAN, SPAN],
    ("periodic-test", 5): [RATE, REPAIR, PERIOD, SPAN, SPAN],
    ("periodic-test", 11): [RATE, RATE, REPAIR, PERIOD, SPAN, CHANCE, SPAN, FREE, CHANCE, CHANCE, SPAN],
    ("normal-deviate", 2): [FREE, SPREAD],
    ("lognormal-deviate", 2): [FREE, SPREAD],
    ("lognormal-deviate", 3): [Range("a mean"), Range("an error factor", 1), Range("a level", 0, 1, True)],
    ("gamma-deviate", 2): [SHAPE, SCALE],
    ("beta-deviate", 2): [SHAPE, SHAPE],
}


def in_ranges(tag: str, arguments: Sequence[Any]) -> Sequence[Any]:
    """The arguments of a law, the uncertain ones held to the values that it takes."""
    if (ranges := RANGES.get((tag, len(arguments)))) is None:
        return arguments
    return [
        within(argument, *allowed) if isinstance(argument, Varied) else argument
        for argument, allowed in zip(arguments, ranges, strict=True)
    ]


def _exponential(rate: Any, time: Any) -> Any:
    return np.where(rate == 0, 0, -np.expm1(-rate * time))


def _glm(on_demand: Any, failure: Any, repair: Any, time: Any) -> Any:
    total = failure + repair
    mixed = on_demand * np.exp(-total * time) + failure / total * _exponential(total, time)
    return np.where(total == 0, on_demand, mixed)


def _weibull(scale: Any, shape: Any, shift: Any, time: Any) -> Any:
    return -np.expm1(-((np.maximum(time - shift, 0) / scale) ** shape))


def _periodic_test(*arguments: Any) -> Any:
    *columns, times = np.broadcast_arrays(*map(np.atleast_1d, arguments))
    test = PeriodicTest.unchecked(columns)
    has_value = np.isfinite([*columns, times]).all(axis=0) & (test.period > 0) & (test.duration <= test.period)
    values = np.full(len(times), np.nan)
    values[has_value] = PeriodicTest.unchecked([column[has_value] for column in columns]).down(times[has_value])
    return values.reshape(np.broadcast(*arguments).shape)


def _switch(*arguments: Any) -> Any:
    value = arguments[-1]
    for test, chosen in reversed(list(zip(arguments[::2], arguments[1::2], strict=False))):
        value = np.where(np.isnan(test), np.nan, np.where(test, chosen, value))
    return value


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "mean": lambda *values: sum(values) / len(values),
    "and": lambda *values: reduce(np.logical_and, values, np.True_),
    "or": lambda *values: reduce(np.logical_or, values, np.False_),
    "exponential": _exponential,
    "GLM": _glm,
    "Weibull": _weibull,
    "periodic-test": _periodic_test,
}


@dataclass(frozen=True)
class Vectorised:
    """The operation of this tag."""

    tag: str

    def __call__(self, *arguments: Any) -> Any:
        columns = [np.asarray(argument, float) for argument in arguments]
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            if self.tag == "switch":
                return _switch(*columns)
            if self.tag in FUNCTIONS:
                values = FUNCTIONS[self.tag](*columns)
            else:
                function = UFUNCS[self.tag]
                values = function(*columns) if function.nin == 1 else reduce(function, columns)
        return where_defined(self.tag, columns, values)


def where_defined(tag: str, columns: Sequence[Any], values: Any) -> Any:
    """A comparison would turn an argument that has no value into 0, and a law would give a negative rate a value."""
    ranges = RANGES.get((tag, len(columns)), [FREE] * len(columns))
    for column, (_, low, high, strict) in zip(columns, ranges, strict=True):
        is_allowed = (low < column) & (column < high) if strict else (low <= column) & (column <= high)
        if not np.all(is_allowed):
            values = np.where(is_allowed, values, np.nan)
    return np.asarray(values, float)


def rounded(probabilities: Any) -> Any:
    return np.where((probabilities > 1) & (probabilities < 1 + ROUNDING), 1.0, probabilities)
