"""Several functions of the same inputs that share their gates, as the sequences of an event tree do."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from relmc._logic.circuit import AT_LEAST, OR, Builder, Circuit, Gate
from relmc._logic.reduction import Reduction
from relmc._logic.simplify import simplify

READINGS = 3  # of each root by a vote that stands for them all: enough to make it neither an or nor an and


@dataclass(frozen=True)
class Bundle:
    """Nodes are numbered as in a circuit. Each root is a node, TRUE or FALSE. Equal bundles have equal diagrams."""

    size: int
    gates: tuple[Gate, ...]
    roots: tuple[int, ...]

    def any_of(self, places: Iterable[int]) -> Circuit:
        """True where one of the roots at these places is."""
        builder = Builder(self.size)
        builder.gates = list(self.gates)
        return builder.circuit(builder.gate(OR, [self.roots[place] for place in places]))

    def joined(self) -> tuple[Circuit, list[int]]:
        """A circuit whose top reads each distinct root that is not constant, and those roots."""
        nodes = list(dict.fromkeys(root for root in self.roots if root >= 0))
        builder = Builder(self.size)
        builder.gates = [*self.gates, Gate(AT_LEAST, 2, tuple(nodes) * READINGS)]
        return builder.circuit(self.size + len(self.gates)), nodes

    def simplified(self) -> tuple["Bundle", Reduction]:
        """Over fewer inputs, and how those follow from these. No gate is merged into a vote, so the roots survive."""
        circuit, nodes = self.joined()
        none = np.zeros(self.size, bool)
        reduction = simplify(circuit, none, none, True) if nodes else None
        if reduction is None or not _still_reads(reduction, len(nodes)):
            reduction = Reduction(circuit, self.size, range(self.size))
        assert isinstance(reduction.logic, Circuit)
        *gates, top = reduction.logic.gates
        number = dict(zip(nodes, top.inputs, strict=False))
        return Bundle(reduction.logic.size, tuple(gates), tuple(number.get(r, r) for r in self.roots)), reduction


def _still_reads(reduction: Reduction, roots: int) -> bool:
    """A root that turns out to be constant drops out of the vote, and then the others cannot be told apart."""
    assert isinstance(reduction.logic, Circuit)
    top = reduction.logic.gates[-1]
    return (top.kind, top.need, len(top.inputs)) == (AT_LEAST, 2, READINGS * roots)


def bundle_of(builder: Builder, roots: Sequence[int]) -> Bundle:
    return Bundle(builder.size, tuple(builder.gates), tuple(roots))
