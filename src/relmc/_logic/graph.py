"""The logic of a network: it fails when vertex 0 no longer reaches every terminal."""

import heapq
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from relmc._logic.base import Logic
from relmc._logic.circuit import AND, FALSE, OR, Builder, Circuit, constant
from relmc._types import Ints, distinct
from relmc._work import GRAPH_ARC_WORK, GRAPH_VERTEX_WORK, LINK_WORK
from relmc_c.runtime.budget import Budget
from relmc_c.structures import graph as kernel

PERFECT = -1


class Graph(Logic):
    """`edges` are rows (tail, head, input) and `vertex_parts` are inputs; either may be PERFECT. Made by `connect`."""

    def __init__(self, size: int, edges: Ints, vertex_parts: Ints, terminals: Ints, directed: bool) -> None:
        super().__init__(size)
        self.edges = edges
        self.vertex_parts = vertex_parts
        self.terminals = terminals
        self.directed = directed

    @property
    def vertices(self) -> int:
        return len(self.vertex_parts)

    @cached_property
    def arcs(self) -> Ints:
        return _arcs(self.edges, self.directed)

    @cached_property
    def shares_inputs(self) -> bool:
        """Whether some input stands for several edges or vertices."""
        parts = np.concatenate([self.edges[:, 2], self.vertex_parts])
        return bool(np.bincount(parts + 1)[1:].max(initial=0) > 1)

    @property
    def cost(self) -> float:
        return GRAPH_VERTEX_WORK * self.vertices + GRAPH_ARC_WORK * len(self.arcs)

    def structure(self) -> kernel.Graph:
        tails, heads, parts = self.arcs.T
        parts, vertex_parts = (np.where(a == PERFECT, np.intc(self.size), a) for a in (parts, self.vertex_parts))
        return kernel.Graph(
            self.size,
            tails,
            heads,
            parts=parts,
            vertex_parts=vertex_parts,
            terminals=self.terminals,
            directed=self.directed,
        )

    def compacted(self) -> tuple["Graph", list[int]]:
        """The graph with its inputs renumbered without gaps, and their old numbers."""
        used = distinct(np.concatenate([self.edges[:, 2], self.vertex_parts, [PERFECT]]))
        edges = self.edges.copy()
        edges[:, 2] = np.searchsorted(used, edges[:, 2]) - 1
        vertex_parts = (np.searchsorted(used, self.vertex_parts) - 1).astype(np.intc)
        return Graph(len(used) - 1, edges, vertex_parts, self.terminals, self.directed), used[1:].tolist()

    def with_vertices_split(self) -> "Graph":
        """A directed graph in which only arcs fail: a failing vertex is an entry and an exit, joined by an arc."""
        failing = np.flatnonzero(self.vertex_parts != PERFECT)
        exits = np.arange(self.vertices, dtype=np.intc)
        exits[failing] = self.vertices + np.arange(len(failing))
        tails, heads, parts = self.arcs.T
        columns = (exits[tails], failing), (heads, exits[failing]), (parts, self.vertex_parts[failing])
        arcs = np.column_stack([np.concatenate(pair) for pair in columns]).astype(np.intc)
        vertex_parts = np.full(self.vertices + len(failing), PERFECT, np.intc)
        return Graph(self.size, arcs, vertex_parts, exits[self.terminals], directed=True)

    def as_circuit(self, budget: Budget) -> Circuit | None:
        return self.compiled("circuit", budget, lambda: self._eliminate(budget))

    def _eliminate(self, budget: Budget) -> Circuit | None:
        """Gaussian elimination over and and or: each vertex in turn gives way to links between its neighbours."""
        if budget.spend(LINK_WORK * len(self.arcs)):
            return None
        builder = Builder(self.size)
        own = [FALSE if part == PERFECT else part for part in self.vertex_parts.tolist()]
        into: list[dict[int, int]] = [{} for _ in own]
        out: list[set[int]] = [set() for _ in own]

        def link(tail: int, head: int, broken: int) -> None:
            if head not in (tail, 0):
                into[head][tail] = builder.gate(AND, [into[head][tail], broken]) if tail in into[head] else broken
                out[tail].add(head)

        for tail, head, part in self.arcs.tolist():
            link(tail, head, FALSE if part == PERFECT else part)
        waiting = sorted((len(into[v]) * len(out[v]), v) for v in range(1, self.vertices))
        order = []
        while waiting:
            fill, v = heapq.heappop(waiting)
            if fill < len(into[v]) * len(out[v]):
                heapq.heappush(waiting, (len(into[v]) * len(out[v]), v))
                continue
            if budget.spend(2 * LINK_WORK * (fill + len(into[v]))):  # an and and an or for each link
                return None
            order.append(v)
            for tail in into[v]:
                out[tail].remove(v)
            for head in sorted(out[v]):
                onward = into[head].pop(v)
                for tail, broken in into[v].items():
                    link(tail, head, builder.gate(OR, [broken, own[v], onward]))
        lost = own[:]
        for v in reversed(order):
            ways = [builder.gate(OR, [lost[tail], broken]) for tail, broken in into[v].items()]
            lost[v] = builder.gate(OR, [own[v], builder.gate(AND, ways)])
        return builder.circuit(builder.gate(OR, [lost[v] for v in self.terminals.tolist()]))


def _arcs(edges: Ints, directed: bool) -> Ints:
    return edges if directed else np.concatenate([edges, edges[:, [1, 0, 2]]])


def connect(size: int, edges: Ints, vertex_parts: Ints, terminals: Sequence[int], directed: bool) -> Logic:
    """The part of a graph that its first terminal reaches, numbered by distance; a constant if a terminal is apart."""
    edges = edges[edges[:, 0] != edges[:, 1]]
    tails, heads, _ = _arcs(edges, directed).T
    order = kernel.distances(len(vertex_parts), tails, heads, terminals[0])
    number = np.full(len(vertex_parts), -1, np.intc)
    number[order] = np.arange(len(order))
    if number[terminals].min() < 0:
        return constant(size, True)
    edges = edges[number[edges[:, 0]] >= 0]
    edges[:, :2] = number[edges[:, :2]]
    return Graph(size, edges, vertex_parts[order], np.sort(number[terminals]), directed)
