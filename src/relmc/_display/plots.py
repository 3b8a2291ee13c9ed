"""A plot for each kind of result."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from relmc._display.cut_sets import frequency_heading, is_of_a_study
from relmc._display.digits import percent, plain_number
from relmc._display.drawing import (
    band,
    dress,
    finite,
    interval_words,
    legend,
    panels,
    remark,
    rows,
    scale_for,
    whiskers,
    with_label,
)
from relmc._display.estimates import multilevel_rows, sentence
from relmc._display.frequency_plot import draw_frequencies
from relmc._display.importance import ranked_answer
from relmc._display.plant_plots import draw_counts, draw_shares
from relmc._display.sweep_plot import draw_sweep
from relmc._display.uncertainty_plot import draw_uncertainty
from relmc._display.words import ROUGH_DIGITS, ROWS, titled
from relmc._errors import require
from relmc._results.base import Result
from relmc._results.comparison import Comparison
from relmc._results.cut_sets import CutSetList, orders_of
from relmc._results.estimate import Curve, Estimate
from relmc._results.frequencies import StudyFrequency
from relmc._results.importance import Importance
from relmc._results.plant import Maintenance, PlantImportance
from relmc._results.polynomial import Polynomial
from relmc._results.sweep import Sweep
from relmc._results.uncertainty import Uncertainty

SIZE = (9, 5.5)  # inches
MAX_CURVES = 10  # as many as there are colours
MAX_POINTS = 40  # rows whose labels can still be read
CROWDED_ROWS = 25  # more need smaller labels
LEGEND_INSIDE = 3  # curves; the legend of more would cover them
DECADE = 10  # the least span worth a logarithmic axis, and the room left below the shortest bar on one
INFORMATIVE = 5  # half-widths from 0, beyond which an estimate helps to set the scale
MARGIN = 5  # the span of the intervals over the room left on each side
CURVE_POINTS = 101  # one for each hundredth
TAIL_START = 1e-6  # the smallest failure probability of a component that is drawn
TAIL_POINTS = 61  # ten for each decade


def plot(result: Result, ax: Any = None, answer: str = "") -> Any:
    """`answer` is as for a report."""
    if ax is None:
        ax = require("matplotlib.pyplot", "plot").subplots(figsize=SIZE, layout="constrained")[1]
    match result:
        case StudyFrequency():
            return draw_frequencies(ax, result)
        case Uncertainty():
            return draw_uncertainty(ax, result, answer)
        case Estimate() if multilevel_rows(result):
            return _levels(ax, result)
        case Estimate() if result.convergence:
            _convergence(ax, result, sentence(result))
        case Estimate():
            points(ax, {result.method: result}, sentence(result))
        case Curve():
            curves(ax, {"": result})
        case Importance():
            return _importance(ax, result, answer)
        case CutSetList():
            _cut_sets(ax, result)
        case Comparison():
            return _comparison(ax, result)
        case Polynomial():
            return _polynomial(ax, result)
        case PlantImportance():
            draw_shares(ax, result)
        case Maintenance():
            draw_counts(ax, result)
        case Sweep():
            draw_sweep(ax, result)
    return ax


def _largest(values: Mapping[str, float], count: int) -> tuple[list[str], str]:
    """The names to show, and words that say so if some are left out."""
    if len(values) <= count:
        return list(values), ""
    ranked = sorted(values, key=lambda name: -np.nan_to_num(values[name]))
    return ranked[:count], f", the largest {count} of {len(values)}"


def curves(ax: Any, named: Mapping[str, Curve]) -> None:
    names, selection = _largest({name: max(curve.values, default=0) for name, curve in named.items()}, MAX_CURVES)
    shown = [named[name] for name in names]
    log = scale_for(value for curve in shown for value in curve.values) == "log"
    handles, labels = [], []
    for name, curve in zip(names, shown, strict=True):
        order = [j for j in np.argsort(curve.times) if curve.times[j] < math.inf]
        line = band(ax, np.take(curve.times, order), curve.values[order], curve.intervals[order], log=log)
        if name:
            handles.append(line)
            labels.append(name)
        if math.inf in curve.times:
            steady = curve[curve.times.index(math.inf)]
            level = ax.axhline(steady.value, color=line.get_color(), linestyle="--", linewidth=1)
            ax.axhspan(*finite(steady.interval), color=line.get_color(), alpha=0.1, linewidth=0)
            if curve is shown[-1]:
                handles.append(level)
                labels.append("steady state")
    times = {time for curve in shown for time in curve.times}
    ax.set_xscale("linear" if 0 in times else scale_for(times))
    if handles:
        placing = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if len(shown) > LEGEND_INSIDE else {}
        legend(ax, handles, labels, **placing)
    words = interval_words([estimate for curve in shown for estimate in curve])
    quantity = shown[0].quantity
    axes = titled("time", shown[0].time_unit), titled(quantity, shown[0].unit)
    dress(ax, f"{quantity.capitalize()}{selection} ({words})", *axes)


def points(ax: Any, named: Mapping[str, Estimate], title: str, scale: str | None = None) -> None:
    names, selection = _largest({name: estimate.value for name, estimate in named.items()}, MAX_POINTS)
    estimates = [named[name] for name in names]
    values = finite([estimate.value for estimate in estimates])
    ax.set_xscale(scale := scale or scale_for(values))
    if scale == "log":
        values[values <= 0] = np.nan
    (line,) = ax.plot(values, rows(ax, names), "o", markersize=5)
    whiskers(ax, [estimate.interval for estimate in estimates], line.get_color())
    for row in np.flatnonzero(np.isnan(values)).tolist():
        remark(ax, row, plain_number(estimates[row].value))
    ax.tick_params(axis="y", labelsize="small" if len(names) > CROWDED_ROWS else None)
    unit = estimates[0].unit if estimates else None
    dress(ax, title + selection, titled("value", unit) if unit else "")


def _convergence(ax: Any, estimate: Estimate, title: str) -> None:
    history = np.array(estimate.convergence, float).reshape(-1, 4)
    line = band(ax, history[:, 0], history[:, 1], history[:, 2:])
    ax.axhline(finite(estimate.value), color=line.get_color(), linestyle=":", linewidth=1)
    if len(history) > 1 and history[-1, 0] > DECADE * history[0, 0]:
        ax.set_xscale("log")
        ax.tick_params(axis="x", which="minor", labelbottom=False)
    elif len(history) == 1:
        ax.set_xticks(history[:, 0])
    dress(ax, title, "samples", f"{titled('estimate', estimate.unit)}, {percent(estimate.confidence)} interval")


def _levels(ax: Any, estimate: Estimate) -> Any:
    levels = multilevel_rows(estimate)
    axes = panels(ax, 2, 2)
    layout = [
        (axes[0], {"mean": "|mean|", "variance": "variance"}, "Corrections", ["alpha", "beta"]),
        (axes[1], {"cost": "cost of a sample", "cut_sets": "cut sets"}, "Cost", ["gamma"]),
        (axes[2], {"samples": "samples"}, "Samples", []),
    ]
    for panel, series, title, rates in layout:
        lines = [panel.plot([abs(row[key]) or math.nan for row in levels], "o-", markersize=4)[0] for key in series]
        panel.set_yscale("log")
        panel.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
        if len(series) > 1:
            legend(panel, lines, list(series.values()))
        fitted = [f"{rate} {plain_number(estimate.diagnostics.get(rate, math.nan), ROUGH_DIGITS)}" for rate in rates]
        dress(panel, ", ".join([title, *fitted]), "level")
    _convergence(axes[3], estimate, "Convergence")
    return axes[0]


def _importance(ax: Any, importance: Importance, answer: str) -> Any:
    shown = importance.components[:ROWS]
    if importance.groups:
        ax, beside = panels(ax, 1, 2)
        groups = list(importance.groups.values())[:ROWS]
        values = finite([group.fussell_vesely.value for group in groups])
        beside.barh(rows(beside, [group.name for group in groups]), values, height=0.7)
        whiskers(beside, [group.fussell_vesely.interval for group in groups], "black")
        beside.set_ylim(max(len(shown), len(groups)) - 0.4, -0.6)
        dress(beside, "Groups", "Fussell-Vesely", grid="x")
    values = finite([row.criticality.value for row in shown])
    ax.barh(rows(ax, [with_label(row.name, row.label) for row in shown]), values, height=0.7)
    whiskers(ax, [row.criticality.interval for row in shown], "black")
    selection = f", the first {len(shown)} of {len(importance):,}" if len(shown) < len(importance) else ""
    title = f"Importance{selection} ({interval_words([importance.estimate])})"
    meaning = f": the share of the {ranked_answer(importance, answer)} that a perfect component would remove"
    dress(ax, title, "criticality" if importance.groups else f"criticality{meaning}", grid="x")
    return ax


def _cut_sets(ax: Any, sets: CutSetList) -> None:
    shown = sets[:ROWS]
    if shown and shown[0].probability is not None:
        of_study = is_of_a_study(sets)
        values = [(cut.frequency if of_study else cut.probability) or 0.0 for cut in shown]
        names = [", ".join(cut) or "(none)" for cut in shown]
        if of_study:
            names = [f"{name} ({cut.event_tree})" for cut, name in zip(shown, names, strict=True)]
        labels = [sets.labels.get(cut.components[0]) if len(cut) == 1 else None for cut in shown]
        names = list(map(with_label, names, labels))
        ax.barh(rows(ax, names), values, height=0.7)
        if scale_for(values) == "log":
            ax.set_xscale("log")
            ax.set_xlim(left=min(filter(None, values)) / DECADE)
        selection = f", the likeliest {len(shown)} of {len(sets):,}" if len(shown) < len(sets) else ""
        dress(ax, f"Minimal cut sets{selection}", frequency_heading(sets) if of_study else "probability", grid="x")
    else:
        ax.bar(*np.unique(orders_of(sets), return_counts=True))
        for axis in (ax.xaxis, ax.yaxis):
            axis.get_major_locator().set_params(integer=True, min_n_ticks=1)
        dress(ax, f"{len(sets):,} minimal cut sets", "order", "cut sets", grid="y")


def _comparison(ax: Any, comparison: Comparison) -> Any:
    left, right = panels(ax, 1, 2)
    names = [trial.method for trial in comparison]
    names = [name if names.count(name) == 1 else f"{name} ({place})" for place, name in enumerate(names, 1)]
    estimates = [trial.estimate for trial in comparison]
    points(left, dict(zip(names, estimates, strict=True)), comparison.question.replace("_", " ").capitalize(), "linear")
    left.set_xlabel(titled(f"{percent(estimates[0].confidence)} intervals", estimates[0].unit))
    left.locator_params(axis="x", nbins=5)
    left.ticklabel_format(axis="x", scilimits=(-2, 4), useOffset=False)
    _zoom(left, estimates)
    efficiencies = finite([trial.efficiency or math.nan for trial in comparison])
    if np.isfinite(efficiencies).any():
        right.barh(range(len(names)), efficiencies, height=0.7, log=True)
        right.set_xlim(left=np.nanmin(efficiencies) / DECADE)
    rows(right, [""] * len(names))
    for row in np.flatnonzero(np.isnan(efficiencies)).tolist():
        remark(right, row, "exact" if comparison[row].efficiency else "no answer")
    dress(right, "Efficiency", "1 / (variance x seconds)", grid="x")
    return left


def _zoom(ax: Any, estimates: Sequence[Estimate]) -> None:
    """A method that saw next to nothing must not squeeze the others into one point."""
    ends = [
        end
        for estimate in estimates
        if estimate.half_width < abs(estimate.value) / INFORMATIVE
        for end in estimate.interval
    ]
    if ends and 0 < (span := max(ends) - min(ends)) < math.inf:
        low, high = min(ends) - span / MARGIN, max(ends) + span / MARGIN
        ax.set_xlim(low, high)
        for row, estimate in enumerate(estimates):
            if estimate.value < low or estimate.value > high:
                remark(ax, row - 0.25, f"{plain_number(estimate.value, ROUGH_DIGITS)}, off the scale")


def _polynomial(ax: Any, polynomial: Polynomial) -> Any:
    left, right = panels(ax, 1, 2)
    grid = np.linspace(0, 1, CURVE_POINTS)
    curve = polynomial.reliability(grid)
    band(left, grid, [point.value for point in curve], [point.interval for point in curve])
    dress(left, f"Reliability ({interval_words(curve)})", "reliability of a component", "reliability of the system")
    grid = np.geomspace(TAIL_START, 1, TAIL_POINTS)
    curve = polynomial.failure_probability(grid)
    values = [point.value for point in curve]
    band(right, grid, values, [point.interval for point in curve], log=any(values))
    right.set_xscale("log")
    dress(right, "The failure tail", "failure probability of a component", "failure probability of the system")
    return left
