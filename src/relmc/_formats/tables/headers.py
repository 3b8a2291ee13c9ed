"""What the header of a column says: its role, and its unit."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches

from relmc._errors import OptionError, suggestion
from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._formats.tables.sheets import Cell

# Headers are compared in lower case, without spaces or punctuation.
SPELLINGS = {
    "from": "from source u start tail origin src node1 nodea fromnode startnode sourcenode frombus site1 sitea end1",
    "to": "to target v end head destination dst dest node2 nodeb tonode endnode targetnode tobus site2 siteb end2",
    "name": "name component componentname event basicevent eventname edge edgename link linkname node id tag "
    "componentid edgeid linkid item equipment",
    "probability": "probability q prob failureprobability probabilityoffailure failureprob pfail pf pof pfd "
    "unreliability unavailability",
    "reliability": "reliability availability",
    "failure_rate": "failurerate lambda λ hazardrate failrate fit",
    "mttf": "mttf meantimetofailure meanlife mtbf meantimebetweenfailures",
    "repair_rate": "repairrate mu μ",
    "mttr": "mttr meantimetorepair repairtime meanrepairtime",
    "shape": "shape weibullshape beta β",
    "scale": "scale weibullscale eta η characteristiclife",
    "distribution": "distribution dist",
}
ROLES = {spelling: role for role, spellings in SPELLINGS.items() for spelling in spellings.split()}
RANKS = {spelling: rank for rank, spelling in enumerate(ROLES)}
TWO_READINGS = {
    "p": ("probability", "reliability"),
    "r": ("reliability", "failure_rate"),
    "rate": ("failure_rate", "repair_rate"),
}
IGNORE = "ignore"
FAILURE = [{"probability"}, {"reliability"}, {"failure_rate"}, {"mttf"}, {"shape", "scale", "distribution"}]
RATES, TIMES = {"failure_rate", "repair_rate"}, {"mttf", "mttr", "scale"}
VALUES = {*RATES, *TIMES, "probability", "reliability", "shape"}
HOURS = {
    spelling: hours
    for hours, spellings in {
        Decimal(1) / 60: "min mins minute minutes",
        Decimal(1): "h hr hrs hour hours",
        Decimal(24): "d day days",
        Decimal(168): "week weeks",
        Decimal(730): "month months",
        Decimal(8760): "a y yr yrs year years",
        Decimal(10**6): "millionhours 106h 1e6h fpmh",
        Decimal(10**9): "fit 109h 1e9h",
    }.items()
    for spelling in spellings.split()
}


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    percent: bool = False
    hours: Decimal | None = None  # in the unit of a time, or in the time that a rate is per


def squeezed(header: Cell) -> str:
    return re.sub(r"[\W_]+", "", str(header).casefold())


def _role_and_unit(header: Cell) -> tuple[str | None, str]:
    """As in "MTTF (h)", "failure rate per year" and "mttr_hours"."""
    text = str(header)[:200].casefold()
    if whole := ROLES.get(squeezed(text)):
        return whole, "fit" if squeezed(text) == "fit" else "%" * ("%" in text)
    for cut in reversed(list(re.finditer(r"[\s_(\[/,]+", text))):
        role, unit = ROLES.get(squeezed(text[: cut.start()])), text[cut.start() :]
        if role in VALUES and (re.match(r"[\s_]*[(\[]", unit) or _unit(unit) is not None):
            return role, unit
    return None, ""


def _unit(text: str) -> Decimal | str | None:
    """Hours, "%", "" for none, or None if it is not known."""
    word = re.sub(r"^(failures|in|1(?=[a-z]))?(per(?!cent))?|(?<=[a-z])[1¹]$", "", squeezed(text))
    if "%" in text or word in ("percent", "pct"):
        return "%" if word in ("", "percent", "pct") else None
    return "" if word in ("", "demand") else HOURS.get(word)


def roles_in(cells: list[Cell], reading: Reading) -> set[str]:
    """The roles that a row would give its columns as a header."""
    named = {squeezed(header): role for role, header in reading.columns.items()}
    named |= dict.fromkeys(_ignored(reading), IGNORE)
    found = (
        named.get(key) or _role_and_unit(cell)[0] or TWO_READINGS.get(key, [None])[0]
        for cell in cells
        if (key := squeezed(cell))
    )
    return {role for role in found if role and role != IGNORE}


def _ignored(reading: Reading) -> set[str]:
    return {squeezed(header) for header in reading.columns.get(IGNORE, "").split(",")} - {""}


def with_units(header: list[Cell], below: list[Cell], reading: Reading) -> list[Cell] | None:
    """The header joined with the row below it, if that holds units: it has no name, no ends and no numbers."""
    merged = list(header)
    for index, (title, cell) in enumerate(zip(header, below, strict=False)):
        roles, unit = roles_in([title], reading), str(cell)[:200].strip("()[] ")
        is_number = re.fullmatch(r"[-+\d.,eE %]*\d[ %]*", unit)
        if is_number or (roles - VALUES and squeezed(unit) not in ("", "unit", "units")):
            return None
        if roles & VALUES and unit.strip("-") and _unit(unit) != _unit(_role_and_unit(title)[1]):
            merged[index] = f"{title} ({unit})"
    return merged


def check_roles(reading: Reading) -> None:
    for role in reading.columns:
        if role not in SPELLINGS and role != IGNORE:
            raise OptionError(f"unknown kind of column {role!r}{suggestion(role, [*SPELLINGS, IGNORE])}")


def columns_of(cells: list[Cell], roles: Collection[str], place: Place, reading: Reading) -> dict[str, Column]:
    """The columns by role. Naming one that tells how components fail sets aside the others that do."""
    ignored = _ignored(reading) & set(map(squeezed, cells))
    reading.columns_found |= {IGNORE} if ignored else set()
    cells = ["" if squeezed(cell) in ignored else cell for cell in cells]
    keys = [squeezed(cell) for cell in cells]
    named = {role: squeezed(text) for role, text in reading.columns.items() if role in roles and squeezed(text) in keys}
    reading.columns_found |= named.keys()
    chosen = [kind for kind in FAILURE if kind & named.keys()]
    settled = {*named, *(role for kind in FAILURE for role in kind if chosen and kind not in chosen)}
    if named.keys() & {"probability", "reliability"}:
        settled |= {"repair_rate", "mttr"}
    by_key, found = {key: role for role, key in named.items()}, dict[str, Column]()
    for index, (cell, key) in enumerate(zip(cells, keys, strict=True)):
        role, unit = _role_and_unit(cell)
        if key in by_key:
            role, unit = by_key[key], unit or "%" * ("%" in str(cell))
        elif role is None:
            _check_unused(str(cell), key, settled, place)
        if role not in roles or role is None or (role in settled and key not in by_key):
            continue
        if other := found.get(role):
            if role != "name" or key == keys[other.index]:
                raise place.error(f"the {role} may be {other.header!r} or {cell!r}; choose with --column {role}=HEADER")
            if RANKS[keys[other.index]] < RANKS[key]:
                continue
        found[role] = _column(index, str(cell), role, unit, key in by_key, place)
    if (
        {"mttf", "mttr"} <= found.keys()
        and "mttf" not in named
        and re.match("mtbf|meantimeb", keys[found["mttf"].index])
    ):
        header = found["mttf"].header
        raise place.error(
            f"{header!r} may be the time to failure, or that plus the repair; for the first: --column 'mttf={header}'"
        )
    return found


def _column(index: int, header: str, role: str, written: str, named: bool, place: Place) -> Column:
    unit = _unit(written) if role in VALUES else ""
    if unit == "%" and role in ("probability", "reliability"):
        return Column(index, header, percent=True)
    if isinstance(unit, Decimal) and role in RATES | TIMES:
        return Column(index, header, hours=unit)
    if unit != "" and not named:
        raise place.error(f"unknown unit in {header!r}; to take the values as they are, say --column '{role}={header}'")
    return Column(index, header)


def _check_unused(header: str, key: str, settled: set[str], place: Place) -> None:
    if key in TWO_READINGS and not settled & set(TWO_READINGS[key]):
        first, second = TWO_READINGS[key]
        words = [role.replace("probability", "probability of failure").replace("_", " ") for role in (first, second)]
        raise place.error(
            f"the column {header!r} may be the {words[0]} or the {words[1]}; "
            f"say --column {first}={header}, {second}={header} or {IGNORE}={header}"
        )
    stem = squeezed(re.split(r"[(\[]", header[:200])[0])
    likely = [spelling for spelling, role in ROLES.items() if role in VALUES - settled and len(spelling) > 3]
    near = get_close_matches(stem, likely, 1, 0.75)
    if near := near or [spelling for spelling in likely if spelling in stem]:
        role = ROLES[near[0]]
        place.note(f"the column {header!r} is not used; if it is the {role}, say --column '{role}={header}'")
