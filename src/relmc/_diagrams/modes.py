"""Covers a circuit's failures by modes: events that each have a small diagram, however large the whole's would be.

An or gate is covered by its inputs. A conjunction that is too tangled is split at an or gate within it, or stands for
more than itself by leaving out some of its terms. Every failed state therefore lies in some mode.
"""

import heapq
import math
from collections.abc import Callable, Iterable
from itertools import combinations

import numpy as np

from relmc._diagrams.circuits import circuit_diagram
from relmc._logic.circuit import AND, AT_LEAST, OR, Builder, Circuit, Gate
from relmc._logic.diagram import FAILS, FIRST_INPUT, WORKS, Diagram
from relmc._logic.reduction import vote_nodes
from relmc._types import Floats, Ints
from relmc._work import DIAGRAM_GATE_WORK, MODE_NODE_WORK, MODE_WIRE_WORK, MODE_WORK
from relmc_c.runtime.budget import Budget

MAX_MODE_NODES = 1_000_000  # of all the modes; the sampler keeps 64 bytes for each, on each thread
SPARE_NODES = 20_000  # that one mode may take beyond what it would need if it read no input twice
SLACK = 4  # times the nodes that it needs in the end, that a diagram may take while it is built
MAX_COMBINATIONS = 64  # of a vote's inputs, that it is written out into
LIKELY = 0.5  # a term that holds this often hardly narrows a mode

Terms = tuple[int, ...]  # nodes that all hold


class _TooLarge(Exception):
    pass


def vote_work(circuit: Circuit) -> float:
    """What the diagrams of the at-least gates take, which no way of splitting the circuit can save."""
    return MODE_NODE_WORK * min(sum(map(vote_nodes, circuit.gates)), MAX_MODE_NODES)


def covering_modes(circuit: Circuit, q: Floats, p: Floats, budget: Budget) -> Diagram | None:
    """A diagram with a root for each mode, which tests no input twice on a path. None if there is no small one."""
    cover = _Cover(circuit, q, p, budget)
    return None if cover.split(cover.loosened) else cover.diagram()


def modes_and_rest(circuit: Circuit, q: Floats, p: Floats, budget: Budget) -> tuple[Diagram, Circuit] | None:
    """Modes that each fail the circuit, and a circuit for its other failures. None if no mode has a gate in it."""
    cover = _Cover(circuit, q, p, budget)
    left = cover.split(cover.distributed)
    if not cover.parts:
        return None
    builder = Builder(circuit.size)
    nodes = list(range(circuit.size))
    for kind, need, inputs in circuit.gates:
        nodes.append(builder.gate(kind, [nodes[child] for child in inputs], need))
    rest = builder.gate(OR, [builder.gate(AND, [nodes[node] for node in terms]) for terms in left])
    return cover.diagram(), builder.circuit(rest)


