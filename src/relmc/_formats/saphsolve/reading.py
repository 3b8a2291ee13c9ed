"""A SAPHSOLVE file as one fault tree, with a top for each of its sequences."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeVar

from relmc._errors import ModelError
from relmc._formats.contents import Contents
from relmc._formats.model_file.syntax import keyed
from relmc._formats.problems import Place
from relmc._formats.saphsolve.events import PROCESS_FLAGS, Event, read_event
from relmc._formats.saphsolve.fields import (
    BLANK,
    check_count,
    check_flag,
    check_phase,
    listed,
    name_in,
    number,
    numbers,
)
from relmc._formats.saphsolve.scanning import Document, Seen
from relmc._formats.saphsolve.trees import Gate, Tree, read_tree
from relmc._formats.source import Reading, stem
from relmc._model.outcomes import Outcome
from relmc._systems.base import FreshNames
from relmc._systems.fault_tree import FaultTree

SECTION = "saphiresolveinput"
COUNTS = {"ftcount": "faulttreelist", "sqcount": "sequencelist", "becount": "eventlist"}
# What follows serves SAPHSOLVE's own storage, or its approximations, and has no bearing on the exact answer.
HEADER_UNUSED = "projectpath", "flagnum", "fthigh", "sqhigh", "behigh", "mthigh", "phhigh"
CUT_OFFS = "ettruncopt", "fttruncopt", "sizeopt", "ettruncval", "fttruncval", "sizeval", "usedual", "dualcutoff"
SYSTEM_UNUSED = "gateorig", "gatepos", "gatecomp", "comppos", "bddsuccess", "done"
SEQUENCE_UNUSED = "etid", "qmethod", "qpasses", "blocksize"
# The bits of an entry of a sequence's logic list.
TREE_BITS = (1 << 18) - 1
ALWAYS_SET = 1 << 18
SUCCEEDS = 1 << 31


class Numbered(Protocol):
    @property
    def number(self) -> int: ...


Part = TypeVar("Part", bound=Numbered)


class System(NamedTuple):
    number: int
    name: str
    top_number: int | None
    event: int | None


class Path(NamedTuple):
    number: int
    initiator: int
    steps: tuple[tuple[int, bool], ...]  # each a tree, and whether it succeeds


@dataclass
class Shared:
    """What the files of one study have in common."""

    seen: Seen = field(default_factory=dict)
    gates: dict[tuple[Any, ...], Gate] = field(default_factory=dict)
    # By its list and its address: an item, held so that the address stays its own, and what it was read as.
    parts: dict[str, dict[int, tuple[Any, Any]]] = field(default_factory=dict)


def read_saphsolve(text: str, file: str, reading: Reading) -> Contents:
    return _File(text, file, reading).contents()


class _File:
    def __init__(self, text: str, file: str, reading: Reading) -> None:
        self._file = file
        self._reading = reading
        self._shared: Shared = reading.kept.setdefault(SECTION, Shared())
        self._document = Document(text, file, self._shared.seen, reading.limits)
        self._items: dict[str, dict[int, Any]] = {}
        problems = reading.problems
        with problems.catching(Place(file)):
            whole = keyed(self._document.data, "a SAPHSOLVE file", (SECTION,), ("version",))
            check_flag(whole, "version", ("1.0",))
            self._given = keyed(whole[SECTION], repr(SECTION), COUNTS.values(), ("header", "sysgatelist"))
            with problems.catching(self._document.place_of(self._given.get("header"))):
                self._event_tree = _event_tree(self._given) or stem(file)
            self._events = self._read("eventlist", read_event)
            self._systems = self._read("sysgatelist", _system)
            self._paths = self._read("sequencelist", _path)
            gates, limits = self._shared.gates, reading.limits
            self._trees = self._read("faulttreelist", lambda item: read_tree(item, gates, limits, file))
        problems.raise_any()

    def _read(self, key: str, read: Callable[[Any], Part]) -> dict[int, Part]:
        known = self._shared.parts.setdefault(key, {})
        items = self._items[key] = {}
        parts: dict[int, Part] = {}
        for item in listed(self._given, key):
            try:
                if id(item) not in known:
                    self._reading.limits.check_time(self._file)
                    known[id(item)] = item, read(item)
                part: Part = known[id(item)][1]
                if part.number in parts:
                    raise ModelError(f"the number {part.number} is used twice in {key!r}")
            except ModelError as error:
                self._reading.problems.add(error, self._document.place_of(item))
                continue
            parts[part.number] = part
            items[part.number] = item
        return parts

    def _place(self, key: str, own: int) -> Place:
        return self._document.place_of(self._items[key][own])

    def _report(self, key: str, own: int, cause: str, element: str | None = None) -> None:
        self._reading.problems.add(self._place(key, own).error(cause, element))

    def contents(self) -> Contents:
        components = self._components()
        self._check_systems()
        self._check_paths()
        self._reading.problems.raise_any()
        names = {own: event.name for own, event in components.items()}
        fresh = FreshNames(set(names.values()))
        sequences = {own: fresh(f"S{own}") for own in self._paths}
        tops = {own: fresh(self._name_of(tree)) if tree.top else names[tree.event] for own, tree in self._trees.items()}
        gates = self._formulas(names, tops, fresh)
        steps: dict[tuple[int, int, bool], dict[str, Any]] = {}
        outcomes = {}
        for own, path in self._paths.items():
            gates[sequences[own]] = {"and": [_formula_of(path, tops, steps)]}
            frequency = self._events[path.initiator].value
            outcomes[f"S{own}"] = Outcome(f"S{own}", sequences[own], self._event_tree, frequency)
        offered = {name: outcome.gate for name, outcome in outcomes.items()}
        offered = offered or {top: top for top in tops.values() if top in gates}
        if not offered:
            raise Place(self._file).error("has no sequence and no gate")
        return Contents(
            FaultTree(gates, next(iter(offered.values()))),
            {event.name: event.value for event in components.values()},
            name=self._event_tree,
            tops=offered,
            outcomes=outcomes,
            frequency_unit="y",
        )

    def _name_of(self, tree: Tree) -> str:
        named = self._systems.get(tree.number) or self._events.get(tree.event)
        return named.name if named else f"FT{tree.number}"

    def _components(self) -> dict[int, Event]:
        """The events that the logic reads."""
        alone = dict.fromkeys(tree.event for tree in self._trees.values() if tree.top is None)
        with_gates = {tree.event for tree in self._trees.values() if tree.top}
        used = dict(alone)
        for tree in self._trees.values():
            used.update(dict.fromkeys(tree.events))
            for missing in sorted((tree.events.keys() if tree.top else {tree.event}) - self._events.keys()):
                reader = f"gate {tree.events[missing]}: its input" if tree.top else "its 'evid'"
                dangling = f"fault tree {tree.number}: {reader}, event {missing}, is not in 'eventlist'"
                self._report("faulttreelist", tree.number, dangling)
        components = {own: self._events[own] for own in used if own in self._events}
        named: dict[str, int] = {}
        for own, event in components.items():
            cause = event.obstacle
            if own in with_gates or (event.gate and own not in alone):
                cause = "stands for a fault tree (by 'corrgate' or 'evid'), so it cannot be read as a basic event"
            if (other := named.setdefault(event.name, own)) != own:
                cause = f"is the name of two events, {other} and {own}"
            if cause:
                self._report("eventlist", own, cause, event.name)
        return components

    def _check_systems(self) -> None:
        for own, system in self._systems.items():
            if (tree := self._trees.get(own)) is None:
                self._report("sysgatelist", own, f"fault tree {own} is not in 'faulttreelist'", system.name)
            elif system.top_number not in (None, tree.top_number) or system.event not in (None, tree.event):
                cause = f"its 'gateid' and 'eventid' are not the 'gtid' and 'evid' of fault tree {own}"
                self._report("sysgatelist", own, cause, system.name)
        for tree in self._trees.values():
            event = self._events.get(tree.event)
            if tree.top and event and event.replaces_gates:
                self._place("eventlist", event.number).note(
                    f"{event.name!r}: by its 'processf', SAPHIRE takes this tree as one event; its gates are used here"
                )

    def _check_paths(self) -> None:
        first: dict[tuple[int, frozenset[tuple[int, bool]]], int] = {}
        for own, path in self._paths.items():
            if path.initiator not in self._events:
                self._report("sequencelist", own, f"its 'initid', {path.initiator}, is not in 'eventlist'", f"S{own}")
            for missing in (tree for tree, _ in path.steps if tree not in self._trees):
                self._report("sequencelist", own, f"fault tree {missing} is not in 'faulttreelist'", f"S{own}")
            if (other := first.setdefault((path.initiator, frozenset(path.steps)), own)) != own:
                cause = f"'S{own}' has the same logic as 'S{other}', and a total counts both"
                self._place("sequencelist", own).note(cause)

    def _formulas(self, events: dict[int, str], tops: dict[int, str], fresh: FreshNames) -> dict[str, Any]:
        gates: dict[Gate, None] = {}
        for tree in self._trees.values():
            gates.update(tree.gates)
        names: dict[Gate, str] = {}
        formulas: dict[str, Any] = {}
        for gate in gates:  # inputs first
            self._reading.limits.check_time(self._file)
            inputs: list[Any] = [*map(names.__getitem__, gate.gates), *map(events.__getitem__, gate.events)]
            if gate.negated_gates or gate.negated_events:
                inputs += [{"not": names[each]} for each in gate.negated_gates]
                inputs += [{"not": events[each]} for each in gate.negated_events]
            name = names[gate] = fresh(f"G{gate.number}")
            kind = gate.kind
            formulas[name] = {kind: inputs} if isinstance(kind, str) else {"at-least": kind, "of": inputs}
        return formulas | {tops[own]: {"or": [names[tree.top]]} for own, tree in self._trees.items() if tree.top}


def _event_tree(given: dict[str, Any]) -> str | None:
    """Its name. The rest of the header is only checked."""
    phases = "workspacepair", "iworkspacepair"
    keys = "eventtree", "truncparam", *phases, *COUNTS, *HEADER_UNUSED
    header = keyed(given.get("header", {}), "'header'", (), keys)
    for count, key in COUNTS.items():
        check_count(header, count, len(listed(given, key)), f"items of {key!r}")
    for key in phases:
        check_phase(header, key)
    changes = "transrepl", "transzones", "translevel"  # these would put other events in the place of some
    options = keyed(header.get("truncparam", {}), "'truncparam'", (), (*changes, *CUT_OFFS))
    for key in changes:
        check_flag(options, key, (0,) if key == "translevel" else (False,))
    tree = keyed(header.get("eventtree", {}), "'eventtree'", (), ("name", "number", "initevent", "seqphase"))
    check_flag(tree, "seqphase", (1,))
    return name_in(tree) if tree.get("name", "") != "" else None


def _system(item: Any) -> System:
    optional = "gateid", "eventid", "compflag", "gateflag", "gatet", *SYSTEM_UNUSED
    given = keyed(item, "an item of 'sysgatelist'", ("id", "name"), optional)
    name = name_in(given)
    try:
        check_flag(given, "compflag", BLANK)
        check_flag(given, "gateflag", BLANK)
        check_flag(given, "gatet", PROCESS_FLAGS)
        top, event = (number(given[key], key) if key in given else None for key in ("gateid", "eventid"))
        if top is not None:
            check_flag(given, "gatecomp", (top,))  # another gate would serve for the tree's success
        return System(number(given["id"], "id"), name, top, event)
    except ModelError as error:
        raise ModelError(str(error), element=name) from None


def _path(item: Any) -> Path:
    given = keyed(item, "a sequence", ("seqid", "initid", "logiclist"), ("numlogic", *SEQUENCE_UNUSED))
    own = number(given["seqid"], "seqid")
    try:
        entries = numbers(given, "logiclist")
        check_count(given, "numlogic", len(entries), "entries of 'logiclist'")
        for entry in entries:
            if unknown := entry & ~(TREE_BITS | ALWAYS_SET | SUCCEEDS):
                raise ModelError(f"an entry of 'logiclist' has bit {unknown.bit_length() - 1} set, of unknown meaning")
        steps = tuple((entry & TREE_BITS, bool(entry & SUCCEEDS)) for entry in entries)
        return Path(own, number(given["initid"], "initid"), steps)
    except ModelError as error:
        raise ModelError(str(error), element=f"S{own}") from None


def _formula_of(path: Path, tops: dict[int, str], steps: dict[tuple[int, int, bool], dict[str, Any]]) -> Any:
    """Sequences that begin alike share the formula of that beginning, through `steps`, and so the work on it."""
    formula: Any = True
    for tree, succeeds in path.steps:
        step = {"and": [formula, {"not": tops[tree]} if succeeds else tops[tree]]}
        formula = steps.setdefault((id(formula), tree, succeeds), step)
    return formula
