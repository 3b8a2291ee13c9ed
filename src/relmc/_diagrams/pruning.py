"""A small diagram that gives nearly the probabilities of a large one, for inputs like some given ones."""

from collections.abc import Sequence

import numpy as np

from relmc._logic.diagram import FIRST_INPUT, Diagram
from relmc._types import Bools, Floats, Ints
from relmc_c.diagrams.diagram import differentiate

TEST, HIGH, LOW = range(3)


def composed(steps: Sequence[Diagram]) -> Diagram:
    """One diagram for several, the inputs of each being the roots of the one before."""
    whole, *others = steps
    for step in others:
        first = FIRST_INPUT + whole.size + len(whole.decisions)
        places = np.concatenate([np.arange(FIRST_INPUT), whole.roots, first + np.arange(len(step.decisions))])
        places = places.astype(np.intc)
        whole = Diagram(whole.size, np.concatenate([whole.decisions, places[step.decisions]]), places[step.roots])
    return whole


def stakes(diagram: Diagram, weights: Floats, q: Floats, p: Floats) -> tuple[float, Floats]:
    """The weighted sum of the roots, and how far it moves if one decision always takes its low branch."""
    values = diagram.values(q, p)
    slopes = np.zeros(len(values))
    np.add.at(slopes, diagram.roots, weights)
    differentiate(diagram.decisions, values, slopes)
    first, failing = FIRST_INPUT + diagram.size, values[:, 0]
    moves = slopes[first:] * (failing[first:] - failing[diagram.decisions[:, LOW]])
    return float((failing[diagram.roots] * weights).sum()), np.abs(moves)


def pruned(diagram: Diagram, kept: Bools) -> tuple[Diagram, Ints]:
    """With every other decision taking its low branch; and the inputs that are still read, which it is over."""
    first = FIRST_INPUT + diagram.size
    onward = np.arange(first + len(kept), dtype=np.intc)
    onward[first:][~kept] = diagram.decisions[~kept, LOW]
    nodes = first + np.flatnonzero(kept)
    while not np.array_equal(further := onward[onward], onward):
        onward = further
    rows, roots = onward[diagram.decisions[kept]], onward[diagram.roots]
    reached = set(roots.tolist())
    for node, row in zip(nodes[::-1].tolist(), rows[::-1].tolist(), strict=True):
        if node in reached:
            reached.update(row)
    left = np.array(sorted(reached.union(range(FIRST_INPUT))), np.intc)
    inputs = left[(left >= FIRST_INPUT) & (left < first)] - FIRST_INPUT
    decisions = np.searchsorted(left, rows[np.isin(nodes, left)]).astype(np.intc)
    return Diagram(len(inputs), decisions, np.searchsorted(left, roots).astype(np.intc)), inputs
