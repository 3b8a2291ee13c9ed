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
DAMAGE = re.compile(
    r"damag|melt|fail|releas|accident|loss|leak|fire|burn|flood|explo|ruptur|breach|spill|toxic|fatal|death|injur|harm"
    r"|unsafe|hazard|danger|crash|collaps|destr|sever|catastroph|disaster|blackout|outage|overflow|overheat|overpress"
    r"|loca\b|\b(lost|cdf?|pds|lerf?|lrf|atws|sbo|bad|nok|not ok)\b"
)
WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
MOST_PARTS = 100  # of a formula that are looked at to see that it is negated


@dataclass(frozen=True, eq=False)
class Factor:
    """The product of the expressions collected so far. Paths that part later on share this very object."""

    value: Expression
    since_fork: Expression | None  # the product of those after the first fork, if there are any


class Record(NamedTuple):
    """What the states and the formulas of a path say of it."""

    has_fork: bool = False
    has_other_state: bool = False  # than a word for success; "yes" may answer "does it ignite?"
    has_failure: bool = False  # a state that says so, or a formula that is not negated

    @property
    def is_success(self) -> bool:
        return self.has_fork and not self.has_other_state and not self.has_failure

    def in_state(self, state: str) -> "Record":
        has_other_state = self.has_other_state or not WORKS.fullmatch(state)
        return Record(True, has_other_state, self.has_failure or bool(FAILS.search(state)))

    def collecting(self, is_negated: bool) -> "Record":
        return self if is_negated else self._replace(has_failure=True)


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
    record: Record
    links: frozenset[Element]  # the sequences that it passed


def sounds_like_damage(name: str) -> bool:
    return bool(DAMAGE.search(" ".join(WORD.findall(name)).lower()))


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
