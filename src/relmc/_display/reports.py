"""What is said of each kind of result."""

import math
from collections.abc import Sequence

from relmc._display.digits import plain_number, supported
from relmc._display.estimates import (
    Labelled,
    closing_notes,
    estimate_report,
    estimates_grid,
    estimates_report,
    labelled,
    sentence,
)
from relmc._display.layout import Grid, Report
from relmc._display.words import COLUMN_DIGITS, ROUGH_DIGITS, ROWS, cut_short, quantity_text
from relmc._results.base import Result
from relmc._results.comparison import Comparison
from relmc._results.cut_sets import CutSetList
from relmc._results.estimate import Curve, Estimate
from relmc._results.importance import Importance
from relmc._results.plant import Maintenance, PlantImportance
from relmc._results.polynomial import Polynomial
from relmc._results.sweep import Sweep

USUAL_PROBABILITIES = (1e-6, 1e-4, 1e-3, 0.01, 0.1, 0.5)


def text_of(result: Result) -> str:
    return sentence(result) if isinstance(result, Estimate) else report_of(result).text()


def report_of(result: Result, rows: int = ROWS, at: Sequence[float] = ()) -> Report:
    """`rows` cuts long lists short; `at` says where a polynomial is evaluated."""
    match result:
        case Estimate():
            return estimate_report(result)
        case Curve():
            return estimates_report(result.quantity.capitalize(), labelled(result))
        case CutSetList():
            return _cut_sets(result, rows)
        case Importance():
            return _importance(result, rows)
        case Comparison():
            return _comparison(result)
        case Polynomial():
            return _polynomial(result, rows, at)
        case PlantImportance() | Maintenance():
            from relmc._display.plant_reports import plant_report  # the command loads this module at its start

            return plant_report(result, rows)
        case Sweep():
            from relmc._display.sweep_report import sweep_report

            return sweep_report(result)
    return Report(type(result).__name__)


def _cut_sets(sets: CutSetList, count: int) -> Report:
    rows = [
        [
            "" if cut.probability is None else plain_number(cut.probability, COLUMN_DIGITS),
            str(len(cut)),
            ", ".join(cut.components) or "(none: the system has always failed)",
        ]
        for cut in sets[:count]
    ]
    if sets.complete:
        extent = "all there are"
    elif sets.total is None:
        extent = "of more"
    else:
        extent = f"of {sets.total:,} in all"
    notes = cut_short(len(rows), len(sets))
    if not sets.coherent:
        notes.append("The system is not coherent: each set fails it alone, but a further failure may mend it.")
    title = f"{len(sets):,} minimal cut {'set' if len(sets) == 1 else 'sets'}, {extent}"
    return Report(title, [Grid(["probability", "order", "cut set"], rows)], notes)


def _importance(importance: Importance, count: int) -> Report:
    rows = [
        [
            row.name,
            plain_number(row.probability, COLUMN_DIGITS),
            quantity_text(row.criticality, with_interval=True),
            *map(quantity_text, (row.fussell_vesely, row.birnbaum, row.raw, row.rrw)),
        ]
        for row in importance.components[:count]
    ]
    grid = Grid(["component", "probability", "criticality", "Fussell-Vesely", "Birnbaum", "RAW", "RRW"], rows)
    notes = [f"Failure probability: {sentence(importance.estimate)}", *cut_short(len(rows), len(importance))]
    return Report("Importance", [grid], notes + closing_notes([importance.estimate]))


def _comparison(comparison: Comparison) -> Report:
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


def polynomial_points(polynomial: Polynomial, at: Sequence[float]) -> list[Labelled]:
    return [({"q": q}, polynomial.failure_probability(q)) for q in at or USUAL_PROBABILITIES]


def _polynomial(polynomial: Polynomial, count: int, at: Sequence[float]) -> Report:
    points = polynomial_points(polynomial, at)

    def share(value: float, failures: int) -> str:
        if failures <= polynomial.exact_orders:
            return plain_number(value)
        half = 2 * math.sqrt(max(value * (1 - value), 0) / max(polynomial.samples, 1))  # two standard errors
        return supported(value, (value - half, value + half))[0]

    steps = list(enumerate(zip(polynomial.signature.tolist(), polynomial.failed_shares[1:].tolist(), strict=True), 1))
    steps = [(k, pair) for k, pair in steps if pair[0] > 0]
    rows = [[str(k), share(mass, k), share(total, k)] for k, (mass, total) in steps[:count]]
    grids = [estimates_grid(points, "failure probability"), Grid(["failures", "signature", "cumulative"], rows)]
    title = f"Reliability polynomial over {polynomial.size:,} components that each fail with probability q"
    return Report(title, grids, cut_short(len(rows), len(steps)) + closing_notes([points[0][1]]))
