"""Columns that hold the units of others, row by row."""

import re
from itertools import takewhile

from relmc._formats.problems import Place
from relmc._formats.tables.columns import Column
from relmc._formats.tables.headers import read_heading, spaced, squeezed
from relmc._formats.tables.roles import KINDS
from relmc._units import parse_unit


def attach_units(columns: list[Column], place: Place) -> None:
    for column in columns:
        subject = re.fullmatch(r"(?:units? (?:of|for) (.+)|(.*?) ?(?:units?|uom|basis))|", spaced(column.header))
        if column.role or column.aside or not subject or not column.texts:
            continue
        about = (subject[1] or subject[2] or "").removeprefix("measure").removeprefix("ment")
        if not about and not any(map(_names_unit, column.texts)):
            _note_if_unknown(column, columns, place)
            continue
        if about and column.has_numbers and not any(map(_names_unit, column.texts)):
            continue  # such as a number of units
        served = _served_by_name(about, columns) if about else _served_by_place(column, columns, place)
        for other in served:
            other.units = other.units or column
        column.role = "unit" if served else None


def _note_if_unknown(column: Column, columns: list[Column], place: Place) -> None:
    """A plant has units too, but they are seldom words that follow a time or a rate."""
    before = columns[column.index - 1]
    words = sorted(text for text in column.texts if re.fullmatch(r"\D{3,40}", text) and "unit" not in text.lower())
    if column.header and words and KINDS.get(before.role or "") in ("time", "rate") and _is_bare(before):
        place.note(f"{words[0]!r} under {column.header!r} is no known unit, so {before.header!r} is taken as it stands")


def _names_unit(text: str) -> bool:
    unit = None if text in ("A", "D", "S") else parse_unit(text)  # of a plant
    return unit is not None and (unit.kind != "number" or unit.percent or "e-" in text.lower())


def _served_by_name(about: str, columns: list[Column]) -> list[Column]:
    """As in "MTTR unit" and "time unit"."""
    valued = [column for column in columns if column.role in KINDS]
    if about in ("time", "rate"):
        kinds = ("time", "rate") if about == "time" else ("rate",)
        return [column for column in valued if KINDS[column.role or ""] in kinds and _is_bare(column)]
    role = read_heading(about).role or {"failure": "failure_rate", "repair": "mttr"}.get(about)
    return [column for column in valued if column.role == role or squeezed(about) in column.keys]


def _served_by_place(units: Column, columns: list[Column], place: Place) -> list[Column]:
    """A plain "unit" is that of the columns just before it, or of the only one that lacks a unit."""
    kinds = {unit.kind for text in units.texts if (unit := parse_unit(text))}
    before = columns[: units.index][::-1]
    if run := list(takewhile(lambda column: column.role in KINDS and _is_bare(column), before)):
        return [column for column in run if KINDS[column.role or ""] in kinds] or run[:1]
    if before and KINDS.get(before[0].role or "") in kinds:
        return before[:1]  # it has a unit of its own, with which these must agree
    if before and before[0].role is None and before[0].has_numbers:
        return []
    bare = [column for column in columns if KINDS.get(column.role or "") in ("time", "rate") and _is_bare(column)]
    bare += [column for column in columns if column.role == "value"]
    if len(bare) > 1:
        raise place.error(
            f"{units.header!r} may hold the unit of {bare[0].header!r} or of {bare[1].header!r}; "
            f"call it such as '{bare[0].header} unit'"
        )
    return bare or [column for column in before[:1] if column.role in KINDS]


def _is_bare(column: Column) -> bool:
    unit = column.stated or column.heading.unit
    return column.units is None and (unit is None or unit.kind == "number")
