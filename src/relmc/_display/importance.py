"""What is said of the importance of components at one moment."""

from relmc._display.digits import plain_number
from relmc._display.estimates import (
    closing_notes,
    sentence,
)
from relmc._display.layout import Grid, Report
from relmc._display.words import COLUMN_DIGITS, cut_short, quantity_text
from relmc._results.importance import Importance


def importance_report(importance: Importance, count: int) -> Report:
    rows = [
        [
            row.name,
            plain_number(row.probability, COLUMN_DIGITS),
            quantity_text(row.criticality, with_interval=True),
            *map(quantity_text, (row.fussell_vesely, row.birnbaum, row.raw, row.rrw)),
        ]
        for row in importance.components[:count]
    ]
    grid = Grid(["component", "probability", "criticality", "Fussell-Vesely", "Birnbaum", "RAW", "RRW"], rows)
    notes = [f"Failure probability: {sentence(importance.estimate)}", *cut_short(len(rows), len(importance))]
    return Report("Importance", [grid], notes + closing_notes([importance.estimate]))
