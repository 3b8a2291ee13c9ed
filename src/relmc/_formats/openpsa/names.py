"""The definitions of a model, and how a name finds one through containers and roles."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from relmc._errors import ModelError
from relmc._formats.openpsa.document import defined_twice, unexpected
from relmc._formats.problems import Problems
from relmc._formats.source import Reading
from relmc._formats.xml_tree import Element

EVENTS = {"define-gate": "gate", "define-basic-event": "basic-event", "define-house-event": "house-event"}
CONTAINERS = ["define-fault-tree", "define-component", "model-data"]
GLOBAL = ["define-event-tree", "define-initiating-event", "define-rule"]


@dataclass(slots=True, eq=False)
class Definition:
    name: str  # its own if it is public, and its full path if it is private
    kind: str
    scope: str  # the path of its container, ending in a dot
    element: Element


class Namespace:
    def __init__(self, problems: Problems) -> None:
        self.by_name: dict[str, Definition] = {}
        self._by_path: dict[str, Definition] = {}
        self._problems = problems

    def define(self, element: Element, kind: str, scope: str, private: bool) -> Definition:
        path = scope + element.get("name")
        definition = Definition(path if private else path[len(scope) :], kind, scope, element)
        if other := self.by_name.get(definition.name) or self._by_path.get(path):
            raise defined_twice(definition.name, element, other.element)
        self.by_name[definition.name] = self._by_path[path] = definition
        return definition

    def find(self, reference: Element, scope: str, kind: str | None = None) -> Definition | None:
        """What the name means in its own container; failing that, in the enclosing ones or to the public."""
        name = reference.get("name")
        local = self._by_path.get(scope + name)
        if local and kind in (None, local.kind):
            return local
        outer = (self._by_path.get(enclosing + name) for enclosing in _enclosing(scope))
        found = [other for other in dict.fromkeys([*outer, self.by_name.get(name), local]) if other]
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
        self._collect(elements, "", False)

    def _collect(self, elements: Iterable[Element], scope: str, private: bool) -> None:
        for element in elements:
            try:
                role = element.attributes.get("role", "private" if private else "public")
                if role not in ("public", "private"):
                    raise element.error(f"a role is 'public' or 'private', not {role!r}")
                self._add(element, scope, role == "private")
            except ModelError as error:
                self.reading.problems.add(error)

    def _add(self, element: Element, scope: str, private: bool) -> None:
        tag = element.tag
        if tag in EVENTS:
            self.events.define(element, EVENTS[tag], scope, private)
        elif tag == "define-parameter":
            self.parameters.define(element, "parameter", scope, private)
        elif tag == "define-CCF-group":
            self.groups.append((element, scope, private))
        elif tag in CONTAINERS:
            self._collect(element.children, scope if tag == "model-data" else f"{scope}{element.get('name')}.", private)
        elif tag in GLOBAL:
            add_named(self.named[tag], element)
        else:
            unexpected(element, [*EVENTS, "define-parameter", "define-CCF-group", *CONTAINERS, *GLOBAL], self.reading)


def add_named(table: dict[str, Element], element: Element) -> None:
    name = element.get("name")
    if table.setdefault(name, element) is not element:
        raise defined_twice(name, element, table[name])
