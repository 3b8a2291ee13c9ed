"""A smaller logic, and how its inputs follow from the original's."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from relmc._dataclass import dataclass
from relmc._logic.base import Logic
from relmc._logic.circuit import AND, AT_LEAST, NOT, OR, XOR, Gate
from relmc._logic.diagram import FAILS, FIRST_INPUT, WORKS, Diagram
from relmc._types import Floats, Ints


@dataclass(frozen=True)
class Reduction:
    """Input j of `logic` is node `outputs[j]`: one of the `size` original inputs, or one of the `modules` after them.

    Modules share no input, so the new inputs are independent if the original ones are.
    """

    logic: Logic
    size: int
    outputs: Sequence[int]
    modules: Sequence[Gate] = ()

    def probabilities(self, q: Floats, p: Floats) -> tuple[Floats, Floats]:
        return self.diagram.probabilities(q, p)

    @cached_property
    def diagram(self) -> Diagram:
        """All the modules as one diagram, with a root for each new input."""
        nodes = list(range(FIRST_INPUT, FIRST_INPUT + self.size))
        parts: list[Ints] = []
        rows: list[tuple[int, int, int]] = []
        count = FIRST_INPUT + self.size

        def decide(test: int, high: int, low: int) -> int:
            nonlocal count
            rows.append((test, high, low))
            count += 1
            return count - 1

        for kind, need, inputs in self.modules:
            node, *others = (nodes[child] for child in inputs)
            if kind == NOT:
                node = decide(node, WORKS, FAILS)
            elif kind == AT_LEAST:
                parts += [np.array(rows, np.intc).reshape(-1, 3), _votes([node, *others], need, count)]
                rows.clear()
                count += len(parts[-1])
                node = count - 1
            elif kind == AND:
                for other in others:
                    node = decide(other, node, WORKS)
            elif kind == OR:
                for other in others:
                    node = decide(other, FAILS, node)
            elif kind == XOR:
                for other in others:
                    node = decide(other, decide(node, WORKS, FAILS), node)
            nodes.append(node)
        decisions = np.concatenate([*parts, np.array(rows, np.intc).reshape(-1, 3)])
        return Diagram(self.size, decisions, np.array([nodes[output] for output in self.outputs], np.intc))


def vote_nodes(gate: Gate) -> int:
    """The size of the diagram for an at-least gate."""
    return gate.need * (len(gate.inputs) - gate.need + 1) if gate.kind == AT_LEAST else 0


def _votes(tests: list[int], need: int, first: int) -> Ints:
    """A grid whose node (f, w) fails the gate at f + 1 more failures, unless w + 1 more inputs work first."""
    spare = len(tests) - need + 1
    f, w = np.divmod(np.arange(need * spare), spare)
    node = first + np.arange(need * spare)
    rows = np.take(tests, f + w), np.where(f > 0, node - spare, FAILS), np.where(w > 0, node - 1, WORKS)
    return np.stack(rows, axis=1).astype(np.intc)
