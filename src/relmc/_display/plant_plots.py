"""Bars for each component of a plant."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from relmc._display.digits import percent
from relmc._display.drawing import dress, finite, legend, rows
from relmc._display.plant_reports import COUNTS, SHARES, counts_title, shares_title
from relmc._display.words import ROWS
from relmc._results.plant import Maintenance, PlantImportance

ROW_FILLED = 0.8  # by its bars, which leaves a gap to the next


def draw_shares(ax: Any, importance: PlantImportance) -> None:
    shown = importance.components[:ROWS]
    _bars(ax, shown, SHARES)
    remarks = _remarks(importance, shown, SHARES, importance.unavailability.confidence)
    dress(ax, shares_title(importance) + remarks, "share", grid="x")


def draw_counts(ax: Any, maintenance: Maintenance) -> None:
    shown = maintenance.components
    if len(shown) > ROWS:
        shown = tuple(sorted(shown, key=lambda row: -np.nan_to_num(max(row.failures.value, row.parts.value)))[:ROWS])
    _bars(ax, shown, COUNTS)
    remarks = _remarks(maintenance, shown, COUNTS, maintenance.estimate.confidence)
    dress(ax, counts_title(maintenance) + remarks, "expected number", grid="x")


def _bars(ax: Any, shown: Sequence[Any], series: Mapping[str, str]) -> None:
    middles = np.array(rows(ax, [row.name for row in shown]))
    height = ROW_FILLED / len(series)
    handles = []
    for place, key in enumerate(series):
        quantities = [getattr(row, key) for row in shown]
        positions = middles + (place + 0.5) * height - ROW_FILLED / 2
        handles.append(ax.barh(positions, finite([quantity.value for quantity in quantities]), height=height))
        low, high = finite([quantity.interval for quantity in quantities]).reshape(-1, 2).T
        ax.hlines(positions, low, high, color="black", linewidth=1)
    if shown:
        legend(ax, handles, list(series.values()), loc="upper left", bbox_to_anchor=(1, 1))


def _remarks(
    result: PlantImportance | Maintenance, shown: Sequence[Any], series: Mapping[str, str], confidence: float
) -> str:
    intervals = (getattr(row, key).interval for row in shown for key in series)
    remarks = [
        f"top {len(shown)} of {len(result):,}" if len(shown) < len(result) else "",
        f"{percent(confidence)} intervals" if any(low < high for low, high in intervals) else "",
        "" if result.converged else "not converged",
    ]
    return f" ({', '.join(filter(None, remarks))})" if any(remarks) else ""
