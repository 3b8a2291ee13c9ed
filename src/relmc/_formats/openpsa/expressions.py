"""Reads expressions and the parameters that they use."""

import math
import re
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from relmc._errors import ModelError, loop_text
from relmc._formats.openpsa.arithmetic import DEVIATES, OPERATIONS, TIME, Expression, call, deviate, value_of
from relmc._formats.openpsa.document import REFUSED, truth
from relmc._formats.openpsa.names import Definition, Definitions
from relmc._formats.xml_tree import Element
from relmc._systems.base import FreshNames
from relmc._uncertain.varied import MAX_DEPTH, Varied

NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
UNITS = ["bool", "int", "float", "demands", "hours", "hours-1", "years", "years-1", "fit"]
LEAVES = ["float", "int", "bool", "parameter", "system-mission-time", "test-initiating-event", "test-functional-event"]
LEAVES += ["mission-time"]
DEEPEST = MAX_DEPTH * 2 // 3  # of an uncertain expression; the rest is for the shares and limits that are put on it


class Reported(ModelError):
    """An expression rests on something whose problem is recorded already."""


class Position(NamedTuple):
    """Where a walk through an event tree stands."""

    initiating_event: frozenset[str]  # its name, and those of its groups
    states: dict[str, str]
    inherited: frozenset[str] = frozenset()  # the functional events whose states were set before a link


class Expressions:
    def __init__(self, definitions: Definitions) -> None:
        self._parameters = definitions.parameters
        self._problems = definitions.reading.problems
        self._values: dict[Definition, Expression] = {}
        self._deviates: dict[tuple[Element, tuple[Expression, ...]], Expression] = {}
        self._deviate_name = FreshNames([])
        self._made: dict[Varied, Varied] = {}
        self._fixed: dict[str, Element] = {}  # the first place at which an uncertainty is lost, for each cause
        self._unlike_scram: dict[str, tuple[Element, str]] = {}  # the first place of each tag, and the difference
        self._with_units: dict[Element, str] = {}
        self._frequencies: set[Element] = set()
        for parameter in self._in_order():
            element = parameter.element
            try:
                self._record_unit(element)
                self._values[parameter] = self.read(element.only_child("expression"), parameter.scope, parameter.name)
            except ModelError as error:
                self.report(error, element, parameter.name)

    def report(self, error: ModelError, place: Element, name: str) -> None:
        if not isinstance(error, Reported):
            self._problems.add(error, place, name)

    def _in_order(self) -> list[Definition]:
        """Each parameter after those it uses, so that a long chain of them needs no recursion."""
        uses = {parameter: list(self._used_by(parameter)) for parameter in self._parameters.by_name.values()}
        try:
            return list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            loop = error.args[1][::-1]
            shown = loop_text([parameter.name for parameter in loop])
            self._problems.add(loop[0].element.error(f"the parameters form a cycle: {shown}", loop[0].name))
            return []

    def _used_by(self, parameter: Definition) -> Iterator[Definition]:
        pending = [parameter.element]
        for element in pending:
            pending += element.children
            if element.tag == "parameter":
                with self._problems.catching():
                    if used := self._parameters.find(element, parameter.scope):
                        yield used

    def read(self, element: Element, scope: str, holder: str, position: Position | None = None) -> Expression:
        """A deviate is named for its `holder`."""
        tag = element.tag
        if tag in LEAVES:
            return self._leaf(element, scope, position)
        if tag in REFUSED:
            raise Reported("")
        if tag not in OPERATIONS and tag not in ("ite", "switch"):
            offer = self._problems.suggestion(tag, [*LEAVES, *OPERATIONS, "ite", "switch"])
            raise element.error(f"<{tag}> is not an expression{offer}")
        arguments = [self.read(child, scope, holder, position) for child in _arguments(element)]
        if tag == "exponential" and len(arguments) == 4:  # the specification's other name for it
            tag = "GLM"
        if tag != "switch" and len(arguments) not in ([3] if tag == "ite" else OPERATIONS[tag][1]):
            raise element.error(f"<{tag}> does not take {len(arguments)} arguments")
        if tag == "histogram":
            self._unlike_scram.setdefault(tag, (element, _histogram_readings(arguments)))
        if tag not in DEVIATES:
            return self.combined("switch" if tag == "ite" else tag, arguments, element)
        if (key := (element, tuple(arguments))) not in self._deviates:  # each path of an event tree reads it again
            self._deviates[key] = self._shallow(deviate(tag, arguments, self._deviate_name(holder)), element)
        return self._deviates[key]

    def combined(self, tag: str, arguments: list[Expression], place: Element) -> Expression:
        return self._shallow(call(tag, arguments), place)

    def _shallow(self, expression: Expression, place: Element) -> Expression:
        if not isinstance(expression, Varied):
            return expression
        if expression.depth > DEEPEST:
            return self.fixed(expression, place, f"an expression of deviates that is nested over {DEEPEST} deep")
        return self._made.setdefault(expression, expression)  # equal ones are one object, and so compare at once

    def fixed(self, constant: Expression, place: Element, what: str) -> float:
        """Its value, for a place that cannot hold an uncertain one. If it is one, a note says so."""
        if isinstance(constant, Varied):
            self._fixed.setdefault(what, place)
        return value_of(constant)

    def _leaf(self, element: Element, scope: str, position: Position | None) -> Expression:
        match element.tag:
            case "float" | "int":
                text = element.get("value")
                if not NUMBER.fullmatch(text) or math.isinf(float(text)):
                    raise element.error(f"{text!r} is not a finite number such as 0.25 or 1e-6")
                return float(text)
            case "bool":
                return float(truth(element))
            case "system-mission-time" | "mission-time":
                self._record_unit(element)
                return TIME
            case "parameter":
                return self._parameter(element, scope)
        if position is None:
            raise element.error(f"<{element.tag}> is supported only in the instructions of an event tree")
        if element.tag == "test-initiating-event":
            return float(element.get("name") in position.initiating_event)
        name = element.get("name")
        holds = position.states.get(name) == element.get("state")
        if holds and name in position.inherited:
            difference = (
                f"{name!r} keeps the state that it had before the link to this event tree, so this test is true; "
                "SCRAM forgets states at a link, and finds it false"
            )
            self._unlike_scram.setdefault(element.tag, (element, difference))
        return float(holds)

    def _parameter(self, reference: Element, scope: str) -> Expression:
        parameter = self._parameters.find(reference, scope)
        if parameter is None:
            raise self._parameters.undefined(reference, "parameter")
        used, defined = (self._record_unit(element) for element in (reference, parameter.element))
        if used and defined and used != defined:
            raise reference.error(
                f"is defined in {defined} and used in {used}; units are not converted", parameter.name
            )
        if parameter not in self._values:
            raise Reported("")
        return self._values[parameter]

    def _record_unit(self, element: Element) -> str | None:
        if "unit" not in element.attributes:
            return None
        if (unit := element.get("unit")) not in UNITS:
            raise element.error(f"unknown unit {unit!r}{self._problems.suggestion(unit, UNITS)}")
        self._with_units[element] = unit.removesuffix("-1")
        return unit

    def count_as_frequencies(self, rates: list[Element]) -> None:
        """These have a unit of their own, which says nothing about the times of components."""
        self._frequencies.update(rates)

    @property
    def _units(self) -> dict[str, Element]:
        """The first place of each."""
        stated = reversed(self._with_units.items())
        return {unit: element for element, unit in stated if element not in self._frequencies}

    @property
    def time_unit(self) -> str | None:
        """Hours, if the file names them and no other unit of time."""
        return "h" if self._units.keys() & {"hours", "years", "fit"} == {"hours"} else None

    def note_assumptions(self) -> None:
        if self._deviates:
            first, *later = dict.fromkeys(key[0] for key in self._deviates)
            more = len(later)
            others = f", and so do {more:,} more random deviates" if more else ""
            first.note(f"<{first.tag}> stands at its mean{others}; only `uncertainty` draws values")
        for what, element in self._fixed.items():
            element.note(f"{what} is taken at the means of its parameters, even by `uncertainty`")
        for element, difference in self._unlike_scram.values():
            element.note(difference)
        for unit in ("years", "fit"):
            if unit in self._units:
                self._units[unit].note(f"values in {unit} are used as written: units are not converted")


