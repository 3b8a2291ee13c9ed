"""The plot of an answer's uncertainty: its histogram with the mean and the quantiles, and its drivers."""

import math
from typing import Any

import numpy as np

from relmc._display.drawing import dress, finite, interval_words, legend, panels, rows, whiskers
from relmc._display.estimates import value_and_interval
from relmc._display.uncertainty import answer_words, figures_of
from relmc._display.words import quantity_text, titled
from relmc._results.uncertainty import Uncertainty

DRIVERS = 8  # as many as fit under the histogram
HISTOGRAM_HEIGHT = 14  # in rows of drivers
DASHES = (0, (1, 2)), (0, (5, 2)), (0, (5, 2, 1, 2)), (0, (9, 3))  # that tell the quantiles apart


def draw_uncertainty(ax: Any, spread: Uncertainty, answer: str) -> Any:
    if drivers := spread.drivers[:DRIVERS]:
        ax, below = panels(ax, 2, 1, height_ratios=[HISTOGRAM_HEIGHT, len(drivers) + 1])
        shares = 100 * finite([driver.share.value for driver in drivers])
        below.barh(rows(below, [driver.name for driver in drivers]), shares, height=0.7)
        whiskers(below, 100 * np.array([driver.share.interval for driver in drivers]), "black")
        below.tick_params(axis="y", labelsize="small")
        left_out = len(drivers) < len(spread.drivers)
        selection = f", the first {len(drivers)} of {len(spread.drivers):,}" if left_out else ""
        dress(below, f"Drivers{selection}", "share of the spread that would go if it were known (%)", grid="x")
    _histogram(ax, spread)
    words = answer_words(spread, answer)
    title = f"Uncertainty of the {words} ({interval_words(list(figures_of(spread).values()))})"
    dress(ax, title, titled(words, spread.mean.unit), "share (%)", grid="y")
    return ax


def _histogram(ax: Any, spread: Uncertainty) -> None:
    if bars := spread.histogram:
        edges = finite([bars[0].low, *(bar.high for bar in bars)])
        if np.isfinite(edges).all():
            ax.stairs([100 * bar.probability.value for bar in bars], edges, fill=True, alpha=0.45)
    if spread.is_logarithmic:
        ax.set_xscale("log")
    handles, labels = [], []
    for place, (name, estimate) in enumerate(figures_of(spread).items()):
        if not math.isfinite(estimate.value):
            continue
        color, dashes = ("black", DASHES[(place - 1) % len(DASHES)]) if place else ("C3", "solid")
        handles.append(ax.axvline(estimate.value, color=color, linestyle=dashes, linewidth=1.3))
        if np.isfinite(estimate.interval).all():
            ax.axvspan(*estimate.interval, color=color, alpha=0.15, linewidth=0)
        labels.append(f"{name} {value_and_interval(estimate)[0]}")
    if math.isfinite(spread.at_means.value):
        on_the_axis = {"transform": ax.get_xaxis_transform(), "clip_on": False, "zorder": 3}
        handles += ax.plot([spread.at_means.value], [0], "^", color="C1", **on_the_axis)
        labels.append(f"at the means {quantity_text(spread.at_means)}")
    legend(ax, handles, labels, loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")
