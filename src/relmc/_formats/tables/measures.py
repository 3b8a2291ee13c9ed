"""The numbers of a table's rows, each by its role and in the model's unit of time."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from relmc._errors import EXCERPT, ModelError, some
from relmc._formats.problems import Place
from relmc._formats.source import Reading, TimedColumn, book_and_sheet
from relmc._formats.tables.cells import Cell, Row
from relmc._formats.tables.columns import Column
from relmc._formats.tables.headers import spaced, squeezed
from relmc._formats.tables.numbers import TWO_READINGS, decimal_mark, is_blank, number, rough_value, split_unit
from relmc._formats.tables.roles import FACTORS, KINDS, PERIODS, SETTINGS, in_words
from relmc._units import Unit, mentions_unit, parse_unit, per_length_in, plural

LARGEST_ANNUAL_FRACTION = Decimal("0.1")  # a bare annual failure rate from here up is as likely a percentage
SCALED = re.compile(r"(?i)(per|/) ?\d|\de-|\^|million|thousand")
OVER_ITS_UNIT = re.compile(r"[^\d\s(\[] */ *[^\W\d]+\W*$")  # "MTTR / h", as physics writes it
PER_EVENT = re.compile(r"(?i)(\bper|/)[\d ,]*(op|trip|event|occurrence|occ)s?\W*$")
UNIT_WORDS = {
    "time": {word: word for word in ("seconds", "minutes", "mins", "hours", "hrs", "days", "weeks", "months", "years")},
    "rate": {
        **dict.fromkeys(["annual", "annualized", "annualised", "yearly"], "1/y"),
        "monthly": "1/mo",
        "weekly": "1/wk",
        "daily": "1/d",
        "hourly": "1/h",
        "pfh": "1/h",
        "fit": "FIT",
        "fits": "FIT",
        "fpmh": "FPMH",
    },
}
EXAMPLES = {"time": "h, d or y", "rate": "1/h, 1/y, FIT or demand", "probability": "% or 1", "length": "km or mi"}
HEADER_SHOWN = 60  # characters that a message repeats: enough to reach the unit at its end


class Measure(NamedTuple):
    value: Decimal
    column: Column


@dataclass(frozen=True, eq=False)
class Meaning:
    """What the cells of a column are, in the rows that have the same unit."""

    role: str
    unit: Unit


class Measures:
    def __init__(self, columns: Sequence[Column], delimiter: str | None, place: Place, reading: Reading) -> None:
        """Settles the model's unit of time, if it has none and these columns have."""
        self._columns = [column for column in columns if column.role in KINDS]
        self._of_values = [column for column in self._columns if column.role not in FACTORS]
        self._reading = reading
        self._sigma = next((column for column in columns if column.role == "sigma"), None)
        self._own = {column: _own_unit(column, place) for column in self._columns}
        self._meanings: dict[tuple[Column, Unit | None, Cell, bool], Meaning] = {}
        cells = (split_unit(row.at(column.index))[0] for column in self._columns for row in column.rows)
        self._mark = reading.decimal or decimal_mark(cells, delimiter)
        self.meanings = {column: self._meanings_in(column) for column in self._columns}
        units = [(column, meaning.unit) for column in self._columns for meaning in self.meanings[column]]
        self._clocked = [(column, unit) for column, unit in units if unit.clock]
        self._with_clock = {column for column, _ in self._clocked}
        self.bare = [column for column, unit in units if _lacks_clock(unit) and column not in self._with_clock]
        if reading.values_matter:
            self._refuse_mixture(place)
        else:  # an inspection is part of the system, and outlasts the behaviours
            self._clocked = [(column, unit) for column, unit in self._clocked if column.role == "inspection_interval"]
        self._settle(place)
        self._scales = {meaning: meaning.unit.scale(reading.time_unit) for meaning in self._meanings.values()}

    def factors_of(self, row: Row) -> dict[str, Measure]:
        """Its error factors, which are read apart since the other values may be sound without them."""
        found = self._of(row, [column for column in self._columns if column.role in FACTORS])
        for value, column in found.values():
            if 0 < value < 1:
                raise ModelError(f"{column.header!r} is the 95th percentile over the median, so it cannot be {value}")
        return found

    def of(self, row: Row) -> dict[str, Measure]:
        return self._of(row, self._of_values)

    def _of(self, row: Row, columns: Sequence[Column]) -> dict[str, Measure]:
        found: dict[str, Measure] = {}
        per_length = False
        for column in columns:
            if is_blank(cell := row.at(column.index)):
                continue
            if _is_no_time(column, cell):
                found[column.role or ""] = Measure(Decimal(0), column)
                continue
            digits, suffix = split_unit(cell)
            meaning = self._meaning(column, row, suffix)
            role = meaning.role
            if column in self._with_clock and _lacks_clock(meaning.unit):
                raise ModelError(f"some values under {column.header!r} have a unit, and this one has none")
            if role in FACTORS and role in found and rough_value(cell) in (0, 1):
                continue
            if role in found and not (role in FACTORS and found[role].value in (0, 1)):
                raise ModelError(
                    f"its {in_words(role)} may be under {found[role].column.header!r} or {column.header!r}"
                )
            found[role] = Measure(self._value(digits, cell, meaning, column), column)
            per_length |= meaning.unit.per_length
        length = found.pop("length", None)
        if per_length and (rate := found.get("failure_rate")):
            if length is None:
                raise ModelError(f"{rate.column.header!r} is a rate for a unit of length, and the row has no length")
            found["failure_rate"] = rate._replace(value=rate.value * length.value)
        return found

    def summary(self) -> str | None:
        """What the note says of time."""
        time_unit = self._reading.time_unit
        if self.bare and time_unit:
            return (
                f"with no unit given, {some(dict.fromkeys(c.header for c in self.bare))} taken in {plural(time_unit)}"
            )
        if self.bare:
            return "no unit of time is given, so all rates and times are taken to be in one and the same unit"
        return f"the unit of time is {plural(time_unit)}" if self._clocked and time_unit else None

    def _meanings_in(self, column: Column) -> list[Meaning]:
        found: dict[Meaning, None] = {}
        for row in column.rows:
            if not is_blank(cell := row.at(column.index)) and not _is_no_time(column, cell):
                try:
                    found[self._meaning(column, row, split_unit(cell)[1])] = None
                except ModelError:
                    continue  # reported if the row is used
        return list(found)

    def _meaning(self, column: Column, row: Row, suffix: Unit | None) -> Meaning:
        beside = row.at(column.units.index) if column.units else ""
        has_sigma = column.role == "mu" and self._sigma is not None and not is_blank(row.at(self._sigma.index))
        key = column, suffix, beside, has_sigma
        if key not in self._meanings:
            unit = _with_row(self._own[column], beside, suffix, column)
            is_repair = column.role == "mu" and not has_sigma and "lognormal" not in column.heading.marks
            self._meanings[key] = _fitted("repair_rate" if is_repair else column.role or "", unit, column)
        return self._meanings[key]

    def _value(self, digits: Cell, cell: Cell, meaning: Meaning, column: Column) -> Decimal:
        role = meaning.role
        unit = meaning.unit
        fraction = unit.kind == "probability"
        try:
            value = number(digits, self._mark, fraction=fraction and (unit.percent or unit.factor == 1))
        except ModelError as error:
            raise ModelError(f"under {column.header!r}, {error.cause}") from None
        if role in (*PERIODS, "inspection_interval") and unit.clock in (None, "h") and not self._reading.decimal:
            _refuse_thousands(digits, value, column)
        implied = unit.clock and not (unit.percent or column.stated or column.heading.unit or column.units)
        if implied and "annual" in column.heading.marks and value >= LARGEST_ANNUAL_FRACTION:
            raise ModelError(
                f"{cell!s} under {column.header!r} may be a percentage or a number of failures a year; "
                f"say {column.naming(role, 'UNIT')} with the unit %/y or 1/y"
            )
        scale = self._scales[meaning]
        if role == "mu":
            return value + Decimal(math.log(scale))
        value = value if scale.numerator == scale.denominator else value * scale.numerator / scale.denominator
        if value < 0 or (fraction and value > 1):
            wanted = "from 0 to 1, or a percentage with its sign" if fraction else "at least 0"
            raise ModelError(f"{column.header!r} must be {wanted}, not {cell!s}")
        return value

    def _refuse_mixture(self, place: Place) -> None:
        """Only where the model and the other columns all are in hours is a bare column beyond doubt.

        The file's other tables count too, and so does a table from which the model has its unit.
        """
        reading = self._reading
        file, _ = book_and_sheet(place.file)
        clocks = [*((column, unit.clock) for column, unit in self._clocked), *((column, None) for column in self.bare)]
        own = [
            TimedColumn(file, column.header, clock, _advice_on_unit(column), bool(clock) and not reading.time_unit)
            for column, clock in clocks
        ]
        compared = own + [column for column in reading.timed_columns if column.file == file or column.sets_unit]
        reading.timed_columns += own
        bare = next((column for column in compared if not column.clock), None)
        clocked = [column for column in compared if column.clock]
        if own and bare and clocked and {reading.time_unit, *(column.clock for column in clocked)} != {"h"}:
            raise place.error(
                f"{clocked[0].header!r} has a unit and {bare.header!r} has none, which is ambiguous; {bare.advice}"
            )

    def _settle(self, place: Place) -> None:
        """One plain unit throughout becomes the model's. Anything else is converted to hours.

        So are the times of upkeep on their own: tests are given in months where rates are by the hour.
        """
        if self._reading.time_unit or not self._clocked:
            return
        clocks = {unit.clock for _, unit in self._clocked}
        scaled = [
            column
            for column, unit in self._clocked
            if unit.percent or "annual" in column.heading.marks or (unit.factor != 1 and not unit.per_length)
        ]
        only_upkeep = all(column.role in {*SETTINGS, "inspection_interval"} for column, _ in self._clocked)
        self._reading.time_unit = "h" if scaled or only_upkeep or len(clocks) > 1 else clocks.pop()
        if self._reading.time_unit == "h":
            converted = dict.fromkeys(column.header for column, unit in self._clocked if unit.scale("h") != 1)
            if converted:
                place.note(
                    f"{some(converted)} converted to hours, which is taken as the unit of every time in this model"
                )


