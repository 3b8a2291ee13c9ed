"""Plans the frontier sweep of an undirected graph: the order of its vertices, and the moves that follow."""

import math

import numpy as np

from relmc._logic.diagram import Diagram
from relmc._logic.graph import PERFECT, Graph
from relmc._work import SWEEP_CANDIDATE_WORK, SWEEP_EDGE_WORK, SWEEP_VERTEX_WORK
from relmc_c.diagrams.frontier import SLOTS, Step, sweep
from relmc_c.runtime.budget import Budget

FRONTIER_GROWTH = 3.5  # of the number of states, for each vertex on the frontier
FIRST_VERTICES = 24  # vertices, spread over the graph, from which an order is tried
WORK_PER_STATE = 20  # of the best sweep so far, that the search for a better order may take ...
ORDERING_SHARE = 1 / 4  # ... and no more than this of the budget


def _greedy_order(neighbours: list[set[int]], start: int, bound: float, budget: Budget) -> tuple[float, list[int]]:
    """Always add the vertex that leaves the smallest frontier. The cost is infinite once it passes the bound."""
    waiting: dict[int, int] = {}  # frontier vertex -> neighbours still outside
    touching = {start: 0}  # vertex outside -> neighbours already placed
    placed: dict[int, None] = {}
    cost = 0.0

    def growth(v: int) -> tuple[int, int]:
        freed = sum(count == 1 and u in neighbours[v] for u, count in waiting.items())
        joining = 1 if touching[v] < len(neighbours[v]) else 0
        return joining - freed, -touching[v]

    while touching:
        cost += FRONTIER_GROWTH ** len(waiting)
        if len(waiting) >= SLOTS or cost >= bound:
            return math.inf, []
        if budget.spend(SWEEP_VERTEX_WORK + SWEEP_CANDIDATE_WORK * len(touching)):
            return math.inf, []
        v = min(touching, key=growth)
        waiting[v] = len(neighbours[v]) - touching.pop(v)
        placed[v] = None
        for u in neighbours[v]:
            if u in placed:
                waiting[u] -= 1
            else:
                touching[u] = touching.get(u, 0) + 1
        waiting = {u: count for u, count in waiting.items() if count}
    return cost, list(placed)


def _vertex_order(graph: Graph, neighbours: list[set[int]], budget: Budget) -> list[int]:
    far_first = range(graph.vertices - 1, 0, -max(1, graph.vertices // FIRST_VERTICES))
    best: tuple[float, list[int]] = math.inf, []
    for tried, start in enumerate([0, *far_first]):
        # Stop once looking for a better order would cost more than it could save.
        if tried * graph.vertices * SWEEP_VERTEX_WORK > min(WORK_PER_STATE * best[0], ORDERING_SHARE * budget.left):
            break
        best = min(best, _greedy_order(neighbours, start, best[0], budget))
    return best[1]


def graph_diagram(graph: Graph, budget: Budget, max_nodes: int) -> Diagram | None:
    if budget.spend(SWEEP_EDGE_WORK * len(graph.edges)):
        return None
    links: list[list[tuple[int, int]]] = [[] for _ in range(graph.vertices)]
    for tail, head, part in graph.arcs.tolist():
        links[tail].append((head, part))
    order = _vertex_order(graph, [{head for head, _ in ends} for ends in links], budget)
    if not order:
        return None
    moves: list[tuple[int, int, int, bool, bool]] = []
    starts = []
    decided = []
    absent = set(graph.terminals.tolist())
    left = [len(ends) for ends in links]
    slots: dict[int, int] = {}

    def move(step: int, slot: int, other: int = 0, part: int = PERFECT) -> None:
        if part != PERFECT:
            starts.append(len(moves))
            decided.append(part)
        moves.append((step, slot, other, part != PERFECT, not absent))

    for v in order:
        slots[v] = min(set(range(SLOTS)) - set(slots.values()))
        step = Step.ENTER_TERMINAL if v in absent else Step.ENTER
        absent.discard(v)
        move(step, slots[v], part=int(graph.vertex_parts[v]))
        for u, part in sorted((link for link in links[v] if link[0] in slots), key=lambda link: left[link[0]]):
            move(Step.JOIN, slots[v], slots[u], part)
            for end in (u, v):
                left[end] -= 1
                if not left[end]:
                    move(Step.LEAVE, slots.pop(end))
    swept = sweep(
        moves=np.array(moves, np.intc),
        starts=np.array([*starts, len(moves)], np.intc),
        components=np.array(decided, np.intc),
        size=graph.size,
        budget=budget,
        max_nodes=max_nodes,
    )
    if swept is None:
        return None
    inputs = np.array([*decided, *sorted(set(range(graph.size)) - set(decided))], np.intc)
    return Diagram(graph.size, swept[0], np.array([swept[1]], np.intc), inputs)
