"""Behaviours in words, so that a user can see how a file was understood."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from relmc._display.digits import plain_number
from relmc._display.layout import Grid, Report
from relmc._display.words import titled
from relmc._errors import ModelError
from relmc._formats.model_file.behaviours import behaviour_data
from relmc._formats.plausibility import down_share
from relmc._laws.lives import Life
from relmc._model.behaviours import Behaviour, Repairable, as_maintained
from relmc._model.upkeep import Maintained, ProofTest, Replacement
from relmc._results.base import plain
from relmc._units import plural

DIGITS = 4  # enough to tell a number from the one that was meant
NAMES_IN_A_ROW = 3  # more would push the numbers off the screen
COLUMNS = ["component", "probability", "life", "mean life", "repair", "mean repair", "unavailability"]
COLUMNS += ["test", "replacement", "restoration", "age"]
TIMES = "mean life", "mean repair", "age"


def behaviour_record(behaviour: Behaviour) -> dict[str, Any] | None:
    """As in the model file; None for a function of time, which that cannot hold."""
    try:
        return dict(plain(behaviour_data(behaviour)))
    except ModelError:
        return None


def behaviours_report(behaviours: Iterable[tuple[str, Behaviour]], time_unit: str | None, count: int | None) -> Report:
    """A row for each of the first `count` behaviours that differ. A name may have several, in the files of a study."""
    pairs = dict.fromkeys(behaviours)
    alike: dict[Behaviour, list[str]] = {}
    for name, behaviour in pairs:
        alike.setdefault(behaviour, []).append(name)
    shown = [{"component": names_text(names), **_cells(behaviour)} for behaviour, names in list(alike.items())[:count]]
    headers = [titled(column, time_unit) if column in TIMES else column for column in COLUMNS]
    grid = Grid(headers, [[cells.get(column, "") for column in COLUMNS] for cells in shown])
    notes = []
    if len(shown) < len(alike):
        notes.append(f"The first {len(shown):,} of {len(alike):,} behaviours are shown; --rows 0 shows all.")
    if differing := [name for name, own in Counter(name for name, _ in pairs).items() if own > 1]:
        notes.append(f"Each file keeps its own value for {names_text(differing)}.")
    has_lives = any(isinstance(behaviour, Life | Repairable | Maintained) for behaviour in alike)
    if has_lives and any(isinstance(behaviour, float) and 0 < behaviour < 1 for behaviour in alike):
        notes.append("Beside lives, a probability is that of being failed from time 0 and for good.")
    if not all(isinstance(behaviour, float) for behaviour in alike):
        unknown = "No unit of time is stated: all rates and times are taken to be in one and the same."
        notes.append(f"Times are in {plural(time_unit)}." if time_unit else unknown)
    return Report("Behaviours", [grid], notes)


def first_rows(report: Report, grid: Grid, count: int | None, things: str) -> None:
    """Adds the grid to the report, and says so if it is cut short."""
    report.grids.append(Grid(grid.headers, grid.rows[:count]))
    if count is not None and count < len(grid.rows):
        report.notes.append(f"The first {count:,} of {len(grid.rows):,} {things} are shown; --rows 0 shows all.")


def names_text(names: Sequence[str]) -> str:
    more = len(names) - NAMES_IN_A_ROW
    return ", ".join(names[:NAMES_IN_A_ROW]) + (f" and {more:,} more" if more > 0 else "")


def _cells(behaviour: Behaviour) -> dict[str, str]:
    if not isinstance(behaviour, Life | Repairable | Maintained):
        return {
            "probability": plain_number(behaviour, DIGITS) if isinstance(behaviour, float) else "a function of time"
        }
    own = as_maintained(behaviour)
    cells = {"life": law_text(own.life), "mean life": plain_number(own.life.mean, DIGITS)}
    if own.repair:
        cells |= {"repair": law_text(own.repair), "mean repair": plain_number(own.repair.mean, DIGITS)}
    elif own.test:
        cells["repair"] = "at once"
    if (share := down_share(behaviour)) is not None:
        cells["unavailability"] = plain_number(share, DIGITS)
    return cells | {
        "test": _test_text(own.test) if own.test else "",
        "replacement": _replacement_text(own.replace) if own.replace else "",
        "restoration": plain_number(own.restoration) if own.restoration < 1 else "",
        "age": plain_number(own.age) if own.age else "",
    }


def _phrases(numbers: Mapping[str, float | None]) -> str:
    return ", ".join(f"{words} {plain_number(number)}" for words, number in numbers.items() if number is not None)


def _test_text(test: ProofTest) -> str:
    first = None if test.first == test.interval else test.first
    coverage = None if test.coverage == 1 else test.coverage
    return _phrases({"every": test.interval, "first at": first, "takes": test.duration or None, "coverage": coverage})


def _replacement_text(plan: Replacement) -> str:
    return _phrases({"at age": plan.age, "every": plan.every, "takes": plan.duration or None})


def law_record(life: Life) -> dict[str, Any]:
    return (behaviour_record(life) or {}).get("life") or {"dist": type(life).__name__.lower(), **vars(life)}


def law_text(life: Life) -> str:
    """Its name with its parameters."""
    data = law_record(life)
    shown = [f"{key} {plain_number(value, DIGITS)}" for key, value in data.items() if isinstance(value, float)]
    return ", ".join([data["dist"], *shown])
