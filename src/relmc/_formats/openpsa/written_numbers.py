"""Behaviours and uncertain numbers, written as expressions."""

import math
from collections.abc import Callable, Iterable
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from relmc._errors import ModelError
from relmc._formats.model_file.behaviours import scipy_parameters
from relmc._formats.openpsa.arithmetic import TIME, Call, Expression
from relmc._formats.openpsa.proof_tests import periodic_test_arguments
from relmc._formats.openpsa.vectorised import UFUNCS, Vectorised, rounded
from relmc._formats.openpsa.written_names import identifier_like
from relmc._laws.scipy_lives import SciPyLife
from relmc._laws.standard import Exponential, Weibull
from relmc._model.behaviours import Behaviour, Repairable, TimeDependent
from relmc._model.upkeep import Maintained
from relmc._systems.base import FreshNames
from relmc._uncertain.deviates import SCIPY, Deviate
from relmc._uncertain.varied import Operation, Varied, Within

TAGS: dict[Callable[..., Any], str] = {function: tag for tag, function in UFUNCS.items()}
TAGS |= {np.fabs: "abs", np.float_power: "pow"}
SPELT_OUT: dict[Callable[..., Any], Callable[[float], Call]] = {
    np.square: lambda x: Call("mul", (x, x)),
    np.reciprocal: lambda x: Call("div", (1.0, x)),
    np.exp2: lambda x: Call("pow", (2.0, x)),
    np.log2: lambda x: Call("div", (Call("log", (x,)), math.log(2))),
    np.expm1: lambda x: Call("mul", (2.0, Call("exp", (x / 2,)), Call("sinh", (x / 2,)))),  # which keeps its digits
}
DEVIATE_TAGS = {"exp-normal": "lognormal-deviate", "histogram": "histogram"}  # the others are named for their laws


def law_of(behaviour: Behaviour, name: str) -> Expression:
    match behaviour:
        case float():
            return behaviour
        case TimeDependent(Call() as expression):
            return expression
        case Exponential(rate):
            return Call("exponential", (rate, TIME))
        case Weibull(shape, scale):
            return Call("Weibull", (scale, shape, 0.0, TIME))
        case Repairable(Exponential(failure), Exponential(repair)):
            return Call("GLM", (0.0, failure, repair, TIME))
        case Maintained():
            return Call("periodic-test", (*periodic_test_arguments(behaviour, name), TIME))
        case SciPyLife() if (found := scipy_parameters(behaviour)) and found[0] == "weibull_min":
            given = found[1]
            return Call("Weibull", (given.get("scale", 1.0), given["c"], given.get("loc", 0.0), TIME))
    raise ModelError(f"Open-PSA has no law for this {type(behaviour).__name__}", element=name)


