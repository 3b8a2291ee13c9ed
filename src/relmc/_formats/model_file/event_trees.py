"""Reads the event trees of a model file, and the systems that they ask about."""

from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

from relmc._errors import ModelError, suggestion
from relmc._formats.copying import Copies
from relmc._formats.model_file.parameters import Parameters
from relmc._formats.model_file.syntax import array, keyed, table
from relmc._formats.model_file.systems import read_system
from relmc._formats.problems import Problems
from relmc._model.common_cause import CommonCause
from relmc._model.event_trees import EventSequence, EventTree, gates_of
from relmc._model.outcomes import Outcome
from relmc._systems.base import name_of
from relmc._systems.fault_tree import FaultTree
from relmc._systems.formulas import check_gate

OF_AN_END = "end_state", "success"


class Branch(NamedTuple):
    """An event tree; or one sequence of it that has a condition of its own, and is not compared with the others."""

    initiator: str
    tree: EventTree


def read_event_trees(
    given: dict[str, Any], groups: list[CommonCause], parameters: Parameters, copies: Copies, problems: Problems
) -> tuple[FaultTree, dict[str, Outcome]]:
    systems = _systems(table(given.get("systems", {}), "'systems'"), problems)
    branches: list[Branch] = []
    for name, value in table(given["event_trees"], "'event_trees'").items():
        with problems.catching(element=name):
            branches += _branches(name_of(name, "event trees"), value, parameters, problems)
    for sequence in (sequence for _, tree in branches for sequence in tree.sequences):
        for name in (name for name in (*sequence.fails, *sequence.works) if name in copies):
            cause = "has a count, which has no one meaning in a sequence; put it in the list of a system"
            problems.add(ModelError(cause, element=name))
    problems.raise_any()
    if not branches:
        raise ModelError("'event_trees' is empty")
    numbered = [EventTree(str(place), tree.frequency, tree.sequences) for place, (_, tree) in enumerate(branches)]
    whole, outcomes, _ = gates_of(numbered, systems, groups)
    _refuse_slips(branches, systems, given, problems)
    uses = Counter(outcome.name for outcome in outcomes)
    found: dict[str, Outcome] = {}
    for outcome in outcomes:
        initiator = branches[int(outcome.event_tree)].initiator
        name = outcome.name if uses[outcome.name] == 1 else f"{initiator}.{outcome.name}"
        if name in found:
            raise ModelError("is the name of two sequences", element=name)
        found[name] = replace(outcome, name=name, event_tree=initiator)
    return whole, found


def _systems(given: dict[str, Any], problems: Problems) -> dict[str, Any]:
    systems = {}
    for name, value in given.items():
        with problems.catching(element=name):
            if isinstance(value, dict) and "type" in value:
                value = read_system(value, problems, inner=True)
            else:
                check_gate(name, value)
            systems[name] = value
    return systems


def _branches(name: str, value: Any, parameters: Parameters, problems: Problems) -> list[Branch]:
    given = keyed(value, "an event tree", ["frequency", "sequences"], (), problems)
    frequency = parameters.number(given["frequency"])
    listed = table(given["sequences"], "'sequences'")
    sequences = []
    for own, item in listed.items():
        with problems.catching(element=own):
            sequences.append(_sequence(own, item))
    if len(sequences) < len(listed):
        return []
    conditions = sum("when" in item for item in listed.values())
    if not conditions:
        return [Branch(name, EventTree(name, frequency, sequences))]
    if conditions < len(listed):
        raise ModelError("either all the sequences of an event tree have 'when', or none")
    return [Branch(name, EventTree(name, frequency, [sequence])) for sequence in sequences]


def _sequence(name: str, value: Any) -> EventSequence:
    given = keyed(value, "a sequence", [], ["fails", "works", "when", *OF_AN_END])
    if "when" in given:
        if given.keys() & {"fails", "works"}:
            raise ModelError("a sequence has 'when', or 'fails' and 'works', but not both")
        given["fails"] = [name_of(given.pop("when"), "'when'")]
    for key in "fails", "works":
        array(given.get(key, []), repr(key))
    if not isinstance(given.get("end_state", ""), str | list):
        raise ModelError("'end_state' must be text, or a list of it")
    return EventSequence(name, **given)


def read_outcome(value: Any, name: str, gate: str, frequency: float) -> Outcome:
    """For a file that holds one sequence of a study."""
    given = keyed(value, "'sequence'", ["event_tree"], OF_AN_END)
    initiator = name_of(given.pop("event_tree"), "'event_tree'")
    sequence = _sequence(name, given)
    return Outcome(name, gate, initiator, frequency, sequence.end_states, sequence.success)


def _refuse_slips(branches: list[Branch], systems: dict[str, Any], given: dict[str, Any], problems: Problems) -> None:
    """A misspelt system would pass for a component, and take the default."""
    if "default" not in given:
        return
    asked = {name for _, tree in branches for each in tree.sequences for name in (*each.fails, *each.works)}
    for name in sorted(asked - systems.keys() - given.get("components", {}).keys()):
        if "did you mean" in (offer := suggestion(name, systems)):
            cause = f"is no system{offer} If it is a component, list it under 'components'"
            problems.add(ModelError(cause, element=name))