def _advice_on_unit(column: Column) -> str:
    role = column.role or ""
    examples = EXAMPLES.get(KINDS[role], "h")
    return f"write it in the header, or say {column.naming(role, 'UNIT')} with a unit such as {examples}"


def _refuse_thousands(digits: Cell, value: Decimal, column: Column) -> None:
    """A year is often typed as 8.760 hours, even among rates that have a decimal point."""
    if isinstance(digits, str) and TWO_READINGS.fullmatch(digits) and value.as_tuple().exponent:
        raise ModelError(
            f"{digits!r} under {column.header!r} may be {value.normalize():f} or {value * 1000:.0f}; write it with no "
            "separator of thousands, or name the decimal mark (--decimal , or --decimal .)"
        )


def _is_no_time(column: Column, cell: Cell) -> bool:
    """Programs fill their columns of upkeep with zeros, which need no unit."""
    return column.role in SETTINGS and KINDS[column.role] == "time" and rough_value(cell) == 0


def _lacks_clock(unit: Unit) -> bool:
    return unit.kind in ("time", "rate") and not unit.clock


def _own_unit(column: Column, place: Place) -> Unit:
    """The unit of the column as a whole: the user's word, or else its header's."""
    heading = column.heading
    role = column.role or ""
    unit = heading.unit or Unit()
    if per_length_in(column.header) and not (column.stated or unit).per_length and role != "length":
        raise place.error(
            f"{column.header!r} is for a unit of length; multiply it out, or for a failure rate say "
            f"{column.naming('failure_rate', 'UNIT')} with its whole unit, such as FIT/km or f/km/yr"
        )
    if stated := column.stated:
        # "1/h" completes a header that says "x 10^-6", and replaces any other.
        completes = unit.kind == "number" != stated.kind and stated.factor == 1
        return (stated.joined(unit) if completes else None) or stated
    strange = heading.strange or ("" if heading.role or heading.unit else _asides(column))
    is_fraction = KINDS[role] in ("probability", "number")
    is_unknown = bool(strange) and (
        not column.named or bool(SCALED.search(strange) if is_fraction else mentions_unit(strange))
    )
    if column.named and heading.role != role and not is_unknown:
        unit, is_unknown = _with_words(unit, column, place)
    if is_unknown:
        raise place.error(
            f"unknown unit in {column.header!r}; say {column.naming(role, 'UNIT')} with its whole unit, such as "
            f"{EXAMPLES.get(KINDS[role], '1')}, or with 1 if the values are in the model's own unit as they stand"
        )
    if column.named and is_fraction and not (heading.unit and unit.as_kind(KINDS[role])):
        # Such as the probability in one year, or the reliability at 1000 h.
        percent = parse_unit("%") if "%" in column.header else None
        return Unit(factor=unit.factor, percent=unit.percent) if unit.kind == "rate" else percent or Unit()
    if KINDS[role] == "time" and unit.kind == "rate" and OVER_ITS_UNIT.search(column.header):
        is_total = role == "mttr" and unit.clock not in ("s", "min", "h") and heading.spelling != "mttr"
        is_total |= role in SETTINGS and heading.role != role  # such as "tests/year"
        return unit if is_total or unit.factor != 1 else replace(unit, kind="time")  # such as "downtime/year"
    if role == "failure_rate":
        _refuse_per_event(column.header, unit, column, place)
    if role == "failure_rate" and re.search(r"/ ?d\b", column.header):
        place.note(f"{column.header!r} is taken as per day; for per demand, say {column.naming(role, 'demand')}")
    return unit


