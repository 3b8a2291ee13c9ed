"""Fault trees, with their events and common-cause groups, as they are written."""

from collections.abc import Hashable, Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement

from relmc._errors import ModelError
from relmc._formats.as_tree import as_tree, owner_of
from relmc._formats.openpsa.written_names import Names, definition, legible
from relmc._formats.openpsa.written_numbers import Numbers, law_of
from relmc._model.behaviours import Behaviour
from relmc._model.common_cause import CommonCause, lowest_level
from relmc._model.model import Model, dependence_of, template_of
from relmc._systems.fault_tree import FaultTree, wiring_of
from relmc._systems.formulas import DYNAMIC

Reference = tuple[str, str]  # a tag and an identifier


class Trees:
    """Those of one model, or of the sections of a study. What two sections define alike is written once."""

    def __init__(self, models: Sequence[Model], numbers: Numbers) -> None:
        for model in models:
            if isinstance(model.system, FaultTree):
                _refuse_dynamic_gates(model.system)
            _refuse_dependence(model)
        trees = [as_tree(model.system, "Open-PSA") for model in models]
        wanted = [name for tree in trees for name in (*wiring_of(tree).gates, *wiring_of(tree).house)]
        self.names = Names([*wanted, *(name for model in models for name in model.system.components)])
        self._numbers = numbers
        self._container = Element("define-fault-tree", name="FaultTree")
        self._groups = Element("groups")
        self._data = Element("model-data")
        self._written: dict[Hashable, Reference] = {}  # by all that defines it
        self._labels: Mapping[str, str] = {}
        self.gates = [self._add(template_of(model), tree) for model, tree in zip(models, trees, strict=True)]
        self.tops = [tree.top for tree in trees]

    def elements(self) -> list[Element]:
        self._container[:] = self._container[::-1]  # the top first
        self._data.extend(self._numbers.parameters)
        return [self._container, *self._groups, self._data]

    def _add(self, model: Model, tree: FaultTree) -> dict[str, str]:
        """Gives the identifiers of the named gates."""
        self._labels = model.labels
        behaviours = model.components
        events: dict[str, Reference] = {}
        for group in model.common_cause:
            events |= self._group(group, _shared_probability(group, behaviours))
        events |= {name: self._event(name, each) for name, each in behaviours.items() if name not in events}
        wiring = wiring_of(tree)
        named = list(wiring.gates)
        gates: dict[int, Reference] = {}

        def reference(item: str | bool | int) -> Reference:
            if isinstance(item, bool):
                return self._house(None, item)
            if isinstance(item, int):
                return gates[item]
            if item in wiring.house:
                return self._house(item, wiring.house[item])
            return gates[wiring.gates[item]] if item in wiring.gates else events[item]

        for place in wiring.order:
            operator, k, items = wiring.formulas[place]
            name = named[place] if place < len(named) else None
            inputs = [reference(item) for item in items]
            if (key := ("gate", name, operator, k, *inputs)) not in self._written:
                self._written[key] = self._gate(name, operator, k, inputs)
            gates[place] = self._written[key]
        return {named[place]: gate for place, (_, gate) in gates.items() if place < len(named)}

    def _define(self, parent: Element, kind: str, name: str | None, stem: str = "") -> tuple[Element, Reference]:
        """Without a name, it gets one that begins with the `stem`."""
        if name is None:
            element = SubElement(parent, f"define-{kind}", name=self.names.fresh(stem))
        else:
            element = definition(parent, kind, self.names.give(name), name, self._labels)
        return element, (kind, element.attrib["name"])

    def _event(self, name: str, behaviour: Behaviour) -> Reference:
        law = law_of(behaviour, name)
        if (key := ("basic-event", name, law)) not in self._written:
            element, self._written[key] = self._define(self._data, "basic-event", name)
            self._numbers.add(element, law, name)
        return self._written[key]

    def _house(self, name: str | None, value: bool) -> Reference:
        if (key := ("house-event", name, value)) not in self._written:
            element, self._written[key] = self._define(self._data, "house-event", name, "always" if value else "never")
            SubElement(element, "constant", value=str(value).lower())
        return self._written[key]

    def _group(self, group: CommonCause, probability: float) -> dict[str, Reference]:
        """The group defines its members, so their labels are part of its own."""
        keys = {name: ("member", name, group, probability) for name in group.components}
        if keys[first := group.components[0]] not in self._written:
            self._written |= {key: ("basic-event", self.names.give(name)) for name, key in keys.items()}
            name = self.names.fresh("CommonCause")
            element = SubElement(self._groups, "define-CCF-group", name=name, model=group.model)
            words = [f"{each} ({self._labels[each]})" if each in self._labels else each for each in keys]
            SubElement(element, "label").text = ", ".join(map(legible, words))
            members = SubElement(element, "members")
            for key in keys.values():
                SubElement(members, "basic-event", name=self._written[key][1])
            self._numbers.add(SubElement(element, "distribution"), probability, first)
            factors = SubElement(element, "factors")
            lowest = len(group.components) if group.model == "beta-factor" else lowest_level(group.model)
            for level, factor in enumerate(group.factors, lowest):
                self._numbers.add(SubElement(factors, "factor", level=str(level)), factor, f"{name}-factor-{level}")
        return {name: self._written[key] for name, key in keys.items()}

    def _gate(self, name: str | None, operator: str, k: int, inputs: list[Reference]) -> Reference:
        """Strict readers want two or more different inputs, just two for xor, and 1 < k < n."""
        if operator == "at-least" and k in (1, len(inputs)):
            operator = "or" if k == 1 else "and"
        distinct: dict[Reference, None] = {}
        for item in inputs:
            counts_again = item in distinct and operator in ("xor", "at-least")
            distinct[self._gate(None, "or", 0, [item]) if counts_again else item] = None
        inputs = list(distinct)
        while operator == "xor" and len(inputs) > 2:
            inputs.append(self._gate(None, "xor", 0, [inputs.pop(), inputs.pop()]))
        parent, reference = self._define(self._container, "gate", name, "gate")
        if operator == "at-least":
            parent = SubElement(parent, "atleast", min=str(k))
        elif len(inputs) > 1 or operator == "not":
            parent = SubElement(parent, operator)
        for tag, target in inputs:
            SubElement(parent, tag, name=target)
        return reference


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