class Numbers:
    """Each deviate is written once, as a parameter, so that it takes one value wherever it is used."""

    def __init__(self) -> None:
        self.parameters: list[Element] = []
        self._names: dict[Varied, str] = {}
        self._fresh = FreshNames(())

    def define(self, name: str, expression: Expression, holder: str, **attributes: str) -> str:
        """A new parameter, and the name that it gets."""
        element = Element("define-parameter", {"name": self._fresh(identifier_like(name)), **attributes})
        self.add(element, expression, holder)
        self.parameters.append(element)
        return element.attrib["name"]

    def add(self, parent: Element, expression: Expression, holder: str) -> None:
        """`holder` is the event that it is for, which names a deviate that has no name."""
        if isinstance(expression, Varied):
            self._add_uncertain(parent, _bare(expression), holder)
        elif not isinstance(expression, Call):
            if math.isfinite(expression):
                SubElement(parent, "float", value=repr(float(expression)))
            elif math.isnan(expression):  # in a branch that has no value
                self.add(parent, Call("div", (0.0, 0.0)), holder)
            else:
                raise ModelError("Open-PSA cannot hold an infinite number", element=holder)
        elif isinstance(score := expression.score, Varied):
            self._refer(parent, score, Call(expression.tag, expression.arguments), holder)
        else:
            self._add_call(SubElement(parent, expression.tag), expression, holder)

    def _add_uncertain(self, parent: Element, number: Varied, holder: str) -> None:
        term = number.term
        if isinstance(term, Deviate):
            self._refer(parent, number, _deviate(term, holder), holder)
            return
        assert isinstance(term, Operation)
        inner = [_bare(argument) for argument in term.arguments if isinstance(argument, Varied)]
        if all(isinstance(argument.term, Deviate) for argument in inner):
            self.add(parent, _operation(term, holder), holder)
        else:  # written out at each use, nested ones could double the text at each step
            self._refer(parent, number, _operation(term, holder), holder)

    def _refer(self, parent: Element, number: Varied, expression: Call, holder: str) -> None:
        if number not in self._names:
            name = (number.term.name or holder) if isinstance(number.term, Deviate) else "expression"
            self._names[number] = self.define(name, expression, holder)
        SubElement(parent, "parameter", name=self._names[number])

    def _add_call(self, element: Element, expression: Call, holder: str) -> None:
        arguments = expression.arguments
        if expression.tag == "switch":
            self._add_pairs(element, "case", zip(arguments[::2], arguments[1::2], strict=False), holder)
            self.add(element, arguments[-1], holder)
        elif expression.tag == "histogram":
            self.add(element, arguments[0], holder)
            self._add_pairs(element, "bin", zip(arguments[1::2], arguments[2::2], strict=True), holder)
        else:
            for argument in arguments:
                self.add(element, argument, holder)

    def _add_pairs(
        self, parent: Element, tag: str, pairs: Iterable[tuple[Expression, Expression]], holder: str
    ) -> None:
        for pair in pairs:
            element = SubElement(parent, tag)
            for part in pair:
                self.add(element, part, holder)


def _bare(number: Varied) -> Varied:
    """Without its limits and its rounding, which the place that it is read into gives it again."""
    while isinstance(term := number.term, Within) or (isinstance(term, Operation) and term.function is rounded):
        (inner,) = term.arguments
        assert isinstance(inner, Varied)
        number = inner
    return number


def _operation(term: Operation, holder: str) -> Call:
    function = term.function
    if isinstance(function, Vectorised):
        return Call(function.tag, term.arguments)
    if function in TAGS:
        return Call(TAGS[function], term.arguments)
    if function in SPELT_OUT:
        return SPELT_OUT[function](*term.arguments)
    name = getattr(function, "__name__", type(function).__name__)
    raise ModelError(f"Open-PSA has no operation for {name!r} of an uncertain parameter", element=holder)


def _deviate(term: Deviate, holder: str) -> Call:
    if term.law != SCIPY:
        return Call(DEVIATE_TAGS.get(term.law, f"{term.law}-deviate"), term.arguments)
    family, given = scipy_parameters(SciPyLife(term.distribution)) or ("", {})
    shift, scale = given.get("loc", 0.0), given.get("scale", 1.0)
    match family:
        case "norm":
            return Call("normal-deviate", (shift, scale))
        case "uniform":
            return Call("uniform-deviate", (shift, shift + scale))
        case "lognorm":
            law = Call("lognormal-deviate", (math.log(scale), given["s"]))
        case "gamma" | "erlang" | "expon":
            law = Call("gamma-deviate", (given.get("a", 1.0), scale))
        case "chi2":
            law = Call("gamma-deviate", (given["df"] / 2, 2 * scale))
        case "beta":
            law = Call("beta-deviate", (given["a"], given["b"]))
            law = law if scale == 1 else Call("mul", (scale, law))
        case _:
            kind = getattr(getattr(term.distribution, "dist", None), "name", type(term.distribution).__name__)
            cause = (
                f"Open-PSA has no deviate for SciPy's {kind!r}; it has normal, lognormal, uniform, gamma and beta ones"
            )
            raise ModelError(cause, element=term.name or holder)
    return Call("add", (shift, law)) if shift else law