def _with_words(unit: Unit, column: Column, place: Place) -> tuple[Unit, bool]:
    """The unit that the words of a named header give, as "days down" does; and whether they leave it in doubt."""
    words = spaced(column.header)
    kind = KINDS[column.role or ""]
    if kind == "probability":
        is_time = unit.kind == "time" and not re.search(r"\d|prob|reliab", words)
        return unit, is_time or (unit.kind != "probability" and bool(re.search(r"\b(pfh|fits?|fpmh)\b", words)))
    if column.role == "mttr" and re.search(r"\b(annual|yearly|cumulative)\b", words):
        raise place.error(f"{column.header!r} is a sum, and the MTTR is of one repair; divide it by the failures")
    if kind not in ("time", "rate") or unit.clock or unit.kind == "probability":
        return unit, False
    said = {phrase for word, phrase in UNIT_WORDS[kind].items() if word in words.split()}
    if not said:
        return unit, bool(re.search(r"\b(afr|annual\w*)\b", words))
    implied = parse_unit(said.pop())
    joined = unit.joined(implied) if implied and not said else None
    return joined or unit, joined is None


def _refuse_per_event(text: str, unit: Unit, column: Column, place: Place | None = None) -> None:
    if unit.kind == "number" and PER_EVENT.search(text):
        cause = (
            f"{text[:HEADER_SHOWN]!r} counts failures by uses and not by time; for a probability on each demand, say "
            f"{column.naming('probability', 'demand')}"
        )
        raise place.error(cause) if place else ModelError(cause)


