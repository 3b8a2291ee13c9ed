"""What is said of each kind of result."""

import math
from collections.abc import Mapping, Sequence

from relmc._display.digits import percent, plain_number, supported
from relmc._display.layout import Grid, Report
from relmc._results.base import Result
from relmc._results.comparison import Comparison
from relmc._results.cut_sets import CutSetList
from relmc._results.estimate import Curve, Estimate
from relmc._results.importance import Importance, Quantity
from relmc._results.polynomial import Polynomial
from relmc._units import CLOCKS

ROWS = 20  # of a list that may be long
LABEL_DIGITS = 10  # a time or a level reads as it was typed
COLUMN_DIGITS = 4  # in a table of many numbers, which is for ranking them
LEVEL_DIGITS = 3  # of the moments of a level, which are sampled
ROUGH_DIGITS = 2  # of timings and fits, which differ from run to run
USUAL_PROBABILITIES = (1e-6, 1e-4, 1e-3, 0.01, 0.1, 0.5)
Labelled = tuple[Mapping[str, str | float], Estimate]


def text_of(result: Result) -> str:
    return sentence(result) if isinstance(result, Estimate) else report_of(result).text()


def report_of(result: Result, rows: int = ROWS, at: Sequence[float] = ()) -> Report:
    """`rows` cuts long lists short; `at` says where a polynomial is evaluated."""
    match result:
        case Estimate():
            return Report(sentence(result), *_details(result))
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
    return Report(type(result).__name__)


def labelled(result: Estimate | Curve) -> list[Labelled]:
    if isinstance(result, Estimate):
        return [({}, result)]
    return [({"time": time}, estimate) for time, estimate in zip(result.times, result, strict=True)]


def label_text(value: str | float) -> str:
    return value if isinstance(value, str) else plain_number(value, LABEL_DIGITS)


def titled(quantity: str, unit: str | None) -> str:
    """The heading of a column or an axis."""
    return f"{quantity} ({_unit_words(unit)})" if unit else quantity


def _unit_words(unit: str) -> str:
    return f"per {CLOCKS[unit.removeprefix('1/')].word}" if unit.startswith("1/") else unit


def _shown(estimate: Estimate) -> tuple[str, str]:
    """The value, and its interval unless it is exact."""
    if estimate.exact:
        return plain_number(estimate.value), ""
    value, low, high = supported(estimate.value, estimate.interval)
    return value, f"[{low}, {high}]"


def _status(estimate: Estimate) -> str:
    if estimate.converged:
        return ""
    if estimate.diagnostics.get("cancelled"):
        return "interrupted"
    return "interval in doubt" if "doubt" in estimate.diagnostics else "not converged"


def sentence(estimate: Estimate) -> str:
    value, interval = _shown(estimate)
    value = f"{value} {_unit_words(estimate.unit)}" if estimate.unit else value
    how = [estimate.method]
    if estimate.exact:
        how.append("exact")
    if estimate.samples:
        how.append(f"{estimate.samples:,} samples")
    said = ", ".join(dict.fromkeys(filter(None, [*how, _status(estimate)])))
    return f"{value}, {percent(estimate.confidence)} interval {interval} ({said})" if interval else f"{value} ({said})"


def _closing_notes(estimates: Sequence[Estimate]) -> list[str]:
    """What the answers rest on, and what replays them."""
    used = dict.fromkeys(text for estimate in estimates for text in estimate.diagnostics.get("assumptions", ()))
    seeds = {estimate.seed for estimate in estimates if estimate.samples}
    replay = [f"Seed {seeds.pop()} replays this run."] if len(seeds) == 1 else []
    return [*(f"Assumed: {text}." for text in used), *replay]


def _details(estimate: Estimate) -> tuple[list[Grid], list[str]]:
    known = estimate.diagnostics
    grids = []
    notes = []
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
    return grids, notes + _closing_notes([estimate])


def multilevel_rows(estimate: Estimate) -> list[Mapping[str, float]]:
    levels = estimate.diagnostics.get("levels")  # splitting keeps a count under the same name
    return list(levels) if isinstance(levels, list | tuple) else []


def _estimates_grid(entries: Sequence[Labelled], quantity: str = "value") -> Grid:
    labels = list(dict.fromkeys(key for given, _ in entries for key in given))
    confidence = percent(entries[0][1].confidence) if entries else ""
    rows = [
        [
            *(label_text(given.get(key, "")) for key in labels),
            *_shown(estimate),
            estimate.method,
            f"{estimate.samples:,}" if estimate.samples else "",
            _status(estimate),
        ]
        for given, estimate in entries
    ]
    if entries:
        first = entries[0][1]
        labels = [titled(label, first.time_unit) if label == "time" else label for label in labels]
        quantity = titled(quantity, first.unit)
    return Grid([*labels, quantity, f"{confidence} interval", "method", "samples", "status"], rows)


def estimates_report(title: str, entries: Sequence[Labelled]) -> Report:
    return Report(title, [_estimates_grid(entries)], _closing_notes([estimate for _, estimate in entries]))


def _more(shown: int, total: int) -> list[str]:
    return [f"The first {shown:,} of {total:,} are shown."] if shown < total else []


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
    notes = _more(len(rows), len(sets))
    if not sets.coherent:
        notes.append("The system is not coherent: each set fails it alone, but a further failure may mend it.")
    title = f"{len(sets):,} minimal cut {'set' if len(sets) == 1 else 'sets'}, {extent}"
    return Report(title, [Grid(["probability", "order", "cut set"], rows)], notes)


def _measure(quantity: Quantity, with_interval: bool = False) -> str:
    value, low, high = supported(quantity.value, quantity.interval, COLUMN_DIGITS)
    return f"{value} [{low}, {high}]" if with_interval and low != high else value


def _importance(importance: Importance, count: int) -> Report:
    rows = [
        [
            row.name,
            plain_number(row.probability, COLUMN_DIGITS),
            _measure(row.criticality, with_interval=True),
            *map(_measure, (row.fussell_vesely, row.birnbaum, row.raw, row.rrw)),
        ]
        for row in importance.components[:count]
    ]
    grid = Grid(["component", "probability", "criticality", "Fussell-Vesely", "Birnbaum", "RAW", "RRW"], rows)
    notes = [f"Failure probability: {sentence(importance.estimate)}", *_more(len(rows), len(importance))]
    return Report("Importance", [grid], notes + _closing_notes([importance.estimate]))


def _comparison(comparison: Comparison) -> Report:
    grid = _estimates_grid([({}, trial.estimate) for trial in comparison])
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
    return Report(title, [Grid(headers, rows)], notes + _closing_notes([trial.estimate for trial in comparison]))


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
    grids = [_estimates_grid(points, "failure probability"), Grid(["failures", "signature", "cumulative"], rows)]
    title = f"Reliability polynomial over {polynomial.size:,} components that each fail with probability q"
    return Report(title, grids, _more(len(rows), len(steps)) + _closing_notes([points[0][1]]))
