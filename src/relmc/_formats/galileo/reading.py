"""From a Galileo file to a fault tree and its behaviours."""

from typing import Any

from relmc._errors import ModelError
from relmc._formats.contents import Contents
from relmc._formats.galileo.events import Event, read_event
from relmc._formats.galileo.gates import is_gate, is_gate_type, read_gate
from relmc._formats.galileo.labels import labels_in
from relmc._formats.galileo.syntax import NO_SEMICOLON, Word, name_in, statements
from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._logic.ordered import Ordered
from relmc._systems.base import FreshNames, logic_of
from relmc._systems.fault_tree import FaultTree, is_dynamic
from relmc._systems.formulas import DYNAMIC, check_gate


def read_galileo(text: str, file: str, reading: Reading) -> Contents:
    found = _Definitions(file, reading)
    for words in statements(text, file, reading.limits):
        with reading.problems.catching(Place(file, words[0].line)):
            found.add(words)
    top = found.checked_top()
    found.check_inputs()
    thresholds = found.thresholds()
    reading.problems.raise_any()
    tree = found.tree(top, thresholds)
    if reading.values_matter:
        _note_assumptions(tree, found, reading)
    for name in found.sequences_as_inputs():
        message = "a seq has no output, so it is left out of the gates that list it; some tools read it as an and gate"
        reading.notes.about(name, found.places[name], message)
    behaviours = {name: event.behaviour for name, event in found.events.items()}
    return Contents(tree, behaviours, tops={top: tree.top}, places=found.places, labels=labels_in(text))


class _Definitions:
    def __init__(self, file: str, reading: Reading) -> None:
        self.places: dict[str, Place] = {}  # also of those that were refused, which are not undefined as well
        self.events: dict[str, Event] = {}
        self._gates: dict[str, dict[str, Any]] = {}
        self._inputs: dict[str, list[Word]] = {}
        self._toplevel: list[Word] = []
        self._file = file
        self._problems = reading.problems

    def add(self, words: list[Word]) -> None:
        first, *rest = words
        if first.keyword == "toplevel":
            self._set_toplevel(words)
            return
        if first.keyword == "param" and len(rest) == 1:
            raise ModelError("is a parameter, which is not supported; write its value instead", element=rest[0].text)
        name = name_in(first)
        if name in self.places:
            raise ModelError(f"is defined twice, first on line {self.places[name].line}", element=name)
        self.places[name] = Place(self._file, first.line)
        with self._problems.catching(self.places[name], name):
            self._define(name, rest)

    def _set_toplevel(self, words: list[Word]) -> None:
        if self._toplevel:
            raise ModelError(f"'toplevel' is given twice, first on line {self._toplevel[0].line}")
        self._toplevel = words
        if len(words) != 2:
            raise ModelError(f"'toplevel' takes one name{f'; {NO_SEMICOLON}' if words[2:] else ''}")

    def _define(self, name: str, words: list[Word]) -> None:
        if not words:
            raise ModelError("needs a type of gate and its inputs, or attributes such as lambda=0.5")
        if not is_gate(words):
            self.events[name] = read_event(words)
            return
        formula, inputs = read_gate(words)
        check_gate(name, formula)
        self._gates[name] = formula
        self._inputs[name] = inputs

    def checked_top(self) -> str:
        if not self._toplevel:
            self._problems.add(Place(self._file).error('names no top event, as in: toplevel "System";'))
        if len(self._toplevel) != 2:
            self._problems.raise_any()
        top = self._toplevel[1]
        if top.text not in self.places:
            self._report_undefined(top, "is the top event")
        return top.text

    def check_inputs(self) -> None:
        for gate, inputs in self._inputs.items():
            for word in inputs:
                if word.text not in self.places:
                    self._report_undefined(word, f"is an input of {gate!r}")

    def _report_undefined(self, word: Word, use: str) -> None:
        advice = f"; {NO_SEMICOLON}" if is_gate_type(word) else self._problems.suggestion(word.text, self.places)
        self._problems.add(Place(self._file, word.line).error(f"{use}, but is not defined{advice}", word.text))

    def sequences_as_inputs(self) -> list[str]:
        return [
            word.text for inputs in self._inputs.values() for word in inputs if "seq" in self._gates.get(word.text, ())
        ]

    def thresholds(self) -> dict[str, int]:
        """Of the events that an inspection lists. For others, `interval` has no meaning."""
        inspections = {name: formula["of"] for name, formula in self._gates.items() if "inspection" in formula}
        listed = {name: inspection for inspection, names in inspections.items() for name in names}
        found = {}
        for name, inspection in listed.items():
            if event := self.events.get(name):
                with self._problems.catching(self.places[name], name):
                    if event.interval is None:
                        raise ModelError(
                            f"the inspection {inspection!r} lists it, so it needs 'interval', the stage that an "
                            f"inspection sees it leave; interval={event.phases} shows only its failure"
                        )
                    found[name] = event.threshold()
        return found

    def tree(self, top: str, thresholds: dict[str, int]) -> FaultTree:
        gates = dict(self._gates)
        if top in self.events:
            gate = FreshNames(self.places)("top")
            gates[gate] = {"or": [top]}
            top = gate
        dormancy = {}
        if any(not DYNAMIC.isdisjoint(formula) for formula in gates.values()):
            used = {word.text for inputs in self._inputs.values() for word in inputs}
            dormancy = {name: e.dorm for name, e in self.events.items() if name in used and e.dorm is not None}
        try:
            return FaultTree(gates, top, dormancy=dormancy, threshold=thresholds)
        except ModelError as error:
            raise self.places.get(error.element or "", Place(self._file)).error(error.cause, error.element) from None


def _note_assumptions(tree: FaultTree, found: _Definitions, reading: Reading) -> None:
    events = [found.events[name] for name in tree.components]
    for name, event in zip(tree.components, events, strict=True):
        if event.is_restored:
            message = "the share 'res' of failures is undone at once, so the rate was read as lambda * (1 - res)"
            reading.notes.about(name, found.places[name], message)
    open_ones = [number for number, event in enumerate(events) if event.rate and event.dorm is None]
    if not (open_ones and is_dynamic(tree)):
        return
    logic = logic_of(tree)
    assert isinstance(logic, Ordered)
    under_spares = logic.below(logic.claimants)
    for number in open_ones:
        if number in under_spares:
            name = tree.components[number]
            message = f"under a spare gate with no 'dorm', which was taken as {logic.dormancy[number]:g}; tools differ"
            reading.notes.about(name, found.places[name], message, doubtful=True)
