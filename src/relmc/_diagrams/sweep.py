"""The frontier sweep of a graph: the choice of an order, and the diagram or probability that follows.

No input may stand for several parts, and a directed graph with a cycle has no order.
"""

import math
from typing import NamedTuple

import numpy as np

from relmc._logic.diagram import Diagram
from relmc._logic.graph import PERFECT, Graph
from relmc._types import Floats, Ints, distinct
from relmc._work import SWEEP_EDGE_WORK
from relmc_c.diagrams import frontier
from relmc_c.diagrams.moves import Ordering, moves_of, one_way_moves_of
from relmc_c.runtime.budget import Budget

FIRST_VERTICES = 24  # vertices, spread over the graph, from which an order is tried
WORK_PER_STATE = 2  # of the best sweep so far, that the search for a better order may take ...
ORDERING_SHARE = 1 / 4  # ... and no more than this of the budget
LEAST_STATE_WORK = 3  # for each state that an order foretells; most take ten times more, so no feasible one is refused
MAX_STATES = 2_000_000  # at one level of a sweep that keeps no diagram, which bounds its memory


class _Route(NamedTuple):
    """Component `decided[j]` is decided over moves[starts[j]:starts[j + 1]]."""

    moves: Ints
    starts: Ints
    decided: Ints


def _vertex_order(graph: Graph, budget: Budget, bound: float) -> tuple[float, Ints] | None:
    """The rough number of states in the best order found, and that order. None if none is under the bound."""
    tails, heads, _ = graph.edges.T.astype(np.int64)
    given = tails * graph.vertices + heads
    pairs = distinct(np.append(given, heads * graph.vertices + tails))
    forward = np.zeros(len(pairs), bool)
    if graph.directed:
        forward[np.searchsorted(pairs, given)] = True
    tails, heads = np.divmod(pairs, graph.vertices)
    ordering = Ordering(graph.vertices, tails.astype(np.intc), heads.astype(np.intc), forward)
    far_first = range(graph.vertices - 1, 0, -max(1, graph.vertices // FIRST_VERTICES))
    best = None
    before = budget.work
    for start in [0] if graph.directed else [0, *far_first]:
        # Stop once looking for a better order would cost more than it could save.
        if budget.work - before > min(WORK_PER_STATE * bound, ORDERING_SHARE * budget.left):
            break
        bound, best = ordering.greedy(start, bound, budget) or (bound, best)
    return None if best is None else (bound, best)


def _route(graph: Graph, budget: Budget, bound: float) -> _Route | None:
    if graph.shares_inputs or budget.spend(SWEEP_EDGE_WORK * len(graph.edges)):
        return None
    found = _vertex_order(graph, budget, bound)
    if found is None:
        return None
    tails, heads, parts = graph.arcs.T
    make = one_way_moves_of if graph.directed else moves_of
    moves, decided = make(found[1], tails, heads, parts, graph.vertex_parts, graph.terminals)
    starts = np.flatnonzero(decided != PERFECT)
    return _Route(moves, np.append(starts, len(moves)).astype(np.intc), decided[starts])


def foretold_states(graph: Graph, budget: Budget, most: float) -> float:
    """The rough number of states in a sweep, or `most` if there would be more."""
    found = None if graph.shares_inputs else _vertex_order(graph, budget, most)
    return most if found is None else found[0]


def graph_diagram(graph: Graph, budget: Budget, max_nodes: int, *, foretold: float = math.inf) -> Diagram | None:
    """It is not tried if the rough number of its nodes that can be `foretold` is larger than that."""
    route = _route(graph, budget, foretold)
    swept = route and frontier.sweep(route.moves, route.starts, route.decided, graph.size, budget, max_nodes)
    if route is None or swept is None:
        return None
    unused = np.flatnonzero(np.bincount(route.decided, minlength=graph.size) == 0)
    inputs = np.append(route.decided, unused).astype(np.intc)
    return Diagram(graph.size, swept[0], np.array([swept[1]], np.intc), inputs)


def swept_probability(graph: Graph, q: Floats, p: Floats, budget: Budget) -> float | None:
    """The probability of failure without a diagram, so that memory does not grow with the length of the graph."""
    route = _route(graph, budget, budget.left / LEAST_STATE_WORK)
    if route is None:
        return None
    return frontier.probability(route.moves, route.starts, q[route.decided], p[route.decided], budget, MAX_STATES)
