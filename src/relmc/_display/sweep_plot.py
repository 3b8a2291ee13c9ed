"""The plot of a sweep."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from relmc._display.drawing import band, dress, finite, interval_words, legend, scale_for
from relmc._display.sweep_report import quantity_of, sweep_title
from relmc._display.words import titled
from relmc._results.estimate import banded_outages, sil_band
from relmc._results.outages import BAND_LIMITS, BAND_NAMES
from relmc._results.sweep import Sweep
from relmc._units import CLOCKS


def draw_sweep(ax: Any, sweep: Sweep) -> None:
    given = np.array(sweep.parameter_values)
    order = [j for j in np.argsort(given) if math.isfinite(given[j])]
    x, intervals = given[order], finite(sweep.intervals[order]).reshape(-1, 2)
    values = sweep.values[order]
    intervals[np.isnan(values)] = np.nan  # a value that was never run says nothing of the scale
    bands = {sil_band(estimate).label for estimate in sweep if banded_outages(estimate)} - {""}
    # SIL bands are decades, and of one height only on a logarithmic axis.
    log = scale_for(sweep.values) == "log" or (len(bands) > 1 and bool((values > 0).all()))
    colour = band(ax, x, values, intervals, log=log).get_color()
    ax.vlines(x, *intervals.T, color=colour)
    if math.inf in sweep.parameter_values:
        limit = sweep[sweep.parameter_values.index(math.inf)]
        if math.isfinite(limit.value):
            ax.axhspan(*finite(limit.interval), color=colour, alpha=0.1, linewidth=0)
            legend(ax, [ax.axhline(limit.value, color=colour, linestyle="--", linewidth=1)], ["at infinity"])
    if (x > 0).all() and scale_for(x) == "log":
        ax.set_xscale("log")
    elif (x == x.round()).all():
        ax.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    if bands:
        _mark_bands(ax, sweep)
    axes = titled(sweep.parameter, sweep.parameter_unit), titled(quantity_of(sweep), sweep.unit)
    dress(ax, f"{sweep_title(sweep)} ({interval_words(sweep)})", *axes)


def _mark_bands(ax: Any, sweep: Sweep) -> None:
    """The limits that lie in view, and beside the axes the name of each band."""
    figure = next(filter(None, map(banded_outages, sweep))).figure
    hours = float(CLOCKS[sweep.time_unit].hours) if figure == "PFH" and sweep.time_unit else 1.0
    bottom, top = ax.get_ylim()
    limits = [limit * hours for limit in BAND_LIMITS[figure]]
    for limit in limits:
        if bottom < limit < top:
            ax.axhline(limit, color="0.4", linestyle=":", linewidth=1)
    for name, (start, end) in zip(BAND_NAMES[1:-1], pairwise(limits), strict=True):
        low, high = max(start, bottom), min(end, top)
        if low < high:
            middle = math.sqrt(low * high) if ax.get_yscale() == "log" else (low + high) / 2
            ax.text(1.01, middle, f"{name} band", transform=ax.get_yaxis_transform(), va="center", color="0.4")
    ax.set_ylim(bottom, top)
