"""Minimal cut sets, likeliest first."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relmc._diagrams.cuts import MAX_ALLOWANCE, all_cuts, cuts_within, deepening
from relmc._diagrams.family import CutFamily, SetList
from relmc._engine.options import DEFAULT_SECONDS
from relmc._engine.run import OutOfTime, Run
from relmc._errors import LimitError, ModelError, OptionError
from relmc._model.model import Model
from relmc._questions.asking import check_model, running
from relmc._questions.probability import one_time, static_problem
from relmc._results.cut_sets import CutSetList
from relmc._systems.base import System
from relmc._types import Floats, real, whole
from relmc.methods._static.problem import Static

MAX_COUNT = 1_000_000
WHOLE_FAMILY_WORK = 2e9  # before a search within the limits is tried instead
COUNTED_AT_ONCE = 100_000  # nodes between two looks at the clock
UNIT = 16  # integer weights to one unit of -log q


def minimal_cut_sets(
    model: Model | System,
    max_order: int | None = None,
    cutoff: float | None = None,
    *,
    max_count: int = MAX_COUNT,
    time: float | None = None,
    max_time: float = DEFAULT_SECONDS,
) -> CutSetList:
    """The minimal cut sets of at most `max_order` components and at least `cutoff` probability.

    If there are more than `max_count`, the likeliest are given. Components that are certain to work or to have
    failed are taken as such and appear in no set.
    """
    problem, rated = _problem(model, time)
    if cutoff is not None and not rated:
        raise ModelError("a cutoff needs failure probabilities: give a Model, and a time if they depend on it")
    max_order = None if max_order is None else whole(max_order, "max_order", error=OptionError)
    max_count = whole(max_count, "max_count", high=2**31 - 2, error=OptionError)
    cutoff = 0.0 if cutoff is None else real(cutoff, "the cutoff", high=1, error=OptionError)
    # A set whose probability equals the cutoff but for rounding is kept.
    limits = _Limits(problem, max_order, 1e-9 - math.log(cutoff) if cutoff else math.inf, max_count)
    if problem.logic.constant is not None:
        sets = SetList.of([[]] * problem.logic.constant)
        return CutSetList((), (sets.starts, sets.members), np.ones(len(sets)) if rated else None, len(sets), True)
    with running({"max_time": max_time}) as run:
        try:
            family = limits.search(run)
            sets = limits.likeliest(family, run)
            total = _total(family, run)
        except OutOfTime:
            raise LimitError(
                f"the cut sets were not found within max_time={max_time:g} s; raise it, or set max_order, cutoff or "
                "a smaller max_count"
            ) from None
    probabilities = sets.products(problem.q)
    order = np.lexsort((np.diff(sets.starts), -probabilities if rated else np.zeros(len(sets))))[:max_count]
    rates = probabilities[order] if rated else None
    sets = sets.taken(order)
    return CutSetList(problem.names, (sets.starts, sets.members), rates, total, problem.logic.monotone)


def _total(family: CutFamily, run: Run) -> int | None:
    """The number of all the minimal cut sets, right to its last digit."""
    if not family.complete or family.count == math.inf:
        return None
    if family.count < 2**53:  # up to here a double counts exactly
        return round(family.count)
    counts = [0, 1]
    for start in range(2, len(family.rows), COUNTED_AT_ONCE):
        run.check()
        for _, with_it, without_it in family.rows[start : start + COUNTED_AT_ONCE].tolist():
            counts.append(counts[with_it] + counts[without_it])
    return counts[family.root]


def _problem(model: Model | System, time: float | None) -> tuple[Static, bool]:
    if isinstance(model, System):
        return static_problem(Model(model, 0.5), None).folded, False
    check_model(model)
    if time is not None or (model._behaviours and all(isinstance(b, float) for b in model._behaviours)):
        return static_problem(model, None if time is None else one_time(time)).folded, True
    return _problem(model.system, None)


@dataclass(frozen=True)
class _Limits:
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
            weights, step = np.floor(self.costs * UNIT).astype(np.intc), max(1, int(UNIT * np.median(self.costs) / 2))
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
        few, many, likelier = (
            -1.0,
            float(np.bincount(sets.owners, self.costs[sets.members]).max()) + 1e-9,
            SetList.of([]),
        )
        while many - few > 1e-9 * (1 + many):
            sets = self.listed(family, middle := (few + many) / 2, run, min(2 * self.max_count + 1, 2**31 - 1))
            if len(sets) < self.max_count:
                few, likelier = middle, sets
            elif len(sets) <= 2 * self.max_count:
                return sets
            else:
                many = middle
        # The rest are tied, so any of them will do.
        tied = self.listed(family, many, run)
        return SetList.of(dict.fromkeys(map(tuple, [*likelier.lists(), *tied.lists()])))