class _Cover:
    def __init__(self, circuit: Circuit, q: Floats, p: Floats, budget: Budget) -> None:
        self.circuit = circuit
        self.q, self.p = q, p
        self.budget = budget
        self.sets: list[Terms] = []  # the modes that are just some failed inputs
        self.parts: list[tuple[Diagram, Ints]] = []  # the others, each with the inputs that it reads
        self.nodes = 0
        self._chances: dict[int, float | None] = {}
        self._depths = [0] * circuit.size
        for gate in circuit.gates:
            self._depths.append(1 + max((self._depths[child] for child in gate.inputs), default=0))

    def split(self, simpler: Callable[[Terms], list[Terms] | None]) -> list[Terms]:
        """Find modes, and return the conjunctions that `simpler` gave up on or that the budget did not reach.

        The shallow ones go first, so that one deep tangle does not use up the budget of them all.
        """
        top = self._flattened([self.circuit.top])
        pending = [(0, top)]
        seen = {top}
        left: list[Terms] = []
        while pending:
            terms = heapq.heappop(pending)[1]
            try:
                ways = self._take(terms, simpler)
            except _TooLarge:
                return [*left, terms, *(terms for _, terms in pending)]
            if ways is None:
                left.append(terms)
            for way in map(self._flattened, ways or ()):
                if way not in seen:
                    seen.add(way)
                    heapq.heappush(pending, (max((self._depths[node] for node in way), default=0), way))
        return left

    def _take(self, terms: Terms, simpler: Callable[[Terms], list[Terms] | None]) -> list[Terms] | None:
        """Make a mode of a conjunction, or give those that must take its place."""
        if not terms or self.nodes > MAX_MODE_NODES or self.budget.spend(MODE_WIRE_WORK * len(terms)):
            raise _TooLarge
        if terms[-1] < self.circuit.size:
            self.sets.append(terms)
            self.nodes += len(terms)
        elif len(terms) == 1 and self._gate(terms[0]).kind == OR:
            return self._ways(terms[0])
        elif part := self._compiled(terms):
            self.parts.append(part)
            self.nodes += len(part[0].decisions)
        else:
            return simpler(terms)
        return []

    def _gate(self, node: int) -> Gate:
        return self.circuit.gates[node - self.circuit.size]

    def _flattened(self, nodes: Iterable[int]) -> Terms:
        """In rising order, with each and gate replaced by its inputs."""
        pending = list(nodes)
        terms: set[int] = set()
        opened: set[int] = set()
        while pending:
            node = pending.pop()
            if node < self.circuit.size or self._gate(node).kind != AND:
                terms.add(node)
            elif node not in opened:
                opened.add(node)
                pending += self._gate(node).inputs
        return tuple(sorted(terms))

    def _ways(self, node: int) -> list[Terms]:
        """Conjunctions, one of which holds whenever an or gate or a vote does."""
        _, need, inputs = self._gate(node)
        if math.comb(len(inputs), need) <= MAX_COMBINATIONS:
            return list(combinations(inputs, need))
        return [(child,) for child in inputs[need - 1 :]]

    def distributed(self, terms: Terms) -> list[Terms] | None:
        """The same event in parts, if it is just some inputs and an or gate."""
        *others, last = terms
        if self._gate(last).kind != OR or max(others, default=0) >= self.circuit.size:
            return None
        return [(*others, *way) for way in self._ways(last)]

    def loosened(self, terms: Terms) -> list[Terms]:
        """Conjunctions that cover one which has no small diagram."""
        chances = {node: self._chance(node) if len(terms) > 1 else None for node in terms}
        easy = sorted((chance, node) for node, chance in chances.items() if chance is not None)
        kept = tuple(node for chance, node in easy if chance < LIKELY)
        tangled = [node for node in terms if chances[node] is None and self._gate(node).kind in (OR, AT_LEAST)]
        if tangled:
            return [kept + way for way in self._ways(tangled[0])]
        return [kept if len(kept) < len(terms) else kept[: len(kept) // 2]]

    def _chance(self, node: int) -> float | None:
        """None for a gate that has no small diagram."""
        if node < self.circuit.size:
            return float(self.q[node])
        if node not in self._chances:
            self._chances[node] = None
            if part := self._compiled((node,)):
                diagram, inputs = part
                self._chances[node] = float(diagram.probabilities(self.q[inputs], self.p[inputs])[0][0])
        return self._chances[node]

    def _compiled(self, terms: Terms) -> tuple[Diagram, Ints] | None:
        circuit, inputs = self._extracted(terms)
        wires = sum(len(gate.inputs) for gate in circuit.gates)
        if self.budget.spend(MODE_WORK + MODE_WIRE_WORK * wires):
            raise _TooLarge
        if DIAGRAM_GATE_WORK * len(circuit.gates) > self.budget.left:
            raise _TooLarge
        room = min(SPARE_NODES + SLACK * (wires + sum(map(vote_nodes, circuit.gates))), SLACK * MAX_MODE_NODES)
        diagram = circuit_diagram(circuit, self.budget, room, ordered=True, largest_first=True)
        return None if diagram is None else (diagram, inputs)

    def _extracted(self, terms: Terms) -> tuple[Circuit, Ints]:
        """The conjunction as a circuit of its own, and the inputs that it reads."""
        pending = list(terms)
        reached = set(terms)
        while pending:
            node = pending.pop()
            if node >= self.circuit.size:
                children = set(self._gate(node).inputs) - reached
                reached |= children
                pending += children
        number = {node: place for place, node in enumerate(sorted(reached))}
        inputs = [node for node in number if node < self.circuit.size]
        gates = [self._gate(node) for node in number if node >= self.circuit.size] + [Gate(AND, len(terms), terms)]
        renumbered = [Gate(kind, need, tuple(number[child] for child in children)) for kind, need, children in gates]
        return Circuit(len(inputs), renumbered), np.array(inputs, np.intc)

    def diagram(self) -> Diagram:
        size = self.circuit.size
        rows: list[tuple[int, int, int]] = []
        roots: list[int] = []
        for members in self.sets:
            node = FAILS
            for member in members:
                rows.append((FIRST_INPUT + member, node, WORKS))
                node = FIRST_INPUT + size + len(rows) - 1
            roots.append(node)
        blocks = [np.array(rows, np.intc).reshape(-1, 3)]
        count = FIRST_INPUT + size + len(rows)
        for part, inputs in self.parts:
            places = np.concatenate([[WORKS, FAILS], FIRST_INPUT + inputs, count + np.arange(len(part.decisions))])
            blocks.append(places[part.decisions].astype(np.intc))
            roots.append(int(places[part.root]))
            count += len(part.decisions)
        return Diagram(size, np.concatenate(blocks), np.array(roots, np.intc))
