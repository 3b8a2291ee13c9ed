"""Units that only a title or a comment gives. They are not applied, so they must not be the only ones."""

import re
from collections.abc import Iterator, Sequence

from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._formats.tables.cells import Row
from relmc._formats.tables.columns import Column
from relmc._formats.tables.headers import LONGEST
from relmc._formats.tables.table import Table
from relmc._units import METRES, Unit, parse_unit, per_length_in

MOST_CELLS = 50  # in a row of prose
# As in "all rates in FIT", "failures per million hours" and "Units: years".
CLOCKED = re.compile(
    r"\b(?:FITs?|FPMH)\b|(?i:(?:\bper\b|\bin\b|\b(?:1|f|failures) ?/|(?<=[(\[])|(?<=unit[:=,])|(?<=units[:=,]))"
    r"[^,;:()\[\]]{1,40})"
)
ANNUAL = re.compile(r"(?i)\b(annual(i[sz]ed)?|yearly) (failure |fault |outage )?(rates?|frequenc\w+)")
# As in "all values in %", "rates x 1E-6" and "MTBF x 1000".
SCALED = re.compile(
    r"(?i)(\bin |[(\[]|units?[:=,] ?)(%|per ?cent\b|ppm\b|thousands\b)"
    r"|(\bx|\xd7|\*|\bin|[(\[]) ?(1?e-\d+|10\^?-\d+|10⁻.)|(\bx|\xd7) ?1,?000\b"
)
SHORTEST_LENGTH = METRES["km"]  # in a title, "/M" and "/FT" are likelier millions and fault trees
OF_THE_DATA = re.compile(r"(?i)\b(all|values|units?|rates?|times?|mt[tb][fr]|lambda)\b|fail|prob|avail|reliab|λ")
MEDIANS = re.compile(r"(?i)\bmedians?\b")
OF_MEANS = re.compile(r"(?i)\bmeans?\b|(/|\bover|\bto|\bby) ?(the )?median")  # or of what an error factor is
BARE_UNIT = 2  # words; so short a line, as "in %" is, can only be about the data


def check_prose(rows: Sequence[Row], table: Table, reading: Reading) -> None:
    """For the rows around the table's header."""
    for row in rows:
        for cause, is_sure in _faults(_text(row), table, reading):
            if is_sure:
                raise table.place(row).error(cause)
            table.place(row).note(cause)
            return


def check_cover(file: str, rows: Sequence[Row], table: Table, reading: Reading) -> None:
    """Another sheet may be speaking of something else, so it only gives a warning."""
    for row in rows:
        if OF_THE_DATA.search(text := _text(row)) and (fault := next(_faults(text, table, reading), None)):
            Place(file, row.line).note(fault[0])
            return


def _text(row: Row) -> str:
    return ", ".join(str(cell)[:LONGEST] for cell in row.cells[:MOST_CELLS] if cell != "")


def _faults(text: str, table: Table, reading: Reading) -> Iterator[tuple[str, bool]]:
    """Each with whether it changes the answer, whatever the model's unit of time."""
    if OF_THE_DATA.search(text) or len(text.split()) <= BARE_UNIT:
        for found in SCALED.finditer(text):
            if column := _lacking_scale(table, parse_unit(re.sub(r"(?i)^units?.", "", found[0]).replace("*", ""))):
                yield _cause(found[0].strip("(["), column), True
        rate = table.columns.get("failure_rate")
        if rate and not rate.stated and "length" not in table.columns and (per := per_length_in(text, SHORTEST_LENGTH)):
            yield _cause(per, rate), True
    if table.errors.subjects and not table.errors.medians and MEDIANS.search(text) and not OF_MEANS.search(text):
        yield "this line speaks of medians, but values are taken as means unless their header says 'median'", True
    if not table.without_unit:
        return
    for phrase, unit in _clocks_in(text):
        if unit.scale(reading.time_unit or "h") != 1:
            yield _cause(phrase, table.without_unit[0]), unit.factor != 1 or bool(reading.time_unit)


def _cause(phrase: str, column: Column) -> str:
    return (
        f"this line says {phrase!r}, but only a column's own unit is applied, and {column.header!r} lacks it; "
        f"write it in the header, or say {column.naming(column.role or '', 'UNIT')}"
    )


def _clocks_in(text: str) -> Iterator[tuple[str, Unit]]:
    for found in CLOCKED.finditer(text):
        words = found[0].rstrip(". ").split()
        for phrase in (" ".join(words[:count]) for count in range(len(words), 0, -1)):
            unit = parse_unit(phrase)
            # Neither "in a", "item(s)" nor "in 5 years" gives a unit.
            if unit and unit.clock and not re.search(r"(^|\s)[^\Wh]$" if unit.kind == "rate" else r"\d|\b\w$", phrase):
                yield phrase, unit
                break
    if annual := ANNUAL.search(text):
        yield annual[0], Unit("rate", clock="y")


def _lacking_scale(table: Table, scale: Unit | None) -> Column | None:
    """A column that the scale may be meant for, unless another has it."""
    units = [(column, meaning.unit) for column, meanings in table.meanings.items() for meaning in meanings]
    if scale is None or any(unit.factor == scale.factor for _, unit in units):
        return None
    kinds = ("probability", "rate") if scale.factor < 1 else ("time",)
    plain = (column for column, unit in units if unit.kind in kinds and unit.factor == 1)
    return next((column for column in plain if not column.stated), None)
