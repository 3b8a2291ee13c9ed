"""The likeliest minimal cut sets of a problem or a study, and how much is known of those that are left out."""

import math
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, suppress
from itertools import islice
from typing import NamedTuple

import numpy as np

from relmc._diagrams.deepening import TIED
from relmc._diagrams.family import SetList
from relmc._engine.run import OutOfTime, Run
from relmc._planner import cut_searches
from relmc._problems.problem import Problem
from relmc._problems.sequences import Branching
from relmc._types import Bools, Floats, Ints
from relmc.methods._static.finding import Finder, Wanted, pursue
from relmc.methods._static.listing import count_of, listed, threshold_for
from relmc_c.runtime.budget import Budget, now

READING_SECONDS = 3  # that a search leaves for listing the sets and for what they explain ...
READING_TIME = 1 / 3  # ... or this share of the time, if that is less
GRACE_SECONDS = 0.1  # that sets already found may take to be read, once the time has run out
FEWER = 8  # times, that a list is made if it did not fit in the time or the memory
MEMBERS_PER_SET = 30  # that a list may have on average, counting it as at least ...
USUAL_SETS = 1_000_000  # ... so long
MAX_MEMBERS = 400_000_000  # of any list: sorting takes some 20 bytes for each
ROUNDING = 1e-14  # of a cost


class Found(NamedTuple):
    """The sets of each finder in the order of its listing, and the `ranking` of them all, counted through.

    No set that is missing, within the order wanted, is likelier than `complete_down_to`.
    """

    finders: Sequence[Finder]
    lists: Sequence[SetList]
    probabilities: Floats
    weights: Floats  # times the initiating frequencies
    ranking: Ints
    total: int | None
    complete_down_to: float
    complete_to_order: int
    is_as_wanted: bool


def of_problem(problem: Problem, wanted: Wanted, run: Run, *, insist: bool) -> Found:
    """With `insist` the search goes on for as long as the time allows."""
    with _searching(run):
        finders = [cut_searches.of_problem(problem, wanted, run)]
        with suppress(OutOfTime, MemoryError):
            pursue(finders if insist else [], run)
    return _found(finders, wanted, run)


def of_branchings(branchings: Sequence[Branching], wanted: Wanted, run: Run, *, insist: bool) -> Found:
    with _searching(run):
        finders = cut_searches.of_branchings(branchings, wanted, run)
        with suppress(OutOfTime, MemoryError):
            pursue(finders if insist else [], run)
    return _found(finders, wanted, run)


def _searching(run: Run) -> AbstractContextManager[None]:
    return run.sharing_time(1 - min(READING_SECONDS / run.settings.max_time, READING_TIME))


def with_grace(run: Run) -> Budget:
    return Budget(deadline=max(run.deadline, now() + GRACE_SECONDS))


def bound_at(cost: float) -> float:
    """The probability or frequency of a set of this cost, rounded up. It is 0 only where there is no such set."""
    return 0.0 if cost == math.inf else max(math.exp(ROUNDING * abs(cost) - cost), math.ulp(0))


def _cheapest(finders: Sequence[Finder], wanted: Wanted, run: Run) -> tuple[list[SetList], float]:
    """Sets that include the cheapest that are held, and a cost that none of the others is under."""
    holdings = [finder.holdings() for finder in finders]
    every = [holding for own in holdings for holding in own]
    max_members = min(MEMBERS_PER_SET * max(wanted.max_count, USUAL_SETS), MAX_MEMBERS)
    count = wanted.max_count
    while count:
        budget = with_grace(run)
        threshold = threshold_for(every, wanted.max_cost, count, budget)
        if found := threshold and listed(every, threshold, max_members, budget):
            lists = iter(found[0])
            return [SetList.joined(list(islice(lists, len(own)))) for own in holdings], found[1]
        count //= FEWER
    return [SetList.of([]) for _ in finders], min(finder.base for finder in finders)


def _found(finders: Sequence[Finder], wanted: Wanted, run: Run) -> Found:
    lists, passed_over = _cheapest(finders, wanted, run)
    chances = [sets.products(finder.problem.q) for finder, sets in zip(finders, lists, strict=True)]
    probabilities = _joined(chances)
    weights = _joined(finder.frequency * own for finder, own in zip(finders, chances, strict=True))
    ranking = np.lexsort((_joined(np.diff(sets.starts) for sets in lists), -weights)).astype(np.intc)
    if len(ranking) > wanted.max_count:
        passed_over = min(passed_over, -math.log(max(weights[ranking[wanted.max_count]], math.ulp(0))))
        lists, kept = _kept(lists, ranking[: wanted.max_count])
        ranking = (np.cumsum(kept, dtype=np.intc) - 1)[ranking[: wanted.max_count]]
        probabilities, weights = probabilities[kept], weights[kept]
    missing = min([passed_over, *(finder.reach for finder in finders)])
    orders = [
        max(finder.order_under(missing), finder.order_reached if passed_over == math.inf else 0) for finder in finders
    ]
    # A finder that has all its sets has them to any order.
    order = min((own for own, finder in zip(orders, finders, strict=True) if own < finder.problem.size), default=None)
    counts = [count_of(finder.whole, with_grace(run)) for finder in finders]
    total = None if None in counts else sum(count for count in counts if count)
    is_full = len(ranking) == wanted.max_count and bound_at(missing + TIED * (1 + abs(missing))) <= weights[ranking[-1]]
    is_as_wanted = is_full or missing == math.inf or missing > wanted.max_cost
    order = min((own for own in (order, wanted.max_order) if own is not None), default=0)
    return Found(finders, lists, probabilities, weights, ranking, total, bound_at(missing), order, is_as_wanted)


def _joined(arrays: Iterable[Floats | Ints]) -> Floats:
    return np.concatenate([np.empty(0), *arrays])


def _kept(lists: Sequence[SetList], places: Ints) -> tuple[list[SetList], Bools]:
    ends = np.cumsum([len(sets) for sets in lists])
    kept = np.zeros(ends[-1], bool)
    kept[places] = True
    return [sets.where(own) for sets, own in zip(lists, np.split(kept, ends[:-1]), strict=True)], kept
