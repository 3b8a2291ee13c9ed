"""What is said of the frequency of a study."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from relmc._display.digits import percent, plain_number, supported
from relmc._display.estimates import estimate_report, status_of
from relmc._display.layout import Grid, Report
from relmc._display.words import COLUMN_DIGITS, quantity_text, share_text, titled
from relmc._results.estimate import Estimate
from relmc._results.frequencies import SequenceFrequency, StudyFrequency
from relmc._results.quantity import Quantity

SUCCESS = "success"


class Part(NamedTuple):
    """An end state, an event tree or a sequence."""

    name: str
    frequency: Estimate
    share: float  # of the total; NaN if that is 0, or lacks some sequences
    success: bool  # then it is no part of the total
    sequence: SequenceFrequency | None = None

    @property
    def share_words(self) -> str:
        """With no more digits than its frequency has."""
        if self.success:
            return SUCCESS
        doubt = self.share * self.frequency.half_width / self.frequency.value if self.share > 0 else 0.0
        return share_text(Quantity(self.share, (self.share - doubt, self.share + doubt)), with_interval=False)


def parts_of(total: StudyFrequency) -> dict[str, list[Part]]:
    """By their kind, each by falling frequency, but for the successes, which come last."""

    def share(value: float) -> float:
        return min(value / total.value, 1) if total.value > 0 and "unsolved" not in total.diagnostics else math.nan

    def summed(whole: Mapping[str, Estimate], names_of: Callable[[SequenceFrequency], Iterable[str]]) -> list[Part]:
        counted: dict[str, list[float]] = {name: [] for name in whole}
        for sequence in total.sequences:
            for name in () if sequence.success else names_of(sequence):
                counted[name].append(sequence.frequency.value)
        return [Part(name, own, share(math.fsum(counted[name])), not counted[name]) for name, own in whole.items()]

    sequences = [
        Part(each.name, each.frequency, 0.0 if each.success else share(each.frequency.value), each.success, each)
        for each in total.sequences
    ]
    found = {
        "end state": summed(total.by_end_state, lambda sequence: sequence.end_states),
        "event tree": summed(total.by_event_tree, lambda sequence: [sequence.event_tree]),
        "sequence": sequences,
    }
    return {kind: sorted(parts, key=lambda part: part.success) for kind, parts in found.items()}


def telling_parts(total: StudyFrequency) -> dict[str, list[Part]]:
    """Without a kind that would only repeat the total."""
    found = parts_of(total)
    if len(found["event tree"]) == 1:
        del found["event tree"]
    return {kind: parts for kind, parts in found.items() if parts}


def frequency_report(total: StudyFrequency, count: int) -> Report:
    report = estimate_report(total)
    by_kind = telling_parts(total)
    report.grids = [_grid(kind, parts, total, count) for kind, parts in by_kind.items()]
    notes = []
    if successes := sum(sequence.success for sequence in total.sequences):
        subject = (
            "1 sequence is a success, and is" if successes == 1 else f"{successes:,} sequences are successes, and are"
        )
        notes.append(f"{subject} left out of the total.")
    if any(len(sequence.end_states) > 1 for sequence in total.sequences):
        notes.append("A sequence counts under each of its end states, so their shares may add up to more than 100%.")
    if unsolved := total.diagnostics.get("unsolved"):
        notes.append(f"There was no time for {unsolved:,} of the {len(total.sequences):,} sequences.")
    if any(len(parts) > count for parts in by_kind.values()):
        notes.append("Only the likeliest are shown.")
    report.notes[:0] = notes
    return report


def _grid(kind: str, parts: Sequence[Part], total: StudyFrequency, count: int) -> Grid:
    value, interval = titled("frequency", total.unit), f"{percent(total.confidence)} interval"
    rows = []
    for part in parts[:count]:
        number, low, high = supported(part.frequency.value, part.frequency.interval, COLUMN_DIGITS)
        cells = {
            kind: part.name,
            value: number,
            interval: "" if low == high else f"[{low}, {high}]",
            "share": part.share_words,
            "label": total.labels.get(part.name, ""),
        }
        if "doubt" in part.frequency.diagnostics:  # the accuracy asked for is that of the total alone
            cells["status"] = status_of(part.frequency)
        if sequence := part.sequence:
            cells |= {
                "event tree": sequence.event_tree,
                "end states": ", ".join(sequence.end_states),
                "initiating": plain_number(sequence.initiating_frequency, COLUMN_DIGITS),
                "probability": quantity_text(sequence.probability),
            }
        rows.append(cells)
    if rest := parts[count:]:
        overlap = kind == "end state"
        rows.append({kind: f"{len(rest):,} more", "share": "" if overlap else _share_of_all(rest)})
    names = [kind, "event tree", "end states", "initiating", "probability", value, interval, "share", "status", "label"]
    headers = list(dict.fromkeys(names))
    return Grid(headers, [[cells.get(header, "") for header in headers] for cells in rows])


def _share_of_all(parts: Sequence[Part]) -> str:
    return SUCCESS if all(part.success for part in parts) else share_text(math.fsum(part.share for part in parts))
