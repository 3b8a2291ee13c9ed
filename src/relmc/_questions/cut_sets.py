"""Minimal cut sets, likeliest first."""

from dataclasses import replace

import numpy as np

from relmc._engine.options import settle
from relmc._engine.run import running
from relmc._errors import MethodError, ModelError, OptionError
from relmc._logic.ordered import PAND, POR, Ordered
from relmc._model.model import Model
from relmc._planner import cut_sets
from relmc._problems.compiling import problem_of
from relmc._problems.problem import Problem
from relmc._questions.asking import (
    at_most_one_time,
    check_model,
)
from relmc._results.cut_sets import CutSetList
from relmc._systems.base import System, logic_of
from relmc._systems.fault_tree import is_dynamic
from relmc._types import real, whole
from relmc.methods._static.listing import MAX_LISTED
from relmc_c.processes.process import Measure

MAX_COUNT = 1_000_000
NO_CUT_SETS = (
    "a cut set is a set of failures that fails the system in any order, and under a priority gate, a shared spare, a "
    "seq or a mutex the order matters; importance shows what the failures are owed to"
)
EVEN = 0.5


def minimal_cut_sets(
    model: Model | System,
    max_order: int | None = None,
    cutoff: float | None = None,
    *,
    max_count: int = MAX_COUNT,
    time: float | None = None,
    max_time: float = 60.0,
) -> CutSetList:
    """The minimal sets of components whose joint failure fails the system.

    Parameters
    ----------
    model : Model or System
        Components that are certain to work or to have failed are taken as such, and appear in no set. A common
        cause appears as an event of its own.
    max_order : int, optional
        The most components in a set.
    cutoff : float, optional
        The least probability of a set.
    max_count : int, default 1000000
        If there are more sets, the likeliest are given.
    time : float, optional
        When the components' states are taken. Without it, sets of components with lives get no probabilities.
    max_time : float, default 60
        In seconds.

    Returns
    -------
    CutSetList
        Likeliest first, or smallest first where there are no probabilities.

    Raises
    ------
    LimitError
        If the time or the memory runs out.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.series("valve", relmc.parallel("a", "b")), {"valve": 0.125}, default=0.5)
    >>> [(cut.components, cut.probability) for cut in relmc.minimal_cut_sets(model)]
    [(('a', 'b'), 0.25), (('valve',), 0.125)]
    """
    if is_dynamic(model.system if isinstance(model, Model) else model):
        _with_all_alike(model)  # which says so if it has no cut sets
    problem = None if isinstance(model, System) else _with_probabilities(model, time)
    rated = problem is not None
    if cutoff is not None and not rated:
        raise ModelError("a cutoff needs failure probabilities: give a Model, and a time if they depend on it")
    max_order = None if max_order is None else whole(max_order, "max_order", error=OptionError)
    max_count = whole(max_count, "max_count", high=MAX_LISTED - 1, error=OptionError)
    cutoff = 0.0 if cutoff is None else real(cutoff, "the cutoff", high=1, error=OptionError)
    problem = problem or _with_all_alike(model)
    with running(settle(max_time=max_time)) as run:
        found = cut_sets.solve(problem, run, max_order=max_order, cutoff=cutoff, max_count=max_count)
    orders = np.diff(found.sets.starts)
    ranking = np.lexsort((orders, -found.probabilities) if rated else (orders,))[:max_count]
    sets = found.sets.taken(ranking)
    probabilities = found.probabilities[ranking] if rated else None
    labels = model.labels if isinstance(model, Model) else None
    return CutSetList(
        found.names, (sets.starts, sets.members), probabilities, found.total, found.coherent, labels=labels
    )


def _with_probabilities(model: Model, time: float | None) -> Problem | None:
    check_model(model)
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
