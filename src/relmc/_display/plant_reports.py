"""What is said of a plant's components: their shares of its outages, and the work that they need."""

import math
from collections.abc import Sequence

from relmc._display.digits import percent
from relmc._display.estimates import assumed, closing_notes, sentence
from relmc._display.layout import Grid, Report
from relmc._display.words import cut_short, quantity_text, when
from relmc._results.plant import Maintenance, PlantImportance
from relmc._results.quantity import Quantity

SHARES = {"downtime_share": "share of downtime", "failure_share": "share of failures", "gain": "gain if perfect"}
COUNTS = {"failures": "failures", "replacements": "planned replacements", "parts": "parts used"}
NOT_CONVERGED = "Not every figure has reached the accuracy asked for."


def plant_report(result: PlantImportance | Maintenance, count: int) -> Report:
    return _shares(result, count) if isinstance(result, PlantImportance) else _counts(result, count)


def shares_title(importance: PlantImportance) -> str:
    return f"Importance {when(importance.time, importance.unavailability.time_unit)}"


def counts_title(maintenance: Maintenance) -> str:
    return f"Expected maintenance {when(maintenance.time, maintenance.estimate.time_unit)}"


def _cell(quantity: Quantity) -> str:
    """Empty for a figure that was not worked out, and "unknown" for one that time did not allow."""
    return "" if math.isnan(quantity.interval[0]) else quantity_text(quantity, with_interval=True)


def _grid(result: PlantImportance | Maintenance, columns: dict[str, str], count: int) -> Grid:
    rows = [[row.name, *(_cell(getattr(row, key)) for key in columns)] for row in result.components[:count]]
    return Grid(["component", *columns.values()], rows)


def _about_intervals(grid: Grid, confidence: float, converged: bool) -> Sequence[str]:
    has_any = any("[" in cell for row in grid.rows for cell in row[1:])
    notes = [f"Brackets hold {percent(confidence)} intervals."] if has_any else []
    return notes if converged else [*notes, NOT_CONVERGED]


def _shares(importance: PlantImportance, count: int) -> Report:
    grid = _grid(importance, SHARES, count)
    down, frequency = importance.unavailability, importance.frequency
    intervals = _about_intervals(grid, down.confidence, importance.converged)
    notes = [
        f"Average unavailability: {sentence(down)}",
        f"Failure frequency: {sentence(frequency)}",
        "An outage is owed to whatever went down last. The gain is the share of the downtime that would go.",
        *cut_short(len(grid.rows), len(importance)),
        *intervals,
        *assumed(importance.notes),
    ]
    if intervals or down.samples or frequency.samples:  # the shares can be sampled where the totals are not
        notes.append(f"Seed {down.seed} replays this run.")
    return Report(shares_title(importance), [grid], notes)


def _counts(maintenance: Maintenance, count: int) -> Report:
    grid = _grid(maintenance, COUNTS, count)
    estimate = maintenance.estimate
    notes = [
        "Failures include hidden ones. Each repair and each replacement that is completed uses a part.",
        *cut_short(len(grid.rows), len(maintenance)),
        *_about_intervals(grid, estimate.confidence, maintenance.converged),
        *([f"Method: {estimate.method}, {estimate.samples:,} samples."] if estimate.samples else []),
        *([f"Doubt: {estimate.diagnostics['doubt']}."] if "doubt" in estimate.diagnostics else []),
    ]
    return Report(counts_title(maintenance), [grid], notes + closing_notes([estimate]))
