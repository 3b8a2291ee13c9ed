"""The smallest cut sets and path sets of a monotone logic, or safe bounds on them."""

import numpy as np

from relmc._diagrams.cuts import deepening, least_weight, uses_flows
from relmc._logic.base import Logic
from relmc._logic.circuit import AND, NOT, OR, Circuit, Gate
from relmc._logic.graph import PERFECT, Graph
from relmc._logic.weighted import WeightedSum
from relmc._types import Floats, Ints
from relmc_c.runtime.budget import Budget

SHUFFLE = 0.7  # the deviation of the logarithm of a cost's noise: costs within a factor of two often change places


def smallest_cut(logic: Logic, budget: Budget) -> int:
    """No cut set has fewer members."""
    ones = np.ones(logic.size, np.intc)
    if isinstance(logic, WeightedSum) and logic.plain:
        return int(np.searchsorted(np.cumsum(np.sort(logic.weights)[::-1]), logic.limit, side="right")) + 1
    bound = least_weight(logic, ones, budget)
    if not uses_flows(logic):
        for allowance, family in deepening(logic, ones, 1, budget):
            if family.root:
                return int(family.least(ones.astype(float)))
            bound = allowance
    return min(bound, logic.size)


def smallest_path(logic: Logic, budget: Budget) -> int:
    """No path set has fewer members."""
    if isinstance(logic, WeightedSum) and logic.plain:
        dual = WeightedSum(logic.size, logic.terms, logic.weights.tolist(), int(logic.weights.sum()) - logic.limit - 1)
        return smallest_cut(dual, budget)
    if isinstance(logic, Graph) and not logic.shares_inputs:
        return _fewest_to_join(logic)
    if isinstance(logic, Circuit) and all(gate.kind < NOT for gate in logic.gates):
        gates = [Gate({AND: OR, OR: AND}.get(kind, kind), len(ins) + 1 - need, ins) for kind, need, ins in logic.gates]
        return smallest_cut(Circuit(logic.size, gates), budget)
    return 1


def _fewest_to_join(graph: Graph) -> int:
    """The distance to the furthest terminal, or one edge for each terminal if that is more."""
    out: list[list[tuple[int, int]]] = [[] for _ in range(graph.vertices)]
    own = np.where(graph.vertex_parts == PERFECT, 0, 1).tolist()
    for tail, head, part in graph.arcs.tolist():
        out[tail].append((head, own[head] if part == PERFECT else own[head] + 1))
    distance: dict[int, int] = {}
    rings: dict[int, list[int]] = {own[0]: [0]}
    while rings:
        radius = min(rings)
        for vertex in rings.pop(radius):
            if vertex not in distance:
                distance[vertex] = radius
                for head, length in out[vertex]:
                    rings.setdefault(radius + length, []).append(head)
    spanning = len(graph.terminals) - 1 if (graph.edges[:, 2] != PERFECT).all() else 0
    return max(spanning, *(distance[terminal] for terminal in graph.terminals.tolist()))


def disjoint_sets(logic: Logic, costs: Floats, budget: Budget, *, cuts: bool, rng: int | None = None) -> list[Ints]:
    """Minimal cut sets (or path sets) that share no member, found greedily from the cheapest members.

    Each is shrunk from all the members still free; `rng` shuffles near-equal costs, for another try.
    """
    noise = 1 if rng is None else np.random.default_rng(rng).lognormal(0, SHUFFLE, logic.size)
    free = np.argsort(-costs * noise, kind="stable").astype(np.intc)
    structure = logic.stepper()
    found = []
    while (members := structure.shrink(free, cuts, budget)) is not None and len(members):
        found.append(members)
        free = free[~np.isin(free, members)]
    return found
