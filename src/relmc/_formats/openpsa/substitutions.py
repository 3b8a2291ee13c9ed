"""Delete terms, recovery rules and exchange events, which are all substitutions: a hypothesis, a source and a target.

One without a source is a constraint on every gate: where its hypothesis holds, so does its target. One with a source
has a meaning only on minimal cut sets, so each top event becomes the union of its cut sets as they are rewritten.
"""

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Any

from relmc._errors import ModelError, some
from relmc._formats.openpsa.document import truth
from relmc._formats.openpsa.fault_trees import FaultTrees
from relmc._formats.openpsa.flavours import names_in, with_names
from relmc._formats.openpsa.phases import Phases
from relmc._formats.xml_tree import Element
from relmc._systems.fault_tree import FaultTree, with_top

if TYPE_CHECKING:
    from relmc._formats.openpsa.rewriting import Rule

LAYOUTS = ["hypothesis", "target"], ["hypothesis", "source", "target"]


class Substitutions:
    def __init__(self, model: FaultTrees) -> None:
        self._model = model
        self._rules: list[Rule] = []
        self._undeclared = set(model.formulas.undeclared)
        for element, scope in model.definitions.substitutions:
            with model.reading.problems.catching(element, element.attributes.get("name")):
                self._rules.append(self._read(element, scope))

    def __bool__(self) -> bool:
        return bool(self._rules)

    def _read(self, element: Element, scope: str) -> "Rule":
        if sorted(child.tag for child in element.children) not in LAYOUTS:
            raise ModelError("a substitution holds a <hypothesis>, perhaps a <source>, and a <target>")
        parts = {child.tag: child for child in element.children}
        hypothesis = self._model.formulas.read(parts["hypothesis"].only_child("formula"), scope)
        events = frozenset(self._basic(name, parts["hypothesis"]) for name in names_in(hypothesis))
        source = frozenset(self._events(parts["source"], scope) if "source" in parts else ())
        target = parts["target"]
        if len(target.children) == 1 and target.children[0].tag == "constant":
            added: tuple[str, ...] | None = () if truth(target.children[0]) else None
        else:
            added = self._events(target, scope)
        if added is None:
            source = frozenset()  # nothing is left of a set to take it from
        if source and (members := sorted((events | source) & self._model.gates.keys())):
            raise ModelError(
                f"has a source, so it rewrites cut sets, and {members[0]!r} is in none: the events of its common-cause "
                "group stand there in its place"
            )
        from relmc._formats.openpsa.rewriting import Rule

        return Rule(element, hypothesis, events, source, added)

    def _events(self, part: Element, scope: str) -> tuple[str, ...]:
        if not part.children or any(child.tag not in ("basic-event", "event") for child in part.children):
            raise part.error(f"<{part.tag}> holds basic events{', or one constant' if part.tag == 'target' else ''}")
        names = [self._model.formulas.read(child, scope) for child in part.children]
        return tuple(self._basic(name, part) for name in names if name)

    def _basic(self, name: str, part: Element) -> str:
        events = self._model.definitions.events.by_name
        definition = events.get(name)
        if definition is None and name not in self._undeclared:  # a slip would only leave the rule without effect
            offer = self._model.reading.problems.suggestion(name, events)
            raise part.error(f"this event is neither defined nor used in any gate{offer}", name)
        if definition and definition.kind != "basic-event":
            raise part.error(f"a substitution is about basic events, and this is a {definition.kind}", name)
        return name

    def apply(self, tops: list[str], gates: Collection[str], phases: Phases) -> None:
        """The other `gates` can be asked for too, unless cut sets are rewritten: then only in their plain form."""
        if not self._rules:
            return
        model = self._model
        formulas: dict[str, Any] = self._rewritten(tops, phases) if any(rule.source for rule in self._rules) else {}
        asked = dict.fromkeys(formulas or [*tops, *gates])
        plain = {gate: model.fresh(f"{gate}[unsubstituted]") for gate in dict.fromkeys([*tops, *gates])}
        renamed = with_names(list(model.gates.values()), plain)
        entries = [(plain.get(gate, gate), formula) for gate, formula in zip(model.gates, renamed, strict=True)]
        model.gates.clear()
        model.gates.update(entries)
        constraints = {"and": [True, *(_constraint(rule) for rule in self._rules if not rule.source)]}
        rewritten = with_names(list(formulas.values()), plain) or [plain[gate] for gate in asked]
        model.gates.update({gate: {"and": [each, constraints]} for gate, each in zip(asked, rewritten, strict=True)})

    def _rewritten(self, tops: Iterable[str], phases: Phases) -> dict[str, Any]:
        model = self._model
        cases = []
        for top in tops:
            for condition, formula in phases.cases_of(top):
                model.gates[gate := model.fresh(f"{top}[case]")] = formula
                cases.append((top, condition, gate))
        tree = FaultTree(model.gates, cases[0][2], house=model.house)
        from relmc._formats.openpsa.rewriting import Rewriter

        rewriter = Rewriter(self._rules, model.reading.limits)
        formulas: dict[str, Any] = {}
        for top, condition, gate in cases:
            formula = rewriter.rewritten(with_top(tree, gate), top)
            formulas.setdefault(top, {"or": []})["or"].append({"and": [condition, formula]})
        rules = [rule for rule in self._rules if rule.source]
        rules[0].element.note(
            f"{some(rule.name for rule in rules)}: the answers are exact for the minimal cut sets as these rewrite "
            "them; SCRAM gives only approximations there"
        )
        return formulas


def _constraint(rule: "Rule") -> Any:
    return {"or": [{"not": rule.hypothesis}, False if rule.target is None else {"and": [True, *rule.target]}]}
