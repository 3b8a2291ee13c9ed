"""The unit of an initiating frequency, as far as the parameters in its expression show it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from relmc._errors import ModelError
from relmc._formats.openpsa.arithmetic import DEVIATES, is_timed, value_of
from relmc._formats.openpsa.fault_trees import FaultTrees
from relmc._formats.xml_tree import Element

Part = tuple[Element, str]  # of an expression, with its scope

# For each unit of frequency, its clock and a factor.
RATES = {"hours-1": ("h", Fraction(1)), "years-1": ("y", Fraction(1)), "fit": ("h", Fraction(1, 10**9))}
OF_TIME = {*RATES, "hours", "years"}
KEEPING_THE_UNIT = {*DEVIATES, "add", "sub", "min", "max", "mean", "parameter"}
SHORTEST_SPAN = 24  # from a day up, a number that multiplies an hourly rate is as likely hours as a count
CONVERSIONS = {"years-1": (1 / 8760, 1 / 365), "fit": (1e-9, 8760e-9), "hours-1": ()}  # these are no shares
NEAR = 0.005  # conversions are rounded, and years differ in length


class Rates(NamedTuple):
    """The elements that state a unit of frequency."""

    kept: list[Element]  # the whole is in their unit
    lost: list[Element]  # the arithmetic may have changed it


def rates_in(factors: Sequence[Part], model: FaultTrees) -> Rates:
    """For the product of some valid expressions."""
    parts = _Parts(factors, model)
    every = [element for part in parts.inner for element in parts.stating[part] if element.get("unit") in RATES]
    units = {element.get("unit") for element in every}
    products = [(list(factors), False)]
    for part in parts.timed:
        tag = part[0].tag
        if tag in ("mul", "div"):
            products.append((parts.inner[part], tag == "div"))
        elif tag not in KEEPING_THE_UNIT or any(each.get("unit") not in RATES for each in parts.stating[part]):
            return Rates([], every)
    is_plain = all(parts.only_scales(product, divides, units) for product, divides in products)
    return Rates(every, []) if is_plain else Rates([], every)


class _Parts:
    """Those of an expression, through its parameters, down to the ones that state a unit."""

    def __init__(self, roots: Sequence[Part], model: FaultTrees) -> None:
        self._model = model
        self.inner: dict[Part, list[Part]] = {}
        self.stating: dict[Part, list[Element]] = {}  # a reference and its parameter, where they have a unit of time
        users: dict[Part, list[Part]] = defaultdict(list)
        pending = list(roots)
        for part in pending:
            if part not in self.inner:
                self._open(part)
                pending += self.inner[part]
                for inner in self.inner[part]:
                    users[inner].append(part)
        self.timed: set[Part] = set()  # a unit of time is stated in or under them
        pending = [part for part, elements in self.stating.items() if elements]
        for part in pending:
            if part not in self.timed:
                self.timed.add(part)
                pending += users[part]

    def _open(self, part: Part) -> None:
        element, scope = part
        self.stating[part] = []
        self.inner[part] = [(child, scope) for child in element.children]
        if element.tag == "parameter" and (parameter := self._model.definitions.parameters.find(element, scope)):
            stated = [each for each in (element, parameter.element) if "unit" in each.attributes]
            self.stating[part] = [each for each in stated if each.get("unit") in OF_TIME]
            self.inner[part] = [] if stated else [(child, parameter.scope) for child in parameter.element.children]

    def only_scales(self, factors: list[Part], divides: bool, units: set[str]) -> bool:
        """Whether one factor has a unit, and the rest are counts or shares."""
        timed = [part for part in factors if part in self.timed]
        if len(timed) > 1 or (divides and timed != factors[:1]):
            return False
        numbers = [self._value(part) for part in factors if part not in self.timed]
        if divides:
            numbers = [1 / number if number else math.nan for number in numbers]
        return all(_is_count_or_share(number, unit) for number in [*numbers, math.prod(numbers)] for unit in units)

    def _value(self, part: Part) -> float:
        try:
            expression = self._model.expressions.read(*part, "frequency")
        except ModelError:  # it depends on the walk through the tree
            return math.nan
        return math.nan if is_timed(expression) else value_of(expression)


def _is_count_or_share(number: float, unit: str) -> bool:
    if math.isnan(number) or any(math.isclose(number, each, rel_tol=NEAR) for each in CONVERSIONS[unit]):
        return False
    return number < SHORTEST_SPAN or RATES[unit][0] != "h"
