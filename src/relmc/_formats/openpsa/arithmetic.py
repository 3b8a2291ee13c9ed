"""Expressions as data that pickles: numbers, and calls that are folded wherever time plays no part."""

import math
import operator
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from relmc._errors import ModelError
from relmc._formats.openpsa import laws
from relmc._formats.openpsa.breaks import breaks_of
from relmc._formats.openpsa.proof_tests import tested_behaviour
from relmc._laws.standard import Exponential, Weibull
from relmc._model.behaviours import Behaviour, Formula, Repairable, TimeDependent, as_behaviour
from relmc._types import Floats, real
from relmc._uncertain.draws import Draws

MAX_TERMS = 10_000  # parameters that use each other twice can double the work at each step
MAX_DEPTH = 100  # calls are evaluated on Python's own stack
MOST_ARGUMENTS = 11  # of any law; a message shows no more of a long sum
ROUNDING = 1e-12  # by which a sum of probabilities may pass 1
ANY = range(1, 1 << 62)
_UNARY = ["acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan", "tanh", "sqrt"]
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}

Operation: TypeAlias = tuple[Callable[..., Any], Container[int]]  # with the numbers of arguments that it takes
DEVIATES: dict[str, Operation] = {
    "uniform-deviate": (laws.uniform_mean, [2]),
    "normal-deviate": (laws.normal_mean, [2]),
    "lognormal-deviate": (laws.lognormal_mean, [2, 3]),
    "gamma-deviate": (laws.gamma_mean, [2]),
    "beta-deviate": (laws.beta_mean, [2]),
    "histogram": (laws.histogram_mean, ANY[2::2]),
}
OPERATIONS: dict[str, Operation] = {
    **{name: (getattr(math, name), [1]) for name in [*_UNARY, "ceil", "floor"]},
    **{name: (getattr(operator, python), [2]) for name, python in _COMPARISONS.items()},
    "pi": (lambda: math.pi, [0]),
    "neg": (operator.neg, [1]),
    "abs": (abs, [1]),
    "not": (operator.not_, [1]),
    "mod": (math.fmod, [2]),
    "pow": (math.pow, [2]),
    "add": (lambda *values: math.fsum(values), ANY),
    "sub": (lambda *values: reduce(operator.sub, values), ANY),
    "mul": (lambda *values: math.prod(values), ANY),
    "div": (lambda *values: reduce(operator.truediv, values), ANY),
    "min": (lambda *values: min(values), ANY),
    "max": (lambda *values: max(values), ANY),
    "mean": (lambda *values: math.fsum(values) / len(values), ANY),
    "and": (lambda *values: all(values), ANY),
    "or": (lambda *values: any(values), ANY),
    "exponential": (laws.exponential, [2]),
    "GLM": (laws.glm, [4]),
    "Weibull": (laws.weibull, [4]),
    "periodic-test": (laws.periodic_test, [4, 5, 11]),
    **DEVIATES,
}


