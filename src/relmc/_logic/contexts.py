"""Folds a node where the gates above leave it only one state that matters: in "a and (a or b)", the second a."""

from collections import Counter

from relmc._logic.circuit import AND, FALSE, OR, TRUE, Builder, Circuit

MAX_ASSUMED = 256  # states carried down to one gate, which keeps the work in proportion to the circuit

Context = dict[int, int]  # nodes, and the constants that may stand for them


def _contexts(circuit: Circuit) -> dict[int, Context]:
    """For each gate, what holds on every path by which its state can reach the top."""
    size = circuit.size
    readings = Counter(child for gate in circuit.gates for child in gate.inputs)
    contexts: dict[int, Context] = {circuit.top: {}}
    for node in range(circuit.top, size - 1, -1):
        kind, _, inputs = circuit.gates[node - size]
        below = contexts[node]
        if kind <= OR and len(below) < MAX_ASSUMED:
            shared = [child for child in inputs if readings[child] > 1]
            if shared:
                below = dict.fromkeys(shared[:MAX_ASSUMED], TRUE if kind == AND else FALSE) | below
        for child in inputs:
            if child >= size:
                other = contexts.get(child, below)
                contexts[child] = below if other is below else dict(other.items() & below.items())
    return contexts


def in_context(circuit: Circuit) -> Circuit:
    """The same function of the same inputs, with fewer readings of shared nodes."""
    contexts = _contexts(circuit)
    builder = Builder(circuit.size)
    nodes = list(range(circuit.size))
    for node, (kind, need, inputs) in enumerate(circuit.gates, circuit.size):
        context = contexts[node]
        nodes.append(builder.gate(kind, [context.get(child, nodes[child]) for child in inputs], need))
    return builder.circuit(nodes[-1])
