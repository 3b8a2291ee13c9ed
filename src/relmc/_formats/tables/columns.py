"""Which column of a table is read as what: by its header, its neighbours, its cells and the user's word."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from relmc._errors import OptionError, suggestion
from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._formats.tables.cells import Cell, Row
from relmc._formats.tables.headers import LONGEST, Heading, read_heading, role_of, spaced, spread_of, squeezed
from relmc._formats.tables.laws import FAMILIES, law_named
from relmc._formats.tables.numbers import is_blank, is_number
from relmc._formats.tables.roles import (
    COUNTED_FAILURES,
    DOWN_TIMES,
    FACTORS,
    FAILURE,
    FAILURES,
    GROUPS,
    IGNORE,
    KINDS,
    NAME_RANKS,
    REPAIRS,
    SETTINGS,
    SPELLINGS,
    TWO_READINGS,
    in_words,
)
from relmc._units import Unit, is_rate_per_length, parse_unit

UNIT_AFTER_HEADER = re.compile(r"(.+):([^:]+)|(.+)\((.+)\)\s*|(.+)\[(.+)\]\s*")
# Everyday words, which have a role only over numbers.
EVERYDAY = {"location", "sigma", "mission_time", "length", "value"}
OTHER_DISTRIBUTIONS = re.compile(r"repair|mttr|restor|down|uncertain|prior|error|comment|note|remark")
MOST_LAWS = 100  # different cells in a column of distributions
MOST_PARTS = 4  # into which its own commas may split one header


@dataclass(eq=False)
class Column:
    index: int
    title: str
    below: str  # the cell under the title, in a row of units
    rows: Sequence[Row]
    role: str | None = None
    named: bool = False  # by the user
    stated: Unit | None = None  # by the user
    units: "Column | None" = None  # holds the unit of each row
    aside: bool = False  # known to be of no concern

    @cached_property
    def header(self) -> str:
        return f"{self.title} ({self.below})" if self.title and self.below else self.title or self.below

    @cached_property
    def heading(self) -> Heading:
        return read_heading(self.header)

    @cached_property
    def keys(self) -> set[str]:
        """By which it can be named."""
        return {squeezed(self.title), squeezed(self.header)} - {""}

    @cached_property
    def has_numbers(self) -> bool:
        return any(is_number(row.at(self.index)) for row in self.rows)

    @cached_property
    def texts(self) -> set[str]:
        return {str(cell) for row in self.rows if not is_blank(cell := row.at(self.index))}

    def set_aside(self) -> None:
        self.role = None
        self.aside = True

    def naming(self, role: str, unit: str = "") -> str:
        """The flag that names it."""
        header = f"{self.header}:{unit}" if unit else self.header
        return f"--column '{role}={header}'"


@dataclass(frozen=True)
class Wishes:
    """The columns that the user names, and the roles that a reader claims by patterns of `squeezed` headers."""

    named: Mapping[str, str]
    claims: Mapping[str, str]

    @cached_property
    def ignored(self) -> set[str]:
        """Commas separate the headers, and may be in them too."""
        parts = [squeezed(part) for part in self.named.get(IGNORE, "").split(",")]
        runs = ((start, end) for start in range(len(parts)) for end in range(start + 1, start + MOST_PARTS + 1))
        return {"".join(parts[start:end]) for start, end in runs} - {""}

    @cached_property
    def _wanted(self) -> list[tuple[str, str, Unit | None]]:
        """The role, the header and the unit of each way to read a name such as "Duration:h"."""
        found: list[tuple[str, str, Unit | None]] = []
        for role, text in self.named.items():
            parts = UNIT_AFTER_HEADER.fullmatch(text[: 2 * LONGEST])
            header, unit = filter(None, parts.groups()) if parts else ("", "")
            if role in KINDS and unit and parse_unit(unit):
                found.append((role, squeezed(header), parse_unit(unit)))
            if role != IGNORE:
                found.append((role, squeezed(text), None))
        return found

    def names(self, keys: Collection[str], among: Collection[str]) -> tuple[str, Unit | None] | None:
        """The role and the unit that the user gives to a column. `among` are the keys of all the table's columns."""
        for role, key, unit in self._wanted:
            whole = squeezed(self.named[role])
            # "MTTR (h)" is a header if there is one such, and else the header "MTTR" with a unit.
            if key in keys and (key == whole or whole not in among or ":" in self.named[role]):
                return role, unit
        return None

    def role(self, header: str, among: Collection[str], other_names: bool) -> str | None:
        key = squeezed(header)
        if key in self.ignored:
            return None
        if named := self.names([key], among):
            return named[0]
        claimed = (role for role, pattern in self.claims.items() if re.fullmatch(pattern, key[:LONGEST]))
        return next(claimed, role_of(header)) or ("name" if other_names and key in NAME_RANKS else None)

    def roles_in(self, cells: Sequence[Cell]) -> set[str]:
        """The roles that a row would give its columns as a header."""
        keys = {squeezed(cell): str(cell) for cell in cells if isinstance(cell, str)}
        found = (
            self.role(header, keys, True) or TWO_READINGS.get(key, [None])[0]
            for key, header in keys.items()
            if key and key not in self.ignored
        )
        return {role for role in found if role}

    def check(self, reading: Reading) -> None:
        known = [*SPELLINGS, *self.claims, IGNORE]
        for role in self.named:
            if role not in known and role not in reading.columns_found:
                raise OptionError(f"unknown kind of column {role!r}{suggestion(role, known)}")


