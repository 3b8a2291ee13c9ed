"""What is said of a list of cut sets."""

from relmc._display.digits import plain_number
from relmc._display.layout import Grid, Report
from relmc._display.words import COLUMN_DIGITS, cut_short
from relmc._results.cut_sets import CutSetList


def cut_sets_report(sets: CutSetList, count: int) -> Report:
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
    notes = cut_short(len(rows), len(sets))
    if not sets.coherent:
        notes.append("The system is not coherent: each set fails it alone, but a further failure may mend it.")
    title = f"{len(sets):,} minimal cut {'set' if len(sets) == 1 else 'sets'}, {extent}"
    return Report(title, [Grid(["probability", "order", "cut set"], rows)], notes)
