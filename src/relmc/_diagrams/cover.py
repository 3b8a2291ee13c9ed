"""Sets of components that cover a network's failures but for a bounded rest; see relmc_c/diagrams/cover.pyx."""

from dataclasses import dataclass

import numpy as np

from relmc._diagrams.family import CutFamily, SetList
from relmc._logic.graph import PERFECT, Graph, connect
from relmc._types import Bools, Floats
from relmc_c.diagrams.cover import CoverSearch
from relmc_c.runtime.budget import Budget
from relmc_c.structures.graph import distances

CORRIDOR_RADIUS = 6  # in edges; a lattice's corridor then has no cut of under ten or so


@dataclass(frozen=True)
class Cover:
    """The network fails without any of the `sets` with a probability of at most `rest`. A set need not be a cut."""

    sets: SetList
    rest: float
    largest_left: float  # a threshold under this gives a finer cover

    def family(self, size: int) -> CutFamily:
        """The sets as a tree of their beginnings, without repeats and without those that begin with another.

        Finding all that hold another could take quadratic work, and the few that remain add little variance.
        """
        sets = self.sets
        members = np.sort(sets.owners.astype(np.int64) * size + sets.members) % size
        places, ends = sets.starts[:-1], sets.starts[1:]
        parents = np.zeros(len(sets), np.int64)
        layers = []
        count = 1  # nodes are numbered from the top, after one that stands for the parent of the first layer
        while len(places):
            keys, own = np.unique(parents * size + members[places], return_inverse=True)
            is_end = np.bincount(own[places + 1 == ends], minlength=len(keys)) > 0
            layers.append(np.column_stack([*np.divmod(keys, size), is_end]))
            going_on = ~is_end[own]
            places, ends, parents = places[going_on] + 1, ends[going_on], count + own[going_on]
            count += len(keys)
        parents, components, is_end = np.concatenate(layers).T
        # The family numbers them from the bottom, after its two constants.
        numbers = np.arange(count, 1, -1)
        first_children = count - np.searchsorted(parents, np.arange(1, count))
        has_sibling = np.append(parents[1:] == parents[:-1], False)
        rows = np.column_stack([components, np.where(is_end, 1, first_children), np.where(has_sibling, numbers - 1, 0)])
        return CutFamily(size, np.concatenate([np.zeros((2, 3)), rows[::-1]]).astype(np.intc), count, complete=False)


class Coverer:
    def __init__(self, graph: Graph, q: Floats) -> None:
        split = graph.with_vertices_split()
        arcs = split.arcs[_leads_to_terminal(split)] if graph.directed else split.arcs
        tails, heads, parts = arcs.T.copy()
        one_way = graph.directed or bool((graph.vertex_parts != PERFECT).any())
        self._search = CoverSearch(split.vertices, tails, heads, parts, q, split.terminals, one_way)
        self.roots = np.asarray(self._search.roots)

    def cover(self, threshold: float, budget: Budget) -> Cover | None:
        """Each class of failures that is left out has a probability under the threshold. None if the budget ends."""
        found = self._search.sets(threshold, budget)
        return found and Cover(SetList.ending_at(*found), self._search.rest, self._search.largest_left)


def coverers(graph: Graph, q: Floats) -> list[Coverer]:
    """In the order in which to try them.

    In a directed lattice, a row on the rim can be lost to one arc, and the search would follow it to its end. So that
    begins with a corridor around the roots: the network fails only if any part of it does.
    """
    whole = Coverer(graph, q)
    if not graph.directed:
        return [whole]
    tails, heads, _ = graph.edges.T
    inside = np.isin(np.arange(graph.vertices), whole.roots)
    for _ in range(CORRIDOR_RADIUS):
        inside[graph.edges[inside[tails] | inside[heads], :2]] = True
    if inside.all():
        return [whole]
    edges = graph.edges[inside[tails] & inside[heads]]
    corridor = connect(graph.size, edges, graph.vertex_parts, graph.terminals.tolist(), directed=True)
    assert isinstance(corridor, Graph)
    return [Coverer(corridor, q), whole]


def _leads_to_terminal(graph: Graph) -> Bools:
    """For each arc. The search goes backward from a new vertex that all terminals lead to."""
    tails, heads, _ = graph.arcs.T
    goal = graph.vertices
    starts = np.append(heads, np.full_like(graph.terminals, goal))
    return np.isin(heads, distances(goal + 1, starts, np.append(tails, graph.terminals), goal))
