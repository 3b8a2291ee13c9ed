"""Behaviours in words, so that a user can see how a file was understood."""

from collections.abc import Mapping
from typing import Any

from relmc._display.digits import plain_number
from relmc._display.layout import Grid, Report
from relmc._display.reports import titled
from relmc._errors import ModelError
from relmc._formats.model_file.behaviours import behaviour_data
from relmc._formats.plausibility import down_share
from relmc._laws.lives import Life
from relmc._model.behaviours import Behaviour, Repairable
from relmc._results.base import plain
from relmc._units import plural

DIGITS = 4  # enough to tell a number from the one that was meant
NAMES_IN_A_ROW = 3  # more would push the numbers off the screen


def behaviour_record(behaviour: Behaviour) -> dict[str, Any] | None:
    """As in the model file; None for a function of time, which that cannot hold."""
    try:
        return dict(plain(behaviour_data(behaviour)))
    except ModelError:
        return None


def behaviours_report(behaviours: Mapping[str, Behaviour], time_unit: str | None, count: int) -> Report:
    """A row for each of the first `count` behaviours that differ."""
    alike: dict[Behaviour, list[str]] = {}
    for name, behaviour in behaviours.items():
        alike.setdefault(behaviour, []).append(name)
    rows = [[_names(names), *_cells(behaviour)] for behaviour, names in list(alike.items())[:count]]
    means = [titled(header, time_unit) for header in ("mean life", "mean repair")]
    grid = Grid(["component", "probability", "life", means[0], "repair", means[1], "unavailability"], rows)
    notes = []
    if len(alike) > count:
        notes.append(f"The first {count:,} of {len(alike):,} behaviours are shown; --rows 0 shows all.")
    if not all(isinstance(behaviour, float) for behaviour in alike):
        unknown = "No unit of time is stated: all rates and times are taken to be in one and the same."
        notes.append(f"Times are in {plural(time_unit)}." if time_unit else unknown)
    return Report("Behaviours", [grid], notes)


def _names(names: list[str]) -> str:
    more = len(names) - NAMES_IN_A_ROW
    return ", ".join(names[:NAMES_IN_A_ROW]) + (f" and {more:,} more" if more > 0 else "")


def _cells(behaviour: Behaviour) -> list[str]:
    if isinstance(behaviour, Repairable):
        share = down_share(behaviour)
        return [
            "",
            *_law(behaviour.life),
            *_law(behaviour.repair),
            "" if share is None else plain_number(share, DIGITS),
        ]
    if isinstance(behaviour, Life):
        return ["", *_law(behaviour), "", "", ""]
    probability = plain_number(behaviour, DIGITS) if isinstance(behaviour, float) else "a function of time"
    return [probability, "", "", "", "", ""]


def _law(life: Life) -> list[str]:
    """Its name with its parameters, and its mean."""
    data = (behaviour_record(life) or {}).get("life") or {"dist": type(life).__name__.lower(), **vars(life)}
    shown = [f"{key} {plain_number(value, DIGITS)}" for key, value in data.items() if isinstance(value, float)]
    return [", ".join([data["dist"], *shown]), plain_number(life.mean, DIGITS)]
