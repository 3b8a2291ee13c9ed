"""A decision diagram for any logic."""

import numpy as np

from relmc._diagrams.circuits import circuit_diagram, exported
from relmc._diagrams.sweep import graph_diagram
from relmc._logic.base import Logic
from relmc._logic.diagram import FIRST_INPUT, Diagram
from relmc._logic.function import STATES_AT_ONCE, Function
from relmc._logic.graph import Graph
from relmc._logic.reduction import Reduction
from relmc._logic.rewriting import as_circuit, reduced
from relmc._logic.weighted import WeightedSum
from relmc._work import DIAGRAM_GATE_WORK, LANES, TRUTH_TABLE_WORK
from relmc_c.diagrams.forest import Forest
from relmc_c.runtime.budget import Budget

MAX_NODES = 30_000_000  # of a diagram, unless the caller says otherwise; it bounds the memory
MAX_ENUMERATED = 22  # inputs of a function whose whole truth table is taken
STATES_PER_NODE = 8  # of a truth table, that may be held for each node allowed
FIRST_NODES = 100_000  # that an order of a circuit's inputs is first allowed ...
FIRST_NODES_PER_GATE = 20  # ... and for each gate
ROOM_GROWTH = 6  # from one turn to the next, so that the turns that failed cost little beside the last


def diagram_of(logic: Logic, budget: Budget, *, ordered: bool = False, max_nodes: int = MAX_NODES) -> Diagram | None:
    """None if the budget or the nodes run out."""
    return logic.compiled(("diagram", ordered, max_nodes), budget, lambda: _compile(logic, budget, ordered, max_nodes))


def _compile(logic: Logic, budget: Budget, ordered: bool, max_nodes: int, *, collapsed: bool = False) -> Diagram | None:
    if isinstance(logic, Function):
        return _enumerated(logic, budget, max_nodes)
    if isinstance(logic, WeightedSum) and logic.plain:
        return logic.term_diagram(budget, max_nodes)
    if isinstance(logic, Graph) and not (logic.directed or logic.shares_inputs):
        none = np.zeros(logic.size, bool)
        reduction = reduced(logic, none, none, collapse=True) if ordered and not collapsed else None
        if reduction and reduction.modules:
            core = _compile(reduction.logic, budget, True, max_nodes, collapsed=True)
            return _expanded(core and compacted(core, budget), reduction, budget, max_nodes)
        swept = graph_diagram(logic, budget, max_nodes)
        # Gates do better only where vertices fail and have many neighbours, which makes the frontier wide.
        if swept is not None or (logic.edges[:, 2] >= 0).all():
            return swept
    circuit = as_circuit(logic, budget)
    if circuit is None:
        return None
    # Neither order of the inputs suits all trees, so they take turns with growing room.
    nodes = FIRST_NODES + FIRST_NODES_PER_GATE * len(circuit.gates)
    while not budget.spend(0):
        for largest_first in (True, False):
            found = circuit_diagram(
                circuit, budget, min(nodes, max_nodes), ordered=ordered, largest_first=largest_first
            )
            if found is not None:
                return found
        if nodes >= max_nodes:
            break
        nodes *= ROOM_GROWTH
    return None


def compacted(diagram: Diagram, budget: Budget) -> Diagram | None:
    """An ordered diagram with its equal nodes merged, which pays if it is to be used often."""
    if diagram.order is None or not len(diagram.decisions):
        return diagram
    forest = Forest(np.zeros(1, np.intc), budget, len(diagram.decisions) + 3)
    return exported(forest, forest.adopt(diagram.decisions, diagram.levels(), diagram.root), diagram.order)


def _expanded(core: Diagram | None, reduction: Reduction, budget: Budget, max_nodes: int) -> Diagram | None:
    """From an ordered diagram over modules to one over their components."""
    if core is None or core.order is None or budget.spend(DIAGRAM_GATE_WORK * len(reduction.modules)):
        return None
    size = reduction.size
    order: dict[int, None] = {}
    pending = [reduction.outputs[j] for j in core.order[::-1]]
    while pending:
        node = pending.pop()
        if node < size:
            order[node] = None
        else:
            pending += reduction.modules[node - size].inputs
    inputs = np.array([*order, *(node for node in range(size) if node not in order)], np.intc)
    forest = Forest(np.zeros(1, np.intc), budget, max_nodes)
    functions = [forest.variable(level) for level in np.argsort(inputs).tolist()]
    for kind, need, children in reduction.modules:
        functions.append(forest.gate(kind, need, [functions[child] for child in children]))
    outputs = np.array([functions[node] for node in reduction.outputs], np.intc)
    return exported(forest, forest.compose(core.decisions, outputs, core.root), inputs)


def _enumerated(logic: Logic, budget: Budget, max_nodes: int) -> Diagram | None:
    """From the truth table, merging equal halves one input at a time."""
    size = logic.size
    if size > MAX_ENUMERATED:
        return None
    states = 1 << size
    if states > STATES_PER_NODE * max_nodes or budget.spend(states * (logic.cost / LANES + TRUTH_TABLE_WORK)):
        return None
    parts = []
    for start in range(0, states, STATES_AT_ONCE):
        parts.append(logic.truth_table(start, min(start + STATES_AT_ONCE, states)))
        if budget.spend(0):
            return None
    nodes = np.concatenate(parts).astype(np.int64)
    rows = []
    count = FIRST_INPUT + size
    for bit in range(size):
        low, high = nodes[::2].copy(), nodes[1::2]
        differ = low != high
        pairs, which = np.unique(high[differ] << 32 | low[differ], return_inverse=True)
        rows.append(np.stack([np.full(len(pairs), FIRST_INPUT + bit), pairs >> 32, pairs & 0xFFFFFFFF], axis=1))
        low[differ] = count + which
        nodes = low
        count += len(pairs)
    order = np.arange(size, dtype=np.intc)[::-1].copy()
    return Diagram(size, np.concatenate(rows).astype(np.intc), nodes.astype(np.intc), order)
