"""Minimal cut sets, likeliest first."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from relmc._diagrams.deepening import TIED
from relmc._diagrams.family import MAX_LISTED, SetList
from relmc._diagrams.leading import first_roots
from relmc._engine.options import settle
from relmc._engine.run import Run, running
from relmc._errors import AccuracyWarning, MethodError, ModelError, OptionError, warn
from relmc._logic.ordered import PAND, POR, Ordered
from relmc._model.model import Model
from relmc._model.study import Study
from relmc._planner import cut_searches, cut_sets
from relmc._planner.cut_sets import Found
from relmc._problems.compiling import problem_of
from relmc._problems.problem import Problem
from relmc._problems.sequences import Branching, branchings_of
from relmc._questions.asking import at_most_one_time, narrowed, one_time
from relmc._results.cut_sets import CutSetList, Origins
from relmc._results.quantity import Quantity
from relmc._systems.base import System, logic_of
from relmc._systems.fault_tree import is_dynamic
from relmc._types import real, whole
from relmc.methods._static.finding import Wanted
from relmc_c.processes.process import Measure

MAX_COUNT = 1_000_000
NO_CUT_SETS = (
    "a cut set is a set of failures that fails the system in any order, and under a priority gate, a shared spare, a "
    "seq or a mutex the order matters; importance shows what the failures are owed to"
)
EVEN = 0.5
SEED = 0  # of the samples that show what a list explains, so that the same question has the same answer


def minimal_cut_sets(
    model: Model | System | Study,
    max_order: int | None = None,
    cutoff: float | None = None,
    *,
    max_count: int = MAX_COUNT,
    time: float | None = None,
    end_state: str | None = None,
    max_time: float = 60.0,
) -> CutSetList:
    """The minimal sets of components whose joint failure fails the system.

    Where they cannot all be had in a second or two, it gives the likeliest, and says how far the list is complete.

    Parameters
    ----------
    model : Model, System or Study
        Components that are certain to work or to have failed are taken as such, and appear in no set. A common
        cause appears as an event of its own.
    max_order : int, optional
        The most components in a set. Sets of up to so many are sought for as long as `max_time` allows.
    cutoff : float, optional
        The least probability of a set, or in a study its least frequency. Sets down to it are sought for as long as
        `max_time` allows, so 0 insists on them all.
    max_count : int, default 1000000
        If there are more sets, the likeliest are given.
    time : float, optional
        When the components' states are taken. Without it, sets of components with lives get no probabilities.
    end_state : str, optional
        In a study, count only the sequences that lead to this.
    max_time : float, default 60
        In seconds. When they are up, it gives what it has found.

    Returns
    -------
    CutSetList
        Likeliest first, or smallest first where there are no probabilities.

    Warns
    -----
    AccuracyWarning
        If the time or the memory ran out before `max_order` or `cutoff` was reached.

    Notes
    -----
    In a study, the sets of an event tree are the minimal ones whose failure alone leads to any sequence that counts.
    A set that would fail a system which its sequence needs to work so belongs to another sequence, or to none.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.series("valve", relmc.parallel("a", "b")), {"valve": 0.125}, default=0.5)
    >>> [(cut.components, cut.probability) for cut in relmc.minimal_cut_sets(model)]
    [(('a', 'b'), 0.25), (('valve',), 0.125)]
    >>> likeliest = relmc.minimal_cut_sets(model, max_count=1)
    >>> round(likeliest.complete_down_to, 3), round(likeliest.explained.value, 3)
    (0.125, 0.727)
    """
    if end_state is not None or not isinstance(model, System):
        model = narrowed(model, end_state)  # type: ignore[type-var]
    insist = max_order is not None or cutoff is not None
    wanted = _wanted(max_order, cutoff, max_count, highest=math.inf if isinstance(model, Study) else 1)
    settings = settle(max_time=max_time, rng=SEED)
    if isinstance(model, Study):
        with running(settings) as run:
            branchings = cut_searches.can_happen(branchings_of(model, None if time is None else one_time(time)))
            found = cut_sets.of_branchings(branchings, wanted, run, insist=insist)
            origins = _origins(found, branchings)
            sets = _shaped(found, wanted, run, labels=model.labels, origins=origins, unit=model.frequency_unit)
    else:
        if is_dynamic(model.system if isinstance(model, Model) else model):
            _with_all_alike(model)  # which says so if it has no cut sets
        problem = None if isinstance(model, System) else _with_probabilities(model, time)
        if cutoff is not None and problem is None:
            raise ModelError("a cutoff needs failure probabilities: give a Model, and a time if they depend on it")
        with running(settings) as run:
            found = cut_sets.of_problem(problem or _with_all_alike(model), wanted, run, insist=insist)
            labels = model.labels if isinstance(model, Model) else None
            sets = _shaped(found, wanted, run, rated=problem is not None, labels=labels)
    if insist and not found.is_as_wanted:
        warn(_shortfall(sets, max_order, cutoff, settings.max_time), AccuracyWarning)
    return sets


def _wanted(max_order: int | None, cutoff: float | None, max_count: int, highest: float) -> Wanted:
    max_order = None if max_order is None else whole(max_order, "max_order", error=OptionError)
    max_count = whole(max_count, "max_count", high=MAX_LISTED - 1, error=OptionError)
    cutoff = 0.0 if cutoff is None else real(cutoff, "the cutoff", high=highest, error=OptionError)
    # A set whose probability equals the cutoff but for rounding is kept.
    return Wanted(max_order, TIED - math.log(cutoff) if cutoff else math.inf, max_count)


def _shaped(found: Found, wanted: Wanted, run: Run, *, rated: bool = True, **keywords: Any) -> CutSetList:
    """Each finder's inputs have their own places among the names."""
    names: list[str] = []
    lists = []
    for finder, own in zip(found.finders, found.lists, strict=True):
        if len(own):
            lists.append(SetList(own.starts, own.members + np.intc(len(names))))
            names += finder.problem.names
    sets = SetList.joined(lists)
    is_complete = found.total == len(sets)
    if found.complete_to_order and not is_complete and (wanted.max_order or not rated):
        keywords["complete_to_order"] = found.complete_to_order
    if rated:
        keywords["complete_down_to"] = found.complete_down_to
        keywords["explained"] = Quantity(1.0, (1.0, 1.0)) if is_complete else _explained(found, run)
    return CutSetList(
        tuple(names),
        (sets.starts, sets.members),
        found.probabilities if rated else None,
        found.total,
        all(finder.problem.logic.monotone for finder in found.finders),
        ranking=found.ranking,
        **keywords,
    )


