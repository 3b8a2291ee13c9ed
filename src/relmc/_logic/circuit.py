"""Circuits of gates, and a builder that folds constants and merges identical gates."""

from collections import Counter
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from relmc._checkpoints import STEPS_APART, checkpoint
from relmc._logic.base import Logic
from relmc._types import Ints
from relmc._work import CIRCUIT_GATE_WORK, CIRCUIT_WIRE_WORK, CIRCUIT_WORK
from relmc_c.structures import circuit as kernel

AND, OR, AT_LEAST, NOT, XOR = range(5)
TRUE, FALSE = -1, -2
TOWARD, AGAINST, BOTH = 1, 2, 3  # a node's polarity, as two bits


class Gate(NamedTuple):
    kind: int
    need: int  # the failed inputs that fail an and, or or at-least gate
    inputs: tuple[int, ...]


def sign_below(kind: int, sign: int) -> int:
    """The polarity that a gate of this kind and polarity gives its inputs."""
    if kind < NOT:
        return sign
    return BOTH if kind == XOR or sign == BOTH else BOTH - sign


def gate_arrays(gates: Sequence[Gate]) -> tuple[Ints, Ints, Ints, Ints]:
    """For the kernels: the kinds, the needs, where each gate's inputs start, and all the inputs."""
    kinds, needs, inputs = zip(*gates, strict=True) if gates else ((), (), ())
    starts = np.cumsum([0, *map(len, inputs)], dtype=np.intc)
    return np.array(kinds, np.intc), np.array(needs, np.intc), starts, np.fromiter(chain(*inputs), np.intc)


class Circuit(Logic):
    """Nodes are the inputs and then the gates, in topological order with the top last."""

    def __init__(self, size: int, gates: list[Gate]) -> None:
        super().__init__(size)
        self.gates = gates

    @property
    def top(self) -> int:
        return self.size + len(self.gates) - 1

    @property
    def constant(self) -> bool | None:
        return None if self.gates[-1].inputs else self.gates[-1].kind == AND

    @cached_property
    def polarity(self) -> list[int]:
        """For each node, whether its failure works toward the top's, against it, or both."""
        signs = [0] * self.top + [TOWARD]
        for node in range(self.top, self.size - 1, -1):
            kind, _, inputs = self.gates[node - self.size]
            sign = sign_below(kind, signs[node])
            for child in inputs:
                signs[child] |= sign
        return signs

    @cached_property
    def monotone(self) -> bool:
        return all(gate.kind < NOT for gate in self.gates) or max(self.polarity[: self.size]) <= TOWARD

    @cached_property
    def arrays(self) -> tuple[Ints, Ints, Ints, Ints]:
        return gate_arrays(self.gates)

    @property
    def cost(self) -> float:
        return CIRCUIT_WORK + CIRCUIT_GATE_WORK * len(self.gates) + CIRCUIT_WIRE_WORK * len(self.arrays[3])

    def structure(self) -> kernel.Circuit:
        return kernel.Circuit(self.size, *self.arrays)


def constant(size: int, failed: bool) -> Circuit:
    return Builder(size).circuit(TRUE if failed else FALSE)


class Builder:
    def __init__(self, size: int) -> None:
        self.size = size
        self.gates: list[Gate] = []
        self._known: dict[tuple[int, ...], int] = {}
        self._opposite: dict[int, int] = {TRUE: FALSE, FALSE: TRUE}

    def _add(self, kind: int, need: int, inputs: Collection[int]) -> int:
        fresh = self.size + len(self.gates)
        node = self._known.setdefault((kind, need, *sorted(inputs)), fresh)
        if node == fresh:
            self.gates.append(Gate(kind, need, tuple(inputs)))
            if not len(self.gates) % STEPS_APART:
                checkpoint()
        return node

    def negation(self, node: int) -> int:
        if node not in self._opposite:
            negated = self._opposite[node] = self._add(NOT, 0, [node])
            self._opposite[negated] = node
        return self._opposite[node]

    def gate(self, kind: int, inputs: Sequence[int], need: int = 0) -> int:
        """The node, or constant, for a gate over nodes and constants."""
        if kind == NOT:
            return self.negation(inputs[0])
        if kind == XOR:
            odd = [node for node, count in Counter(inputs).items() if node >= 0 and count % 2]
            node = self._add(XOR, 0, odd) if len(odd) > 1 else next(iter(odd), FALSE)
            return self.negation(node) if inputs.count(TRUE) % 2 else node
        if kind == AT_LEAST:
            need -= inputs.count(TRUE)
            inputs = [node for node in inputs if node >= 0]
            if not 0 < need <= len(inputs):
                return TRUE if need <= 0 else FALSE
            if 1 < need < len(inputs):
                return self._add(AT_LEAST, need, inputs)
            kind = OR if need == 1 else AND
        decisive, neutral = (TRUE, FALSE) if kind == OR else (FALSE, TRUE)
        distinct = dict.fromkeys(inputs)
        distinct.pop(neutral, None)
        if decisive in distinct:
            return decisive
        has_negations = len(self._opposite) > 2  # besides the two constants
        if has_negations and not distinct.keys().isdisjoint(map(self._opposite.get, distinct)):
            return decisive
        if len(distinct) < 2:
            return next(iter(distinct), neutral)
        return self._add(kind, 1 if kind == OR else len(distinct), distinct)

    def include(self, circuit: Circuit, inputs: Sequence[int]) -> int:
        """Copy a circuit in, with these nodes or constants for its inputs."""
        nodes = list(inputs)
        for kind, need, children in circuit.gates:
            nodes.append(self.gate(kind, [nodes[child] for child in children], need))
        return nodes[-1]

    def circuit(self, top: int) -> Circuit:
        """The gates under the top, and no others."""
        if top == TRUE:
            return Circuit(self.size, [Gate(AND, 0, ())])
        if top < self.size:
            return Circuit(self.size, [Gate(OR, 1, () if top == FALSE else (top,))])
        used = {top}
        for node in range(top, self.size - 1, -1):
            if node in used:
                used.update(self.gates[node - self.size].inputs)
        kept = sorted(node for node in used if node >= self.size)
        if len(kept) == top + 1 - self.size:
            return Circuit(self.size, self.gates[: len(kept)])
        number = {node: self.size + place for place, node in enumerate(kept)}
        gates = (self.gates[node - self.size] for node in kept)
        return Circuit(self.size, [Gate(k, need, tuple([number.get(n, n) for n in ins])) for k, need, ins in gates])