def _asides(column: Column) -> str:
    """What follows the name of a quantity, in a header that is not understood."""
    found = re.search(r"(?i)[(\[/%]|\bper\b", column.header)
    return column.header[found.start() :] if found else ""


def _with_row(own: Unit, beside: Cell, suffix: Unit | None, column: Column) -> Unit:
    """With the unit that the row gives, in a column of units or after the number."""
    unit: Unit | None = own
    if column.units and not is_blank(beside):
        header = column.units.header
        if (stated := parse_unit(str(beside))) is None:
            raise ModelError(f"unknown unit {str(beside)[:EXCERPT]!r} under {header!r}")
        if squeezed(beside).strip("1").removeprefix("per") == "d" and KINDS[column.role or ""] != "time":
            raise ModelError(f"{beside!r} under {header!r} may mean per day or per demand; write the word out")
        if column.role == "failure_rate":
            _refuse_per_event(str(beside), stated, column)
        if (unit := own.joined(stated)) is None:
            raise ModelError(f"{column.header!r} has another unit than the {beside!r} under {header!r}")
    assert unit is not None
    if suffix is None or suffix.kind == unit.kind != "number":
        return suffix or unit
    if (joined := unit.joined(suffix)) is None:
        raise ModelError(f"a value under {column.header!r} has a unit that does not go with the column's")
    return joined


def _fitted(role: str, unit: Unit, column: Column) -> Meaning:
    """A failure rate per demand is a probability, and a "value" is whatever its unit says."""
    if role == "failure_rate" and unit.kind == "probability":
        role = "probability"
    elif role == "failure_rate" and unit.kind == "number" and "annual" in column.heading.marks:
        unit = replace(unit, kind="rate", clock="y")
    elif role == "value":
        if unit.kind not in ("rate", "probability") and not unit.percent:
            raise ModelError(
                f"{column.header!r} may be a probability, a rate or a time; say {column.naming('KIND')}, "
                "with the kind probability, failure_rate or mttf"
            )
        role = "failure_rate" if unit.kind == "rate" else "probability"
    elif role == "sigma" and unit.kind == "time" and "lognormal" in column.heading.marks:
        unit = Unit()  # that of a logarithm is the same in every unit
    kind = KINDS[role]
    fitted = unit.as_kind(kind)
    if fitted is None or (fitted.per_length and role != "failure_rate") or (kind == "number" and fitted != Unit()):
        found = "a percentage" if unit.kind == "number" and unit.percent else f"a {unit.kind}"
        advice = f"; say {column.naming('KIND', 'UNIT')}, with what it is and its whole unit"
        raise ModelError(f"by its unit, {column.header!r} is {found}, which the {in_words(role)} is not{advice}")
    if kind == "length" and unit.kind != "length":
        raise ModelError(f"{column.header!r} needs its unit; say {column.naming(role, 'UNIT')}, with {EXAMPLES[kind]}")
    return Meaning(role, fitted)
