"""A table with its header found, and the behaviours in its rows."""

import sys
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import chain, islice

from relmc._behaviours import Behaviour, Repairable, as_behaviour
from relmc._errors import ModelError, some
from relmc._formats.contents import STAND_IN
from relmc._formats.problems import Place, Problems
from relmc._formats.source import Reading
from relmc._formats.tables.headers import RATES, VALUES, check_roles, columns_of, roles_in, squeezed, with_units
from relmc._formats.tables.numbers import decimal_mark, is_blank, number
from relmc._formats.tables.sheets import Cell, Row, Sheet, read_sheets
from relmc._lives import Exponential, Gamma, Life, Weibull
from relmc._types import real

HEADER_WITHIN = 50  # rows that are not empty
MAX_COLUMNS = 16_384
TOLERANCE = Decimal("0.01")  # between two columns that say the same, one of them rounded


class Table:
    def __init__(self, sheet: Sheet, header: Row, roles: Collection[str], reading: Reading) -> None:
        """The sheet's rows are the data alone."""
        self.file, self._problems = sheet.file, reading.problems
        check_roles(reading)
        self.columns = columns_of(header.cells, {*roles, *VALUES, "distribution"}, self.place(header), reading)
        self.rows = list(islice(sheet.rows, min(reading.limits.components + 1, sys.maxsize)))
        reading.limits.check("components", len(self.rows), self.file, "rows")
        self._values = {role: column for role, column in self.columns.items() if role in VALUES}
        cells = (self.cell(row, role) for role in self._values for row in self.rows)
        self._mark = reading.decimal or decimal_mark(cells, sheet.delimiter)
        units = {column.hours for column in self._values.values() if column.hours}
        self._to_hours = len(units) > 1 or any(hours >= 10**6 for hours in units)
        if self._to_hours:
            converted = [column.header for column in self._values.values() if column.hours not in (None, 1)]
            self.place(header).note(f"{some(converted)} converted to hours, the unit of every time in this model")

    @property
    def has_behaviours(self) -> bool:
        return bool(self._values)

    def place(self, row: Row) -> Place:
        return Place(self.file, row.line)

    def cell(self, row: Row, role: str) -> Cell:
        column = self.columns.get(role)
        return row.cells[column.index] if column and column.index < len(row.cells) else ""

    def behaviour(self, row: Row, name: str, before: Behaviour | None = None) -> Behaviour | None:
        """None for a row with no values. A life alone keeps the repair from `before`, and a repair alone the life."""
        try:
            cells = {role: cell for role in self._values if not is_blank(cell := self.cell(row, role))}
            values = {role: self._number(cell, role) for role, cell in cells.items()}
            return _behaviour(values, squeezed(self.cell(row, "distribution")), before) if values else None
        except ModelError as error:
            self._problems.add(error, self.place(row), name)
            return STAND_IN

    def _number(self, cell: Cell, role: str) -> Decimal:
        column, fraction = self.columns[role], role in ("probability", "reliability")
        try:
            value = number(cell, self._mark, fraction=fraction, percent=column.percent)
        except ModelError as error:
            raise ModelError(f"under {column.header!r}, {error.cause}") from None
        if value < 0 or (fraction and value > 1):
            wanted = "from 0 to 1, or a percentage with its sign" if fraction else "at least 0"
            raise ModelError(f"{column.header!r} must be {wanted}, not {cell}")
        if self._to_hours and column.hours:
            return value / column.hours if role in RATES else value * column.hours
        return value


def find_table(
    file: str, text: str | None, reading: Reading, roles: list[str], fits: Callable[[set[str]], int], wanted: str
) -> Table:
    """The table whose header `fits` best: titles above it, other delimiters and other sheets are passed over."""
    candidates = []
    for sheet in read_sheets(file, text, reading):
        rows = iter(sheet.rows)
        for row in islice((row for row in rows if any(cell != "" for cell in row.cells)), HEADER_WITHIN):
            if len(row.cells) <= MAX_COLUMNS and (score := fits(found := roles_in(row.cells, reading))):
                candidates.append(((score, 0 if sheet.title else len(found)), sheet, row, rows))
                break
    if not candidates:
        check_roles(reading)
        raise Place(file).error(f"no header was found with {wanted}; add one, or name them with --column KIND=HEADER")
    best, sheet, header, rows = max(candidates, key=lambda candidate: candidate[0])
    if len(titles := [other.title for score, other, _, _ in candidates if score == best and other.title]) > 1:
        raise Place(file).error(f"the table may be in any of the sheets {some(titles)}; name one: {file}#{titles[0]}")
    data = _data(rows, header, sheet, reading.problems)
    first = list(islice(data, 1))
    if first and (merged := with_units(header.cells, first[0].cells, reading)):
        header, first = header._replace(cells=merged), []
    return Table(replace(sheet, rows=chain(first, data)), header, roles, reading)


