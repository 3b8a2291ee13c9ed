"""A decision diagram for any logic."""

import numpy as np

from relmc._diagrams.circuits import circuit_diagram
from relmc._diagrams.sweep import graph_diagram
from relmc._logic.base import Logic
from relmc._logic.diagram import FIRST_INPUT, Diagram
from relmc._logic.function import Function
from relmc._logic.graph import Graph
from relmc._logic.weighted import WeightedSum
from relmc_c.budget import Budget

MAX_NODES = 30_000_000
MAX_ENUMERATED = 22


def diagram_of(logic: Logic, budget: Budget, *, ordered: bool = False, max_nodes: int = MAX_NODES) -> Diagram | None:
    """None if the budget or the nodes run out."""
    return logic.compiled(("diagram", ordered, max_nodes), budget, lambda: _compile(logic, budget, ordered, max_nodes))


def _compile(logic: Logic, budget: Budget, ordered: bool, max_nodes: int) -> Diagram | None:
    if isinstance(logic, Function):
        return _enumerated(logic, budget, max_nodes)
    if isinstance(logic, WeightedSum) and logic.plain:
        return logic.term_diagram(budget, max_nodes)
    if isinstance(logic, Graph) and not (logic.directed or logic.shares_inputs):
        swept = graph_diagram(logic, budget, max_nodes)
        # Gates do better only where vertices fail and have many neighbours, which makes the frontier wide.
        if swept is not None or (logic.edges[:, 2] >= 0).all():
            return swept
    circuit = logic.as_circuit(budget)
    if circuit is None:
        return None
    # Neither order of the inputs suits all trees, so they take turns with growing room.
    nodes = 100_000
    while not budget.spend(0):
        for largest_first in (True, False):
            found = circuit_diagram(
                circuit, budget, min(nodes, max_nodes), ordered=ordered, largest_first=largest_first
            )
            if found is not None:
                return found
        if nodes >= max_nodes:
            break
        nodes *= 6
    return None


def _enumerated(logic: Logic, budget: Budget, max_nodes: int) -> Diagram | None:
    """From the truth table, merging equal halves one input at a time."""
    size, states = logic.size, 1 << min(logic.size, MAX_ENUMERATED)
    if size > MAX_ENUMERATED or states > 8 * max_nodes or budget.spend(states * (logic.cost / 512 + 200)):
        return None
    parts = []
    for start in range(0, states, 1 << 14):
        parts.append(logic.truth_table(start, min(start + (1 << 14), states)))
        if budget.spend(0):
            return None
    nodes, rows, count = np.concatenate(parts).astype(np.int64), [], FIRST_INPUT + size
    for bit in range(size):
        low, high = nodes[::2].copy(), nodes[1::2]
        differ = low != high
        pairs, which = np.unique(high[differ] << 32 | low[differ], return_inverse=True)
        rows.append(np.stack([np.full(len(pairs), FIRST_INPUT + bit), pairs >> 32, pairs & 0xFFFFFFFF], axis=1))
        low[differ] = count + which
        nodes, count = low, count + len(pairs)
    order = np.arange(size, dtype=np.intc)[::-1].copy()
    return Diagram(size, np.concatenate(rows).astype(np.intc), nodes.astype(np.intc), order)
