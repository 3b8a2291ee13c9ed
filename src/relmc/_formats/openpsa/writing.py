"""Writes a model or a study as Open-PSA. Fault trees keep within the narrow reading that every tool accepts."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from relmc._errors import FEW, ModelWarning, some, warn
from relmc._formats.openpsa.document import END_STATE, SUCCESS
from relmc._formats.openpsa.written_names import Names, definition
from relmc._formats.openpsa.written_numbers import Numbers
from relmc._formats.openpsa.written_trees import Trees
from relmc._model.model import Model, outcome_of, template_of
from relmc._model.outcomes import Outcome
from relmc._model.study import Study, sections_of
from relmc._units import CLOCKS

RATES = {"y": "years-1", "h": "hours-1"}  # a frequency in any other unit is converted to hours


def openpsa_text(model: Model) -> str:
    """A model that has an initiating frequency is written as an event tree of one sequence."""
    document = _Document([model], model.labels)
    if (frequency := template_of(model).initiating_frequency) is not None:
        top = document.trees.tops[0]
        outcome = outcome_of(model) or Outcome(model.name or top, top, "Initiator", frequency)
        document.add_sequences(
            [replace(outcome, gate=document.trees.gates[0][top], frequency=frequency)], model.frequency_unit
        )
    return document.text()


def study_text(study: Study) -> str:
    """Each event tree is written as one fork, with a path for each sequence that collects the gate of the sequence."""
    sections = sections_of(study)
    document = _Document([section.model for section in sections], study.labels)
    outcomes = [
        replace(outcome, gate=gates[outcome.gate])
        for section, gates in zip(sections, document.trees.gates, strict=True)
        for outcome in section.outcomes
    ]
    document.add_sequences(outcomes, study.frequency_unit)
    return document.text()


class _Document:
    def __init__(self, models: Sequence[Model], labels: Mapping[str, str]) -> None:
        self._root = Element("opsa-mef")
        self._labels = labels
        self._numbers = Numbers()
        self.trees = Trees(models, self._numbers)
        self._namespaces = [self.trees.names]

    def text(self) -> str:
        self._root.extend(self.trees.elements())
        if renamed := [name for names in self._namespaces for name in names.renamed]:
            warn(f"Open-PSA does not allow the names {some(renamed, FEW)}; they are kept as labels", ModelWarning)
        if repeated := [name for names in self._namespaces for name in names.repeated]:
            cause = "differ between the parts of the study, so each further meaning gets a number after the name"
            warn(f"{some(repeated, FEW)} {cause}", ModelWarning)
        indent(self._root)
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(self._root, "unicode")}\n'

    def add_sequences(self, outcomes: Sequence[Outcome], unit: str | None) -> None:
        """Their gates are identifiers."""
        own_names = _own_names(outcomes, self._labels)
        initiators, sequences = Names(each.event_tree for each in outcomes), Names(own_names.values())
        self._namespaces += [initiators, sequences]
        by_tree: dict[tuple[str, float], list[Outcome]] = defaultdict(list)
        for outcome in outcomes:
            by_tree[outcome.event_tree, outcome.frequency].append(outcome)
        written: dict[str, str] = {}
        causes: dict[Outcome, tuple[str, str]] = {}
        is_per_demand = unit is None and all(frequency == 1 for _, frequency in by_tree)
        for (name, frequency), members in by_tree.items():
            self._add_initiator(initiator := initiators.give(name), name, None if is_per_demand else frequency, unit)
            tree = SubElement(self._root, "define-event-tree", name=initiator)
            SubElement(tree, "define-functional-event", name="Outcome")
            fork = Element("fork", {"functional-event": "Outcome"})
            for outcome in members:
                if (own := own_names[outcome.name]) not in written:
                    written[own] = sequences.give(own)
                    label = {own: self._labels.get(outcome.name, "")}
                    _remark(definition(tree, "sequence", written[own], own, label), SUCCESS, outcome.is_success)
                path = SubElement(fork, "path", state=written[own])
                SubElement(SubElement(path, "collect-formula"), "gate", name=outcome.gate)
                SubElement(path, "sequence", name=written[own])
                causes[outcome] = initiator, written[own]
            SubElement(tree, "initial-state").append(fork)
        self._add_end_states(causes)

    def _add_initiator(self, identifier: str, name: str, frequency: float | None, unit: str | None) -> None:
        element = definition(self._root, "initiating-event", identifier, name, self._labels)
        element.set("event-tree", identifier)
        if frequency is None:
            return
        if unit is not None and unit not in RATES:
            frequency, unit = frequency / float(CLOCKS[unit].hours), "h"
        units = {"unit": RATES[unit]} if unit else {}
        SubElement(element, "parameter", name=self._numbers.define(f"{identifier}-frequency", frequency, name, **units))

    def _add_end_states(self, causes: Mapping[Outcome, tuple[str, str]]) -> None:
        """A consequence is one sequence, so each end state is a group, of consequences that say they are none."""
        states = Names(state for outcome in causes for state in outcome.end_states)
        self._namespaces.append(states)
        members: dict[str, list[str]] = defaultdict(list)
        for outcome, (initiator, sequence) in causes.items():
            if outcome.end_states:
                element = SubElement(self._root, "define-consequence", name=states.fresh(f"{initiator}-{sequence}"))
                _remark(element, END_STATE, False)
                SubElement(element, "initiating-event", name=initiator)
                SubElement(element, "sequence", name=sequence)
                for state in outcome.end_states:
                    members[state].append(element.attrib["name"])
        for state, consequences in members.items():
            group = definition(self._root, "consequence-group", states.give(state), state, self._labels)
            for consequence in consequences:
                SubElement(group, "consequence", name=consequence)


def _remark(element: Element, name: str, value: bool) -> None:
    SubElement(SubElement(element, "attributes"), "attribute", name=name, value=str(value).lower())


def _own_names(outcomes: Sequence[Outcome], labels: Mapping[str, str]) -> dict[str, str]:
    """Without the name of the initiating event, where reading will put it back: for a sequence that several share."""
    short = {each.name: each.name.removeprefix(f"{each.event_tree}.") or each.name for each in outcomes}
    kinds: dict[str, set[tuple[bool, str | None]]] = defaultdict(set)
    for each in outcomes:
        kinds[short[each.name]].add((each.is_success, labels.get(each.name)))
    uses = Counter(short.values())
    return {
        name: own if uses[own] > 1 and len(kinds[own]) == 1 and own not in short else name
        for name, own in short.items()
    }
