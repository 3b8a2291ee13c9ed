"""Columns that hold the units of others, row by row."""

import re
from itertools import takewhile

from relmc._formats.problems import Place
from relmc._formats.tables.columns import Column
from relmc._formats.tables.headers import read_heading, spaced, spread_of, squeezed
from relmc._formats.tables.roles import FACTORS, KINDS, SETTINGS, in_words
from relmc._units import parse_unit

PLANT_UNIT = re.compile(r"[ADS]|[A-Z]-?\d+|(?i:(?!per)[a-z]{3,}[ #\d-]+[ads]|\d{1,2}[ -]?[ads])")  # "Unit A" is no year
OF_THE_DATA = re.compile(r"fr|life(time)?|duration|down|outage|frequency|value|data|param(eter)?|eta|weibull")


def attach_units(columns: list[Column], place: Place) -> None:
    for column in columns:
        if column.role or column.aside or not column.texts or (about := _subject(column)) is None:
            continue
        if not about and not any(_names_unit(text) or re.match(r"(?i)per |/", text) for text in column.texts):
            _note_if_unknown(column, columns, place)
            continue
        if about and column.has_numbers and not any(map(_names_unit, column.texts)):
            continue  # such as a number of units
        served = _served_by_name(about, columns) if about else []
        is_of_unused = any(other is not column and about in spaced(other.header) for other in columns if not other.role)
        if not about or (not served and not is_of_unused and OF_THE_DATA.fullmatch(about)):
            served = _served_by_place(column, columns, place)
        for other in served:
            other.units = other.units or column
        column.role = "unit" if served else None


def _subject(column: Column) -> str | None:
    """What a column holds the units of, or "" if it does not say; None if it holds no units."""
    words = spaced(column.header)
    if subject := re.fullmatch(r"(?:units? (?:of|for) (.+)|(.*?) ?(?:units?|uom|basis))|", words):
        return (subject[1] or subject[2] or "").removeprefix("measure").removeprefix("ment")
    if re.fullmatch(r"time ?(base|scale)", words):
        return "time"
    return "" if re.fullmatch(r"dimensions?|per|measure(d in)?", words) else None


def _note_if_unknown(column: Column, columns: list[Column], place: Place) -> None:
    """A plant has units too, but they are seldom words that follow a time or a rate."""
    before = columns[column.index - 1]
    words = sorted(text for text in column.texts if re.fullmatch(r"\D{3,40}", text) and "unit" not in text.lower())
    if column.header and words and KINDS.get(before.role or "") in ("time", "rate") and _is_bare(before):
        place.note(f"{words[0]!r} under {column.header!r} is no known unit, so {before.header!r} is taken as it stands")


def _names_unit(text: str) -> bool:
    unit = None if PLANT_UNIT.fullmatch(text) else parse_unit(text)
    return unit is not None and (unit.kind != "number" or unit.percent or "e-" in text.lower())


def _served_by_name(about: str, columns: list[Column]) -> list[Column]:
    """As in "MTTR unit" and "time unit"."""
    valued = [column for column in columns if column.role in KINDS and column.role not in FACTORS]
    if about in ("time", "rate"):
        kinds = ("time", "rate") if about == "time" else ("rate",)
        return [column for column in valued if KINDS[column.role or ""] in kinds and _is_bare(column)]
    role = read_heading(about).role or {"failure": "failure_rate", "repair": "mttr"}.get(about)
    served = [column for column in valued if column.role == role or squeezed(about) in column.keys]
    return served or [column for column in valued if _is_upkeep_time(column, about)]


def _is_upkeep_time(column: Column, about: str) -> bool:
    """As "interval unit" is about a test interval. A "duration" on its own is that of a repair."""
    role = column.role or ""
    words = {*spaced(column.header).split(), *in_words(role).split()}
    return role in SETTINGS and KINDS[role] == "time" and about != "duration" and words >= set(about.split())


def _served_by_place(units: Column, columns: list[Column], place: Place) -> list[Column]:
    """A plain "unit" is that of the columns just before it, or of the only one that lacks a unit."""
    kinds = {unit.kind for text in units.texts if (unit := parse_unit(text))}
    if kinds == {"length"}:
        return [column for column in columns if column.role == "length" and _is_bare(column)]
    columns = [column for column in columns if column.role not in (*FACTORS, "parameter")]
    earlier = [column for column in reversed(columns) if column.index < units.index]
    before = [column for column in earlier if column.role or not _has_no_use_for_unit(column)]
    if run := list(takewhile(lambda column: column.role in KINDS and _is_bare(column), before)):
        return [column for column in run if KINDS[column.role or ""] in kinds] or run[:1]
    if before and KINDS.get(before[0].role or "") in kinds:
        return before[:1]  # it has a unit of its own, with which these must agree
    bare = [column for column in columns if column.role in KINDS and _is_bare(column)]
    rivals = [column for column in bare if KINDS[column.role or ""] in ("time", "rate") or column.role == "value"]
    if "rate" in kinds and not any(KINDS.get(column.role or "") == "rate" for column in columns):
        rivals = rivals or [column for column in bare if column.role == "probability"]  # such as an outage rate
    if before and before[0].role is None and before[0].has_numbers:
        if not rivals:
            return []
        rivals = [rivals[0], before[0]]
    if len(rivals) > 1:
        raise place.error(
            f"{units.header!r} may hold the unit of {rivals[0].header!r} or of {rivals[1].header!r}; "
            f"call it such as '{rivals[0].header} unit', or say {rivals[0].naming(rivals[0].role or '', 'UNIT')}"
        )
    return rivals or [column for column in before[:1] if column.role in KINDS]


def _has_no_use_for_unit(column: Column) -> bool:
    """For a column that is not read: it has its own unit, or it shares that of the quantity that it bounds."""
    unit = column.heading.unit
    is_spread = spread_of(column.header) is not None or (column.aside and "median" in spaced(column.header))
    return column.has_numbers and (is_spread or (unit is not None and unit.kind != "number"))


def _is_bare(column: Column) -> bool:
    unit = column.stated or column.heading.unit
    return column.units is None and (unit is None or unit.kind == "number")
