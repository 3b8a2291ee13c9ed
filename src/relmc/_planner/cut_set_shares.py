"""Fussell-Vesely by cut sets: the sum over the minimal cut sets that hold an event, as a share of that over all."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from relmc._diagrams.deepening import TIED
from relmc._engine.run import Run
from relmc._planner import cut_searches
from relmc._planner.cut_sets import FEWER, bound_at, with_grace
from relmc._problems.problem import Problem
from relmc._problems.sequences import Branching
from relmc.methods._static.finding import Finder, Wanted
from relmc.methods._static.listing import threshold_for

MAX_SUMMED = 3_000_000  # sets, where not all are known: each may have to be met by itself
WANTED = Wanted(None, math.inf, MAX_SUMMED)


class Shares(NamedTuple):
    by_input: dict[str, float]  # none if no set was found
    cutoff: float  # the probability down to which sets were counted: 0 if they all were
    total: float  # of those sets


def of_problem(problem: Problem, run: Run) -> Shares:
    return _shares([cut_searches.of_problem(problem, WANTED, run)], run)


def of_branchings(branchings: Sequence[Branching], run: Run) -> Shares:
    """The same by frequency."""
    return _shares(cut_searches.of_branchings(cut_searches.can_happen(branchings), WANTED, run), run)


def _shares(finders: Sequence[Finder], run: Run) -> Shares:
    reach = min((finder.reach for finder in finders), default=math.inf)
    count = MAX_SUMMED
    while count:
        if found := _down_to(finders, reach, count, run):
            return found
        count //= FEWER
    return Shares({}, max(finder.frequency for finder in finders), 0.0)


def _down_to(finders: Sequence[Finder], reach: float, count: int, run: Run) -> Shares | None:
    """Over all the sets that are likelier than one cutoff; None if there is no time for so many."""
    budget = with_grace(run)
    holdings = [(finder, holding) for finder in finders for holding in finder.holdings()]
    max_cost = math.inf
    if reach < math.inf:
        threshold = threshold_for([holding for _, holding in holdings], reach - TIED, count, budget)
        if threshold is None:
            return None
        max_cost = threshold.last
    total = 0.0
    sums: dict[str, float] = {}
    for finder, (sieve, _) in holdings:
        found = sieve.summed(max_cost, budget)
        if found is None:
            return None
        total += found[0]
        reach = min(reach, sieve.least_left)
        for name, own in zip(finder.problem.names, found[1].tolist(), strict=True):
            sums[name] = sums.get(name, 0.0) + own
    shares = {name: min(own / total, 1.0) for name, own in sums.items() if own} if 0 < total < math.inf else {}
    return Shares(shares, bound_at(reach), total)
