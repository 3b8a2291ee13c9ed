"""Copies of gates under house events that an event tree or a phase has set."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from relmc._dataclass import dataclass
from relmc._formats.limits import Limits
from relmc._systems.base import FreshNames

STEPS_PER_PATH = 20  # rules and house events can make work without making paths


@dataclass
class Work:
    """What was spent on paths and on copies of gates, which the limit on paths bounds."""

    limits: Limits
    what: str
    where: str = ""
    paths: int = 0
    steps: int = 0

    def step(self) -> None:
        self.steps += 1
        self.limits.check("paths", max(self.paths, self.steps // STEPS_PER_PATH), self.where, self.what)


class Flavours:
    def __init__(
        self, gates: dict[str, Any], house: Mapping[str, bool], fresh: FreshNames, spend: Callable[[], None]
    ) -> None:
        self._gates = gates
        self._house = house
        self._fresh = fresh
        self._spend = spend
        self._known: dict[frozenset[tuple[str, bool]], dict[str, str | bool]] = {}

    def apply(self, formula: Any, settings: Mapping[str, bool]) -> Any:
        """The formula under the settings. Only the gates above a changed house event are copied, each once."""
        changed = {name: value for name, value in settings.items() if value != self._house.get(name)}
        if not changed:
            return formula
        renamed = self._known.setdefault(frozenset(changed.items()), dict(changed))
        path: list[tuple[str | None, Iterator[str]]] = [(None, iter(names_in(formula)))]
        while path:
            for name in path[-1][1]:
                self._spend()
                if name in self._gates and name not in renamed:
                    renamed[name] = name  # until it proves to differ; this also ends a cycle, which FaultTree reports
                    path.append((name, iter(names_in(self._gates[name]))))
                    break
            else:
                gate = path.pop()[0]
                if gate is not None and any(renamed.get(name, name) != name for name in names_in(self._gates[gate])):
                    renamed[gate] = copy = self._fresh(gate)
                    self._gates[copy] = with_names(self._gates[gate], renamed)
        return with_names(formula, renamed)


def names_in(formula: Any) -> list[str]:
    pending = [formula]
    seen = set()
    for part in pending:
        if isinstance(part, dict | list) and id(part) not in seen:
            seen.add(id(part))
            pending += part.values() if isinstance(part, dict) else part
    return [part for part in pending if isinstance(part, str)]


def with_names(formula: Any, names: Mapping[str, str | bool]) -> Any:
    """Parts that are shared, as the inputs of a cardinality gate are, stay shared."""
    copies: dict[int, Any] = {}
    pending = []

    def copy(part: Any) -> Any:
        if not isinstance(part, dict | list):
            return names.get(part, part) if isinstance(part, str) else part
        if id(part) not in copies:
            copies[id(part)] = part.copy()
            pending.append(copies[id(part)])
        return copies[id(part)]

    top = copy(formula)
    for part in pending:
        for key in list(part) if isinstance(part, dict) else range(len(part)):
            part[key] = copy(part[key])
    return top
