"""Simplifies a graph: folds certain parts and, where no input is used twice, merges those in series or in parallel."""

import numpy as np

from relmc._checkpoints import STEPS_APART, checkpoint
from relmc._logic.circuit import AND, OR, Circuit, Gate, constant
from relmc._logic.graph import PERFECT, Graph, connect
from relmc._logic.reduction import Reduction
from relmc._types import Bools, distinct


class _Shrinking:
    def __init__(self, graph: Graph) -> None:
        self.size = graph.size
        self.directed = graph.directed
        self.modules: list[Gate] = []
        self.own: list[int] = graph.vertex_parts.tolist()
        self.out: list[dict[int, int]] = [{} for _ in self.own]
        self.into = [{} for _ in self.own] if graph.directed else self.out
        self.source = 0
        self.terminals: set[int] = set()
        self.needed = PERFECT  # what the whole system is in series with
        self.waiting = dict.fromkeys(range(graph.vertices))
        for step, (tail, head, part) in enumerate(graph.edges.tolist(), 1):
            self.link(tail, head, part)
            if not step % STEPS_APART:
                checkpoint()
        for vertex in graph.terminals.tolist():
            self.make_terminal(vertex)

    def join(self, kind: int, *parts: int) -> int:
        """Parts in parallel (AND) or in series (OR)."""
        failing = tuple(part for part in parts if part != PERFECT)
        if not failing or (kind == AND and len(failing) < len(parts)):
            return PERFECT
        if len(failing) == 1:
            return failing[0]
        self.modules.append(Gate(kind, 1 if kind == OR else len(failing), failing))
        return self.size + len(self.modules) - 1

    def link(self, tail: int, head: int, part: int) -> None:
        if tail != head:
            if head in self.out[tail]:
                part = self.join(AND, self.out[tail][head], part)
            self.out[tail][head] = self.into[head][tail] = part

    def make_terminal(self, vertex: int) -> None:
        self.terminals.add(vertex)
        if self.own[vertex] != PERFECT:
            self.needed = self.join(OR, self.needed, self.own[vertex])
            self.own[vertex] = PERFECT

    def remove(self, vertex: int, heir: int | None = None) -> None:
        """Take a vertex out; if it is a terminal, `heir` becomes one in its place."""
        for ours, theirs in ((self.out, self.into), (self.into, self.out)):
            for neighbour in ours[vertex]:
                del theirs[neighbour][vertex]
                self.waiting[neighbour] = None
            ours[vertex].clear()
        if heir is not None and vertex in self.terminals:
            self.terminals.remove(vertex)
            self.make_terminal(heir)
            if vertex == self.source:
                self.source = heir

    def shrink(self, v: int) -> None:
        out, into = self.out[v], self.into[v]
        if not self.directed and self.own[v] == PERFECT and PERFECT in out.values():
            u = next((u for u, part in out.items() if part == PERFECT and self.own[u] == PERFECT), None)
            if u is not None:
                small, large = sorted((u, v), key=lambda vertex: len(self.out[vertex]))
                for neighbour, part in self.out[small].items():
                    self.link(large, neighbour, part)
                self.remove(small, large)
                return
        if len(out) > 2 or len(into) > 2:
            return
        neighbours = sorted(out.keys() | into.keys())
        if v in self.terminals:
            way = out if v == self.source else into
            if len(neighbours) == len(way) == 1:
                self.needed = self.join(OR, self.needed, way[neighbours[0]])
                self.remove(v, neighbours[0])
        elif len(neighbours) < 2 or not out or not into:
            self.remove(v)
        elif len(neighbours) == 2:
            ways = [(a, b) for a, b in (neighbours, neighbours[::-1]) if a in into and b in out]
            if len(ways) == 1 or not self.directed:
                a, b = ways[0]
                self.link(a, b, self.join(OR, into[a], self.own[v], out[b]))
                self.remove(v)

    def merge_twins(self) -> None:
        """Vertices that are joined perfectly to the same neighbours are in parallel."""
        first: dict[tuple[frozenset[int], frozenset[int]], int] = {}
        for v, part in enumerate(self.own):
            if part != PERFECT and {*self.out[v].values(), *self.into[v].values()} == {PERFECT}:
                twin = first.setdefault((frozenset(self.out[v]), frozenset(self.into[v])), v)
                if twin != v:
                    self.own[twin] = self.join(AND, self.own[twin], part)
                    self.remove(v)


def _may_shrink(graph: Graph) -> bool:
    """A quick test, which spares a large graph with nothing in series or in parallel the slow pass."""
    tails, heads, parts = graph.arcs.T
    pairs = tails.astype(np.int64) * graph.vertices + heads
    if (parts == PERFECT).any() or len(distinct(pairs)) < len(pairs):
        return True
    both_ways = distinct(np.append(pairs, heads.astype(np.int64) * graph.vertices + tails)) if graph.directed else pairs
    neighbours = np.bincount(both_ways // graph.vertices, minlength=graph.vertices)
    passing = (neighbours > 2) & (np.bincount(tails, minlength=graph.vertices) > 0)
    passing[graph.terminals] = neighbours[graph.terminals] > 1
    return bool(not passing.all() or (graph.vertex_parts[graph.terminals] != PERFECT).any())


def _collapsed(graph: Graph) -> Reduction:
    state = _Shrinking(graph)
    step = 0
    while state.waiting and len(state.terminals) > 1:
        if not (step := step + 1) % STEPS_APART:
            checkpoint()
        state.shrink(state.waiting.popitem()[0])
        if not state.waiting:
            state.merge_twins()
    if len(state.terminals) == 1:
        if state.needed == PERFECT:
            return Reduction(constant(0, False), graph.size, [])
        return Reduction(Circuit(1, [Gate(OR, 1, (0,))]), graph.size, [state.needed], state.modules)
    state.own[state.source] = state.needed
    edges = [(u, v, part) for u, out in enumerate(state.out) for v, part in out.items() if graph.directed or u < v]
    terminals = [state.source, *sorted(state.terminals - {state.source})]
    inputs = graph.size + len(state.modules)
    smaller = connect(inputs, np.array(edges, np.intc), np.array(state.own, np.intc), terminals, graph.directed)
    assert isinstance(smaller, Graph)
    compact, outputs = smaller.compacted()
    return Reduction(compact, graph.size, outputs, state.modules)


def reduce_graph(graph: Graph, failed: Bools, working: Bools, collapse: bool) -> Reduction:
    failed, working = np.append(failed, False), np.append(working, True)  # the last stands for PERFECT
    lost = failed[graph.vertex_parts]
    if lost[graph.terminals].any():
        return Reduction(constant(0, True), graph.size, [])
    tails, heads, parts = graph.edges.T
    edges = graph.edges[~(failed[parts] | lost[tails] | lost[heads])]
    edges[working[edges[:, 2]], 2] = PERFECT
    vertex_parts = np.where(working[graph.vertex_parts], np.intc(PERFECT), graph.vertex_parts)
    folded = connect(graph.size, edges, vertex_parts, graph.terminals.tolist(), graph.directed)
    if not isinstance(folded, Graph):
        return Reduction(constant(0, True), graph.size, [])
    if not folded.fails(np.ones((1, graph.size), bool))[0]:
        return Reduction(constant(0, False), graph.size, [])
    if collapse and not folded.shares_inputs and _may_shrink(folded):
        return _collapsed(folded)
    compact, outputs = folded.compacted()
    return Reduction(compact, graph.size, outputs)
