"""Writes a fault tree as Open-PSA, within the narrow reading of the format that every tool accepts."""

import re
from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from relmc._errors import FEW, ModelError, ModelWarning, some, warn
from relmc._formats.as_tree import as_tree, owner_of
from relmc._formats.model_file.behaviours import scipy_parameters
from relmc._formats.openpsa.arithmetic import TIME, Call, Expression
from relmc._formats.openpsa.proof_tests import periodic_test_arguments
from relmc._laws.scipy_lives import SciPyLife
from relmc._laws.standard import Exponential, Weibull
from relmc._model.behaviours import Behaviour, Repairable, TimeDependent
from relmc._model.common_cause import CommonCause, lowest_level
from relmc._model.model import Model, dependence_of
from relmc._model.upkeep import Maintained
from relmc._systems.base import FreshNames
from relmc._systems.fault_tree import FaultTree, wiring_of
from relmc._systems.formulas import DYNAMIC

IDENTIFIER = re.compile(r"[A-Za-z_]\w*(-\w+)*", re.ASCII)
Reference = tuple[str, str]  # a tag and a name


def openpsa_text(model: Model) -> str:
    if isinstance(model.system, FaultTree):
        _refuse_dynamic_gates(model.system)
    _refuse_dependence(model)
    writer = _Writer(as_tree(model.system, "Open-PSA"), model.system.components)
    behaviours = dict(model.components)
    for group in model.common_cause:
        writer.add_group(group, _shared_probability(group, behaviours))
        for name in group.components:  # the group defines them
            del behaviours[name]
    data = SubElement(writer.root, "model-data")
    for name, behaviour in behaviours.items():
        _add_expression(writer.define(data, "basic-event", name), _law(behaviour, name))
    for name, value in writer.house.items():
        SubElement(writer.define(data, "house-event", name), "constant", value=str(value).lower())
    if writer.renamed:
        warn(f"Open-PSA does not allow the names {some(writer.renamed, FEW)}; they are kept as labels", ModelWarning)
    indent(writer.root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(writer.root, "unicode")}\n'


def _refuse_dependence(model: Model) -> None:
    dependence = dependence_of(model)
    if any(group.start_failure for group in model.spares):
        dependence = "spares, or their start failure"
    if model.stop_when_down:
        dependence = "stop_when_down"
    if dependence:
        raise ModelError(f"Open-PSA cannot hold {dependence}; save as .json or .toml")


def _shared_probability(group: CommonCause, behaviours: Mapping[str, Behaviour]) -> float:
    first = group.components[0]
    if not isinstance(probability := behaviours[first], float):
        cause = (
            "Open-PSA cannot hold a common-cause group on lives, since its own groups share out a probability and not "
            "a rate; save as .json or .toml"
        )
        raise ModelError(cause, element=first)
    return probability


def _refuse_dynamic_gates(tree: FaultTree) -> None:
    wiring = wiring_of(tree)
    for place in sorted(wiring.order):
        if (operator := wiring.formulas[place][0]) in DYNAMIC:
            cause = f"Open-PSA cannot hold the dynamic gate {operator!r}; save as .dft, .json or .toml"
            raise ModelError(cause, element=owner_of(place, tree))


