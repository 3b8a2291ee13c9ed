"""Walks every path of the event trees, and obeys the instructions on it."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from relmc._errors import ModelError, some
from relmc._formats.openpsa.arithmetic import is_timed, value_of
from relmc._formats.openpsa.document import unexpected
from relmc._formats.openpsa.expressions import Position
from relmc._formats.openpsa.fault_trees import FaultTrees
from relmc._formats.openpsa.flavours import STEPS_PER_PATH, Flavours, Work
from relmc._formats.openpsa.initiators import Initiator, initiators_of
from relmc._formats.openpsa.names import add_named, find_in
from relmc._formats.openpsa.phases import house_setting
from relmc._formats.openpsa.walks import Ending, Factor, Walk, is_negated
from relmc._formats.xml_tree import Element
from relmc._uncertain.public import quantity
from relmc._uncertain.varied import Varied

PARTS = ["define-functional-event", "define-sequence", "define-branch", "initial-state"]
ENDS = ["fork", "sequence", "branch"]
ONWARD = {*ENDS, "initial-state", "path", "event-tree"}
INSTRUCTIONS = ["collect-formula", "collect-expression", "set-house-event", "if", "block", "rule", "event-tree"]
COPIES_PER_STEP = 50  # states or names that take as long to copy as one step does
MANY_PATHS = 2**62  # beyond any limit; counts stop here, so that they stay small integers


class EventTrees:
    def __init__(self, trees: FaultTrees) -> None:
        self._model = trees
        self._reading = trees.reading
        self._named = trees.definitions.named
        self._work = Work(self._reading.limits, f"paths, or {STEPS_PER_PATH} steps for each, through the event trees")
        self._flavours = Flavours(trees.gates, trees.house, trees.fresh, self._work.step)
        self._parts = {tree: self._index(tree) for tree in self._named["define-event-tree"].values()}
        self._sequences = {
            name: sequence for parts in self._parts.values() for name, sequence in parts["define-sequence"].items()
        }
        self.sequences = [each for parts in self._parts.values() for each in parts["define-sequence"].values()]
        self.endings: dict[tuple[Initiator, Element], list[Ending]] = defaultdict(list)  # by the sequence's definition
        self.openings: dict[Initiator, Factor] = {}  # what is collected before the first fork
        self.opening_expressions: dict[Initiator, list[Element]] = defaultdict(list)
        self._collected: dict[Element, tuple[Any, bool]] = {}  # each formula, and whether it is negated
        self._counts: dict[Element, int] = {}
        self._visited: set[Element] = set()  # trees and sequences
        self._initiator: Initiator  # of the walk under way

    def walk_all(self) -> None:
        for initiator in initiators_of(self._model):
            self._walk(initiator)
        linked = _linked(self._named)
        for name, tree in sorted(self._named["define-event-tree"].items(), key=lambda item: item[0] in linked):
            if tree not in self._visited:
                self._walk(Initiator(name, tree, tree))

    def sequence_named(self, reference: Element) -> Element:
        return self._find(self._sequences, reference, "sequence")

    def note_unreached(self) -> None:
        unreached = [sequence for sequence in self.sequences if sequence not in self._visited]
        if unreached and not self._reading.problems:  # a problem cuts paths short
            names = some(sequence.get("name") for sequence in unreached)
            unreached[0].note(f"sequences that no path reaches cannot happen, and are left out: {names}")

    def _index(self, tree: Element) -> dict[str, dict[str, Element]]:
        parts: dict[str, dict[str, Element]] = {tag: {} for tag in PARTS}
        for child in tree.children:
            with self._reading.problems.catching():
                if child.tag not in PARTS:
                    unexpected(child, PARTS, self._reading)
                elif child.tag != "initial-state":
                    add_named(parts[child.tag], child)
                elif parts[child.tag].setdefault("", child) is not child:
                    raise child.error("an event tree has one <initial-state>")
        return parts

    def _find(self, table: dict[str, Element], reference: Element, what: str, attribute: str = "name") -> Element:
        return find_in(table, reference, what, self._reading, attribute)

    def _walk(self, initiator: Initiator) -> None:
        self._initiator = initiator
        tree = initiator.tree
        self._work.where = tree.where
        pending = []
        try:
            self._reading.limits.check(
                "paths", self._work.paths + self._count(tree), self._work.where, "event-tree paths"
            )
            walk = Walk(tree, Position(initiator.names, {}), house=initiator.certain)
            pending.append(self._start(tree, tree, self._obey(initiator.instructions, walk)))
        except ModelError as error:
            self._model.expressions.report(error, initiator.element, initiator.name)
        while pending:
            self._work.step()
            branch, walk = pending.pop()
            try:
                pending += reversed(self._follow(branch, walk))
            except ModelError as error:
                self._work.paths += 1
                self._model.expressions.report(error, branch, initiator.name)

    def _count(self, first: Element) -> int:
        """The paths that the structure alone shows, found without walking each, so that a refusal comes at once."""
        path = [(first, first, iter(self._onward(first, first)))]
        while path:
            for element, tree in path[-1][2]:
                if element not in self._counts:
                    self._counts[element] = 0  # until it is known; the walk reports a cycle
                    path.append((element, tree, iter(self._onward(element, tree))))
                    break
            else:
                element, tree, _ = path.pop()
                total = sum(self._counts[other] for other, _ in self._onward(element, tree))
                self._counts[element] = min(max(total, 1), MANY_PATHS)
        return self._counts[first]

    def _onward(self, element: Element, tree: Element) -> list[tuple[Element, Element]]:
        """What may follow an element, each with its tree."""
        name = element.attributes.get("name", "")
        if element.tag == "event-tree":
            linked = self._named["define-event-tree"].get(name)
            return [(linked, linked)] if linked else []
        if element.tag in ("branch", "sequence"):
            target = self._parts[tree][f"define-{element.tag}"].get(name)
            return [(target, tree)] if target else []
        return [(child, tree) for child in element.children if child.tag in ONWARD]

    def _start(self, tree: Element, reference: Element, walk: Walk) -> tuple[Element, Walk]:
        self._visited.add(tree)
        if not self._parts[tree]["initial-state"]:
            raise tree.error("an event tree needs an <initial-state>", tree.get("name"))
        position = walk.position._replace(inherited=frozenset(walk.position.states))
        self._work.steps += len(position.states) // COPIES_PER_STEP
        walk = replace(self._enter(tree, reference, walk), tree=tree, position=position, link=None)
        return self._parts[tree]["initial-state"][""], walk

    def _enter(self, target: Element, reference: Element, walk: Walk) -> Walk:
        if target in walk.entered:
            raise reference.error("leads back to itself", target.get("name"))
        self._work.steps += len(walk.entered) // COPIES_PER_STEP
        return replace(walk, entered=walk.entered | {target})

    def _follow(self, branch: Element, walk: Walk) -> list[tuple[Element, Walk]]:
        """Go to the end of a branch, and give those that follow."""
        if not branch.children or branch.children[-1].tag not in ENDS:
            raise branch.error(f"<{branch.tag}> must end in a <fork>, a <sequence> or a <branch>")
        *instructions, end = branch.children
        walk = self._obey(instructions, walk)
        parts = self._parts[walk.tree]
        if walk.link:
            raise walk.link.error("only the definition of a sequence can link to another event tree")
        if end.tag == "fork":
            return self._fork(end, walk)
        if end.tag == "branch":
            target = self._find(parts["define-branch"], end, "branch")
            return [(target, self._enter(target, end, walk))]
        sequence = parts["define-sequence"].get(end.get("name")) or self.sequence_named(end)
        self._visited.add(sequence)
        walk = self._obey(sequence.children, walk)
        if walk.link:
            linked = self._model.definitions.find_named("event-tree", walk.link)
            return [self._start(linked, walk.link, replace(walk, links=walk.links | {sequence}))]
        self._work.paths += 1
        self._work.step()
        ending = Ending(walk.formula, walk.factor, walk.record, walk.links)
        self.endings[self._initiator, sequence].append(ending)
        return []

    def _fork(self, fork: Element, walk: Walk) -> list[tuple[Element, Walk]]:
        events = self._parts[walk.tree]["define-functional-event"]
        event = self._find(events, fork, "functional event", "functional-event").get("name")
        if not fork.children or any(path.tag != "path" for path in fork.children):
            raise fork.error("a <fork> holds one or more <path> elements, and nothing else")
        if len({path.get("state") for path in fork.children}) < len(fork.children):
            raise fork.error("two paths of this fork have the same state", event)
        origin, states, inherited = walk.position
        self._work.steps += len(fork.children) * (len(states) // COPIES_PER_STEP)
        onward = []
        for path in fork.children:
            position = Position(origin, {**states, event: (state := path.get("state"))}, inherited - {event})
            onward.append((path, replace(walk, position=position, record=walk.record.in_state(state))))
        return onward

    def _obey(self, instructions: list[Element], walk: Walk) -> Walk:
        pending = [(instruction, frozenset[Element]()) for instruction in reversed(instructions)]
        while pending:
            self._work.step()
            instruction, rules = pending.pop()
            inner: list[Element] = []
            if instruction.tag == "block":
                inner = instruction.children
            elif instruction.tag == "if":
                inner = self._chosen(instruction, walk)
            elif instruction.tag == "rule":
                rule = self._find(self._named["define-rule"], instruction, "rule")
                if rule in rules:
                    raise instruction.error("this rule uses itself", rule.get("name"))
                self._work.steps += len(rules) // COPIES_PER_STEP
                inner = rule.children
                rules = rules | {rule}
            else:
                walk = self._changed(instruction, walk)
            pending += [(child, rules) for child in reversed(inner)]
        return walk

    def _chosen(self, choice: Element, walk: Walk) -> list[Element]:
        if len(choice.children) not in (2, 3):
            raise choice.error("<if> takes a condition, and one or two instructions")
        condition = self._model.expressions.read(choice.children[0], "", walk.tree.get("name"), walk.position)
        if is_timed(condition):
            raise choice.error("the condition of an <if> cannot depend on the mission time")
        holds = self._model.expressions.fixed(condition, choice, "the condition of an <if>")
        return choice.children[1:2] if holds else choice.children[2:]

    def _factor(self, instruction: Element, walk: Walk) -> Factor:
        expressions = self._model.expressions
        holder = next(reversed(walk.position.states), self._initiator.name)  # the latest functional event
        value = expressions.read(instruction.only_child("expression"), "", holder, walk.position)
        if not is_timed(value) and value_of(value) < 0:
            raise instruction.error("the collected expression is negative")
        if isinstance(value, Varied):
            value = quantity(value, "a collected expression")
        before, since_fork = (walk.factor.value, walk.factor.since_fork) if walk.factor else (None, None)
        product = value if before is None else expressions.combined("mul", [before, value], instruction)
        if walk.position.states:
            rest = value if since_fork is None else expressions.combined("mul", [since_fork, value], instruction)
            return Factor(product, rest)
        self.openings[self._initiator] = opening = Factor(product, None)
        self.opening_expressions[self._initiator] += instruction.children
        return opening

    def _changed(self, instruction: Element, walk: Walk) -> Walk:
        match instruction.tag:
            case "collect-formula":
                if instruction not in self._collected:
                    formula = self._model.formulas.read(instruction.only_child("formula"), "")
                    self._collected[instruction] = formula, is_negated(formula, self._model.gates)
                formula, negated = self._collected[instruction]
                formula = self._flavours.apply(formula, walk.house)
                formula = formula if walk.formula is True else {"and": [walk.formula, formula]}
                return replace(walk, formula=formula, record=walk.record.collecting(negated))
            case "collect-expression":
                return replace(walk, factor=self._factor(instruction, walk))
            case "set-house-event":
                return replace(walk, house=walk.house | house_setting(instruction, self._model))
            case "event-tree":
                if walk.link:
                    raise instruction.error("a sequence can link to only one event tree")
                return replace(walk, link=instruction)
        unexpected(instruction, INSTRUCTIONS, self._reading)
        return walk


def _linked(named: dict[str, dict[str, Element]]) -> set[str]:
    """The names of the event trees that others link to."""
    elements = [*named["define-event-tree"].values(), *named["define-rule"].values()]
    for element in elements:
        elements += element.children
    return {element.attributes.get("name", "") for element in elements if element.tag == "event-tree"}
