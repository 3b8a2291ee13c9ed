"""What the plots share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from relmc._display.digits import percent
from relmc._display.layout import printable
from relmc._results.estimate import Estimate

AS_TEXT = {"parse_math": False, "usetex": False}  # a name with dollar signs is not mathematics
LONGEST_NAME = 44  # characters; a longer label would crowd out the axes
SHORTEST_LABEL = 10  # characters, with fewer of which a label says nothing
LOG_SPAN = 100  # values that span more than this factor get a logarithmic axis
LONGEST_TITLE = 80  # characters that fit across a figure
LONGEST_LABEL = 100  # and along an axis, in its smaller type
MOST_MARKERS = 30  # on a line; more would run together


def short(name: str, length: int = LONGEST_NAME) -> str:
    name = printable(name)
    return name if len(name) <= length else f"{name[: length // 2]}…{name[-length // 2 + 1 :]}"


def with_label(name: str, label: str | None) -> str:
    """A label takes only the room that the name leaves."""
    if not label:
        return name
    text = printable(f"{name}: {label}")
    if len(text) <= LONGEST_NAME:
        return text
    return f"{text[: LONGEST_NAME - 1]}…" if len(name) + SHORTEST_LABEL < LONGEST_NAME else name


def dress(ax: Any, title: str = "", x: str = "", y: str = "", grid: str = "both") -> None:
    ax.set_title(short(title, LONGEST_TITLE), loc="left", **AS_TEXT)
    ax.set_xlabel(short(x, LONGEST_LABEL), **AS_TEXT)
    ax.set_ylabel(y)
    ax.grid(axis=grid, alpha=0.3)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)


def interval_words(estimates: Sequence[Estimate]) -> str:
    sampled = [estimate for estimate in estimates if not estimate.exact]
    doubt = "" if all(estimate.converged for estimate in sampled) else ", not converged"
    return f"{percent(sampled[0].confidence)} intervals{doubt}" if sampled else "exact"


def scale_for(values: Iterable[float]) -> str:
    positive = [value for value in values if 0 < value < math.inf]
    return "log" if positive and max(positive) > LOG_SPAN * min(positive) else "linear"


def finite(values: Any) -> Any:
    """Infinities become gaps."""
    array = np.array(values, float)
    return np.where(np.isfinite(array), array, np.nan)


def band(ax: Any, x: Any, values: Any, intervals: Any, *, log: bool = False) -> Any:
    """A line with its interval shaded; returns the line."""
    values = finite(values)
    low, high = finite(intervals).reshape(-1, 2).T
    if log:
        ax.set_yscale("log")
        values = np.where(values > 0, values, np.nan)
    (line,) = ax.plot(x, values, marker="o" if len(values) <= MOST_MARKERS else "", markersize=4)
    ax.fill_between(x, low, high, where=low < high, color=line.get_color(), alpha=0.25, linewidth=0)
    if len(values) == 1:
        ax.vlines(x, low, high, color=line.get_color())
    return line


def rows(ax: Any, names: Sequence[str]) -> range:
    """Names down the left side, the first on top; returns their positions."""
    positions = range(len(names))
    ax.set_yticks(positions, [short(name) for name in names], **AS_TEXT)
    ax.set_ylim(max(len(names), 1) - 0.4, -0.6)
    return positions


def whiskers(ax: Any, intervals: Any, color: str) -> None:
    low, high = finite(intervals).reshape(-1, 2).T
    ax.hlines(range(len(low)), low, high, color=color, linewidth=1.5)


def remark(ax: Any, row: float, text: str) -> None:
    """Stands in for a value that the axis cannot show."""
    ax.text(0.01, row, text, transform=ax.get_yaxis_transform(), va="center", color="0.4", fontsize="small")


def panels(ax: Any, down: int, across: int, **proportions: Sequence[float]) -> list[Any]:
    """Several axes in the place of one, with any `height_ratios` and `width_ratios`."""
    figure = ax.figure
    spec = ax.get_subplotspec()
    if spec is None:
        ax.set_axis_off()
        corners = [(column / across, 1 - (row + 1) / down) for row in range(down) for column in range(across)]
        return [ax.inset_axes([x, y, 0.8 / across, 0.75 / down]) for x, y in corners]
    ax.remove()
    return [figure.add_subplot(cell) for cell in spec.subgridspec(down, across, **proportions)]


def legend(ax: Any, handles: Sequence[Any], labels: Sequence[str], **placing: Any) -> None:
    # Labels are set afterwards, since Matplotlib drops those that start with an underscore.
    box = ax.legend(handles, ["label"] * len(handles), frameon=False, **placing)
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set(text=short(label), **AS_TEXT)