class _Writer:
    def __init__(self, tree: FaultTree, components: Iterable[str]) -> None:
        self.root = Element("opsa-mef")
        self.house: dict[str, bool] = {}
        self.renamed: dict[str, str] = {}
        self._wiring = wiring = wiring_of(tree)
        self._fresh = FreshNames({*wiring.gates, *wiring.house, *components})
        self._container = SubElement(self.root, "define-fault-tree", name="FaultTree")
        self._constants = {value: self._fresh(name) for value, name in ((True, "always"), (False, "never"))}
        named = list(wiring.gates)
        self._names = {place: named[place] if place < len(named) else self._fresh("gate") for place in wiring.order}
        for place in reversed(wiring.order):
            operator, k, inputs = wiring.formulas[place]
            self._gate(self._names[place], operator, k, [self._reference(item) for item in inputs])

    def _identifier(self, name: str) -> str:
        if not (name in self.renamed or IDENTIFIER.fullmatch(name)):
            stem = re.sub(r"\W+", "_", name, flags=re.ASCII).strip("_")
            self.renamed[name] = self._fresh(stem if stem[:1].isalpha() else f"e_{stem}")
        return self.renamed.get(name, name)

    def define(self, parent: Element, kind: str, name: str) -> Element:
        element = SubElement(parent, f"define-{kind}", name=self._identifier(name))
        if name in self.renamed:
            SubElement(element, "label").text = _legible(name)
        return element

    def add_group(self, group: CommonCause, probability: float) -> None:
        element = SubElement(self.root, "define-CCF-group", name=self._fresh("CommonCause"), model=group.model)
        SubElement(element, "label").text = ", ".join(map(_legible, group.components))
        members = SubElement(element, "members")
        for name in group.components:
            SubElement(members, "basic-event", name=self._identifier(name))
        _add_expression(SubElement(element, "distribution"), probability)
        factors = SubElement(element, "factors")
        lowest = len(group.components) if group.model == "beta-factor" else lowest_level(group.model)
        for level, factor in enumerate(group.factors, lowest):
            _add_expression(SubElement(factors, "factor", level=str(level)), factor)

    def _reference(self, item: str | bool | int) -> Reference:
        if isinstance(item, bool):
            self.house[self._constants[item]] = item
            return "house-event", self._constants[item]
        if isinstance(item, int):
            return "gate", self._names[item]
        if item in self._wiring.house:
            self.house[item] = self._wiring.house[item]
            return "house-event", item
        return "gate" if item in self._wiring.gates else "basic-event", item

    def _gate(self, name: str, operator: str, k: int, inputs: list[Reference]) -> Reference:
        """Strict readers want two or more different inputs, just two for xor, and 1 < k < n."""
        if operator == "at-least" and k in (1, len(inputs)):
            operator = "or" if k == 1 else "and"
        distinct: dict[Reference, None] = {}
        for item in inputs:
            counts_again = item in distinct and operator in ("xor", "at-least")
            distinct[self._gate(self._fresh("gate"), "or", 0, [item]) if counts_again else item] = None
        inputs = list(distinct)
        while operator == "xor" and len(inputs) > 2:
            inputs.append(self._gate(self._fresh("gate"), "xor", 0, [inputs.pop(), inputs.pop()]))
        parent = self.define(self._container, "gate", name)
        if operator == "at-least":
            parent = SubElement(parent, "atleast", min=str(k))
        elif len(inputs) > 1 or operator == "not":
            parent = SubElement(parent, operator)
        for tag, target in inputs:
            SubElement(parent, tag, name=self._identifier(target))
        return "gate", name


def _legible(name: str) -> str:
    return name if name.isprintable() and name.strip() else ascii(name)


def _law(behaviour: Behaviour, name: str) -> Expression:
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


def _add_expression(parent: Element, expression: Expression) -> None:
    if not isinstance(expression, Call):
        SubElement(parent, "float", value=repr(expression))
        return
    element = SubElement(parent, expression.tag)
    arguments = expression.arguments
    if expression.tag == "switch":
        _add_pairs(element, "case", zip(arguments[::2], arguments[1::2], strict=False))
        _add_expression(element, arguments[-1])
    elif expression.tag == "histogram":
        _add_expression(element, arguments[0])
        _add_pairs(element, "bin", zip(arguments[1::2], arguments[2::2], strict=True))
    else:
        for argument in arguments:
            _add_expression(element, argument)


def _add_pairs(parent: Element, tag: str, pairs: Iterable[tuple[Expression, Expression]]) -> None:
    for pair in pairs:
        element = SubElement(parent, tag)
        for part in pair:
            _add_expression(element, part)
