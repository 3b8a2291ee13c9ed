"""Importance at one moment, in a model or over a study, as a result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from relmc._engine.run import Run
from relmc._errors import AccuracyWarning, warn
from relmc._model.model import Model
from relmc._model.study import Study, outcomes_of, sections_of
from relmc._planner import groups, importance, study_importance
from relmc._planner.groups import Extremes
from relmc._planner.study_importance import Term
from relmc._problems.problem import Problem
from relmc._problems.sequences import branchings_of
from relmc._questions.frequencies import total_of
from relmc._questions.groups import Groups
from relmc._results.estimate import Estimate
from relmc._results.importance import ComponentImportance, Importance
from relmc._results.quantity import Quantity
from relmc._results.sums import scaled
from relmc._types import Floats
from relmc.methods import Method
from relmc.methods._static.measures import Measures

MAY_LACK = 0.03  # of the answer, in the sum of the cut sets: its own sampling error can explain nearly so much
MAIN_SHARE = 0.6  # of the time, for the components' own measures, if groups or cut sets are to follow


def in_model(model: Model, problem: Problem, asked: Any, cut_sets: bool, method: Method, run: Run) -> Importance:
    named = Groups(asked, [model])
    with run.sharing_time(MAIN_SHARE if named.members or cut_sets else 1):
        q, measures = importance.solve(problem, method, run)
    run.release()
    result = _ranked(problem.components.names, q, np.minimum(q * measures.raw, 1), measures, model.labels)
    with run.sharing_time(MAIN_SHARE if cut_sets else 1):
        extremes = groups.extremes_of(problem, named.inputs(model), method, run)
    result = _with_groups(result, named, extremes)
    if not cut_sets:
        return result
    from relmc._planner import cut_set_shares

    return _with_cut_sets(result, *cut_set_shares.of_problem(problem, run))


def in_study(study: Study, time: float | None, asked: Any, cut_sets: bool, method: Method, run: Run) -> Importance:
    named = Groups(asked, [section.model for section in sections_of(study)])
    counted = [outcome for outcome in outcomes_of(study) if not outcome.is_success]
    with run.sharing_time(MAIN_SHARE if cut_sets else 1):
        branchings = branchings_of(study, time, run.check)
        terms = study_importance.terms(branchings, len(counted), lambda b: named.inputs(b.section.model), method, run)
    reached = {outcome.name for term in terms for outcome in term.branching.outcomes}
    missing = [scaled(run.nothing(method.name), float(each.frequency)) for each in counted if each.name not in reached]
    total = total_of([*(term.frequency for term in terms), *missing], study, run)
    total = replace(total, converged=total.converged and all(term.measures.estimate.converged for term in terms))
    names = list(dict.fromkeys(name for term in terms for name in term.branching.components.names))
    q, diagnostic, measures = study_importance.weighted(terms, total, {name: i for i, name in enumerate(names)})
    if missing:
        diagnostic, *rows = np.full((5, 3, len(names)), np.nan)
        measures = Measures(total, *rows)
    result = _ranked(names, q, diagnostic, measures, study.labels)
    result = _with_groups(result, named, {name: _summed(name, terms, missing, study, run) for name in named.members})
    if not cut_sets:
        return result
    from relmc._planner import cut_set_shares

    return _with_cut_sets(result, *cut_set_shares.of_branchings(list(dict.fromkeys(t.branching for t in terms)), run))


def _summed(group: str, terms: Sequence[Term], missing: Sequence[Estimate], study: Study, run: Run) -> Extremes:
    def total(side: int) -> Estimate:
        parts = [
            scaled(term.extremes[group][side], term.branching.frequency) if group in term.extremes else term.frequency
            for term in terms
        ]
        return total_of([*parts, *missing], study, run)

    return Extremes(total(0), total(1))


def _with_groups(result: Importance, named: Groups, extremes: Mapping[str, Extremes]) -> Importance:
    estimate = result.estimate
    are_converged = all(side.converged for own in extremes.values() for side in own)
    ranked = named.ranked(estimate, extremes)
    return replace(result, estimate=estimate if are_converged else replace(estimate, converged=False), groups=ranked)


def _with_cut_sets(result: Importance, shares: Mapping[str, float], cutoff: float, total: float) -> Importance:
    """All the sets add up to at least the answer, so what these lack of it is in sets below the cutoff."""
    lacking = max(1 - total / np.float64(result.estimate.value), 0.0) if cutoff else 0.0
    if not lacking <= MAY_LACK:
        warn(
            f"the cut sets that could be had, down to {cutoff:.2g}, add up to {total:.3g} where the answer is "
            f"{result.estimate.value:.3g}, so Fussell-Vesely by cut sets is not known; the plain one needs none",
            AccuracyWarning,
        )
        lacking = 1.0

    def with_share(row: ComponentImportance) -> ComponentImportance:
        share = shares.get(row.name, 0.0 if shares and 0 < row.probability < 1 else np.nan)
        low = float(share * (1 - lacking))
        known = Quantity(share, (low, low + float(lacking)))
        return replace(row, fussell_vesely_cut_sets=known if lacking < 1 else Quantity(np.nan, (0.0, 1.0)))

    return replace(result, components=tuple(map(with_share, result)), cut_set_cutoff=cutoff)


def _ranked(
    names: Sequence[str], q: Floats, diagnostic: Floats, measures: Measures, labels: Mapping[str, str]
) -> Importance:
    fussell_vesely = measures.criticality
    in_order = measures.birnbaum, measures.criticality, fussell_vesely, diagnostic, measures.raw, measures.rrw
    columns = [[Quantity(value, (low, high)) for low, value, high in measure.T.tolist()] for measure in in_order]
    unasked, shown = [None] * len(names), map(labels.get, names)
    rows = [ComponentImportance(*row) for row in zip(names, q.tolist(), *columns, unasked, shown, strict=True)]
    order = np.lexsort((-np.nan_to_num(measures.birnbaum[1]), -np.nan_to_num(measures.criticality[1])))
    return Importance(measures.estimate, tuple(rows[j] for j in order))
