"""The minimal cut sets of a plain weighted sum.

With the heaviest inputs first, a set is minimal just when its last member takes it over the limit. So a family needs
only a node for each input and each weight that is still to spare, and no set has to be compared with another.
"""

import math

import numpy as np
from numpy.typing import NDArray

from relmc._diagrams.family import MAX_FAMILY_NODES, CutFamily
from relmc._logic.weighted import WeightedSum
from relmc._types import Floats
from relmc._work import TERM_NODE_WORK, TERM_WORK
from relmc_c.runtime.budget import Budget

BOUND_INPUT_WORK = 10  # at each level, for each input that the bound looks at
ROUNDING = 1e-12  # of a bound, by which it is lowered


def sum_cuts(logic: WeightedSum, costs: Floats, allowance: float, budget: Budget) -> tuple[CutFamily, float] | None:
    """Sets that include all within the allowance, and a cost that no other is under. The sum is not constant."""
    order = np.argsort(-logic.weights, kind="stable")
    weights, costs = logic.weights[order], costs[order]
    after = weights.sum() - np.cumsum(weights)
    by_value = np.argsort(costs / weights, kind="stable")
    spare, paid = np.array([logic.limit]), np.zeros(1)  # of each node at a level, and the least cost of reaching it
    levels = []
    count = 0
    least_left = math.inf
    for level, (weight, cost) in enumerate(zip(weights.tolist(), costs.tolist(), strict=True)):
        count += len(spare)
        work = TERM_WORK + TERM_NODE_WORK * len(spare) + BOUND_INPUT_WORK * logic.size
        if count > MAX_FAMILY_NODES or budget.spend(work):
            return None
        spares, paids = np.stack([spare - weight, spare], axis=1), np.stack([paid + cost, paid], axis=1)
        is_open = (spares >= 0) & (spares < after[level])
        later = by_value[by_value > level]
        bounds = paids + _least_to_exceed(spares, weights[later], costs[later])
        least_left = min(least_left, bounds[is_open & (bounds > allowance)].min(initial=math.inf))
        is_open &= bounds <= allowance
        spare, places = np.unique(spares[is_open], return_inverse=True)
        paid = np.full(len(spare), math.inf)
        np.minimum.at(paid, places, paids[is_open])
        # Nodes are counted from the top here, as negative numbers, until their total is known.
        children = (spares < 0).astype(np.int64)
        children[is_open] = -1 - count - places
        levels.append(np.column_stack([np.full(len(children), order[level]), children]))
        if not len(spare):
            break
    rows = np.concatenate([*levels, np.zeros((2, 3), int)])[::-1].astype(np.intc, order="C")
    rows[rows < 0] += count + 2
    return CutFamily(logic.size, rows, count + 1, least_left == math.inf), least_left


def _least_to_exceed(spares: NDArray[np.int64], weights: NDArray[np.int64], costs: Floats) -> Floats:
    """If inputs could fail in part. They come with the most weight for their cost first."""
    sums, prices = (np.append(0, np.cumsum(values)) for values in (weights, costs))
    return np.asarray(np.interp(spares + 1, sums, prices) * (1 - ROUNDING))
