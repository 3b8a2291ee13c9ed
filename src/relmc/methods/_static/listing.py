"""Lists the cheapest of the minimal cut sets that have been found, and counts them all."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from relmc._diagrams.deepening import TIED
from relmc._diagrams.family import CutFamily, SetList
from relmc._logic.weighted import EXACT_SUM
from relmc.methods._static.finding import Holding
from relmc_c.runtime.budget import Budget

SURPLUS = 1.25  # times the sets wanted, that it is quicker to list and sort than to narrow down further
COUNTED_AT_ONCE = 100_000  # nodes between two looks at the clock


class Threshold(NamedTuple):
    """All the sets up to the `sure` cost, and `spare` more of those that are tied at about the `last`."""

    sure: float
    last: float
    spare: float = 0


class _Count(NamedTuple):
    sets: float
    dearest: float
    least_left: float


def _counted(holdings: Sequence[Holding], cost: float, most: float, budget: Budget) -> _Count | None:
    """It stops once it is past the most."""
    total, dearest, least_left = 0.0, -math.inf, math.inf
    for sieve, max_cost in holdings:
        count = sieve.counted(min(cost, max_cost), most - total, budget)
        if count is None:
            return None
        total += count
        dearest = max(dearest, sieve.dearest)
        if sieve.least_left <= max_cost:
            least_left = min(least_left, sieve.least_left)
        if total > most:
            break
    return _Count(total, dearest, least_left)


def threshold_for(holdings: Sequence[Holding], max_cost: float, wanted: int, budget: Budget) -> Threshold | None:
    """One under which are the cheapest sets wanted, and few more. It is bisected between costs that sets have."""
    most = SURPLUS * wanted
    few, many = _counted(holdings, -math.inf, most, budget), _counted(holdings, max_cost, most, budget)
    if few is None or many is None:
        return None
    if many.sets <= most:
        return Threshold(max_cost, max_cost)
    sure, step = -math.inf, 1.0
    while many.dearest - few.least_left > (tied := TIED * (1 + abs(many.dearest))):
        middle = min(few.least_left + step, (few.least_left + many.dearest) / 2)
        count = _counted(holdings, middle, most, budget)
        if count is None:
            return None
        if count.sets > most:
            many = count
        elif count.sets < wanted:
            few, sure = count, middle
            step *= 2
        else:
            return Threshold(middle, middle)
    return Threshold(sure, min(many.dearest + tied, max_cost), wanted - few.sets)


def listed(
    holdings: Sequence[Holding], threshold: Threshold, max_members: float, budget: Budget
) -> tuple[list[SetList], float] | None:
    """The sets of each, and a cost that none of those left out is under. None if they are too many."""
    sure, last, spare = threshold
    lists = []
    least_left = math.inf
    for sieve, max_cost in holdings:
        found = sieve.listed(min(sure, max_cost), min(last, max_cost), spare, max_members, budget)
        if found is None:
            return None
        lists.append(SetList.ending_at(*found))
        spare = sieve.spare
        max_members -= len(found[1])
        if sieve.least_left <= max_cost:
            least_left = min(least_left, sieve.least_left)
    return lists, least_left


def count_of(family: CutFamily | None, budget: Budget) -> int | None:
    """The number of all the minimal cut sets, right to its last digit."""
    if family is None or family.count == math.inf:
        return None
    if family.count < EXACT_SUM:
        return round(family.count)
    counts = [0, 1]
    for start in range(2, len(family.rows), COUNTED_AT_ONCE):
        if budget.spend(0):
            return None
        for _, with_it, without_it in family.rows[start : start + COUNTED_AT_ONCE].tolist():
            counts.append(counts[with_it] + counts[without_it])
    return counts[family.root]