def assign_roles(columns: list[Column], roles: Collection[str], wishes: Wishes, place: Place, reading: Reading) -> bool:
    """Give the columns their roles, and say whether the user has chosen how components fail.

    `roles` are those wanted besides the ones of behaviours and the claims.
    """
    wanted = {*roles, *KINDS, *GROUPS, "distribution", "parameter", "label", *wishes.claims}
    keys = {key for column in columns for key in column.keys}
    for column in columns:
        if column.keys & wishes.ignored:
            column.aside = True
            reading.columns_found.add(IGNORE)
        elif (named := wishes.names(column.keys, keys)) and named[0] in wanted:
            column.role, column.stated = named
            column.named = True
            reading.columns_found.add(named[0])
        elif column.role or column.aside:
            continue  # as error_columns.py has it
        elif squeezed(column.header).replace("min", "max") in keys - column.keys:
            continue  # the least of a range, and not minutes
        elif role := wishes.role(column.header, keys, "from" not in roles):
            if role in wanted:
                column.role = role
            else:
                column.set_aside()
    _find_distribution(columns)
    _by_company([column for column in columns if column.role and column.role not in wishes.claims])
    settled = _set_aside(columns)
    for column in columns:
        if not (column.role or column.aside):
            _refuse_two_readings(column, settled, place)
    later = {None, *SETTINGS, *FACTORS, *wishes.claims}
    one_for_each_role([column for column in columns if column.role not in later], place)
    if reading.values_matter:
        _check_everyday_words(columns, place)
    return settled >= FAILURES


def _check_everyday_words(columns: list[Column], place: Place) -> None:
    """A down time beside a count of failures may be their sum, and a location may be a room."""
    counts = [column for column in columns if re.fullmatch(COUNTED_FAILURES, spaced(column.header))]
    count = next((column for column in counts if not column.role and column.texts - {"0", "1"}), None)
    for column in (column for column in columns if column.role and not column.named):
        words = spaced(column.header)
        is_down_time = column.role == "mttr" and column.heading.spelling in DOWN_TIMES
        if count and is_down_time and not re.search(r"mean|av(era)?ge?|mdt|\bper\b|(failure|outage|event)$", words):
            raise place.error(
                f"{column.header!r} may be that of one failure, or the sum for all under {count.header!r}; "
                "divide a sum by their number, and head the column 'mean down time'"
            )
        if column.role == words == "location" and not any(other.role == "distribution" for other in columns):
            place.note(f"{column.header!r} is taken as a shift of the life; for a place, say {column.naming(IGNORE)}")


def _find_distribution(columns: list[Column]) -> None:
    """Known by its cells, under any header."""
    roles = {column.role for column in columns}
    # Beside an error factor, a lognormal is the uncertainty of a rate.
    has_spread = not roles & {"shape", "scale", "sigma"} and any(
        column.role in FACTORS or spread_of(column.header) for column in columns
    )
    if "distribution" in roles or not roles & (FAILURES - {"probability", "reliability"}) or has_spread:
        return
    for column in columns:
        is_free = column.role is None or (column.role == "name" and squeezed(column.header) == "model")
        if is_free and not (column.named or column.aside or OTHER_DISTRIBUTIONS.search(spaced(column.header))):
            laws = sum(law_named(squeezed(text)) in FAMILIES for text in islice(column.texts, MOST_LAWS))
            if 2 * laws > len(column.texts) and {squeezed(text) for text in column.texts} != {"normal"}:
                column.role = "distribution"
                return


def _by_company(columns: list[Column]) -> None:
    """Settle the roles that depend on what else the table holds."""
    for column in columns:
        everyday = column.role in EVERYDAY or column.heading.spelling == "for"
        if everyday and not column.named and not column.has_numbers:
            column.role = None
    roles = {column.role for column in columns}
    for column in columns:
        if column.heading.spelling == "mu" and "sigma" in roles and "mu" not in roles and not column.named:
            column.role = "mu"
    roles = {column.role for column in columns}
    per_length = "length" in roles and any(
        column.role == "failure_rate" and _is_per_length(column) for column in columns
    )
    has_meaning = {
        "location": bool(roles & {"scale", "mu", "distribution"}),
        "sigma": "mu" in roles,
        "mission_time": bool(roles & (FAILURES - {"probability", "reliability"})),
        "length": per_length,
        "value": not roles & (FAILURES - {"value", "sigma"}),
    }
    for column in (column for column in columns if not column.named):
        if column.heading.spelling == "beta" and not column.heading.marks:
            column.role = _role_of_beta(column, columns)
        elif not has_meaning.get(column.role or "", True):
            column.role = None
    _yield_to_probability([column for column in columns if column.role])
    repairs = [column for column in columns if column.role in REPAIRS]
    if len(repairs) > 1:
        _set_aside_totals(repairs)


