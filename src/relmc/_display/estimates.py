"""What is said of one estimate, and of a table of them."""

import re
from collections.abc import Iterable, Mapping, Sequence

from relmc._display.digits import percent, plain_number, supported
from relmc._display.layout import Grid, Report
from relmc._display.outages import COLUMNS, band_notes, outage_cells, outage_lines
from relmc._display.words import ROUGH_DIGITS, label_text, titled, unit_words
from relmc._results.estimate import Curve, Estimate

LEVEL_DIGITS = 3  # of the moments of a level, which are sampled
CLOSING_NUMBER = re.compile(r"(?<= )\d+(\.\d+)?(e[-+]\d+)?$")
HOW = "method", "samples", "status"
Labelled = tuple[Mapping[str, str | float], Estimate]


def labelled(result: Estimate | Curve) -> list[Labelled]:
    if isinstance(result, Estimate):
        return [({}, result)]
    return [({"time": time}, estimate) for time, estimate in zip(result.times, result, strict=True)]


def value_and_interval(estimate: Estimate) -> tuple[str, str]:
    """The value, and its interval unless it is exact."""
    if estimate.exact:
        return plain_number(estimate.value), ""
    value, low, high = supported(estimate.value, estimate.interval)
    return value, f"[{low}, {high}]"


def status_of(estimate: Estimate) -> str:
    if estimate.converged:
        return ""
    if estimate.diagnostics.get("cancelled"):
        return "interrupted"
    return "interval in doubt" if "doubt" in estimate.diagnostics else "not converged"


def sentence(estimate: Estimate) -> str:
    value, interval = value_and_interval(estimate)
    value = f"{value} {unit_words(estimate.unit)}" if estimate.unit else value
    how = [estimate.method]
    if estimate.exact:
        how.append("exact")
    if estimate.samples:
        how.append(f"{estimate.samples:,} samples")
    said = ", ".join(dict.fromkeys(filter(None, [*how, status_of(estimate)])))
    return f"{value}, {percent(estimate.confidence)} interval {interval} ({said})" if interval else f"{value} ({said})"


def closing_notes(estimates: Sequence[Estimate]) -> list[str]:
    """What the answers rest on, and what replays them."""
    used = dict.fromkeys(text for estimate in estimates for text in estimate.diagnostics.get("assumptions", ()))
    seeds = {estimate.seed for estimate in estimates if estimate.samples}
    replay = [f"Seed {seeds.pop()} replays this run."] if len(seeds) == 1 else []
    return [*assumed(used), *replay]


def assumed(assumptions: Iterable[str]) -> list[str]:
    """Those that differ only in the number that they end with share a line, which gives its range."""
    endings: dict[str, list[str]] = {}
    for text in assumptions:
        found = CLOSING_NUMBER.search(text)
        endings.setdefault(text[: found.start()] if found else text, []).extend([found[0]] if found else [])
    lines = []
    for opening, numbers in endings.items():
        ends = (min(numbers, key=float), max(numbers, key=float)) if numbers else ()
        lines.append(f"Assumed: {opening}{' to '.join(dict.fromkeys(ends))}.")
    return lines


def estimate_report(estimate: Estimate) -> Report:
    known = estimate.diagnostics
    grids = []
    notes = outage_lines(estimate)
    if levels := multilevel_rows(estimate):
        rows = [
            [str(number), f"{row['cut_sets']:,}", f"{row['samples']:,}"]
            + [plain_number(row[key], LEVEL_DIGITS) for key in ("mean", "variance", "cost")]
            for number, row in enumerate(levels)
        ]
        grids.append(Grid(["level", "cut sets", "samples", "mean", "variance", "cost"], rows))
        fits = ", ".join(
            f"{key} {plain_number(known[key], ROUGH_DIGITS)}" for key in ("alpha", "beta", "gamma") if key in known
        )
        notes.append(f"Fitted rates: {fits}.")
    for key, opening in (("reason", "Method: "), ("note", "Note: "), ("doubt", "Doubt: ")):
        if key in known and (key != "reason" or not estimate.exact):
            notes.append(f"{opening}{known[key]}.")
    return Report(sentence(estimate), grids, notes + closing_notes([estimate]))


def multilevel_rows(estimate: Estimate) -> list[Mapping[str, float]]:
    levels = estimate.diagnostics.get("levels")  # splitting keeps a count under the same name
    return list(levels) if isinstance(levels, list | tuple) else []


def estimates_grid(entries: Sequence[Labelled], quantity: str = "value") -> Grid:
    labels = list(dict.fromkeys(key for given, _ in entries for key in given))
    confidence = percent(entries[0][1].confidence) if entries else ""
    rows = [
        [
            *(label_text(given.get(key, "")) for key in labels),
            *value_and_interval(estimate),
            estimate.method,
            f"{estimate.samples:,}" if estimate.samples else "",
            status_of(estimate),
        ]
        for given, estimate in entries
    ]
    if entries:
        first = entries[0][1]
        labels = [titled(label, first.time_unit) if label == "time" else label for label in labels]
        quantity = titled(quantity, first.unit)
    return Grid([*labels, quantity, f"{confidence} interval", *HOW], rows)


def estimates_report(title: str, entries: Sequence[Labelled]) -> Report:
    estimates = [estimate for _, estimate in entries]
    grid = estimates_grid(entries)
    place = len(grid.headers) - len(HOW)
    grid.headers[place:place] = COLUMNS
    for row, estimate in zip(grid.rows, estimates, strict=True):
        row[place:place] = outage_cells(estimate).values()
    return Report(title, [grid], band_notes(estimates) + closing_notes(estimates))
