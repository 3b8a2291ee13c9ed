"""What is said of a list of cut sets."""

from relmc._display.digits import plain_number, rounded_up
from relmc._display.layout import Grid, Report
from relmc._display.words import COLUMN_DIGITS, cut_short, share_text, titled
from relmc._results.cut_sets import CutSetList

SAFETY = 1e-11  # the share by which a bound on the missing sets may have been raised, against rounding


def is_of_a_study(sets: CutSetList) -> bool:
    return bool(sets.unit or (sets and sets[0].frequency is not None))


def frequency_heading(sets: CutSetList) -> str:
    return titled("frequency", sets.unit and f"1/{sets.unit.removeprefix('1/')}")


def cut_sets_report(sets: CutSetList, count: int, answer: str = "") -> Report:
    shown = sets[:count]
    of_study = is_of_a_study(sets)
    alone = "(none: the initiating event is enough)" if of_study or answer else "(none: the system has always failed)"
    rows = [
        [
            *("" if size is None else plain_number(size, COLUMN_DIGITS) for size in (cut.frequency, cut.probability)),
            cut.event_tree or "",
            cut.sequence or "",
            str(len(cut)),
            ", ".join(cut.components) or alone,
        ]
        for cut in shown
    ]
    headers = [frequency_heading(sets), "probability", "event tree", "sequence", "order", "cut set"]
    labels = {name: sets.labels[name] for cut in shown for name in cut if name in sets.labels}
    grids = [Grid(headers, rows), Grid(["component", "label"], [list(pair) for pair in labels.items()])]
    if sets.complete:
        extent = "all there are"
    elif sets.total is None:
        extent = "of more"
    else:
        extent = f"of {sets.total:,} in all"
    notes = cut_short(len(rows), len(sets)) + _reach(
        sets, answer or ("frequency" if of_study else "failure probability")
    )
    if not sets.coherent:
        notes.append("The system is not coherent: each set fails it alone, but a further failure may mend it.")
    return Report(f"{len(sets):,} minimal cut {'set' if len(sets) == 1 else 'sets'}, {extent}", grids, notes)


def _reach(sets: CutSetList, answer: str) -> list[str]:
    notes = []
    if sets.complete_down_to:
        size = "frequency" if answer == "frequency" else "probability"
        least = rounded_up(sets.complete_down_to / (1 + SAFETY), COLUMN_DIGITS)
        notes.append(f"The list is complete down to a {size} of {least}, within any limit on the order.")
    if sets.complete_to_order:
        notes.append(f"It has every set of order {sets.complete_to_order:,} or less.")
    if sets.explained is not None and (share := share_text(sets.explained)) and not (sets.complete and share == "100%"):
        notes.append(f"The whole list explains {share} of the {answer}.")
    return notes
