"""From the rows of a fault tree, each with its inputs or its parent, to the tree."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from relmc._errors import FEW, SEVERAL, ModelError, some
from relmc._formats.problems import Place, Problems
from relmc._formats.tables.numbers import is_number
from relmc._formats.tables.trees_counts import Counted
from relmc._formats.tables.trees_dynamic import note_outputless
from relmc._formats.tables.trees_gates import formula_of
from relmc._formats.tables.trees_inputs import Names
from relmc._formats.tables.trees_kinds import NOTHING, Kind
from relmc._formats.tables.trees_order import ORDERED, WITH_A_FIRST, Link, check_order, in_order
from relmc._systems.fault_tree import FaultTree, has_dynamic_gates
from relmc._systems.formulas import DEPENDENCIES, WITHOUT_OUTPUT

NO_PARENT = {"0", "root", "top", "(top)", "(none)"}  # unless a row has that name
ORDER_IN_WORDS = re.compile(r"[<>→←;]|:(\s|$)|^(after|before|then)$")  # what is left of "t: a; b" or "b after a"


@dataclass
class Entry:
    """One row, with its cells of inputs and of parents as they are written."""

    name: str
    kind: Kind
    inputs: list[str]
    parents: list[str]
    place: Place
    first: list[str] = field(default_factory=list)  # its cells of triggers and primaries
    orders: dict[str, str] = field(default_factory=dict)  # for a cell of parents, or else of inputs, that of its row
    skips_first: bool = False  # it has dependents, spares or later inputs, and its first column of inputs is empty


@dataclass
class Node:
    """All that the rows of one name say."""

    kind: Kind
    place: Place
    inputs: list[str]
    rows: int = 1
    children: list[Link] = field(default_factory=list)  # the rows that name it as their parent


class Assembly:
    def __init__(self, entries: list[Entry], valued: Collection[str], counted: Counted, problems: Problems) -> None:
        """`valued` are the names that the file gives behaviours to."""
        self._problems = problems
        self._valued = valued
        self._counted = counted
        cells = [cell for entry in entries for cell in entry.inputs]
        one_cell_each = len(cells) == len({entry.name for entry in entries if entry.inputs})
        self._names = Names({*valued, *(entry.name for entry in entries)}, cells if one_cell_each else [])
        self._nodes: dict[str, Node] = {}
        self._gate_rows = {(entry.name, entry.place.file) for entry in entries if entry.kind.is_gate}
        self._notes: dict[str, list[tuple[str, Place]]] = defaultdict(list)  # with the names that each is about
        self.undefined: dict[str, Place] = {}  # inputs with no row, and where each is first used
        self._entries: dict[str, list[Entry]] = defaultdict(list)
        for entry in entries:
            self._entries[entry.name].append(entry)
        self._merge(entries)
        self._link(entries)

    @cached_property
    def places(self) -> dict[str, Place]:
        """Complete once the tree is made."""
        return self.undefined | {name: node.place for name, node in self._nodes.items()}

    def _merge(self, entries: list[Entry]) -> None:
        lists = [self._inputs(entry) for entry in entries]
        row_for_each_input = all(len(inputs) <= 1 for inputs in lists)
        for entry, inputs in zip(entries, lists, strict=True):
            node = self._nodes.get(entry.name)
            if node is None or (_is_reference(node.kind, node.inputs) and (inputs or entry.kind != NOTHING)):
                self._nodes[entry.name] = Node(entry.kind, entry.place, inputs)
            elif not _is_reference(entry.kind, inputs):
                kind = node.kind.joined(entry.kind)
                is_repeat = not (inputs and node.inputs) or (inputs == node.inputs and not row_for_each_input)
                is_one_more = row_for_each_input or (bool(entry.first) and node.kind.name in DEPENDENCIES)
                carries_on = is_one_more and entry.place.file == node.place.file
                is_within = set(inputs) <= set(node.inputs) and node.kind.name not in ORDERED
                is_repeat |= not carries_on and is_within and row_for_each_input
                if kind is None or not (is_repeat or carries_on):
                    cause = f"is defined twice, in different ways; it is also at {node.place.where}"
                    self._problems.add(entry.place.error(cause, entry.name))
                    continue
                node.kind = kind
                node.rows = node.rows + 1
                if not (is_repeat and node.inputs):
                    node.inputs += inputs

    def _inputs(self, entry: Entry) -> list[str]:
        return [name for cell in entry.inputs for name in self._names.split(cell, entry.kind.name)]

    def _link(self, entries: list[Entry]) -> None:
        parents_of: dict[str, set[str]] = defaultdict(set)
        for entry in entries:
            for parent, order in (pair for cell in entry.parents for pair in self._parents(entry, cell)):
                if parent in self._nodes:
                    self._nodes[parent].children.append(Link(entry.name, order, entry.place))
                    parents_of[entry.name].add(parent)
                elif parent.casefold() not in NO_PARENT or entry.kind.name in ("basic", "house"):
                    cause = f"its parent {parent!r} has no row{self._problems.suggestion(parent, self._nodes)}"
                    self._problems.add(entry.place.error(cause, entry.name))
        for name, parents in parents_of.items():
            if len(parents) > 1:
                self._note(name, "under several parents, and taken as one and the same event under them all")

    def _parents(self, entry: Entry, cell: str) -> list[tuple[str, str]]:
        """Each with the order of this row under it. A list of orders goes with the list of parents."""
        parents = self._names.split(cell)
        order = entry.orders.get(cell, "")
        orders = [part.strip() for part in re.split(r"[;|,\n]", order)]
        if len(orders) != len(parents):
            orders = [order] * len(parents)
        return list(zip(parents, orders, strict=True))

    def _note(self, name: str, note: str) -> None:
        self._notes[note].append((name, self._nodes[name].place))

    def tree(self, file: str) -> FaultTree:
        self._problems.raise_any()  # or else a row that was left out would be reported again as missing
        gates: dict[str, Any] = {}
        house: dict[str, bool] = {}
        used: set[str] = set()
        for name, node in self._nodes.items():
            with self._problems.catching(node.place, name):
                inputs = self._ordered(name, node, self._all_inputs(name, node))
                used.update(self._names.negated(written) or written for written in inputs)
                if inputs or node.kind.is_gate:
                    gates[name] = self._formula(name, node, inputs)
                elif node.kind.name == "house":
                    house[name] = _state(node.kind)
                elif node.kind.name == "transfer" and name not in self._valued:
                    raise ModelError("transfers to a gate that has no row; add its rows, or make it undeveloped")
        self._problems.raise_any()
        self._counted.check(gates.keys() | house.keys(), self.places)
        if not gates:
            raise Place(file).error("no row is a gate with inputs")
        self._check_unused([name for name in self._nodes if name not in used and name not in gates])
        self._check_undefined((used & self._nodes.keys()) - gates.keys() - house.keys())
        self._problems.raise_any()
        try:
            with_output = (name for name in gates if self._nodes[name].kind.name not in WITHOUT_OUTPUT)
            tree = FaultTree(gates, next(with_output, None), house=house)
            if has_dynamic_gates(tree):
                note_outputless(tree, self.places)
        except ModelError as error:
            raise self.places.get(error.element or "", Place(file)).error(error.cause, error.element) from None
        self._say_notes(file)
        return tree

    def _all_inputs(self, name: str, node: Node) -> list[str]:
        if twice := [other for other, count in Counter(node.inputs).items() if count > 1]:
            raise ModelError(f"has the input {twice[0]!r} twice; two different events need two names")
        if node.inputs:
            listed = {self._names.negated(written) or written for written in node.inputs}
            listed.update(self._first(name, node))
            for child, _, place in node.children:
                if child not in listed:
                    raise place.error(
                        f"has the parent {name!r}, whose inputs at {node.place.where} leave it out", child
                    )
            return node.inputs
        self._check_sheets_agree(name, node)
        # A branch that is written out under each of its parents lists each child as often as the gate has rows.
        counts = Counter(child for child, _, _ in node.children)
        copies = node.rows if all(count == node.rows for count in counts.values()) else 1
        for child, _, place in reversed(node.children):
            if counts[child] > copies:
                cause = "two different events need two names" if node.rows == 1 else "the copies of that gate differ"
                raise place.error(f"is under {name!r} more than once; {cause}", child)
        return list(counts)

    def _first(self, name: str, node: Node) -> list[str]:
        """The trigger or the primary, if a column of those names it."""
        cells = (cell for entry in self._entries[name] for cell in entry.first)
        first = list(dict.fromkeys(each for cell in cells for each in self._names.split(cell)))
        if len(first) > 1:
            raise ModelError(f"can have one trigger or primary, not {some(first, FEW)}; put them under a gate")
        return first

    def _ordered(self, name: str, node: Node, inputs: list[str]) -> list[str]:
        kind = node.kind.name or ""
        if kind not in ORDERED:
            return inputs
        first = self._first(name, node)
        if not node.inputs:
            children = [child for child in node.children if child.name not in first]
            return first + in_order(name, kind, children, has_first=bool(first))
        if kind in WITH_A_FIRST and not first:
            self._check_first_is_listed(name, kind)
        if first and first[0] in inputs[1:]:
            raise ModelError(f"has {first[0]!r} as its trigger or primary, and again among the others")
        rows = [link for link in self._listing(name, kind) if link.name not in first]
        # Rows that each name their gate may have been sorted, so their own order says nothing.
        row_for_each_input = all(len(self._inputs(entry)) <= 1 for entry in self._entries[name])
        if row_for_each_input or any(link.order for link in rows):
            inputs = in_order(name, kind, rows, has_first=bool(first))
        inputs = list(dict.fromkeys(first + inputs))
        check_order(name, kind, inputs, node.children)
        return inputs

    def _check_first_is_listed(self, name: str, kind: str) -> None:
        """Or else a dependent would be taken as the trigger, or a spare as the primary."""
        what = _title_of_first(kind)
        if what in self._firsts_apart or all(entry.skips_first for entry in self._entries[name] if entry.inputs):
            raise ModelError(f"its {what} is left out; name it in a column {what!r}")

    @cached_property
    def _firsts_apart(self) -> set[str]:
        """Which of triggers and primaries the table keeps in a column of their own."""
        named = (name for name, entries in self._entries.items() if any(entry.first for entry in entries))
        return {_title_of_first(self._nodes[name].kind.name) for name in named}

    def _listing(self, name: str, kind: str) -> Iterator[Link]:
        """The gate's inputs, each with the order that its row gives. Beside a list, a number is that of the row."""
        for entry in self._entries[name]:
            for cell in entry.inputs:
                names, order = self._names.split(cell, kind), entry.orders.get(cell, "")
                if len(names) > 1 and order and not is_number(order):
                    raise entry.place.error(f"its order {order!r} is not read; list its inputs in their order", name)
                yield from (Link(each, order if len(names) == 1 else "", entry.place) for each in names)

    def _check_sheets_agree(self, name: str, node: Node) -> None:
        """Two trees on two sheets may well both call their top "TOP"."""
        by_sheet: dict[str, set[str]] = defaultdict(set)
        for child, _, place in node.children:
            by_sheet[place.file].add(child)
        defining = [(file, children) for file, children in by_sheet.items() if (name, file) in self._gate_rows]
        for file, children in defining[1:]:
            if children != defining[0][1]:
                raise ModelError(
                    f"has different inputs in {defining[0][0]} and in {file}; rename one of the gates, or give the "
                    "name of one sheet after the file's"
                )

    def _formula(self, name: str, node: Node, inputs: list[str]) -> Any:
        if node.kind.name in ("basic", "house"):
            raise ModelError(f"is a {node.kind.name} event, but has the inputs {some(inputs, FEW)}")
        items: list[Any] = []
        for written in inputs:
            if self._names.is_formula(written):
                raise ModelError(f"its input {written!r} is a formula; give that a gate of its own")
            if node.kind.name in ORDERED and written not in self._nodes and ORDER_IN_WORDS.search(written):
                raise ModelError(f"its input {written!r} has no row; list the inputs in order, with semicolons between")
            negated = self._names.negated(written)
            items.append({"not": negated} if negated else written)
            if (negated or written) not in self._nodes:
                self.undefined.setdefault(negated or written, node.place)
        formula, notes = formula_of(node.kind, self._counted.inputs(name, node.kind, items))
        if (
            len(inputs) == 1
            and inputs[0] in self.undefined
            and inputs[0] not in self._valued
            and _may_be_list(inputs[0])
        ):
            notes.append(f"{inputs[0]!r} is taken as one input; separate several by semicolons")
        for note in notes:
            self._note(name, note)
        return formula

    def _check_unused(self, events: list[str]) -> None:
        by_parents = not any(node.inputs for node in self._nodes.values())
        for name in events:
            is_heading = self._nodes[name].kind == NOTHING and name not in self._valued
            if by_parents and not is_heading:
                self._problems.add(self._nodes[name].place.error("is under no gate; give it a parent", name))
            else:
                self._note(name, "the input of no gate, and so not used")

    def _check_undefined(self, declared: set[str]) -> None:
        """Rows of basic events that have no values serve only to declare them, and so must be complete."""
        if self._valued or not declared:
            return
        for name, place in self.undefined.items():
            self._problems.add(
                place.error(f"this input has no row{self._problems.suggestion(name, self._nodes)}", name)
            )

    def _say_notes(self, file: str) -> None:
        if respelled := self._names.respelled:
            pairs = ", ".join(f"{written!r} as {name!r}" for written, name in list(respelled.items())[:SEVERAL])
            Place(file).note(f"names are matched without regard to case or spacing: {pairs}")
        for note, subjects in self._notes.items():
            subjects[0][1].note(f"{some(name for name, _ in subjects)}: {note}")


def _is_reference(kind: Kind, inputs: list[str]) -> bool:
    return kind.name == "transfer" and not inputs


def _title_of_first(kind: str | None) -> str:
    return "trigger" if kind in DEPENDENCIES else "primary"


def _may_be_list(name: str) -> bool:
    return any(mark in name for mark in " +&*·/")


def _state(kind: Kind) -> bool:
    if kind.state is None:
        raise ModelError("is a house event with no state; write true or false in a column 'state'")
    return kind.state