def _explained(found: Found, run: Run) -> Quantity:
    from relmc._planner.explained import explained

    return explained(found.finders, found.lists, found.complete_down_to, run)


def _origins(found: Found, branchings: Sequence[Branching]) -> Origins:
    names: list[tuple[str, str]] = []
    places = [np.empty(0, np.intc)]
    for branching, sets in zip(branchings, found.lists, strict=True):
        places.append(len(names) + first_roots(branching.bundle, branching.counted, sets))
        names += [(outcome.event_tree, outcome.name) for outcome in branching.outcomes]
    return Origins(tuple(names), np.concatenate(places), found.weights)


def _shortfall(sets: CutSetList, max_order: int | None, cutoff: float | None, max_time: float) -> str:
    limits = {"max_order": max_order, "cutoff": cutoff}
    asked = " and ".join(f"{name}={limit:g}" for name, limit in limits.items() if limit is not None)
    known = [f"to order {sets.complete_to_order}"] if sets.complete_to_order else []
    if sets.complete_down_to is not None:
        known.append(f"down to {sets.complete_down_to:.3g}")
    extent = f"; the list is complete {' and '.join(known)}" if known else ""
    return f"the cut sets within {asked} could not all be found in max_time={max_time:g} s, or held in memory{extent}"


def _with_probabilities(model: Model, time: float | None) -> Problem | None:
    problem = problem_of(model, Measure.DOWN, at_most_one_time(time))
    if problem.times and not problem.traits.independent:
        raise MethodError(
            f"the probability of a cut set needs independent components, and the model has {problem.traits.dependence};"
            " without a time the sets are listed alone, and importance shows what the outages are owed to"
        )
    return problem if problem.times or problem.traits.timeless else None


def _with_all_alike(model: Model | System) -> Problem:
    """Then the likeliest sets are the smallest."""
    system, groups = (model, ()) if isinstance(model, System) else (model.system, model.common_cause)
    logic = logic_of(system)
    if isinstance(logic, Ordered):
        if logic.restrictions or logic.shared or any(gate.kind in (PAND, POR) for gate in logic.gates):
            raise MethodError(NO_CUT_SETS)
        logic = replace(logic, inspections=())
    problem = problem_of(Model(system, EVEN, common_cause=groups), logic=logic)
    if problem.traits.gated:
        raise MethodError(NO_CUT_SETS)
    events = problem.components
    return problem.about(problem.logic, replace(events, behaviours=tuple(q and EVEN for q in events.behaviours)))
