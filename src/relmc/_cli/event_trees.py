"""Event trees in words, so that a user can see how a file was understood."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from relmc._cli.behaviours import DIGITS, first_rows
from relmc._cli.subjects import Subjects
from relmc._display.digits import plain_number
from relmc._display.layout import Grid, Report
from relmc._display.words import titled
from relmc._model.model import outcome_of, template_of
from relmc._model.outcomes import Outcome
from relmc._model.study import Study, outcomes_of
from relmc._results.estimate import unit_of


def outcomes_in(subjects: Subjects) -> list[Outcome]:
    found: list[Outcome] = []
    for name, subject in subjects.items():
        if isinstance(subject, Study):
            found += outcomes_of(subject)
        elif outcome := outcome_of(subject):
            found.append(outcome)
        elif subject.initiating_frequency is not None:
            found.append(Outcome(name, name, name, template_of(subject).initiating_frequency or 0.0))
    return found


def sequences_record(outcomes: Sequence[Outcome], frequency_unit: str | None) -> dict[str, Any]:
    sequences = [
        {
            "name": outcome.name,
            "event_tree": outcome.event_tree,
            "initiating_frequency": float(outcome.frequency),
            "end_states": outcome.end_states,
            "success": outcome.is_success,
        }
        for outcome in outcomes
    ]
    return {"frequency_unit": frequency_unit, "sequences": sequences} if sequences else {}


def sequences_report(outcomes: Sequence[Outcome], frequency_unit: str | None, count: int | None) -> Report:
    """The first `count` event trees, end states and sequences."""
    report = Report("Event trees")
    frequencies = Counter((outcome.event_tree, float(outcome.frequency)) for outcome in outcomes)
    rows = [[tree, plain_number(frequency, DIGITS), f"{own:,}"] for (tree, frequency), own in frequencies.items()]
    headers = ["event tree", titled("initiating frequency", unit_of("rate", frequency_unit)), "sequences"]
    first_rows(report, Grid(headers, rows), count, "event trees")
    end_states = Counter(state for outcome in outcomes for state in outcome.end_states)
    rows = [[state, f"{own:,}"] for state, own in end_states.items()]
    first_rows(report, Grid(["end state", "sequences"], rows), count, "end states")
    rows = [
        [each.name, each.event_tree, ", ".join(each.end_states), "a success" if each.is_success else "counted"]
        for each in outcomes
    ]
    first_rows(report, Grid(["sequence", "event tree", "end states", "outcome"], rows), count, "sequences")
    if any(outcome.is_success for outcome in outcomes):
        report.notes.append("A success is left out of the total frequency.")
    return report
