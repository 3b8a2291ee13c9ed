"""A logic in which each input is put down by any one of several new ones."""

from collections.abc import Sequence

import numpy as np

from relmc._dataclass import dataclass
from relmc._errors import LimitError
from relmc._logic.base import Logic
from relmc._logic.circuit import OR, Builder
from relmc._logic.function import Function
from relmc._logic.graph import PERFECT, Graph, connect
from relmc._logic.rewriting import as_circuit
from relmc._logic.weighted import WeightedSum
from relmc._types import Bools
from relmc_c.runtime.budget import Budget

Causes = Sequence[tuple[int, ...]]


def with_causes(logic: Logic, causes: Causes, size: int) -> Logic:
    """Input i becomes the OR of `causes[i]`, of which there is at least one, among `size` new inputs."""
    key = "causes", tuple(causes), size
    if (found := logic.reductions.get(key)) is None:
        found = logic.reductions[key] = _substituted(logic, causes, size)
    assert isinstance(found, Logic)
    return found


def _substituted(logic: Logic, causes: Causes, size: int) -> Logic:
    if isinstance(logic, Graph):
        return _in_series(logic, causes, size)
    if isinstance(logic, Function):
        return Function(_AnyCause(logic, causes), np.zeros(size, bool), np.arange(size, dtype=np.intc), logic.monotone)
    if isinstance(logic, WeightedSum) and logic.of_returns:
        # Its inputs are set where components work, which takes all their causes not to have come.
        terms = [sorted({cause for member in term for cause in causes[member]}) for term in logic.terms]
        return WeightedSum(size, terms, logic.weights.tolist(), logic.limit, of_returns=True)
    circuit = as_circuit(logic, Budget())
    if circuit is None:
        raise LimitError("the weighted sum has too many distinct totals for common causes or a partial coverage")
    builder = Builder(size)
    return builder.circuit(builder.include(circuit, [builder.gate(OR, own) for own in causes]))


def _in_series(graph: Graph, causes: Causes, size: int) -> Logic:
    """An edge becomes a line of edges. The further causes of a vertex cut every edge that meets it."""
    parts = graph.vertex_parts.tolist()
    further = [() if part == PERFECT else causes[part][1:] for part in parts]
    vertex_parts = [PERFECT if part == PERFECT else causes[part][0] for part in parts]
    edges = []
    for tail, head, part in graph.edges.tolist():
        own = () if part == PERFECT else causes[part]
        *early, last = dict.fromkeys([*own, *further[tail], *further[head]] or [PERFECT])
        start = tail
        for cause in early:
            edges.append((start, len(vertex_parts), cause))
            start = len(vertex_parts)
            vertex_parts.append(PERFECT)
        edges.append((start, head, last))
    rows = np.array(edges, np.intc).reshape(-1, 3)
    return connect(size, rows, np.array(vertex_parts, np.intc), graph.terminals.tolist(), graph.directed)


@dataclass(frozen=True)
class _AnyCause:
    logic: Logic
    causes: Causes

    def __call__(self, states: Bools) -> Bools:
        down = np.column_stack([states[:, list(own)].any(axis=1) for own in self.causes])
        return self.logic.fails(np.ascontiguousarray(down))