def _data(rows: Iterator[Row], header: Row, sheet: Sheet, problems: Problems) -> Iterator[Row]:
    """The rows that are not empty, comments, or the header again."""
    titles = [squeezed(cell) for cell in header.cells]
    width = max(index + 1 for index, cell in enumerate(header.cells) if cell != "")
    for row in rows:
        filled = [index for index, cell in enumerate(row.cells) if cell != ""]
        if row.fault:
            problems.add(Place(sheet.file, row.line).error(row.fault))
        if not filled or (str(row.cells[0]).startswith("#") and (len(filled) == 1 or len(row.cells) != len(titles))):
            continue
        if sheet.delimiter and filled[-1] >= width:
            cause = "this row has more cells than the header; a cell that holds the delimiter needs quotation marks"
            problems.add(Place(sheet.file, row.line).error(cause))
        elif len(row.cells) < width or any(squeezed(a) != b for a, b in zip(row.cells, titles, strict=False)):
            yield row


def _behaviour(values: dict[str, Decimal], distribution: str, before: Behaviour | None) -> Behaviour:
    if values.keys() & {"probability", "reliability"}:
        return _probability(values)
    life, repair = _life(values, distribution), _exponential(values, "repair_rate", "mttr")
    if isinstance(before, Repairable):
        life, repair = life or before.life, repair or before.repair
    if life is None and not isinstance(before, Life):
        raise ModelError("has a repair and no life; add its failure rate, MTTF, or shape and scale")
    return as_behaviour(Repairable(life or before, repair) if repair else life)


def _probability(values: dict[str, Decimal]) -> float:
    given = "probability" if "probability" in values else "reliability"
    if other := next((role for role in values if role not in ("probability", "reliability")), None):
        raise ModelError(f"may follow its {given} or its {other}; empty one, or choose with --column KIND=HEADER")
    q = values["probability"] if given == "probability" else 1 - values["reliability"]
    if (working := values.get("reliability")) is not None:
        rounding = Decimal(10) ** int(working.as_tuple().exponent) / 2
        if abs(1 - working - q) > TOLERANCE * q + min(rounding, TOLERANCE):
            raise ModelError(f"its probability of failure may be {q} or, from its reliability, {1 - working}")
    return float(q)


def _exponential(values: dict[str, Decimal], rate: str, mean: str) -> Life | None:
    if mean not in values:
        return Exponential(float(values[rate])) if rate in values else None
    implied = 1 / real(float(values[mean]), f"the {mean.upper()}", strict=True)
    if rate in values and abs(values[rate] * values[mean] - 1) > TOLERANCE:
        raise ModelError(f"its {rate} may be {float(values[rate]):g} or, from its {mean.upper()}, {implied:g}")
    return Exponential(float(values.get(rate, implied)))


def _life(values: dict[str, Decimal], distribution: str) -> Life | None:
    constant = _exponential(values, "failure_rate", "mttf")
    if not values.keys() & {"shape", "scale"}:
        if constant and distribution not in ("", "exponential", "exp", "constant"):
            raise ModelError(f"a rate or an MTTF gives an exponential life, not one that is {distribution!r}")
        return constant
    if constant:
        raise ModelError("may have a constant rate, or a shape and a scale; empty one, or choose with --column")
    if not values.keys() >= {"shape", "scale"}:
        raise ModelError("needs both a shape and a scale")
    if distribution not in ("", "weibull", "gamma"):
        raise ModelError(f"a shape and a scale give a Weibull or a gamma life, not one that is {distribution!r}")
    return (Gamma if distribution == "gamma" else Weibull)(float(values["shape"]), float(values["scale"]))