@dataclass(frozen=True, slots=True)
class Call(Formula):
    """A function of time. A "switch" takes pairs of a condition and a value, and then the value if none holds."""

    tag: str
    arguments: "tuple[Expression, ...]" = ()
    timed: bool = True
    terms: int = 1
    depth: int = 1

    def __call__(self, time: float) -> float:
        if self.tag == "system-mission-time":
            return time
        if self.tag == "switch":
            cases = zip(self.arguments[::2], self.arguments[1::2], strict=False)
            return value_of(next((value for test, value in cases if value_of(test, time)), self.arguments[-1]), time)
        values = [value_of(argument, time) for argument in self.arguments]
        try:
            if not math.isnan(result := float(OPERATIONS[self.tag][0](*values))):
                return result
            cause = "it is undefined"
        except (ArithmeticError, ValueError) as error:
            cause = str(error)
        raise ModelError(
            f"<{self.tag}> has no value for {', '.join(f'{value:g}' for value in values[:MOST_ARGUMENTS])}: {cause}"
        )

    def over(self, times: Floats) -> Floats:
        if self.tag == "system-mission-time":
            return times
        if self.tag == "switch":
            return self._switched(times)
        columns = [values_of(argument, times) for argument in self.arguments]
        constants = [argument for argument in self.arguments[:-1] if isinstance(argument, float)]
        try:
            if self.tag == "periodic-test" and len(constants) == len(columns) - 1:
                return laws.PeriodicTest.of(constants).over(columns[-1])
            values = np.array(list(map(OPERATIONS[self.tag][0], *(column.tolist() for column in columns))), float)
            if not np.isnan(values).any():
                return values
        except (ArithmeticError, ValueError, TypeError):
            pass
        return np.array([self(time) for time in times.tolist()])  # which says what is wrong

    def _switched(self, times: Floats) -> Floats:
        values = np.empty(len(times))
        undecided = np.arange(len(times))
        for test, value in zip(self.arguments[::2], self.arguments[1::2], strict=False):
            holds = values_of(test, times[undecided]) != 0
            values[undecided[holds]] = values_of(value, times[undecided[holds]])
            undecided = undecided[~holds]
        values[undecided] = values_of(self.arguments[-1], times[undecided])
        return values

    def drawn(self, time: float, draws: Draws) -> Any:
        if self.tag == "system-mission-time":
            return time
        columns = [each.drawn(time, draws) if isinstance(each, Call) else draws.of(each) for each in self.arguments]
        return np.vectorize(lambda *values: Call(self.tag, values)(time), [float])(*columns)

    def breaks(self, horizon: float) -> Floats | None:
        return breaks_of(self, horizon)


Expression: TypeAlias = float | Call
TIME = Call("system-mission-time")


def value_of(expression: Expression, time: float = 0.0) -> float:
    return expression(time) if isinstance(expression, Call) else expression


def values_of(expression: Expression, times: Floats) -> Floats:
    return expression.over(times) if isinstance(expression, Call) else np.full(len(times), expression)


def is_timed(expression: Expression) -> bool:
    return isinstance(expression, Call) and expression.timed


def call(tag: str, arguments: Sequence[Expression]) -> Expression:
    while tag == "switch" and len(arguments) > 1 and isinstance(arguments[0], float) and any(map(is_timed, arguments)):
        arguments = arguments[1:2] if arguments[0] else arguments[2:]
    if tag == "switch" and len(arguments) == 1:
        return arguments[0]
    inner = [argument for argument in arguments if isinstance(argument, Call)]
    terms = len(arguments) + sum(part.terms for part in inner)
    depth = 1 + max((part.depth for part in inner), default=0)
    made = Call(tag, tuple(arguments), any(part.timed for part in inner), terms, depth)
    if not made.timed:
        try:
            return made(0.0)
        except ModelError:
            # It may be in a branch that is never taken; if not, the error comes when its value is asked for.
            if depth > MAX_DEPTH or terms > MAX_TERMS:
                raise
    if depth > MAX_DEPTH or terms > MAX_TERMS:
        raise ModelError(f"a function of time may have {MAX_TERMS:,} terms, nested {MAX_DEPTH} deep; this has more")
    return made


def behaviour_of(expression: Expression) -> Behaviour:
    """A probability; a life, with any repair or test, where the expression is the law of one; or a function of time."""
    if not (isinstance(expression, Call) and expression.timed):
        value = value_of(expression)
        return real(1.0 if 1 < value < 1 + ROUNDING else value, "a probability", high=1)
    constants = [argument for argument in expression.arguments if isinstance(argument, float)]
    if expression.arguments[len(constants) :] == (TIME,) and expression.tag in OPERATIONS:
        if expression.tag in ("exponential", "GLM", "Weibull", "periodic-test"):
            expression(0.0)  # checks the constants
        match expression.tag, constants:
            case "exponential", [rate]:
                return Exponential(rate)
            case "GLM", [0, failure, repair]:
                return as_behaviour(Repairable(failure, repair))
            case "Weibull", [scale, shape, 0]:
                return Weibull(shape, scale)
            case "Weibull", [scale, shape, shift]:
                from scipy.stats import weibull_min

                return as_behaviour(weibull_min(shape, loc=shift, scale=scale))
            case "periodic-test", _ if tested := tested_behaviour(laws.PeriodicTest.of(constants)):
                return tested
    return TimeDependent(expression)
