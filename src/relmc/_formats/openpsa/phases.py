"""Alignments. The plant is in one phase of each, with the chance of its time fraction, and that sets house events.

A chain of independent events chooses the phase, so that every gate has the average of its probabilities in the phases.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from relmc._dataclass import dataclass
from relmc._errors import ModelError, some
from relmc._formats.openpsa.document import REFUSED, truth
from relmc._formats.openpsa.expressions import NUMBER
from relmc._formats.openpsa.fault_trees import FaultTrees
from relmc._formats.openpsa.flavours import STEPS_PER_PATH, Flavours, Work
from relmc._formats.openpsa.names import add_named
from relmc._formats.xml_tree import Element

SUM_TOLERANCE = 1e-4  # of time fractions, which are written to a few decimals


@dataclass
class Phase:
    element: Element
    name: str  # after that of its alignment and a dot
    fraction: float
    house: dict[str, bool]  # of all the house events that any phase of its alignment sets
    formula: Any = True  # holds in this phase


def house_setting(instruction: Element, model: FaultTrees) -> dict[str, bool]:
    if instruction.attributes.get("direction", "forward") != "forward":
        raise instruction.error("<set-house-event> is supported only in the direction 'forward'")
    events = model.definitions.events
    if (event := events.find(instruction, "", "house-event")) is None:
        raise events.undefined(instruction, "house-event")
    return {event.name: truth(instruction.only_child("constant"))}


class Phases:
    """Makes a gate of each house event that differs between phases."""

    def __init__(self, model: FaultTrees) -> None:
        self._model = model
        self._alignments: list[list[Phase]] = []
        self._setters: dict[str, str] = {}  # the alignment of each house event
        self._work = Work(model.reading.limits, f"times {STEPS_PER_PATH} inputs of gates to copy for the phases")
        self._flavours = Flavours(model.gates, model.house, model.fresh, self._work.step)
        self.labels: dict[str, str] = {}
        alignments = model.definitions.named["define-alignment"]
        for name, element in alignments.items():
            self._work.where = element.where
            with model.reading.problems.catching(element, name):
                self._alignments.append(self._read(element, name))
        if self._alignments:
            independent = ", which are taken as independent" if len(alignments) > 1 else ""
            next(iter(alignments.values())).note(
                f"answers are averages over the phases of {some(alignments)}{independent}, each lasting the whole "
                "mission; SCRAM answers for each phase apart, at its fraction of the mission time"
            )

    def __bool__(self) -> bool:
        return bool(self._alignments)

    def _read(self, alignment: Element, name: str) -> list[Phase]:
        elements: dict[str, Element] = {}
        for child in alignment.children:
            if child.tag != "define-phase":
                raise child.error(f"an alignment holds <define-phase> elements, not <{child.tag}>")
            add_named(elements, child)
        phases = [Phase(each, f"{name}.{own}", _fraction(each), self._settings(each)) for own, each in elements.items()]
        if abs((total := math.fsum(phase.fraction for phase in phases)) - 1) > SUM_TOLERANCE:
            raise ModelError(f"the time fractions of its phases must add up to 1, not {total:g}")
        events = {event: None for phase in phases for event in phase.house}
        for event in events:
            if self._setters.setdefault(event, name) != name:
                raise ModelError(f"sets {event!r}, and so does {self._setters[event]!r}; load one alignment at a time")
        self._model.reading.limits.check("elements", len(events) * len(phases), alignment.where, "settings in phases")
        usual = {event: self._model.house.pop(event) for event in events}
        for phase in phases:
            phase.house = usual | phase.house
        self._choose_among([phase for phase in phases if phase.fraction], name)
        for event in events:
            values = {phase.house[event] for phase in phases if phase.fraction}
            where_true = {"or": [phase.formula for phase in phases if phase.fraction and phase.house[event]]}
            self._model.gates[event] = where_true if len(values) > 1 else values.pop()
        return phases

    def _settings(self, phase: Element) -> dict[str, bool]:
        house: dict[str, bool] = {}
        pending = phase.children[::-1]
        while pending:
            instruction = pending.pop()
            if instruction.tag == "block":
                pending += instruction.children[::-1]
            elif instruction.tag == "set-house-event":
                house |= house_setting(instruction, self._model)
            elif instruction.tag not in REFUSED:
                raise instruction.error(f"a phase holds <set-house-event> elements, not <{instruction.tag}>")
        return house

    def _choose_among(self, phases: list[Phase], alignment: str) -> None:
        """The longest phase is the one in which no event has happened, so that cut sets name only the others."""
        *others, longest = sorted(phases, key=lambda phase: phase.fraction)
        left = math.fsum(phase.fraction for phase in phases)
        none_yet: Any = True
        for phase in others:
            event = self._model.fresh(f"{alignment}[{phase.element.get('name')}]")
            self._model.behaviours[event] = phase.fraction / left
            self.labels[event] = phase.element.label
            phase.formula = {"and": [none_yet, event]}
            none_yet = {"and": [none_yet, {"not": event}]}
            left -= phase.fraction
        longest.formula = none_yet

    def add_gates_for(self, tops: Mapping[str, str]) -> list[str]:
        """A gate for each top event or sequence in each phase, which can be asked for by name."""
        added = []
        for (name, gate), phase in product(tops.items(), [phase for each in self._alignments for phase in each]):
            self._work.step()
            added.append(self._model.fresh(f"{name}[{phase.name}]"))
            self._model.gates[added[-1]] = self._flavours.apply(gate, phase.house)
        return added

    def cases_of(self, gate: str) -> Iterator[tuple[Any, Any]]:
        """For each choice of a phase of every alignment: where it holds, and what the gate is there."""
        for chosen in product(*([phase for phase in each if phase.fraction] for each in self._alignments)):
            house = {event: value for phase in chosen for event, value in phase.house.items()}
            if chosen:
                self._work.step()
            yield {"and": [True, *(phase.formula for phase in chosen)]}, self._flavours.apply(gate, house)


def _fraction(phase: Element) -> float:
    text = phase.get("time-fraction")
    if not (NUMBER.fullmatch(text) and 0 <= float(text) <= 1):
        raise phase.error(f"a time fraction is a number from 0 to 1, not {text!r}", phase.get("name"))
    return float(text)
