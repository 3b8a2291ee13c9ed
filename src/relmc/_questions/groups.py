"""Groups of components whose importance is asked for: their members, and their measures."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from relmc._errors import OptionError, suggestion
from relmc._model.model import Model
from relmc._planner.groups import Extremes
from relmc._problems.compiling import inputs_of
from relmc._results.estimate import Estimate
from relmc._results.importance import GroupImportance
from relmc._results.quantity import Quantity
from relmc._systems.base import System
from relmc._systems.fault_tree import FaultTree, gate_names, wiring_of, with_top
from relmc._types import Floats, Ints
from relmc.methods._static.measures import ROUNDING

COMMON_CAUSE = "common-cause"
EXPANDED = re.compile(r"(.+?)\[(?!expressions\])(.+)\]")  # an event of a common-cause group that a file's reader made


class Groups:
    """The groups as asked for, in each of the models that make up a study, or in just one."""

    def __init__(self, asked: Any, models: Sequence[Model]) -> None:
        if isinstance(asked, bool | None):
            asked = {COMMON_CAUSE: True} if asked else {}
        if not isinstance(asked, Mapping):
            raise OptionError("groups must be a mapping such as {'pumps': ['pump-*']}, or True for the common causes")
        self._inputs: dict[int, dict[str, Ints]] = {}
        self.members: dict[str, dict[str, None]] = {}
        words = {str(name): _words(name, given) for name, given in asked.items() if given is not True}
        with_common = any(given is True for given in asked.values())
        unmatched = {word for own in words.values() for word in own}
        for model in models if asked else ():
            named = _common_cause_groups(model) if with_common else {}
            struck_by = _struck_by(model)
            for name, own in words.items():
                matches = {word: _matching(word, model.system, struck_by) for word in own}
                unmatched -= {word for word, found in matches.items() if found}
                named[name] = {component for found in matches.values() for component in found}
            self._add(model, named, struck_by)
        for word in sorted(unmatched):
            known = [name for model in models for name in model.system.components]
            raise OptionError(f"{word!r} in groups is no component or gate, and matches none{suggestion(word, known)}")

    def _add(self, model: Model, named: Mapping[str, Collection[str]], struck_by: Mapping[str, list[str]]) -> None:
        components, causes, _ = inputs_of(model)
        names = model.system.components
        victims: dict[int, set[str]] = defaultdict(set)
        for name, own in zip(names, causes or [(i,) for i in range(len(names))], strict=True):
            for cause in own:
                victims[cause].add(name)
        found = self._inputs[id(model)] = {}
        for name, members in named.items():
            whole = {event for event, struck in struck_by.items() if all(each in members for each in struck)}
            whole.update(members)
            inputs = sorted(cause for cause, struck in victims.items() if struck <= whole)
            found[name] = np.array(inputs, np.intc)
            self.members.setdefault(name, {}).update(dict.fromkeys(components.names[i] for i in inputs))

    def inputs(self, model: Model) -> dict[str, Ints]:
        """The inputs of the model's problem that each group stands for."""
        return self._inputs.get(id(model), {})

    def ranked(self, whole: Estimate, extremes: Mapping[str, Extremes]) -> dict[str, GroupImportance]:
        rows = [_measured(name, tuple(self.members[name]), whole, own) for name, own in extremes.items()]
        rows.sort(key=lambda row: -np.nan_to_num(row.fussell_vesely.value))
        return {row.name: row for row in rows}


def _words(name: object, given: Any) -> list[str]:
    words = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not words or given is False:
        raise OptionError(f"the group {name!r} needs the names of components or gates")
    return [str(word) for word in words]


def _struck_by(model: Model) -> dict[str, list[str]]:
    """A reader has made the members of a common-cause group gates. These are the members that each event fails."""
    found: dict[str, list[str]] = defaultdict(list)
    if isinstance(model.system, FaultTree):
        wiring = wiring_of(model.system)
        for gate, place in wiring.gates.items():
            operator, _, inputs = wiring.formulas[place]
            events = [item for item in inputs if isinstance(item, str) and item not in wiring.gates]
            if operator == "or" and len(events) == len(inputs) and all(_is_cause_of(gate, event) for event in events):
                for event in events:
                    found[event].append(gate)
    return found


def _is_cause_of(member: str, event: str) -> bool:
    match = EXPANDED.fullmatch(event)
    return bool(match and (match[2] == "all" or f" {member} " in f" {match[2]} "))


def _matching(word: str, system: System, struck_by: Mapping[str, list[str]]) -> set[str]:
    """A component; all under a gate; the events of a file's common-cause group; or those that fit a pattern."""
    members = {member for struck in struck_by.values() for member in struck}
    known = members.union(system.components)
    if word in known:
        return {word}
    if isinstance(system, FaultTree) and word in gate_names(system):
        under = with_top(system, word)
        wiring = wiring_of(under)
        places = set(wiring.order)
        own = known.intersection(under.components) - struck_by.keys()
        return own | {member for member in members if wiring.gates[member] in places}
    pattern = re.compile(".*".join(map(re.escape, word.split("*"))) + r"(\[.+\])?", re.DOTALL)
    return set(filter(pattern.fullmatch, known))


def _common_cause_groups(model: Model) -> dict[str, Collection[str]]:
    expanded: dict[str, set[str]] = defaultdict(set)
    for name in model.system.components:
        if match := EXPANDED.fullmatch(name):
            expanded[match[1]].add(name)
    stated = {f"common cause [{' '.join(group.components)}]": set(group.components) for group in model.common_cause}
    return {**{name: events for name, events in expanded.items() if len(events) > 1}, **stated}


def _ends(estimate: Estimate) -> Floats:
    return np.array([estimate.interval[0], estimate.value, estimate.interval[1]])


def _quantity(ends: Floats) -> Quantity:
    low, value, high = ends.tolist()
    return Quantity(value, (low, high))


def _measured(name: str, members: tuple[str, ...], whole: Estimate, extremes: Extremes) -> GroupImportance:
    """Each interval reaches as far as the ends of those that it is made from can take it."""
    answer, working, failed = (_ends(estimate) for estimate in (whole, *extremes))
    left = working / answer[::-1]
    rounding = ROUNDING * np.array([-1, 0, 1]) if not math.isnan(whole.value) else 0
    return GroupImportance(
        name,
        members,
        birnbaum=_quantity(failed - working[::-1] + rounding * failed),
        fussell_vesely=_quantity(np.minimum(1 - left[::-1] + rounding, 1)),
        raw=_quantity(failed / answer[::-1]),
        rrw=_quantity(1 / left[::-1]),
    )
