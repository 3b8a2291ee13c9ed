"""Expressions as data that pickles: numbers, and calls that are folded wherever time plays no part."""

import math
import operator
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from relmc._errors import ModelError, some
from relmc._formats.openpsa import laws
from relmc._formats.openpsa.breaks import breaks_of
from relmc._formats.openpsa.vectorised import Vectorised, in_ranges, where_defined
from relmc._model.behaviours import Formula
from relmc._types import Floats
from relmc._uncertain.deviates import LAWS, MAX_SCORE, Deviate
from relmc._uncertain.draws import Draws
from relmc._uncertain.varied import Varied, derived, deviates_of, varied_in

MAX_TERMS = 10_000  # parameters that use each other twice can double the work at each step
MAX_DEPTH = 100  # calls are evaluated on Python's own stack
MOST_ARGUMENTS = 11  # of any law; a message shows no more of a long sum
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
    # A deviate whose law changes with time has one normal score for all times. At 0 it stands at its mean.
    score: float = field(default=0.0, repr=False)

    def __call__(self, time: float) -> float:
        if self.tag == "system-mission-time":
            return time
        if self.tag == "switch":
            cases = zip(self.arguments[::2], self.arguments[1::2], strict=False)
            return value_of(next((value for test, value in cases if value_of(test, time)), self.arguments[-1]), time)
        values = [value_of(argument, time) for argument in self.arguments]
        try:
            result = float(OPERATIONS[self.tag][0](*values))
            if score := float(self.score):
                result = self._at_scores(np.array([score]), values).item()
            if not math.isnan(result):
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
        if float(self.score):
            return np.array([self(time) for time in times.tolist()])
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
        if not self.uncertain:
            return self(time)
        values = self.drawn_or_nan(time, draws)
        if np.isnan(values).any():
            names = some(draws.names[parameter] for parameter in deviates_of(varied_in([self])))
            raise ModelError(
                f"<{self.tag}> has no value at the time {time:g} for one draw of {names}; "
                "choose a distribution that has only possible values"
            )
        return values

    def drawn_or_nan(self, time: float, draws: Draws) -> Any:
        if not self.uncertain:
            try:
                return self(time)
            except ModelError:  # it may be in a branch that is never taken
                return math.nan
        columns = [
            each.drawn_or_nan(time, draws) if isinstance(each, Call) else draws.of(each) for each in self.arguments
        ]
        if self.tag not in DEVIATES:
            return Vectorised(self.tag)(*columns)
        scores = draws.of(self.score)
        values = self._at_scores(scores, columns)
        for place in np.flatnonzero((scores == 0) & ~np.isnan(values)):
            arguments = tuple(float(np.broadcast_to(column, values.shape)[place]) for column in columns)
            values[place] = Call(self.tag, arguments)(time)
        return values

    def _at_scores(self, scores: Floats, columns: Sequence[Any]) -> Any:
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            values = LAWS[_law_of(self.tag, len(columns))](np.clip(scores, -MAX_SCORE, MAX_SCORE), *columns)
        return where_defined(self.tag, columns, values)

    @property
    def uncertain(self) -> bool:
        return isinstance(self.score, Varied) or any(map(is_uncertain, self.arguments))

    def breaks(self, horizon: float) -> Floats | None:
        return breaks_of(self, horizon)


Expression: TypeAlias = float | Call
TIME = Call("system-mission-time")


def value_of(expression: Expression, time: float = 0.0) -> float:
    """At the means of its parameters."""
    return expression(time) if isinstance(expression, Call) else float(expression)


def values_of(expression: Expression, times: Floats) -> Floats:
    return expression.over(times) if isinstance(expression, Call) else np.full(len(times), expression)


def is_timed(expression: Expression) -> bool:
    return isinstance(expression, Call) and expression.timed


def is_uncertain(expression: Expression) -> bool:
    return expression.uncertain if isinstance(expression, Call) else isinstance(expression, Varied)


def at_means(expression: Expression) -> Expression:
    """With every parameter at its mean, and folded again."""
    if not isinstance(expression, Call):
        return float(expression)
    if not expression.arguments:
        return expression
    made = call(expression.tag, [at_means(argument) for argument in expression.arguments])
    return replace(made, score=float(expression.score)) if isinstance(made, Call) else made


def call(tag: str, arguments: Sequence[Expression]) -> Expression:
    while tag == "switch" and len(arguments) > 1 and type(arguments[0]) is float:
        arguments = arguments[1:2] if arguments[0] else arguments[2:]
    if tag == "switch" and len(arguments) == 1:
        return arguments[0]
    made = _unfolded(tag, arguments)
    if not made.timed:
        try:
            value = made(0.0)
        except ModelError:
            # It may be in a branch that is never taken; if not, the error comes when its value is asked for.
            if made.depth > MAX_DEPTH or made.terms > MAX_TERMS:
                raise
        else:
            return _folded(made, value) if made.uncertain else value
    return _checked(made)


def deviate(tag: str, arguments: Sequence[Expression], name: str) -> Expression:
    """A new uncertain parameter."""
    made = _checked(_unfolded(tag, arguments))
    if made.timed or not isinstance(mean := at_means(made), float):
        return replace(made, score=Varied(0.0, Deviate(name, "normal", (0.0, 1.0))))
    numbers = tuple(argument for argument in made.arguments if isinstance(argument, float))
    return Varied(mean, Deviate(name, _law_of(tag, len(numbers)), numbers))


def _law_of(tag: str, count: int) -> str:
    return "exp-normal" if (tag, count) == ("lognormal-deviate", 2) else tag.removesuffix("-deviate")


def _unfolded(tag: str, arguments: Sequence[Expression]) -> Call:
    if Varied in map(type, arguments):
        arguments = in_ranges(tag, arguments)
    inner = [argument for argument in arguments if isinstance(argument, Call)]
    terms = len(arguments) + sum(part.terms for part in inner)
    depth = 1 + max((part.depth for part in inner), default=0)
    return Call(tag, tuple(arguments), any(part.timed for part in inner), terms, depth)


def _checked(made: Call) -> Call:
    if made.depth > MAX_DEPTH or made.terms > MAX_TERMS:
        raise ModelError(f"a function of time may have {MAX_TERMS:,} terms, nested {MAX_DEPTH} deep; this has more")
    return made


def _folded(constant: Call, value: float) -> float:
    """A part that is still a call has no value at the means, but a draw may take its branch and give it one."""
    if constant.tag in DEVIATES or not constant.uncertain:
        return value
    numbers = [_folded(each, math.nan) if isinstance(each, Call) else each for each in constant.arguments]
    return derived(Vectorised(constant.tag), *numbers, value=value)
