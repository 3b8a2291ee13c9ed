"""A circuit as arithmetic on probabilities, which is exact once the states of its shared nodes are given.

A node has a rail for its chance of being true, one for false, or both. Each rail is an increasing function of other
rails, so negation costs nothing, nothing cancels, and bounds on the inputs give a bound on the top.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from relmc._engine.plan import Recipe
from relmc._logic.circuit import AGAINST, NOT, TOWARD, XOR, Circuit, sign_below
from relmc._types import Floats, Ints
from relmc._work import RAIL_STEP_WORK, RAIL_TERM_WORK
from relmc_c.static import rails as kernel

GIVEN, COPY, ALL, ANY, VOTE, SUM = range(6)
ABSENT = -1
BATCH = 16  # samples that the kernels take at once
MAX_FAN_IN = 6  # a wider step is cut into a tree, so that one changed input costs a logarithm

Pair = tuple[int, int]  # the steps for true and for false


@dataclass(frozen=True)
class Rails:
    """Steps in topological order, with the top's last. Each reading of a shared node goes through a `COPY`."""

    kinds: Ints
    needs: Ints
    starts: Ints
    inputs: Ints
    given: Floats  # the value of each `GIVEN` step
    shared: Ints  # a row for each shared node, in topological order: its two rails
    nodes: Ints  # and its number in the circuit

    @property
    def size(self) -> int:
        return len(self.kinds)

    @property
    def recipe(self) -> Recipe:
        return Recipe(kernel.Rails, self.kinds, self.needs, self.starts, self.inputs, self.given, self.work)

    @cached_property
    def copies(self) -> Ints:
        return np.flatnonzero(self.kinds == COPY).astype(np.intc)

    @cached_property
    def originals(self) -> Ints:
        """The rail that each copy reads."""
        return self.inputs[self.starts[self.copies]]

    @cached_property
    def owners(self) -> Ints:
        """The row of `shared` that each copy reads."""
        rows = np.zeros(self.size + 1, np.intc)  # the last takes the absent rails
        rows[self.shared.T] = np.arange(len(self.shared))
        return rows[self.originals]

    @cached_property
    def readers(self) -> tuple[list[int], list[int]]:
        """Where each step's readers start, and all of those in one list."""
        steps = np.repeat(np.arange(self.size), np.diff(self.starts))
        starts = np.append(0, np.cumsum(np.bincount(self.inputs, minlength=self.size)))
        return starts.tolist(), steps[np.argsort(self.inputs, kind="stable")].tolist()

    @cached_property
    def vote_cells(self) -> float:
        """In the tables of all the at-least gates, which alone can outgrow the circuit."""
        return float(self.needs.astype(float) @ np.diff(self.starts))

    @cached_property
    def work(self) -> Ints:
        """Of each step, for a batch of samples."""
        counts = np.diff(self.starts)
        terms = np.where(self.kinds == VOTE, self.needs * (counts - self.needs + 1.0), counts)
        work = np.where(self.kinds == GIVEN, 0, RAIL_STEP_WORK + RAIL_TERM_WORK * terms)
        return np.minimum(work, np.iinfo(np.intc).max).astype(np.intc)


class _Writer:
    def __init__(self) -> None:
        self.steps: list[tuple[int, int, Sequence[int], float]] = []

    def add(self, kind: int, inputs: Sequence[int], need: int = 0, given: float = 0.0) -> int:
        self.steps.append((kind, need, inputs, given))
        return len(self.steps) - 1

    def at_least(self, need: int, inputs: Sequence[int]) -> int:
        if 1 < need < len(inputs):
            return self.add(VOTE, inputs, need)
        kind = ANY if need == 1 else ALL
        while len(inputs) > MAX_FAN_IN:
            inputs = [self.add(kind, inputs[j : j + MAX_FAN_IN]) for j in range(0, len(inputs), MAX_FAN_IN)]
        return self.add(kind, inputs)

    def differing(self, first: Pair, second: Pair) -> int:
        return self.add(SUM, [self.add(ALL, [first[0], second[1]]), self.add(ALL, [first[1], second[0]])])

    def gate(self, kind: int, need: int, inputs: list[Pair], sign: int) -> Pair:
        if kind == XOR:
            odd = inputs[0]
            for other in inputs[1:]:
                odd = self.differing(odd, other), self.differing(odd, (other[1], other[0]))
            inputs, need = [odd], 1
        elif kind == NOT:
            inputs, need = [(inputs[0][1], inputs[0][0])], 1
        true = self.at_least(need, [pair[0] for pair in inputs]) if sign & TOWARD else ABSENT
        false = self.at_least(len(inputs) + 1 - need, [pair[1] for pair in inputs]) if sign & AGAINST else ABSENT
        return true, false


def rails_of(circuit: Circuit, q: Floats, p: Floats) -> Rails:
    writer = _Writer()
    signs = circuit.polarity
    readings = Counter(chain.from_iterable(gate.inputs for gate in circuit.gates))
    pairs: list[Pair] = []
    for sign, chance, complement in zip(signs, q.tolist(), p.tolist(), strict=False):
        true = writer.add(GIVEN, (), given=chance) if sign & TOWARD else ABSENT
        pairs.append((true, writer.add(GIVEN, (), given=complement) if sign & AGAINST else ABSENT))

    def read(node: int, sign: int) -> Pair:
        if readings[node] == 1:
            return pairs[node]
        true = writer.add(COPY, [pairs[node][0]]) if sign & TOWARD else ABSENT
        return true, writer.add(COPY, [pairs[node][1]]) if sign & AGAINST else ABSENT

    for (kind, need, inputs), sign in zip(circuit.gates, signs[circuit.size :], strict=True):
        pairs.append(writer.gate(kind, need, [read(child, sign_below(kind, sign)) for child in inputs], sign))
    kinds, needs, read_steps, given = zip(*writer.steps, strict=True)
    shared = sorted(node for node, count in readings.items() if count > 1)
    return Rails(
        kinds=np.array(kinds, np.intc),
        needs=np.array(needs, np.intc),
        starts=np.cumsum([0, *map(len, read_steps)], dtype=np.intc),
        inputs=np.fromiter(chain.from_iterable(read_steps), np.intc),
        given=np.array(given),
        shared=np.array([pairs[node] for node in shared], np.intc).reshape(-1, 2),
        nodes=np.array(shared, np.intc),
    )
