"""Finds minimal cut sets: all of them, or all up to a weight."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from relmc._diagrams.circuits import build, input_order
from relmc._diagrams.compile import diagram_of
from relmc._diagrams.family import MAX_FAMILY_NODES, CutFamily, SetList
from relmc._diagrams.narrow import narrow_diagram
from relmc._diagrams.sweep import graph_diagram
from relmc._logic.base import Logic
from relmc._logic.circuit import AND, NOT, OR, Circuit
from relmc._logic.diagram import Diagram
from relmc._logic.graph import Graph
from relmc._logic.rewriting import as_circuit
from relmc._types import Ints
from relmc._work import GROWN_SET_WORK, LANES, TRIED_INPUT_WORK
from relmc_c.diagrams.flow import CutSearch
from relmc_c.diagrams.forest import NO_LIMIT, Forest
from relmc_c.runtime.budget import Budget

MAX_ALLOWANCE = NO_LIMIT // 2  # of weight, so that the sum of two does not overflow
MAX_TRIAL_CELLS = 2e8  # working sets times inputs, which bounds the memory of a search by trial
FORETOLD_NODES = 10 * MAX_FAMILY_NODES  # the forecast of a sweep can be several times too high
TRIED_AT_ONCE = 4096  # sets between two looks at the budget


def all_cuts(logic: Logic, budget: Budget) -> CutFamily | None:
    """If the logic is not monotone, these are the minimal sets whose failure alone fails it."""
    return logic.compiled("cuts", budget, lambda: _all_cuts(logic, budget))


def _all_cuts(logic: Logic, budget: Budget) -> CutFamily | None:
    if isinstance(logic, Circuit) and (sets := _written_out(logic)) is not None:
        return CutFamily.minimal_of(sets, input_order(logic), True, budget)
    return _cuts_of(diagram_of(logic, budget, ordered=True, max_nodes=MAX_FAMILY_NODES), budget)


def swept_cuts(graph: Graph, budget: Budget) -> CutFamily | None:
    """All the cut sets of a narrow graph. One that is too wide is refused at little cost."""
    return _cuts_of(graph_diagram(graph, budget, MAX_FAMILY_NODES, foretold=FORETOLD_NODES), budget)


def narrow_cuts(circuit: Circuit, budget: Budget) -> CutFamily | None:
    """All the cut sets of a long, narrow circuit."""
    sets = _written_out(circuit)
    if sets is None:
        return _cuts_of(narrow_diagram(circuit, budget), budget)
    return CutFamily.minimal_of(sets, input_order(circuit), True, budget)


def _cuts_of(diagram: Diagram | None, budget: Budget) -> CutFamily | None:
    return None if diagram is None else CutFamily.of_diagram(diagram, budget)


def _written_out(circuit: Circuit) -> SetList | None:
    """The sets of a circuit that is just an or of ands, whose decision diagram could be far larger."""
    size = circuit.size
    *terms, top = circuit.gates
    if top.kind != OR or any(kind != AND or max(inputs) >= size for kind, _, inputs in terms):
        return None
    return SetList.of([node] if node < size else terms[node - size].inputs for node in top.inputs)


def cuts_within(logic: Logic, weights: Ints, allowance: int, budget: Budget) -> CutFamily | None:
    """Every minimal cut set whose members weigh at most the allowance, and perhaps some others."""
    if uses_flows(logic):
        assert isinstance(logic, Graph)
        search, source, terminals = flow_problem(logic, weights)
        found = search.cuts(source, terminals, allowance, budget)
        order = np.arange(logic.size, dtype=np.intc)
        family = found and CutFamily.minimal_of(SetList.ending_at(*found), order, search.complete, budget)
        return family and replace(family, next_weight=search.next_weight)
    circuit = as_circuit(logic, budget)
    if circuit is None:
        return _by_trial(logic, weights, allowance, budget)
    if _written_out(circuit) is not None:
        return all_cuts(circuit, budget)
    order = input_order(circuit, largest_first=True)
    forest = Forest(weights[order], budget, MAX_FAMILY_NODES)
    roots = build(circuit, forest, {node: level for level, node in enumerate(order.tolist())}, budget, allowance)
    if roots is None:
        return None
    root = forest.minimal(roots[circuit.top])
    complete = not forest.truncations
    return CutFamily.exported(forest, root if complete else forest.within(root, allowance), order, complete)


def shared_cuts_within(graph: Graph, weights: Ints, allowance: int, budget: Budget) -> CutFamily | None:
    """Just those within the allowance, for a graph in which several edges or vertices fail by one input.

    Each gets its part of that input's weight, so that flows find every cut that is light enough, and some that are not.
    """
    parts = np.append(graph.edges[:, 2], graph.vertex_parts)
    uses = np.bincount(parts[parts >= 0], minlength=graph.size)
    search, source, terminals = flow_problem(graph, (weights // np.maximum(uses, 1)).astype(np.intc))
    if (found := search.cuts(source, terminals, allowance, budget)) is None:
        return None
    cuts = [set(members) for members in SetList.ending_at(*found).lists()]
    own = weights.tolist()
    # A heavier one may not be minimal, since a lighter cut within it need not have been found.
    kept = [cut for cut in cuts if search.complete or sum(own[member] for member in cut) <= allowance]
    return CutFamily.minimal_of(SetList.of(kept), np.arange(graph.size, dtype=np.intc), search.complete, budget)


def uses_flows(logic: Logic) -> bool:
    return isinstance(logic, Graph) and not logic.shares_inputs


def flow_problem(graph: Graph, weights: Ints) -> tuple[CutSearch, int, Ints]:
    split = graph.with_vertices_split()
    tails, heads, parts = split.arcs.T.copy()
    return CutSearch(split.vertices, tails, heads, parts, weights), 0, split.terminals


def _by_trial(logic: Logic, weights: Ints, allowance: int, budget: Budget) -> CutFamily | None:
    """Try every light set, growing only those that leave the system working."""
    size = logic.size
    structure = logic.structure()
    cuts: list[list[int]] = []
    complete = True
    working = np.empty((1, 0), np.intp)
    if structure.fails(np.zeros((1, size), bool))[0]:
        cuts.append([])
        working = working[:0]
    while len(working):
        if budget.spend(GROWN_SET_WORK * len(working) * size) or len(working) * size > MAX_TRIAL_CELLS:
            return None
        later = np.arange(size) > working.max(axis=1, initial=-1)[:, None]
        light = weights <= allowance - weights[working].sum(axis=1)[:, None]
        complete = complete and not (later & ~light).any()
        parents, members = np.nonzero(later & light)
        grown = np.column_stack([working[parents], members])
        survivors = []
        for batch in np.split(grown, range(TRIED_AT_ONCE, len(grown), TRIED_AT_ONCE)):
            if budget.spend(len(batch) * (logic.cost / LANES + TRIED_INPUT_WORK * size)):
                return None
            states = np.zeros((len(batch), size), bool)
            np.put_along_axis(states, batch, True, axis=1)
            failed = structure.fails(states)
            cuts += batch[failed].tolist()
            survivors.append(batch[~failed])
        working = np.concatenate(survivors)
    return CutFamily.minimal_of(SetList.of(cuts), np.arange(size, dtype=np.intc), complete, budget)


def least_weight(logic: Logic, weights: Ints, budget: Budget) -> int:
    """A weight that no cut set is under: the true least for a graph, a quick bound for a circuit."""
    if uses_flows(logic):
        assert isinstance(logic, Graph)
        search, source, terminals = flow_problem(logic, weights)
        found = search.cuts(source, terminals, None, budget)
        if found is not None and len(found[0]):
            return int(weights[SetList.ending_at(*found).lists()[-1]].sum())
    elif isinstance(logic, Circuit):
        bounds = weights.tolist()
        for kind, need, inputs in logic.gates:
            own = sorted(bounds[child] for child in inputs)
            apart = len(set(inputs)) == len(inputs) and max(inputs, default=0) < logic.size
            if kind >= NOT or not own:
                bounds.append(0)
            else:
                bounds.append(sum(own[:need]) if apart else own[need - 1])
        return int(bounds[-1])
    return 0


def deepening(
    logic: Logic, weights: Ints, step: int, budget: Budget, start: int | None = None
) -> Iterator[tuple[int, CutFamily]]:
    """Ever larger families, each with the allowance to try next, until one is complete or the budget ends."""
    allowance = least_weight(logic, weights, budget) if start is None else start
    while allowance <= MAX_ALLOWANCE:
        family = cuts_within(logic, weights, allowance, budget)
        if family is None:
            return
        allowance = max(allowance + step, family.next_weight)
        yield allowance, family
        if family.complete:
            return
