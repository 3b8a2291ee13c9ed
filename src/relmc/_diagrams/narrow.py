"""Long, narrow circuits, whose diagrams grow only in proportion to their length."""

from itertools import chain

import numpy as np

from relmc._diagrams.circuits import circuit_diagram
from relmc._logic.circuit import Circuit
from relmc._logic.diagram import Diagram
from relmc._work import EXACT_NODES
from relmc_c.runtime.budget import Budget


def shared_width(circuit: Circuit) -> int:
    """The most nodes that, at any point in the order of the gates, have been read and will be read again."""
    gates = len(circuit.gates)
    nodes = np.fromiter(chain.from_iterable(gate.inputs for gate in circuit.gates), np.intp)
    readers = np.repeat(np.arange(gates), [len(gate.inputs) for gate in circuit.gates])
    first, last = np.full(circuit.top, gates), np.zeros(circuit.top, np.intp)
    np.minimum.at(first, nodes, readers)
    np.maximum.at(last, nodes, readers)
    shared = first < last
    opened, closed = (np.bincount(ends[shared], minlength=gates) for ends in (first, last))
    return int(np.cumsum(opened - closed).max())


def narrow_diagram(circuit: Circuit, budget: Budget) -> Diagram | None:
    """One try, with the inputs as they come: that order is already a good one."""

    def build() -> Diagram | None:
        return circuit_diagram(circuit, budget, EXACT_NODES, ordered=True, largest_first=False)

    return circuit.compiled("narrow diagram", budget, build)
