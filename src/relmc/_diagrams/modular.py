"""Cut sets by modules: those of a reduced logic, and how they open out into sets of the original inputs."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from relmc._dataclass import dataclass
from relmc._diagrams.family import MAX_FAMILY_NODES, CutFamily
from relmc._logic.circuit import NOT, XOR, Builder, Circuit, Gate
from relmc._logic.diagram import FIRST_INPUT, Diagram
from relmc._logic.reduction import Reduction
from relmc._types import Bools, Floats, Ints
from relmc._work import DECISION_WORK
from relmc_c.diagrams.family import Family
from relmc_c.diagrams.forest import Forest
from relmc_c.runtime.budget import Budget


@dataclass(frozen=True)
class Modules:
    """For each input of a reduced logic, the minimal sets of original inputs that change it from its state at rest.

    Those of input j are the `rows` from `firsts[j]` to `roots[j]`. One that is true while all works is `negated`.
    """

    size: int
    rows: Ints
    firsts: Ints
    roots: Ints
    negated: Bools

    @staticmethod
    def of(reduction: Reduction, budget: Budget) -> "Modules | None":
        size, gates = reduction.size, list(reduction.modules)
        negated = _true_at_rest(reduction)
        tops = np.array(reduction.outputs, np.intc)
        for place in np.flatnonzero(negated):
            gates.append(Gate(NOT, 0, (int(tops[place]),)))
            tops[place] = size + len(gates) - 1
        order, owners = _grouped_inputs(reduction)
        forest = Forest(np.zeros(1, np.intc), budget, MAX_FAMILY_NODES)
        functions = forest.circuit(
            np.argsort(order).astype(np.intc),
            kinds=np.array([gate.kind for gate in gates], np.intc),
            needs=np.array([gate.need for gate in gates], np.intc),
            starts=np.cumsum([0, *(len(gate.inputs) for gate in gates)], dtype=np.intc),
            inputs=np.fromiter(chain.from_iterable(gate.inputs for gate in gates), np.intc),
        )
        families = forest.minimal_of_each(functions[tops])
        if forest.spent:
            return None
        # Modules share no node, so sorting by level keeps each one's rows together, with its root last.
        rows, _ = forest.export(families.tolist(), 2)
        upward = np.argsort(-rows[:, 0], kind="stable")
        places = np.append([0, 1], 2 + np.argsort(upward))
        counts = np.bincount(owners[rows[:, 0]], minlength=len(tops))
        roots = (1 + np.cumsum(counts[::-1])[::-1]).astype(np.intc)
        rows = np.column_stack([order[rows[upward, 0]], places[rows[upward, 1:]]])
        rows = np.concatenate([np.zeros((2, 3)), rows]).astype(np.intc)
        return Modules(size, rows, (roots + 1 - counts).astype(np.intc), roots, negated)

    def least(self, costs: Floats) -> Floats:
        """Of each module's cheapest set."""
        return Family(self.rows, 0).least(costs)[self.roots]

    def at_rest(self, circuit: Circuit) -> Circuit:
        """The reduced circuit over inputs that are all false while everything works."""
        builder = Builder(circuit.size)
        inputs = [builder.negation(node) if negated else node for node, negated in enumerate(self.negated.tolist())]
        return builder.circuit(builder.include(circuit, inputs))

    def family_of(self, diagram: Diagram, budget: Budget) -> CutFamily | None:
        """All the minimal sets of modules that fail an ordered diagram of the reduced logic."""
        rows = diagram.decisions
        if self.negated.any():
            rows = np.ascontiguousarray(np.where(self.negated[rows[:, :1] - FIRST_INPUT], rows[:, [0, 2, 1]], rows))
        return CutFamily.of_diagram(Diagram(diagram.size, rows, diagram.roots, diagram.order), budget)

    def opened(self, family: CutFamily, budget: Budget) -> CutFamily | None:
        """Each node gives way to a copy of its module's sets, which lead to its high branch and then its low."""
        modules, highs, lows = family.rows[2:].T
        counts = (self.roots + 1 - self.firsts)[modules].astype(np.int64)
        total = int(counts.sum())
        if total > MAX_FAMILY_NODES or budget.spend(DECISION_WORK * total):
            return None
        numbers = np.append([0, 1], 1 + np.cumsum(counts)).astype(np.intc)
        shifts = np.repeat(numbers[2:] - self.roots[modules], counts)
        originals = np.arange(2, 2 + total) - shifts
        components, high, low = self.rows[originals].T
        high = np.where(high == 1, np.repeat(numbers[highs], counts), high + shifts)
        after = np.where(self._last_starts()[originals], np.repeat(numbers[lows], counts), 0)
        rows = np.column_stack([components, high, np.where(low == 0, after, low + shifts)])
        rows = np.concatenate([np.zeros((2, 3), np.intc), rows.astype(np.intc)])
        return CutFamily(self.size, rows, int(numbers[family.root]), family.complete)

    def _last_starts(self) -> Bools:
        """The rows at which a module's last sets start. As the sets are minimal, no high branch leads there."""
        lows = self.rows[:, 2]
        onward = np.where(lows == 0, np.arange(len(lows)), lows)
        while (onward[onward] != onward).any():
            onward = onward[onward]
        marks = np.zeros(len(lows), bool)
        marks[onward[self.roots]] = True
        return marks


def _true_at_rest(reduction: Reduction) -> Bools:
    values = [False] * reduction.size
    for kind, need, inputs in reduction.modules:
        count = sum(values[child] for child in inputs)
        values.append(not count if kind == NOT else count % 2 == 1 if kind == XOR else count >= need)
    return np.array([values[output] for output in reduction.outputs], bool)


def _grouped_inputs(reduction: Reduction) -> tuple[Ints, Ints]:
    """The original inputs, module by module and then the unused ones, and the module at each used place."""
    size = reduction.size
    owners: dict[int, int] = {}
    for place, output in enumerate(reduction.outputs):
        pending = [output]
        while pending:
            node = pending.pop()
            if node < size:
                owners[node] = place
            else:
                # The newest part goes deepest, where joining the others to it does not copy it.
                pending += sorted(reduction.modules[node - size].inputs, reverse=True)
    order = [*owners, *(node for node in range(size) if node not in owners)]
    return np.array(order, np.intc), np.array(list(owners.values()), np.intc)


class ReducedDiagram(NamedTuple):
    """The diagram of a reduced logic. It has one root, or one for each sequence that counts."""

    core: Diagram
    reduction: Reduction

    def probabilities(self, q: Floats, p: Floats) -> Floats:
        return self.core.probabilities(*self.reduction.probabilities(q, p))[0]

    def over_originals(self) -> Diagram:
        """One that tests the modules' own diagrams."""
        inner = self.reduction.diagram
        first = FIRST_INPUT + inner.size + len(inner.decisions)
        numbers = np.concatenate([[0, 1], inner.roots, first + np.arange(len(self.core.decisions))]).astype(np.intc)
        decisions = np.concatenate([inner.decisions, numbers[self.core.decisions]])
        return Diagram(inner.size, decisions, numbers[self.core.roots])
