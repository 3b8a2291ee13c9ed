"""Applies substitutions to minimal cut sets, on their decision diagram, so that the sets need not be listed."""

from collections import defaultdict
from collections.abc import Container, Sequence
from typing import Any

from relmc._dataclass import dataclass
from relmc._diagrams.cuts import all_cuts
from relmc._diagrams.family import CutFamily
from relmc._errors import LimitError
from relmc._formats.limits import Limits
from relmc._formats.xml_tree import Element
from relmc._logic.circuit import Circuit
from relmc._systems.base import logic_of
from relmc._systems.fault_tree import FaultTree
from relmc_c.runtime.budget import Budget

CUT_SET_WORK = 2e10  # on the cut sets of all the top events of a model
NO_SET, EMPTY_SET = range(2)  # the first two nodes of a family


@dataclass(frozen=True, eq=False)
class Rule:
    element: Element
    hypothesis: Any
    events: frozenset[str]  # of the hypothesis
    source: frozenset[str]
    target: tuple[str, ...] | None  # None discards the set

    @property
    def name(self) -> str:
        return self.element.attributes.get("name") or f"line {self.element.line}"


class Rewriter:
    """The rules that have no source are left to the caller, but no other may bear on them."""

    def __init__(self, rules: Sequence[Rule], limits: Limits) -> None:
        self._rules = rules
        self._first = next(rule for rule in rules if rule.source)
        self._limits = limits
        self._budget = Budget(CUT_SET_WORK, callback=lambda: limits.check_time(self._first.element.where))
        self._watched = {event for rule in rules for event in rule.events | rule.source}
        self._leaves: dict[frozenset[str], Any] = {}
        self._made = 0

    def rewritten(self, tree: FaultTree, top: str) -> Any:
        """The formula of the tree's top, which the user knows as `top`."""
        present = set(tree.components)
        applicable = [rule for rule in self._rules if rule.source and _holds(rule.hypothesis, (), present) is not False]
        if not applicable:
            return tree.top
        circuit = logic_of(tree)
        assert isinstance(circuit, Circuit)
        if not circuit.monotone:
            raise applicable[0].element.error(
                f"has a source, so it rewrites minimal cut sets, and those do not say all of {top!r}, which has "
                "negated events; use a substitution without a source, or house events",
                applicable[0].name,
            )
        family = all_cuts(circuit, self._budget)
        self._budget.check()
        if family is None:
            raise LimitError(f"{self._first.element.where}: the cut sets of {top!r} are too many to substitute in")
        return self._formula(family, tree.components)

    def _formula(self, family: CutFamily, names: Sequence[str]) -> Any:
        """Each node is copied for each set of watched events above it. Those events wait for the end of the path."""
        rows = family.rows.tolist()
        top: dict[str, Any] = {}
        made = {(family.root, frozenset[str]()): top}
        pending = list(made)

        def formula_of(key: tuple[int, frozenset[str]]) -> Any:
            if key[0] != NO_SET and key not in made:
                made[key] = {}
                pending.append(key)
            return made.get(key, False)

        for node, above in pending:
            self._made += 1 + (len(self._rules) if node == EMPTY_SET and above not in self._leaves else 0)
            self._limits.check("components", self._made, self._first.element.where, "gates for rewritten cut sets")
            if node in (NO_SET, EMPTY_SET):
                made[node, above]["or"] = [node == EMPTY_SET and self._leaf(above)]
                continue
            component, high, low = rows[node]
            if (name := names[component]) in self._watched:
                with_it = formula_of((high, above | {name}))
            else:
                with_it = {"and": [name, formula_of((high, above))]}
            made[node, above]["or"] = [with_it, formula_of((low, above))]
        return top

    def _leaf(self, events: frozenset[str]) -> Any:
        if events not in self._leaves:
            applied = [rule for rule in self._rules if _holds(rule.hypothesis, events, ())]
            self._check_order(events, applied)
            rewriting = [rule for rule in applied if rule.source]
            kept = events.difference(*(rule.source for rule in rewriting))
            self._leaves[events] = {"and": [True, *sorted(kept.union(*(rule.target or () for rule in rewriting)))]}
        return self._leaves[events]

    def _check_order(self, events: frozenset[str], applied: list[Rule]) -> None:
        """The format gives substitutions no order, so none may change what another does to this set."""
        changers: dict[str, list[Rule]] = defaultdict(list)
        for rule in applied:
            for event in [*(rule.source & events), *(rule.target or ())]:
                changers[event].append(rule)
        for rule in self._rules:
            others = {
                event: other
                for event in sorted(rule.events | rule.source)
                for other in changers.get(event, ())
                if other is not rule and (rule.source or other.source)
            }
            open_events = {event for event, other in others.items() if event not in events or event in other.source}
            clashes = [event for event in others if event in rule.source and event in (others[event].target or ())]
            if _holds(rule.hypothesis, events, open_events) is None:
                clashes = sorted(open_events & rule.events)
            elif rule not in applied:
                continue
            if clashes:
                raise rule.element.error(
                    f"what it does to a cut set depends on whether {others[clashes[0]].name!r} has changed "
                    f"{clashes[0]!r} first, and substitutions have no order; make the two one",
                    rule.name,
                )


def _holds(hypothesis: Any, true: Container[str], unknown: Container[str]) -> bool | None:
    """None where the unknown events may decide it."""
    known: dict[int, bool | None] = {}  # of the parts, which a cardinality gate shares

    def value_of(part: Any) -> bool | None:
        if not isinstance(part, dict):
            return part if isinstance(part, bool) else None if part in unknown else part in true
        if id(part) not in known:
            operator = next(iter(part))
            inputs = part.get("of", part[operator])
            values = [value_of(item) for item in (inputs if isinstance(inputs, list) else [inputs])]
            count, undecided = values.count(True), values.count(None)
            if operator in ("not", "xor"):
                known[id(part)] = None if undecided else (count % 2 == 1) == (operator == "xor")
            else:
                need = {"and": len(values), "or": 1}.get(operator) or part[operator]
                known[id(part)] = True if count >= need else False if count + undecided < need else None
        return known[id(part)]

    return value_of(hypothesis)