def plain_probability(event: Element) -> float | None:
    """A short cut for the commonest event, whose expression is a number from 0 to 1. None for any other."""
    if len(event.children) != 1 or (number := event.children[0]).tag != "float":
        return None
    text = number.attributes.get("value", "")
    try:
        value = float(text)
    except ValueError:
        return None
    # Python reads more than the format allows, but from 0 to 1 only underscores and the digits of other scripts.
    return value if 0 <= value <= 1 and text.isascii() and "_" not in text else None


def _histogram_readings(arguments: list[Expression]) -> str:
    readings = (
        "a <bin> is read as the specification has it, as an upper bound and the value that holds up to there; "
        "SCRAM takes its second number for a weight, and the bounds for the values"
    )
    numbers = [float(argument) for argument in arguments if isinstance(argument, float)]
    weights = numbers[2::2]
    if len(numbers) < len(arguments) or sum(weights) <= 0:
        return readings
    middles = [(low + high) / 2 for low, high in pairwise([numbers[0], *numbers[1::2]])]
    weighted = sum(middle * weight for middle, weight in zip(middles, weights, strict=True)) / sum(weights)
    return f"{readings}, which gives this histogram the mean {weighted:.6g}"


def _arguments(element: Element) -> list[Element]:
    """The children, with the pairs of a switch or a histogram laid flat."""
    if element.tag not in ("switch", "histogram"):
        return element.children
    is_switch = element.tag == "switch"
    children = element.children
    pairs, wrapper = (children[:-1], "case") if is_switch else (children[1:], "bin")
    if not children or any(pair.tag != wrapper or len(pair.children) != 2 for pair in pairs):
        raise element.error(f"<{element.tag}> takes one expression, and two in each <{wrapper}>")
    flat = [child for pair in pairs for child in pair.children]
    return [*flat, children[-1]] if is_switch else [children[0], *flat]
