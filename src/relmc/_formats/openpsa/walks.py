"""What a walk through the event trees has gathered."""

import re
from collections.abc import Mapping
from dataclasses import field
from typing import Any, NamedTuple

from relmc._dataclass import dataclass
from relmc._formats.openpsa.arithmetic import Expression
from relmc._formats.openpsa.expressions import Position
from relmc._formats.xml_tree import Element

WORKS = re.compile(r"(?i)succe(ss(ful)?|eds?|eded)|work(s|ed|ing)?|ok(ay)?|up|available|operat(es|ing|ional)")
FAILS = re.compile(r"(?i)fail|down|unavailable|los[st]|broken")
SKIPPED = re.compile(r"(?i)by-?pass(ed)?")
MOST_PARTS = 100  # of a formula that are looked at to see that it is negated


@dataclass(frozen=True, eq=False)
class Factor:
    """The product of the expressions collected so far. Paths that part later on share this very object."""

    value: Expression
    since_fork: Expression | None  # the product of those after the first fork, if there are any


class Record(NamedTuple):
    """Whether a path has taken only success branches."""

    has_success: bool = False
    has_doubt: bool = False
    is_open: bool = False  # neither the state of the latest branch nor a formula has yet said what it is

    @property
    def is_success(self) -> bool:
        return self.has_success and not self.has_doubt and not self.is_open

    def in_state(self, state: str) -> "Record":
        works = bool(WORKS.fullmatch(state))
        has_doubt = self.has_doubt or self.is_open or bool(FAILS.search(state))
        return Record(self.has_success or works, has_doubt, not works and not SKIPPED.fullmatch(state))

    def collecting(self, is_negated: bool) -> "Record":
        return Record(True, self.has_doubt) if is_negated else self._replace(has_doubt=True)


@dataclass(frozen=True)
class Walk:
    tree: Element
    position: Position
    formula: Any = True
    factor: Factor | None = None
    house: dict[str, bool] = field(default_factory=dict)
    entered: frozenset[Element] = frozenset()  # the branches and trees on the way here
    links: frozenset[Element] = frozenset()  # the sequences that linked to those trees
    link: Element | None = None
    record: Record = field(default_factory=Record)


class Ending(NamedTuple):
    """What is kept of a walk that has reached a sequence."""

    formula: Any
    factor: Factor | None
    is_success: bool
    links: frozenset[Element]  # the sequences that it passed


def is_negated(formula: Any, gates: Mapping[str, Any]) -> bool:
    """Whether it says only that some events or gates have not happened."""
    pending = [(formula, False)]
    for part, negated in pending:
        if len(pending) > MOST_PARTS:
            return False
        if isinstance(part, str) and part in gates and isinstance(inner := gates[part], dict) and "not" in inner:
            pending.append((inner, negated))
        elif isinstance(part, dict) and "not" in part:
            inputs = part["not"]
            pending.append((inputs[0] if isinstance(inputs, list) else inputs, not negated))
        elif not negated:
            if not (isinstance(part, dict) and "and" in part):
                return False
            pending += [(item, False) for item in part["and"]]
    return True
