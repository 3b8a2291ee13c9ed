"""Simplifies a circuit: folds constants, merges gates, and collapses independent modules into single inputs."""

from collections import defaultdict

import numpy as np

from relmc._checkpoints import STEPS_APART, checkpoint
from relmc._logic.circuit import AGAINST, AND, AT_LEAST, BOTH, FALSE, NOT, OR, TRUE, XOR, Builder, Circuit, Gate
from relmc._logic.reduction import Reduction, vote_nodes
from relmc._types import Bools

MAX_PASSES = 6  # each may open the way for another, but what is left only makes the methods slower
MAX_VOTE_NODES = 2_000_000  # in the diagrams of all the at-least gates that become modules


def simplify(circuit: Circuit, failed: Bools, working: Bools, collapse: bool) -> Reduction:
    size = circuit.size
    if failed.any() or working.any():
        builder = Builder(size)
        inputs = np.where(failed, TRUE, np.where(working, FALSE, np.arange(size))).tolist()
        circuit = builder.circuit(builder.include(circuit, inputs))
    modules: list[Gate] = []
    outputs = list(range(size))
    for _ in range(MAX_PASSES if collapse else 1):
        before = circuit.size, len(circuit.gates)
        circuit = _coalesced(_with_negations_at_inputs(circuit))
        if collapse:
            circuit = _Collapse(circuit, outputs, modules, size).run()
        circuit, outputs = _without_unused_inputs(circuit, outputs)
        if (circuit.size, len(circuit.gates)) == before:
            break
    return Reduction(circuit, size, outputs, modules)


def _with_negations_at_inputs(circuit: Circuit) -> Circuit:
    """De Morgan's laws, where they duplicate no gate."""
    if all(gate.kind != NOT for gate in circuit.gates) or BOTH in circuit.polarity[circuit.size :]:
        return circuit
    if any(gate.kind == XOR for gate in circuit.gates):
        return circuit
    size = circuit.size
    builder = Builder(size)
    nodes = list(range(size))
    for (kind, need, inputs), sign in zip(circuit.gates, circuit.polarity[size:], strict=True):
        negated = (sign == AGAINST) != (kind == NOT)
        children = [builder.negation(child) if negated and child < size else nodes[child] for child in inputs]
        if kind == NOT:
            need = 1
        elif negated:
            need = len(inputs) + 1 - need
        nodes.append(builder.gate(AT_LEAST, children, need))
    return builder.circuit(nodes[-1])


def _readers(circuit: Circuit) -> list[list[int]]:
    if circuit.top > STEPS_APART:
        checkpoint()
    readers: list[list[int]] = [[] for _ in range(circuit.top + 1)]
    for node, gate in enumerate(circuit.gates, circuit.size):
        for child in gate.inputs:
            readers[child].append(node)
    return readers


def _coalesced(circuit: Circuit) -> Circuit:
    """Merge each and or or gate into its reader, if it has only one and that is of its kind."""
    size, gates = circuit.size, circuit.gates
    readers = _readers(circuit)
    merged = {
        node
        for node, gate in enumerate(gates, size)
        if gate.kind <= OR and len(readers[node]) == 1 and gates[readers[node][0] - size].kind == gate.kind
    }
    if not merged:
        return circuit
    builder = Builder(size)
    nodes = list(range(circuit.top + 1))
    for node, (kind, need, inputs) in enumerate(gates, size):
        if node not in merged:
            pending = list(reversed(inputs))
            flat = []
            while pending:
                child = pending.pop()
                if child in merged:
                    pending += reversed(gates[child - size].inputs)
                else:
                    flat.append(nodes[child])
            nodes[node] = builder.gate(kind, flat, need)
    return builder.circuit(nodes[-1])


class _Collapse:
    """One pass up the circuit. A module takes the place of its first input, so no input is ever added."""

    def __init__(self, circuit: Circuit, outputs: list[int], modules: list[Gate], first_module: int) -> None:
        self.circuit = circuit
        self.outputs = outputs
        self.modules = modules
        self.first_module = first_module

    def merge(self, kind: int, need: int, inputs: list[int]) -> int:
        self.modules.append(Gate(kind, len(inputs) if kind == AND else need, tuple(self.outputs[i] for i in inputs)))
        self.outputs[inputs[0]] = self.first_module + len(self.modules) - 1
        return inputs[0]

    def run(self) -> Circuit:
        size, gates = self.circuit.size, self.circuit.gates
        readers = _readers(self.circuit)
        builder = Builder(size)
        nodes = list(range(size))
        # Inputs that always appear together, under gates of one kind, act as one.
        companions = defaultdict(list)
        for node in range(size):
            if len(readers[node]) > 1:
                companions[tuple(readers[node])].append(node)
        for shared, group in companions.items():
            kinds = {gates[reader - size].kind for reader in shared}
            if len(group) > 1 and kinds in ({AND}, {OR}):
                kind = kinds.pop()
                self.merge(kind, 1, group)
                for node in group[1:]:
                    nodes[node] = TRUE if kind == AND else FALSE
        sole = [len(readers[node]) == 1 for node in range(size)]  # the node is an input that nothing else reads
        room = MAX_VOTE_NODES - sum(map(vote_nodes, self.modules))
        for node, gate in enumerate(gates, size):
            kind, need, inputs = gate
            own = [nodes[child] for child in inputs if sole[child]]
            others = [nodes[child] for child in inputs if not sole[child]]
            if own and not others and vote_nodes(gate) <= room:
                room -= vote_nodes(gate)
                nodes.append(own[0] if len(own) == 1 and kind != NOT else self.merge(kind, need, own))
            elif len(own) > 1 and kind != AT_LEAST:
                nodes.append(builder.gate(kind, [self.merge(kind, need, own), *others]))
            else:
                nodes.append(builder.gate(kind, [nodes[child] for child in inputs], need))
            sole.append(not others and 0 <= nodes[-1] < size and len(readers[node]) == 1)
        return builder.circuit(nodes[-1])


def _without_unused_inputs(circuit: Circuit, outputs: list[int]) -> tuple[Circuit, list[int]]:
    used = sorted({child for gate in circuit.gates for child in gate.inputs if child < circuit.size})
    if len(used) == circuit.size:
        return circuit, outputs
    number = {node: place for place, node in enumerate(used)}
    shift = circuit.size - len(used)
    gates = [Gate(kind, need, tuple([number.get(n, n - shift) for n in ins])) for kind, need, ins in circuit.gates]
    return Circuit(len(used), gates), [outputs[node] for node in used]
