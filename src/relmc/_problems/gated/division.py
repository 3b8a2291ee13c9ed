"""A dynamic fault tree as a static top over independent events and pieces, with like pieces kept once."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property

from relmc._dataclass import dataclass
from relmc._logic.circuit import AND, AT_LEAST, OR, Builder, Gate
from relmc._logic.influence import as_static, cut_out, influences_of
from relmc._logic.ordered import Ordered
from relmc._logic.reach import closure, groups_of
from relmc._model.upkeep import Maintained
from relmc._problems.components import Components
from relmc._problems.gated.lowering import lowered
from relmc._problems.gated.preparing import ties_of
from relmc._problems.problem import Problem
from relmc_c.processes.process import Measure


@dataclass(frozen=True)
class Piece:
    """Nodes that nothing else bears on, and the gates over them that the top reads."""

    events: list[int]
    gates: list[int]
    outputs: list[Gate]


def tree_of(problem: Problem) -> Ordered:
    assert isinstance(problem.logic, Ordered)
    return problem.logic


def problem_for(whole: Problem, piece: Piece) -> Problem:
    components = whole.components
    places = {event: place for place, event in enumerate(piece.events)}
    own = Components(
        tuple(components.names[event] for event in piece.events),
        tuple(components.behaviours[event] for event in piece.events),
        tuple(kept for rule in components.rules if (kept := rule.within(places))),
    )
    return whole.about(cut_out(tree_of(whole), piece.events, piece.gates, piece.outputs), own)


def signature_of(problem: Problem) -> Hashable:
    components = problem.components
    return tree_of(problem).signature(), components.behaviours, tuple(rule.signature() for rule in components.rules)


def without_gates(problem: Problem) -> Problem:
    """In a form that the other routes take: as a circuit if no order bears on it, and otherwise as a process."""
    circuit = as_static(tree_of(problem), ties_of(problem.components))
    return lowered(problem) if circuit is None else problem.about(circuit, problem.components)


class Division:
    """The top is the static gates that are open, as far down from the top event as those reach.

    It reads the `free` events, on which nothing bears, and the outputs of the `pieces`. With repair, a first failure
    follows from those of the pieces only if they are in series, so then only OR gates are open.
    """

    def __init__(self, problem: Problem, is_open: Callable[[int], bool], *, has_free: bool = True) -> None:
        self.problem = problem
        tree = self._tree = tree_of(problem)
        ties = ties_of(problem.components)
        influences = influences_of(tree, ties)
        # What stops with the system must see the top.
        is_whole = any(rule.ties() is None for rule in problem.components.rules)

        in_series = tree.mended and problem.measure == Measure.FIRST

        def opened(node: int) -> bool:
            return (tree.kind(node) == OR if in_series else tree.is_static(node)) and is_open(node) and not is_whole

        def is_free(node: int) -> bool:
            if node >= tree.size or influences[node] or not has_free:
                return False
            return not (in_series and isinstance(problem.components.behaviours[node], Maintained))

        reached = closure([tree.top], lambda node: tree.inputs(node) if opened(node) else ())
        leaves = sorted(node for node in reached if not opened(node))
        bearing = closure([*leaves, *(range(tree.size) if is_whole else ())], influences.__getitem__)
        links = [(node, *influences[node]) for node in bearing]
        groups = groups_of(sorted(bearing), [*links, sorted(bearing)] if is_whole else links)
        self.free = [own[0] for own in groups if len(own) == 1 and is_free(own[0])]
        free = set(self.free)
        groups = [own for own in groups if own[0] not in free]
        self._piece_of = {node: number for number, own in enumerate(groups) for node in own}
        self._upper = []
        for gate in sorted(node for node in reached if opened(node) and node not in bearing and not in_series):
            below = {self._piece_of.get(child) for child in tree.inputs(gate)}
            if len(below) == 1 and (number := below.pop()) is not None:
                self._piece_of[gate] = number
                groups[number].append(gate)
            else:
                self._upper.append(gate)
        outputs: list[dict[Gate, None]] = [{} for _ in groups]
        self._reads = {gate: self._read_by(gate) for gate in self._upper}
        self._last = self._read_of(leaves if in_series else [tree.top], OR, 1)
        for _, own in [*self._reads.values(), self._last]:
            for number, output in own:
                outputs[number][output] = None
        self.pieces = [
            Piece([n for n in own if n < tree.size], [n for n in own if n >= tree.size], list(listed))
            for own, listed in zip(groups, outputs, strict=True)
        ]

    def _read_by(self, gate: int) -> tuple[list[int], list[tuple[int, Gate]]]:
        kind, need, inputs = self._tree.gates[gate - self._tree.size]
        return self._read_of(inputs, kind, need)

    def _read_of(self, inputs: Iterable[int], kind: int, need: int) -> tuple[list[int], list[tuple[int, Gate]]]:
        """A gate's inputs that are in no piece, and the outputs that stand for the others. It only counts those."""
        others, by_piece = [], dict[int, list[int]]()
        for child in inputs:
            if child in self._piece_of:
                by_piece.setdefault(self._piece_of[child], []).append(child)
            else:
                others.append(child)
        outputs = []
        for number, own in by_piece.items():
            counts = [len(own)] if kind == AND else range(1, min(len(own), need) + 1)
            for count in counts:
                outputs.append(
                    (number, Gate(OR if count == 1 else AND if count == len(own) else AT_LEAST, count, (*own,)))
                )
        return others, outputs

    @property
    def is_whole(self) -> bool:
        """Whether one piece is all there is."""
        return len(self.pieces) == 1 and not (self.free or self._upper)

    @cached_property
    def kinds(self) -> tuple[list[Problem], list[int]]:
        """The distinct pieces, and which of those each piece is."""
        problems: list[Problem] = []
        numbers: dict[Hashable, int] = {}
        found = []
        for piece in self.pieces:
            problem = problem_for(self.problem, piece)
            found.append(numbers.setdefault(signature_of(problem), len(problems)))
            if found[-1] == len(problems):
                problems.append(problem)
        return problems, found

    def readers(self, numbers: Iterable[int]) -> set[int]:
        """The gates of the top that read these pieces."""
        wanted = set(numbers)
        return {gate for gate, (_, outputs) in self._reads.items() if any(number in wanted for number, _ in outputs)}

    def top(self, builder: Builder, outputs: Sequence[Sequence[int]]) -> int:
        """The builder's first inputs are the free events. By piece, `outputs` has its nodes for the outputs."""
        nodes = {event: place for place, event in enumerate(self.free)}
        by_output = [
            dict(zip(piece.outputs, own, strict=True)) for piece, own in zip(self.pieces, outputs, strict=True)
        ]

        def inputs(others: list[int], read: list[tuple[int, Gate]]) -> list[int]:
            return [*(nodes[child] for child in others), *(by_output[number][output] for number, output in read)]

        for gate in self._upper:
            kind, need, _ = self._tree.gates[gate - self._tree.size]
            nodes[gate] = builder.gate(kind, inputs(*self._reads[gate]), need)
        return builder.gate(OR, inputs(*self._last))


def independent_inputs(problem: Problem, gate: int) -> list[Piece] | None:
    """A piece for each input of a gate, if nothing bears on two of them."""
    tree = tree_of(problem)
    influences = influences_of(tree, ties_of(problem.components))
    seen, found = {gate}, []
    for child in tree.inputs(gate):
        own = closure([child], influences.__getitem__)
        if not seen.isdisjoint(own):
            return None
        seen |= own
        events, gates = sorted(n for n in own if n < tree.size), [n for n in own if n >= tree.size]
        found.append(Piece(events, gates, [Gate(OR, 1, (child,))]))
    return found
