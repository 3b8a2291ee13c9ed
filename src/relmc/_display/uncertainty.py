"""What is said of the law of an answer whose parameters are uncertain."""

import math

from relmc._display.digits import percent, plain_number, supported
from relmc._display.estimates import closing_notes, status_of, value_and_interval
from relmc._display.layout import Grid, Report
from relmc._display.words import COLUMN_DIGITS, SHARE_DIGITS, cut_short, share_text, titled, when
from relmc._results.estimate import Estimate
from relmc._results.uncertainty import Uncertainty

MOST_BARS = 14  # in text, so that the whole report fits a screen
LONGEST_BAR = 40  # characters
TOGETHER = 0.1  # of the spread, from which what the drivers leave unexplained is worth a line
UP_TO_A_TIME = "average_unavailability", "mean_up_time", "mean_down_time", "unreliability"


def answer_words(spread: Uncertainty, answer: str = "") -> str:
    """What the answer is, as in "failure probability at time 720 h"."""
    words = answer or spread.question.replace("_", " ")
    if spread.level is not None:
        words += f" at level {plain_number(spread.level)}"
    if spread.time is None or (answer and spread.time == math.inf):
        return words
    is_cumulative = spread.question in UP_TO_A_TIME or words == "failure frequency"
    return f"{words} {when(spread.time, spread.mean.time_unit, 'up to' if is_cumulative else 'at')}"


def quantile_name(level: float) -> str:
    return "median" if level == 0.5 else f"{percent(level)} quantile"


def figures_of(spread: Uncertainty) -> dict[str, Estimate]:
    return {"mean": spread.mean, **dict(zip(map(quantile_name, spread.levels), spread.quantiles, strict=True))}


def uncertainty_report(spread: Uncertainty, count: int, answer: str = "") -> Report:
    figures = figures_of(spread)
    rows = [[name, *value_and_interval(estimate), status_of(estimate)] for name, estimate in figures.items()]
    value, low, high = supported(spread.at_means.value, spread.at_means.interval)
    rows.append(["at the means", value, "" if low == high else f"[{low}, {high}]", ""])
    headers = ["figure", titled("value", spread.mean.unit), f"{percent(spread.mean.confidence)} interval", "status"]
    grids = [Grid(headers, rows), _histogram(spread), _drivers(spread, count)]
    return Report(f"Uncertainty of the {answer_words(spread, answer)}", grids, _notes(spread, count))


def _histogram(spread: Uncertainty) -> Grid:
    """Neighbours are joined, always as many, so that the bars stay of one width."""
    bars = spread.histogram
    size = max(math.ceil(len(bars) / MOST_BARS), 1)
    size = next((even for even in range(size, 2 * size) if len(bars) % even == 0), size)
    joined = [bars[start : start + size] for start in range(0, len(bars), size)]
    shares = [math.fsum(bar.probability.value for bar in group) for group in joined]
    digits = _telling_digits([group[0].low for group in joined] + [bar.high for bar in bars[-1:]])
    rows = [
        [
            plain_number(group[0].low, digits),
            plain_number(group[-1].high, digits),
            f"{share:.1%}",
            "#" * round(LONGEST_BAR * share / max(shares)) if share > 0 else "",
        ]
        for group, share in zip(joined, shares, strict=True)
    ]
    return Grid(["from", "to", "share", "histogram"], rows)


def _telling_digits(edges: list[float]) -> int:
    """The fewest that tell the edges of a narrow histogram apart."""
    digits = SHARE_DIGITS
    while len({f"{edge:.{digits}g}" for edge in edges}) < len(set(edges)):
        digits += 1
    return digits


def _drivers(spread: Uncertainty, count: int) -> Grid:
    rows = [
        [
            driver.name,
            plain_number(driver.mean, COLUMN_DIGITS),
            share_text(driver.share),
            ("raises it" if driver.rises else "lowers it") if driver.share.interval[0] > 0 else "",
        ]
        for driver in spread.drivers[:count]
    ]
    return Grid(["parameter", "mean", "share of the spread", "effect"], rows)


def _notes(spread: Uncertainty, count: int) -> list[str]:
    notes = []
    if spread.drivers:
        notes.append("A parameter's share is how much of the spread would go if it were known.")
        if (left := 1 - math.fsum(driver.share.value for driver in spread.drivers)) > TOGETHER:
            notes.append(f"About {left:.0%} is owed to parameters acting together.")
    notes += cut_short(min(count, len(spread.drivers)), len(spread.drivers), "parameters")
    if spread.notes:
        notes.append(f"Draws with a value out of range: {share_text(spread.out_of_range)}.")
    notes += [f"Note: {note.removesuffix('.')}." for note in spread.notes]
    estimates = list(figures_of(spread).values())
    doubts = dict.fromkeys(each.diagnostics["doubt"] for each in estimates if "doubt" in each.diagnostics)
    notes += [f"Doubt: {doubt}." for doubt in doubts]
    if spread.mean.samples:
        notes.append(f"From {spread.mean.samples:,} draws of the parameters ({spread.mean.method}).")
    return notes + closing_notes(estimates)
