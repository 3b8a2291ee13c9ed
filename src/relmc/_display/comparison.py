"""What is said of methods side by side."""

from relmc._display.digits import plain_number
from relmc._display.estimates import (
    closing_notes,
    estimates_grid,
)
from relmc._display.layout import Grid, Report
from relmc._display.words import ROUGH_DIGITS
from relmc._results.comparison import Comparison


def comparison_report(comparison: Comparison) -> Report:
    grid = estimates_grid([({}, trial.estimate) for trial in comparison])
    rows = [
        [
            method,
            value,
            interval,
            samples,
            plain_number(trial.variance, ROUGH_DIGITS) if samples else "",
            plain_number(trial.seconds, ROUGH_DIGITS),
            plain_number(trial.efficiency, ROUGH_DIGITS),
            status,
        ]
        for (value, interval, method, samples, status), trial in zip(grid.rows, comparison, strict=True)
    ]
    headers = ["method", *grid.headers[:2], "samples", "variance", "seconds", "efficiency", "status"]
    notes = ["Efficiency is 1 / (variance of the estimate x seconds); the variance shown is that of one sample."]
    if comparison.skipped:
        notes.append(f"Not applicable: {', '.join(comparison.skipped)}.")
    title = f"Methods for the {comparison.question.replace('_', ' ')}"
    return Report(title, [Grid(headers, rows)], notes + closing_notes([trial.estimate for trial in comparison]))
