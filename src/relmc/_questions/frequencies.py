"""The frequency of a study, and of one of its sequences."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from relmc._engine.options import Settings
from relmc._engine.run import Run, running
from relmc._errors import OptionError
from relmc._model.model import Model
from relmc._model.outcomes import Outcome
from relmc._model.study import Study, outcomes_of
from relmc._planner import answers, studies
from relmc._problems.compiling import problem_of
from relmc._problems.sequences import branchings_of, require_long_run
from relmc._questions.asking import as_times, check_model, shaped, warn_if_unconverged
from relmc._results.estimate import Curve, Estimate, unit_of
from relmc._results.frequencies import SequenceFrequency, StudyFrequency
from relmc._results.quantity import Quantity
from relmc._results.sums import scaled, summed
from relmc.methods import Exact, Method
from relmc_c.processes.process import Measure


def of_accidents(subject: Model | Study, time: Any, method: Method, settings: Settings) -> Estimate | Curve:
    times = as_times(time, forever=True)
    if not isinstance(subject, Study):
        check_model(subject)
        with running(settings) as run:
            found = of_sequence(subject, times, method, run)
        return shaped(time, times, found, "frequency")
    if np.ndim(time):
        raise OptionError("the frequency of a study takes one mission time")
    with running(settings) as run:
        total = of_study(subject, times[0], method, run)
    warn_if_unconverged([total])
    return total


def of_sequence(model: Model, times: Sequence[float], method: Method, run: Run) -> list[Estimate]:
    """For each of the distinct times, in rising order."""
    frequency = model.initiating_frequency
    assert frequency is not None
    problem = problem_of(model, Measure.DOWN, times)
    if math.inf in times:
        require_long_run(problem.components)
    ask = answers.probabilities if problem.traits.independent else answers.curve
    with run.aiming_at(abs_error=run.settings.abs_error / frequency if frequency else 1.0):
        found = ask(problem, method, run)
    return [per_unit(scaled(estimate, frequency), model) for estimate in found]


def per_unit(estimate: Estimate, subject: Model | Study) -> Estimate:
    return replace(estimate, unit=unit_of("rate", subject.frequency_unit), time_unit=subject.time_unit)


def of_study(study: Study, time: float, method: Method, run: Run) -> StudyFrequency:
    outcomes = outcomes_of(study)
    found = studies.solve(branchings_of(study, time, run.check), len(outcomes), method, run)
    missing = run.nothing(method.name)
    rows = [_row(outcome, found.get(outcome.name, missing), study) for outcome in outcomes]
    rows.sort(key=lambda row: _falling(row.frequency))
    counted = [row for row in rows if not row.success]
    by_end_state: dict[str, list[Estimate]] = {state: [] for state in study.end_states}
    by_event_tree: dict[str, list[Estimate]] = {tree: [] for tree in study.event_trees}
    for row in rows:
        for state in row.end_states:
            by_end_state[state].append(row.frequency)
    for row in counted:
        by_event_tree[row.event_tree].append(row.frequency)

    def totals(parts: dict[str, list[Estimate]]) -> dict[str, Estimate]:
        sums = {name: total_of(own, study, run) for name, own in parts.items()}
        return dict(sorted(sums.items(), key=lambda item: _falling(item[1])))

    total = total_of([row.frequency for row in counted], study, run)
    notes = {"sequences": len(rows), "event_trees": len(by_event_tree), "successes": len(rows) - len(counted)}
    if len(found) < len(rows):
        notes["unsolved"] = len(rows) - len(found)
    shown = {*by_end_state, *by_event_tree, *(row.name for row in rows)}
    return StudyFrequency(
        **vars(replace(total, diagnostics={**notes, **total.diagnostics})),
        by_end_state=totals(by_end_state),
        by_event_tree=totals(by_event_tree),
        sequences=tuple(rows),
        labels={name: label for name, label in study.labels.items() if name in shown},
    )


def total_of(frequencies: Iterable[Estimate], study: Study, run: Run) -> Estimate:
    settings = run.settings
    like = per_unit(run.nothing(Exact.name), study)
    return summed(list(frequencies), like, math.inf if settings.samples else settings.rel_error, settings.abs_error)


def _falling(estimate: Estimate) -> float:
    return math.inf if math.isnan(estimate.value) else -estimate.value


def _row(outcome: Outcome, probability: Estimate, study: Study) -> SequenceFrequency:
    frequency = float(outcome.frequency)
    return SequenceFrequency(
        name=outcome.name,
        event_tree=outcome.event_tree,
        end_states=outcome.end_states,
        success=outcome.is_success,
        initiating_frequency=frequency,
        probability=Quantity(probability.value, probability.interval),
        frequency=per_unit(scaled(probability, frequency), study),
    )
