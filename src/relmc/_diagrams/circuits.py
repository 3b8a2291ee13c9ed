"""Binary decision diagrams of circuits."""

import numpy as np

from relmc._logic.circuit import Circuit
from relmc._logic.diagram import FIRST_INPUT, Diagram
from relmc._types import Ints
from relmc._work import DIAGRAM_GATE_WORK
from relmc_c.diagrams.forest import NO_LIMIT, Forest
from relmc_c.runtime.budget import Budget


def depth_first(circuit: Circuit, *, largest_first: bool = False) -> list[int]:
    """All nodes as a depth-first walk from the top first meets them; inputs it never meets come last."""
    size, gates = circuit.size, circuit.gates
    bulk = [1.0] * size
    if largest_first:
        for gate in gates:
            bulk.append(sum(bulk[child] for child in gate.inputs))
    seen: dict[int, None] = {}
    pending = [circuit.top]
    while pending:
        node = pending.pop()
        if node not in seen:
            seen[node] = None
            inputs = gates[node - size].inputs[::-1] if node >= size else ()
            pending += sorted(inputs, key=bulk.__getitem__) if largest_first else inputs
    return [*seen, *(node for node in range(size) if node not in seen)]


def input_order(circuit: Circuit, *, largest_first: bool = False) -> Ints:
    return np.array([n for n in depth_first(circuit, largest_first=largest_first) if n < circuit.size], np.intc)


def independent_gates(circuit: Circuit) -> set[int]:
    """The gates whose descendants are met only through them (Dutuit and Rauzy, 1996)."""
    size, gates = circuit.size, circuit.gates
    first, last, left = ([0] * (circuit.top + 1) for _ in range(3))
    pending = [circuit.top]
    date = 0
    while pending:
        node = pending.pop()
        date += 1
        if node < 0:
            left[~node] = date
            continue
        last[node] = date
        if not first[node]:
            first[node] = date
            if node >= size:
                pending += [~node, *gates[node - size].inputs]
    found = set()
    for node, gate in enumerate(gates[:-1], size):
        earliest, latest = min(first[n] for n in gate.inputs), max(last[n] for n in gate.inputs)
        if first[node] < earliest and latest < left[node]:
            found.add(node)
        first[node], last[node] = min(first[node], earliest), max(last[node], latest)
    return found


def build(
    circuit: Circuit,
    forest: Forest,
    levels: dict[int, int],
    budget: Budget,
    allowance: int = NO_LIMIT,
) -> dict[int, int] | None:
    """The functions of the top and of every gate that has a level; above it, such a gate is just a variable."""
    if budget.spend(DIAGRAM_GATE_WORK * len(circuit.gates)):
        return None
    functions = [forest.variable(levels[node]) for node in range(circuit.size)]
    roots = {}
    for node, (kind, need, inputs) in enumerate(circuit.gates, circuit.size):
        function = forest.gate(kind, need, [functions[child] for child in inputs], allowance)
        if forest.spent:
            return None
        if node in levels or node == circuit.top:
            roots[node] = function
        # A variable is made after its module's nodes, so children still come before their parents.
        functions.append(forest.variable(levels[node]) if node in levels and function > 1 else function)
    return roots


def truncated_diagram(circuit: Circuit, order: int, budget: Budget, max_nodes: int) -> Diagram | None:
    """A diagram that is right for states with at most `order` failures."""
    inputs = input_order(circuit)
    forest = Forest(np.ones(circuit.size, np.intc), budget, max_nodes)
    roots = build(circuit, forest, {node: level for level, node in enumerate(inputs.tolist())}, budget, order)
    return None if roots is None else exported(forest, roots[circuit.top], inputs)


def exported(forest: Forest, root: int, order: Ints) -> Diagram | None:
    """The ordered diagram of a function whose levels are the inputs in this order."""
    if forest.spent:
        return None
    decisions, number = forest.export([root], FIRST_INPUT + len(order))
    decisions[:, 0] = FIRST_INPUT + order[decisions[:, 0]]
    return Diagram(len(order), decisions, number[[root]], order)


def circuit_diagram(
    circuit: Circuit, budget: Budget, max_nodes: int, *, ordered: bool, largest_first: bool
) -> Diagram | None:
    """Unless it must be `ordered`, each independent module gets a diagram of its own."""
    size = circuit.size
    if budget.left < DIAGRAM_GATE_WORK * len(circuit.gates) and budget.spend(budget.left):
        return None
    modules = set() if ordered else independent_gates(circuit)
    variables = [n for n in depth_first(circuit, largest_first=largest_first) if n < size or n in modules]
    forest = Forest(np.zeros(1, np.intc), budget, max_nodes)
    roots = build(circuit, forest, {node: level for level, node in enumerate(variables)}, budget)
    if roots is None:
        return None
    decisions, number = forest.export(list(roots.values()), FIRST_INPUT + size)
    tests = np.array([FIRST_INPUT + n if n < size else number[roots[n]] for n in variables], np.intc)
    decisions[:, 0] = tests[decisions[:, 0]]
    return Diagram(size, decisions, number[[roots[circuit.top]]], np.array(variables, np.intc) if ordered else None)
