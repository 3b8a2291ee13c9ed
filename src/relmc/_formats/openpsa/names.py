"""The definitions of a model, and how a name finds one through containers and roles."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from relmc._errors import ModelError, loop_text
from relmc._formats.openpsa.document import defined_twice, unexpected
from relmc._formats.openpsa.repeats import is_repeat, pairs_under
from relmc._formats.problems import Problems
from relmc._formats.source import Reading
from relmc._formats.xml_tree import Element

EVENTS = {"define-gate": "gate", "define-basic-event": "basic-event", "define-house-event": "house-event"}
CONTAINERS = ["define-fault-tree", "define-component", "model-data"]
GLOBAL = ["define-event-tree", "define-initiating-event", "define-rule", "define-initiating-event-group"]
GLOBAL += ["define-consequence", "define-consequence-group", "define-alignment"]
MOST_COMPARED = 20  # earlier groups or substitutions of one name, to find a repeat; substitutions may all have none


@dataclass(slots=True, eq=False)
class Definition:
    name: str  # its own if it is public, and its full path if it is private
    kind: str
    scope: str  # the path of its container, ending in a dot
    element: Element
    is_used: bool = False  # in a formula


class Namespace:
    def __init__(self, problems: Problems) -> None:
        self.by_name: dict[str, Definition] = {}
        self._by_path: dict[str, Definition] = {}
        self.repeats: list[tuple[Definition, Definition]] = []  # in another container, each with the first
        self.plain: dict[str, Definition | None] = {}  # the names that mean the same in every container; None if not
        self._problems = problems

    def define(self, element: Element, kind: str, scope: str, private: bool) -> Definition:
        name = element.attributes.get("name") or element.get("name")
        path = scope + name
        definition = Definition(path if private else name, kind, scope, element)
        if other := self.by_name.get(definition.name) or self._by_path.get(path):
            if other.name != definition.name or not is_repeat(element, other.element):
                raise defined_twice(definition.name, element, other.element)
            if self._by_path.setdefault(path, other) is not other:
                raise defined_twice(definition.name, element, self._by_path[path].element)
            if scope != other.scope:
                self.repeats.append((definition, other))
            other.element.label = other.element.label or element.label
            return other
        self.by_name[definition.name] = self._by_path[path] = definition
        self.plain[name] = None if private or name in self.plain or "." in name else definition
        return definition

    def find(self, reference: Element, scope: str, kind: str | None = None) -> Definition | None:
        """What the name means in its own container; failing that, in the enclosing ones or to the public."""
        name = reference.get("name")
        local = self._by_path.get(scope + name)
        if local and (kind == local.kind or kind is None):
            return local
        public = self.by_name.get(name)
        outer = (self._by_path.get(enclosing + name) for enclosing in _enclosing(scope))
        found = [other for other in dict.fromkeys([*outer, public, local]) if other]
        fitting = [other for other in found if kind in (None, other.kind)]
        if len(fitting) > 1:
            places = " or the one at ".join(other.element.where for other in fitting[:2])
            raise reference.error(f"may mean the definition at {places}; give its full path", name)
        if found and not fitting:
            raise reference.error(f"is a {found[0].kind}, not a {kind}", name)
        return fitting[0] if fitting else None

    def undefined(self, reference: Element, kind: str) -> ModelError:
        name = reference.get("name")
        offer = self._problems.suggestion(name, (other.name for other in self.of_kind(kind)))
        return reference.error(f"this {kind} is not defined{offer}", name)

    def of_kind(self, kind: str) -> Iterator[Definition]:
        return (definition for definition in self.by_name.values() if definition.kind == kind)


def _enclosing(scope: str) -> Iterator[str]:
    while scope:
        scope = scope[: scope.rfind(".", 0, -1) + 1]
        yield scope


class Definitions:
    def __init__(self, elements: list[Element], reading: Reading) -> None:
        self.reading = reading
        self.events = Namespace(reading.problems)
        self.parameters = Namespace(reading.problems)
        self.groups: list[tuple[Element, str, bool]] = []  # each with its scope, and whether it is private
        self.named: dict[str, dict[str, Element]] = {tag: {} for tag in GLOBAL}
        self.substitutions: list[tuple[Element, str]] = []  # each with its scope
        self._unnamed: dict[tuple[str, str, str], list[Element]] = {}  # those whose names need not differ
        self._collect(elements, "", False)
        for repeat, first in [*self.events.repeats, *self.parameters.repeats]:
            with reading.problems.catching():
                self._check_references(repeat, first)

    def _check_references(self, repeat: Definition, first: Definition) -> None:
        """The same words may mean other private definitions in another container."""
        for one, other in pairs_under(repeat.element, first.element):
            names = self.parameters if one.tag == "parameter" else self.events
            is_reference = one is not repeat.element and "name" in one.attributes
            if is_reference and names.find(one, repeat.scope) is not names.find(other, first.scope):
                raise defined_twice(first.name, repeat.element, first.element)

    def _is_new(self, element: Element, scope: str) -> bool:
        earlier = self._unnamed.setdefault((element.tag, scope, element.attributes.get("name", "")), [])
        if any(is_repeat(element, other) for other in earlier[:MOST_COMPARED]):
            return False
        earlier.append(element)
        return True

    def find_named(self, kind: str, reference: Element, attribute: str = "name") -> Element:
        return find_in(self.named[f"define-{kind}"], reference, kind.replace("-", " "), self.reading, attribute)

    def _collect(self, elements: Iterable[Element], scope: str, private: bool) -> None:
        for element in elements:
            try:
                is_private = _is_private(element) if "role" in element.attributes else private
                if kind := EVENTS.get(element.tag):
                    self.events.define(element, kind, scope, is_private)
                else:
                    self._add(element, scope, is_private)
            except ModelError as error:
                self.reading.problems.add(error)

    def _add(self, element: Element, scope: str, private: bool) -> None:
        tag = element.tag
        if tag == "define-parameter":
            self.parameters.define(element, "parameter", scope, private)
        elif tag == "define-CCF-group":
            if self._is_new(element, scope):
                self.groups.append((element, scope, private))
        elif tag == "define-substitution":
            if self._is_new(element, scope):
                self.substitutions.append((element, scope))
        elif tag == "define-mission":  # the specification's other name for it
            add_named(self.named["define-alignment"], element)
        elif tag in CONTAINERS:
            self._collect(element.children, scope if tag == "model-data" else f"{scope}{element.get('name')}.", private)
        elif tag in GLOBAL:
            add_named(self.named[tag], element)
        else:
            known = [*EVENTS, "define-parameter", "define-CCF-group", "define-substitution", *CONTAINERS, *GLOBAL]
            unexpected(element, known, self.reading)


def _is_private(element: Element) -> bool:
    if (role := element.attributes["role"]) not in ("public", "private"):
        raise element.error(f"a role is 'public' or 'private', not {role!r}")
    return role == "private"


def add_named(table: dict[str, Element], element: Element) -> None:
    name = element.get("name")
    if table.setdefault(name, element) is not element and not is_repeat(element, table[name]):
        raise defined_twice(name, element, table[name])


def find_in(
    table: Mapping[str, Element], reference: Element, what: str, reading: Reading, attribute: str = "name"
) -> Element:
    if (name := reference.get(attribute)) not in table:
        raise reference.error(f"this {what} is not defined{reading.problems.suggestion(name, table)}", name)
    return table[name]


def containing_groups(definitions: Definitions, kind: str) -> dict[Element, list[Element]]:
    """For each initiating event or each consequence, the groups that hold it at any depth, nearest first."""
    reading = definitions.reading
    holders: dict[Element, dict[Element, None]] = defaultdict(dict)
    for name, group in definitions.named[f"define-{kind}-group"].items():
        for member in group.children:
            with reading.problems.catching(member, name):
                if member.tag in (kind, f"{kind}-group"):
                    holders[definitions.find_named(member.tag, member)][group] = None
                else:
                    unexpected(member, [kind, f"{kind}-group"], reading)
    try:
        TopologicalSorter(holders).prepare()
    except CycleError as error:
        names = [group.get("name") for group in error.args[1]]
        reading.problems.add(error.args[1][0].error(f"the groups form a cycle: {loop_text(names)}", names[0]))
    found = {}
    links = 0
    for element in definitions.named[f"define-{kind}"].values():
        groups = list(holders[element])
        seen = set(groups)
        for group in groups:
            groups += [outer for outer in holders[group] if outer not in seen]
            seen.update(holders[group])
            links += 1 + len(holders[group])
        reading.limits.check("elements", links, element.where, "memberships of groups")
        found[element] = groups
    return found
