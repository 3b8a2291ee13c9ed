"""One decision diagram for all the functions of a bundle."""

from collections import Counter
from collections.abc import Callable
from itertools import chain

import numpy as np

from relmc._diagrams.compile import ROOM_GROWTH
from relmc._logic.bundle import Bundle
from relmc._logic.circuit import NOT, TRUE, gate_arrays
from relmc._logic.diagram import FAILS, FIRST_INPUT, WORKS, Diagram
from relmc._types import Ints
from relmc_c.diagrams.forest import Forest
from relmc_c.runtime.budget import Budget

FIRST_NODES = 2_000_000  # that an order of the inputs is first allowed: a large plant's event trees take a tenth


def bundle_diagram(bundle: Bundle, budget: Budget, max_nodes: int) -> Diagram | None:
    """An ordered diagram with a root for each of the bundle's. None if the budget or the nodes run out."""
    nodes = FIRST_NODES
    while not budget.spend(0):
        for rank in (_by_readers, _by_bulk):
            found = _in_order(bundle, input_order(bundle, rank(bundle)), budget, min(nodes, max_nodes))
            if found is not None:
                return found
        if nodes >= max_nodes:
            break
        nodes *= ROOM_GROWTH
    return None


def _by_readers(bundle: Bundle) -> Callable[[int], float]:
    """Support systems, which many gates read, come first."""
    return Counter(chain.from_iterable(gate.inputs for gate in bundle.gates)).__getitem__


def _by_bulk(bundle: Bundle) -> Callable[[int], float]:
    bulk = [1.0] * bundle.size
    for gate in bundle.gates:
        bulk.append(sum(bulk[child] for child in gate.inputs))
    return bulk.__getitem__


def input_order(bundle: Bundle, rank: Callable[[int], float] | None = None) -> Ints:
    """Depth first, the inputs of a gate by falling rank. Systems keep the order in which the sequences ask them."""
    size, gates = bundle.size, bundle.gates
    rank = rank or _by_readers(bundle)
    is_path = [False] * size  # the node is a part of a sequence, since a system under it is negated
    for kind, _, inputs in gates:
        is_path.append((kind == NOT and inputs[0] >= size) or any(map(is_path.__getitem__, inputs)))
    seen: dict[int, None] = {}
    pending = [root for root in reversed(bundle.roots) if root >= 0]
    while pending:
        node = pending.pop()
        if node not in seen:
            seen[node] = None
            inputs = gates[node - size].inputs[::-1] if node >= size else ()
            pending += inputs if is_path[node] else sorted(inputs, key=rank)
    met = [node for node in seen if node < size]
    return np.array([*met, *(node for node in range(size) if node not in seen)], np.intc)


def _in_order(bundle: Bundle, order: Ints, budget: Budget, max_nodes: int) -> Diagram | None:
    forest = Forest(np.zeros(1, np.intc), budget, max_nodes)
    functions = forest.circuit(np.argsort(order).astype(np.intc), *gate_arrays(bundle.gates))
    if forest.spent:
        return None
    roots = [int(functions[root]) if root >= 0 else FAILS if root == TRUE else WORKS for root in bundle.roots]
    decisions, number = forest.export(roots, FIRST_INPUT + bundle.size)
    decisions[:, 0] = FIRST_INPUT + order[decisions[:, 0]]
    return Diagram(bundle.size, decisions, number[roots], order)
