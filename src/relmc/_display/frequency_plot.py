"""The plot of a study's frequency: its largest parts, a panel for each kind."""

from typing import Any

from relmc._display.drawing import dress, finite, panels, rows, whiskers, with_label
from relmc._display.estimates import sentence
from relmc._display.frequencies import Part, telling_parts
from relmc._display.words import titled
from relmc._results.frequencies import StudyFrequency

ALL_BARS = 18  # whose names fit down one figure
ROOM = 1.15  # the length of the axis over that of the longest bar, whose share is written after it


def draw_frequencies(ax: Any, total: StudyFrequency) -> Any:
    """Successes are left out, as they are of the total, which they would dwarf."""
    counted = {kind: [part for part in parts if not part.success] for kind, parts in telling_parts(total).items()}
    counted = {kind: parts for kind, parts in counted.items() if parts} or {"sequence": []}
    shown = {kind: parts[: ALL_BARS // len(counted)] for kind, parts in counted.items()}
    axes = panels(ax, len(shown), 1, height_ratios=[len(parts) + 1 for parts in shown.values()])
    for panel, (kind, parts) in zip(axes, shown.items(), strict=True):
        _bars(panel, parts, total)
        selection = f", the likeliest {len(parts)} of {len(counted[kind]):,}" if len(parts) < len(counted[kind]) else ""
        dress(panel, f"By {kind}{selection}", titled("frequency", total.unit) if panel is axes[-1] else "", grid="x")
    axes[0].set_title(f"Total: {sentence(total)}\n{axes[0].get_title('left')}", loc="left")
    return axes[0]


def _bars(ax: Any, parts: list[Part], total: StudyFrequency) -> None:
    names = [with_label(_name(part, total), total.labels.get(part.name)) for part in parts]
    values = finite([part.frequency.value for part in parts])
    bars = ax.barh(rows(ax, names), values, height=0.7)
    whiskers(ax, [part.frequency.interval for part in parts], "black")
    ax.bar_label(bars, [part.share_words for part in parts], padding=4, fontsize="small")
    ax.tick_params(labelsize="small")
    ax.set_xlim(0, ROOM * ax.get_xlim()[1])
    ax.xaxis.set_major_formatter("{x:.3g}")


def _name(part: Part, total: StudyFrequency) -> str:
    if part.sequence is None or len(total.by_event_tree) == 1 or part.name.startswith(part.sequence.event_tree):
        return part.name
    return f"{part.name} ({part.sequence.event_tree})"