def _role_of_beta(beta: Column, columns: list[Column]) -> str | None:
    """With no scale beside it, or with another shape, beta is a common-cause factor."""
    roles = {column.role for column in columns if column is not beta}
    may_be_shape = "scale" in roles or {"mttf", "distribution"} <= roles
    if "common_cause" in roles and "beta_factor" not in roles and ("shape" in roles or not may_be_shape):
        return "beta_factor"
    return "shape" if may_be_shape else None


def _set_aside_totals(repairs: list[Column]) -> None:
    for column in repairs:
        is_total = column.role == "mttr" and column.heading.unit is not None and column.heading.unit.kind == "rate"
        if is_total and column.heading.spelling in DOWN_TIMES and not column.named:  # such as "downtime per year"
            column.set_aside()


def _yield_to_probability(columns: list[Column]) -> None:
    """A down time, or the undetected rate behind a PFD, adds nothing to a probability that every row has."""
    behind = [
        column
        for column in columns
        if not column.named and (column.heading.spelling in DOWN_TIMES or "undetected" in column.heading.marks)
        if column.role in KINDS
    ]
    rest = [column for column in columns if column not in behind and column.role in FAILURES]
    if behind and len(rest) == 1 and rest[0].role in ("probability", "reliability"):
        for column in behind:
            if all(is_blank(row.at(column.index)) for row in column.rows if is_blank(row.at(rest[0].index))):
                column.set_aside()


def _is_per_length(column: Column) -> bool:
    unit = column.stated or column.heading.unit
    if unit is not None:
        return unit.per_length
    texts = {cell for row in column.rows for cell in row.cells if isinstance(cell, str)}
    return any(map(is_rate_per_length, texts))


def _set_aside(columns: list[Column]) -> set[str]:
    """Naming a column sets aside its rivals, unless that only gives it a unit. Returns the roles so settled."""
    named = {column.role for column in columns if column.named and column.role}
    chosen = {
        column.role for column in columns if column.named and not (column.stated and column.role == column.heading.role)
    }
    kept = {role for kind in FAILURE if kind & named for role in kind}
    rivals = FAILURES - kept if chosen & FAILURES else set()
    roles = {column.role for column in columns}
    if "mttf" in named and "distribution" in roles and not roles & {"scale", "mu"}:
        rivals -= {"shape"}  # it goes with the MTTF
    law_is_moot = rivals & roles & {"shape", "scale", "mu"} or chosen & {"probability", "reliability"}
    if law_is_moot and rivals >= {"shape", "mu"}:
        rivals |= {"distribution"}
    if chosen & {"probability", "reliability"} and not named & (FAILURES - {"probability", "reliability"}):
        rivals |= {*REPAIRS, "mission_time", "location"}
    for column in columns:
        if column.role in named | rivals and not column.named:
            column.set_aside()
    return named | rivals | (kept if rivals else set())


def _refuse_two_readings(column: Column, settled: set[str], place: Place) -> None:
    readings = TWO_READINGS.get(spaced(column.title).removesuffix(" %"))
    if readings and settled & set(readings):
        column.aside = True
    elif readings:
        first, second = (in_words(role).replace("probability", "probability of failure") for role in readings)
        header = column.title
        raise place.error(
            f"the column {header!r} may be the {first} or the {second}; "
            f"say --column {readings[0]}={header}, {readings[1]}={header} or {IGNORE}={header}"
        )


def one_for_each_role(columns: list[Column], place: Place) -> None:
    found: dict[str, Column] = {}
    for column in columns:
        role = column.role or ""
        if (other := found.setdefault(role, column)) is column:
            continue
        ranks = [NAME_RANKS.get(squeezed(each.header), -1) for each in (other, column)]
        if role != "name" or ranks[0] == ranks[1]:
            raise place.error(
                f"the {role} may be {other.header!r} or {column.header!r}; "
                f"if one of them is the whole of it, choose that with --column {role}=HEADER"
            )
        winner, loser = (other, column) if ranks[0] < ranks[1] else (column, other)
        found[role] = winner
        loser.role = None
        loser.aside = squeezed(loser.header) != "model"  # which may be that of its failures
    life, repair = found.get("mttf"), found.get("mttr")
    if life and repair and not life.named and re.match("mtbf|meantimeb", life.heading.spelling):
        # With its unit, the name sets no other column aside.
        if len(found.keys() & FAILURES) > 1:
            advice = f"{life.naming('mttf', 'UNIT')}, with a unit such as h"
        else:
            advice = life.naming("mttf")
        raise place.error(
            f"{life.header!r} may be the time to failure, or that plus the repair, {repair.header!r}; "
            f"for the first: {advice}"
        )
    location, scale = found.get("location"), found.get("scale")
    if location and scale and not (location.stated or location.heading.unit):
        location.stated = scale.stated or scale.heading.unit  # they are parameters of one distribution
