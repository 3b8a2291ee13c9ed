"""Lists the likeliest minimal cut sets, and counts them all."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relmc._diagrams.cuts import MAX_ALLOWANCE, all_cuts, cuts_within, deepening
from relmc._diagrams.family import MAX_LISTED as MAX_LISTED
from relmc._diagrams.family import CutFamily, SetList
from relmc._engine.run import Run
from relmc._errors import LimitError
from relmc._logic.weighted import EXACT_SUM
from relmc._types import Floats
from relmc.methods._static.problem import Static

WHOLE_FAMILY_WORK = 2e9  # before a search within the limits is tried instead
COUNTED_AT_ONCE = 100_000  # nodes between two looks at the clock
UNIT = 16  # integer weights to one unit of -log q
TIED = 1e-9  # costs this close differ only by rounding


@dataclass(frozen=True)
class Listing:
    """The sets that are wanted. A set's cost is minus the logarithm of its probability."""

    problem: Static
    max_order: int | None
    max_cost: float
    max_count: int

    @cached_property
    def costs(self) -> Floats:
        return -self.problem.log_q

    def search(self, run: Run) -> CutFamily:
        """A family that holds every set wanted."""
        logic = self.problem.logic
        family = all_cuts(logic, run.budget(WHOLE_FAMILY_WORK))
        if family is None and self.max_order is not None and self.max_cost == math.inf:
            family = cuts_within(logic, np.ones(logic.size, np.intc), self.max_order, run.budget())
        elif family is None:
            # Weights are rounded down, so a family holds all the sets whose true cost is within its allowance.
            weights = np.floor(self.costs * UNIT).astype(np.intc)
            step = max(1, int(UNIT * np.median(self.costs) / 2))
            last = min(self.max_cost * UNIT, np.sort(weights)[::-1][: self.max_order].sum(), MAX_ALLOWANCE)
            for beyond, found in deepening(logic, weights, step, run.budget()):
                reached = max(beyond - step, found.next_weight - 1)
                if found.complete or reached >= last or len(self.listed(found, reached / UNIT, run)) > self.max_count:
                    return found
        run.check()
        if family is None:
            raise LimitError("the cut sets do not fit in memory; set max_order, cutoff or a smaller max_count")
        return family

    def listed(self, family: CutFamily, cost: float, run: Run, count: int | None = None) -> SetList:
        limit = min(cost, self.max_cost)
        sets = family.listed(run.budget(), self.costs, limit, self.max_order, count or self.max_count + 1)
        run.check()
        if sets is None:
            raise LimitError("the list of cut sets does not fit in memory; set a smaller max_count")
        return sets

    def likeliest(self, family: CutFamily, run: Run) -> SetList:
        """Sets that include the `max_count` likeliest, found by bisection on their cost."""
        sets = self.listed(family, math.inf, run)
        if len(sets) <= self.max_count:
            return sets
        few, many = -1.0, float(np.bincount(sets.owners, self.costs[sets.members]).max()) + TIED
        likelier = SetList.of([])
        while many - few > TIED * (1 + many):
            middle = (few + many) / 2
            sets = self.listed(family, middle, run, min(2 * self.max_count + 1, MAX_LISTED))
            if len(sets) < self.max_count:
                few, likelier = middle, sets
            elif len(sets) <= 2 * self.max_count:
                return sets
            else:
                many = middle
        # The rest are tied, so any of them will do.
        tied = self.listed(family, many, run)
        return SetList.of(dict.fromkeys(map(tuple, [*likelier.lists(), *tied.lists()])))


def count_of(family: CutFamily, run: Run) -> int | None:
    """The number of all the minimal cut sets, right to its last digit."""
    if not family.complete or family.count == math.inf:
        return None
    if family.count < EXACT_SUM:
        return round(family.count)
    counts = [0, 1]
    for start in range(2, len(family.rows), COUNTED_AT_ONCE):
        run.check()
        for _, with_it, without_it in family.rows[start : start + COUNTED_AT_ONCE].tolist():
            counts.append(counts[with_it] + counts[without_it])
    return counts[family.root]
