"""From a study to the data of its model file. Uncertain numbers stay as they are, for saved_parameters.py."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from relmc._errors import ModelError
from relmc._formats.model_file.reading import FORMAT
from relmc._formats.model_file.writing import behaviours_data, common_cause_data, end_data, formula_data, nested_to_name
from relmc._model.behaviours import Behaviour
from relmc._model.common_cause import CommonCause
from relmc._model.event_trees import EventSequence, EventTree
from relmc._model.model import dependence_of, template_of
from relmc._model.outcomes import Outcome
from relmc._model.study import Section, Study, sections_of
from relmc._systems.base import FreshNames
from relmc._systems.fault_tree import FaultTree, Wiring, wiring_of, with_tops


class Path(NamedTuple):
    outcome: Outcome
    when: str  # the system that is its whole condition
    asked: dict[str, list[str]] | None  # those that it "fails" and "works" by, if its condition is no more than that


def study_data(study: Study) -> dict[str, Any]:
    sections = sections_of(study)
    trees = [_tree_of(section) for section in sections]
    behaviours, groups = _merged(sections, trees)
    systems = _Systems(behaviours)
    paths: dict[str, list[Path]] = {}
    for section, tree in zip(sections, trees, strict=True):
        for path in systems.add(wiring_of(tree), section.outcomes):
            paths.setdefault(path.outcome.event_tree, []).append(path)
    event_trees = {name: _event_tree(name, listed) for name, listed in paths.items()}
    sequences = [sequence for tree in event_trees.values() for sequence in tree["sequences"].values()]
    used = systems.under([sequence.get(key, []) for sequence in sequences for key in ("when", "fails", "works")])
    used.update(member for group in groups for member in group.components)
    data = {
        "format": FORMAT,
        "name": study.name,
        "time_unit": study.time_unit,
        "frequency_unit": study.frequency_unit,
        "event_trees": event_trees,
        "systems": {name: formula for name, formula in systems.formulas.items() if name in used},
        **behaviours_data({name: behaviour for name, behaviour in behaviours.items() if name in used}),
        "common_cause": [common_cause_data(group) for group in groups],
        "labels": dict(study.labels),
    }
    return {key: value for key, value in data.items() if value}


def _tree_of(section: Section) -> FaultTree:
    if dependence := dependence_of(section.model):
        raise ModelError(f"the model file of a study cannot hold {dependence}", element=section.outcomes[0].name)
    assert isinstance(section.model.system, FaultTree)
    return with_tops(section.model.system, [outcome.gate for outcome in section.outcomes])


def _merged(sections: Iterable[Section], trees: list[FaultTree]) -> tuple[dict[str, Behaviour], list[CommonCause]]:
    found: dict[str, tuple[Behaviour, set[CommonCause], str]] = {}
    groups: dict[CommonCause, None] = {}
    for section, tree in zip(sections, trees, strict=True):
        model = template_of(section.model)
        behaviours, here = model.components, section.outcomes[0].name
        for name in tree.components:
            own = [group for group in model.common_cause if name in group.components]
            behaviour, its_groups, there = found.setdefault(name, (behaviours[name], set(own), here))
            if behaviour != behaviours[name] or its_groups != set(own):
                raise ModelError(
                    f"differs between the file of the sequence {there!r} and that of {here!r}, but a model file gives "
                    "a component one behaviour; load and save the files one by one",
                    element=name,
                )
            groups |= dict.fromkeys(own)
    return {name: behaviour for name, (behaviour, _, _) in found.items()}, list(groups)


class _Systems:
    """The gates of all the sections. Those that are alike are written once, and others of one name are renamed."""

    def __init__(self, components: Iterable[str]) -> None:
        self.formulas: dict[str, Any] = {}
        self._fresh = FreshNames(set(components))
        self._names: dict[tuple[str, str], str] = {}

    def add(self, wiring: Wiring, outcomes: Iterable[Outcome]) -> list[Path]:
        gates = list(wiring.gates)
        unnamed = set(nested_to_name(wiring))
        names = {name: self._named(name, value) for name, value in wiring.house.items()}
        nested: dict[int, Any] = {}

        def written(item: str | bool | int) -> Any:
            if isinstance(item, str):
                return names.get(item, item)
            return item if isinstance(item, bool) else nested[item]

        for place in wiring.order:
            formula = formula_data(wiring, place, [written(item) for item in wiring.formulas[place][2]])
            if place < len(gates):
                names[gates[place]] = self._named(gates[place], formula)
            else:
                nested[place] = self._named("gate", formula) if place in unnamed else formula
        return [Path(each, names[each.gate], _asked(wiring, wiring.gates[each.gate], names)) for each in outcomes]

    def _named(self, name: str, formula: Any) -> str:
        key = name, repr(formula)
        if key not in self._names:
            self._names[key] = self._fresh(name)
            self.formulas[self._names[key]] = formula
        return self._names[key]

    def under(self, formulas: list[Any]) -> set[str]:
        """The names of the systems and components that these rest on."""
        found: set[str] = set()
        pending = list(formulas)
        for item in pending:
            if isinstance(item, dict | list):
                pending += item.values() if isinstance(item, dict) else item
            elif isinstance(item, str) and item not in found:
                found.add(item)
                pending.append(self.formulas.get(item))
        return found


def _asked(wiring: Wiring, top: int, names: dict[str, str]) -> dict[str, list[str]] | None:
    asked: dict[str, dict[str, None]] = {"works": {}, "fails": {}}
    pending: list[str | bool | int] = [top]
    seen: set[int] = set()
    while pending:
        item = pending.pop()
        if item is False:
            return None
        if isinstance(item, str):
            asked["fails"][names.get(item, item)] = None
        elif item is not True and item not in seen:
            seen.add(item)
            operator, _, inputs = wiring.formulas[item]
            if operator == "not" and isinstance(inputs[0], str):
                asked["works"][names.get(inputs[0], inputs[0])] = None
            elif operator == "and" or (operator == "or" and len(inputs) == 1):
                pending += reversed(inputs)
            elif not (operator == "or" and inputs[0] is True):  # which only brings in the members of groups
                return None
    return {key: list(systems) for key, systems in asked.items() if systems}


def _event_tree(name: str, paths: list[Path]) -> dict[str, Any]:
    frequency = paths[0].outcome.frequency
    if any(path.outcome.frequency != frequency for path in paths):
        raise ModelError("its sequences differ in their initiating frequency, and a model file has one", element=name)
    can_be_listed = _do_part(paths)
    sequences = {}
    for outcome, when, asked in paths:
        condition: dict[str, Any] = asked if can_be_listed and asked is not None else {"when": when}
        usual = EventSequence(
            outcome.name,
            fails=condition.get("fails", [when] if "when" in condition else []),
            works=condition.get("works", []),
            end_state=outcome.end_states,
        )
        sequences[outcome.name] = condition | end_data(outcome, usual.success)
    return {"frequency": frequency, "sequences": sequences}


def _do_part(paths: list[Path]) -> bool:
    """Whether they make an `EventTree`. Other formats have sequences that are more than lists of systems."""
    sequences = []
    try:
        for outcome, _, asked in paths:
            if asked is None:
                return False
            sequences.append(EventSequence(outcome.name, fails=asked.get("fails", []), works=asked.get("works", [])))
        EventTree("any", 1, sequences)
    except ModelError:
        return False
    return True
