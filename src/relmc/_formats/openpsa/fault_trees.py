"""The gates, house events and basic events of a model, with its common-cause groups applied."""

from collections import ChainMap
from typing import Any

from relmc._errors import ModelError
from relmc._formats.contents import STAND_IN, ExpandedGroup
from relmc._formats.openpsa.arithmetic import is_timed, value_of
from relmc._formats.openpsa.behaviours import behaviour_of
from relmc._formats.openpsa.common_cause import Group
from relmc._formats.openpsa.document import truth
from relmc._formats.openpsa.expressions import Expressions, plain_probability
from relmc._formats.openpsa.formulas import Formulas
from relmc._formats.openpsa.names import Definition, Definitions
from relmc._model.behaviours import Behaviour, TimeDependent
from relmc._systems.base import FreshNames
from relmc._uncertain.varied import Varied


class FaultTrees:
    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.reading = definitions.reading
        self.gates: dict[str, Any] = {}
        self.house: dict[str, bool] = {}
        self.behaviours: dict[str, Behaviour] = {}
        self.timed_groups: list[ExpandedGroup] = []
        self.formulas = Formulas(definitions)
        self.expressions = Expressions(definitions)
        self.fresh = FreshNames(ChainMap[str, Any](definitions.events.by_name, self.formulas.undeclared))
        self._initiating = self._initiating_events()
        self._uncertain: dict[Varied, Behaviour] = {}
        groups = []
        for element, scope, private in definitions.groups:
            with self.reading.problems.catching(element):
                groups.append(Group.declare(element, scope, private, definitions.events))
        for event in definitions.events.by_name.values():
            if event.kind == "basic-event" and (probability := plain_probability(event.element)) is not None:
                self.behaviours[event.name] = probability
                continue
            try:
                self._define(event)
            except ModelError as error:
                self.expressions.report(error, event.element, event.name)
        self._apply(groups)

    def _define(self, event: Definition) -> None:
        """Each gets a stand-in first, so that a problem with it causes no others."""
        name = event.name
        element = event.element
        if event.kind == "gate":
            self.gates[name] = False
            self.gates[name] = self.formulas.read(element.only_child("formula"), event.scope)
        elif event.kind == "house-event":
            self.house[name] = False
            self.house[name] = bool(element.children) and truth(element.only_child("constant"))
        elif element.children:
            self.behaviours[name] = STAND_IN
            expression = self.expressions.read(element.only_child("expression"), event.scope, name)
            if event in self._initiating and not is_timed(expression) and value_of(expression) > 1:
                del self.behaviours[name]  # it is a frequency alone
            elif isinstance(expression, Varied):  # often one parameter for many events
                if expression not in self._uncertain:
                    self._uncertain[expression] = behaviour_of(expression)
                self.behaviours[name] = self._uncertain[expression]
            else:
                self.behaviours[name] = behaviour_of(expression)

    def _initiating_events(self) -> set[Definition | None]:
        """The basic events that give initiating events their frequencies."""
        found = set()
        for initiator in self.definitions.named["define-initiating-event"].values():
            with self.reading.problems.catching():
                references = [child for child in initiator.children if child.tag == "basic-event"]
                found |= {self.definitions.events.find(reference, "", "basic-event") for reference in references}
        return found

    def drop_mere_frequencies(self) -> None:
        """Once all formulas are read. As components, a table could change them without changing any frequency."""
        for event in self._initiating:
            if event and not event.is_used:
                self.behaviours.pop(event.name, None)

    def _apply(self, groups: list[Group]) -> None:
        planned = []
        total = len(self.behaviours)
        limits = self.reading.limits
        for group in groups:
            element = group.element
            levels = {}
            try:
                for member in group.members:
                    if member.name in self.gates:
                        raise element.error("is a member of two common-cause groups", member.name)
                expanded = group.expanded(self.expressions)
                levels = expanded.levels
                planned.append((group, expanded))
            except ModelError as error:
                self.expressions.report(error, element, element.attributes.get("name", ""))
            for member in group.members:
                self.gates[member.name] = False
                self.behaviours.pop(member.name, None)
            total += (count := group.count(levels))
            limits.check("common_cause_events", count, element.where, "events in one common-cause group")
            limits.check("components", total, element.where, "components")
        for group, expanded in planned:
            causes: dict[str, list[str]] = {member.name: [] for member in group.members}
            for level, behaviour in expanded.levels.items():
                for label, members in group.events(level):
                    self.behaviours[event := self.fresh(f"{expanded.name}[{label}]")] = behaviour
                    expanded.events[event] = level
                    for failed in members:
                        causes[failed].append(event)
            self.gates |= {failed: {"or": events} for failed, events in causes.items() if events}
            if any(isinstance(behaviour, TimeDependent) for behaviour in expanded.levels.values()):
                self.timed_groups.append(expanded)
