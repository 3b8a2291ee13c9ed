"""What is said of the importance of components at one moment."""

from relmc._display.digits import plain_number
from relmc._display.estimates import closing_notes, sentence
from relmc._display.layout import Grid, Report
from relmc._display.words import COLUMN_DIGITS, cut_short, quantity_text
from relmc._results.importance import Importance


def ranked_answer(importance: Importance, answer: str = "") -> str:
    """What the measures are of."""
    return answer or ("frequency" if importance.estimate.unit else "failure probability")


def importance_report(importance: Importance, count: int, answer: str = "") -> Report:
    notes = [f"{ranked_answer(importance, answer).capitalize()}: {sentence(importance.estimate)}"]
    notes += cut_short(min(count, len(importance)), len(importance))
    notes += cut_short(min(count, len(importance.groups)), len(importance.groups), "groups")
    if (cutoff := importance.cut_set_cutoff) is not None:
        which = (
            f"the minimal cut sets down to {plain_number(cutoff, COLUMN_DIGITS)}" if cutoff else "all minimal cut sets"
        )
        notes.append(f"Fussell-Vesely by cut sets is a share of the sum over {which}.")
    grids = [_components(importance, count), _groups(importance, count)]
    return Report("Importance", grids, notes + closing_notes([importance.estimate]))


def _components(importance: Importance, count: int) -> Grid:
    rows = [
        [
            row.name,
            plain_number(row.probability, COLUMN_DIGITS),
            quantity_text(row.criticality, with_interval=not importance.estimate.exact),
            quantity_text(row.fussell_vesely),
            "" if row.fussell_vesely_cut_sets is None else quantity_text(row.fussell_vesely_cut_sets),
            *map(quantity_text, (row.birnbaum, row.raw, row.rrw)),
            row.label or "",
        ]
        for row in importance.components[:count]
    ]
    measures = ["criticality", "Fussell-Vesely", "by cut sets", "Birnbaum", "RAW", "RRW"]
    return Grid(["component", "probability", *measures, "label"], rows)


def _groups(importance: Importance, count: int) -> Grid:
    rows = [
        [
            group.name,
            f"{len(group.components):,}",
            quantity_text(group.fussell_vesely, with_interval=True),
            *map(quantity_text, (group.birnbaum, group.raw, group.rrw)),
        ]
        for group in list(importance.groups.values())[:count]
    ]
    return Grid(["group", "events", "Fussell-Vesely", "Birnbaum", "RAW", "RRW"], rows)
