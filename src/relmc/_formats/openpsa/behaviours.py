"""The behaviour that the expression of a basic event stands for."""

from typing import Any

from relmc._dataclass import dataclass
from relmc._errors import ModelError
from relmc._formats.openpsa.arithmetic import TIME, Call, Expression, at_means, is_uncertain, value_of
from relmc._formats.openpsa.laws import PeriodicTest
from relmc._formats.openpsa.proof_tests import tested_behaviour
from relmc._formats.openpsa.vectorised import ROUNDING, Vectorised, rounded
from relmc._laws.standard import Exponential, Weibull
from relmc._model.behaviours import Behaviour, Repairable, TimeDependent, as_behaviour
from relmc._types import real
from relmc._uncertain.public import quantity
from relmc._uncertain.varied import Operation, Varied, derived, substituted


@dataclass(frozen=True)
class Undecided(TimeDependent):
    """An uncertain function of time that only its values make into a life, or into a simpler function.

    Made again with plain numbers, as it is for a model at its means or at one draw, it is that behaviour instead.
    """

    def __new__(cls, function: Call | None = None, **_: Any) -> Any:
        if function is None or is_uncertain(function):  # pickle gives no function
            return super().__new__(cls)
        return behaviour_of(at_means(function))


def behaviour_of(expression: Expression) -> Behaviour:
    """A probability; a life, with any repair or test, where the expression is the law of one; or a function of time."""
    if not (isinstance(expression, Call) and expression.timed):
        return _probability(expression)
    if not is_uncertain(expression):
        return _matched(expression)
    usual = behaviour_of(at_means(expression))
    try:
        behaviour = _matched(expression)
        if substituted(behaviour, float, {}) == usual:
            return behaviour
    except ModelError:
        pass  # the expression has a value at its means, but not as this kind of behaviour
    return Undecided(expression)


def _probability(expression: Expression) -> float:
    value = value_of(expression)
    if 1 < value < 1 + ROUNDING:
        value = 1.0
    if not isinstance(expression, Varied):
        return real(value, "a probability", high=1)
    is_sum = isinstance(expression.term, Operation) and expression.term.function == Vectorised("add")
    number = derived(rounded, expression, value=value) if is_sum or expression > 1 else expression
    return quantity(number, "a probability", high=1)


def _matched(expression: Call) -> Behaviour:
    """An uncertain number matches no fixed one here, whatever its mean."""
    constants = [argument for argument in expression.arguments if isinstance(argument, float)]
    if expression.arguments[len(constants) :] == (TIME,):
        if expression.tag in ("exponential", "GLM", "Weibull", "periodic-test"):
            expression(0.0)  # checks the constants
        match expression.tag, constants:
            case "exponential", [rate]:
                return Exponential(rate)
            case "GLM", [0, failure, repair]:
                return as_behaviour(Repairable(failure, repair))
            case "Weibull", [scale, shape, 0]:
                return Weibull(shape, scale)
            case "Weibull", [scale, shape, shift] if not is_uncertain(expression):
                from scipy.stats import weibull_min

                return as_behaviour(weibull_min(shape, loc=shift, scale=scale))
            case "periodic-test", _ if tested := tested_behaviour(PeriodicTest.of(constants)):
                return tested
    return TimeDependent(expression)
