"""Units that only a title or a comment gives. They are not applied, so they must not be the only ones."""

import re
from collections.abc import Iterator, Sequence

from relmc._formats.source import Reading
from relmc._formats.tables.cells import Row
from relmc._formats.tables.columns import Column
from relmc._formats.tables.headers import LONGEST
from relmc._formats.tables.table import Table
from relmc._units import Unit, parse_unit

MOST_CELLS = 50  # in a row of prose
# As in "all rates in FIT", "failures per million hours" and "Units: years".
CLOCKED = re.compile(
    r"\b(?:FITs?|FPMH)\b|(?i:(?:\bper\b|\bin\b|\b(?:1|f|failures) ?/|(?<=[(\[])|(?<=unit[:=,])|(?<=units[:=,]))"
    r"[^,;:()\[\]]{1,40})"
)
ANNUAL = re.compile(r"(?i)\b(annual(i[sz]ed)?|yearly) (failure |fault |outage )?(rates?|frequenc\w+)")
# As in "all values in %" and "rates x 1E-6".
SCALED = re.compile(
    r"(?i)(\bin |[(\[]|units?[:=,] ?)(%|per ?cent\b|ppm\b)|(\bx|\xd7|\*|\bin|[(\[]) ?(1?e-\d+|10\^?-\d+|10⁻.)"
)


def check_prose(rows: Sequence[Row], table: Table, reading: Reading) -> None:
    for row in rows:
        text = ", ".join(str(cell)[:LONGEST] for cell in row.cells[:MOST_CELLS] if cell != "")
        for found in SCALED.finditer(text):
            if column := _lacking_scale(table, parse_unit(re.sub(r"(?i)^units?.", "", found[0]).replace("*", ""))):
                raise table.place(row).error(_cause(found[0].strip("(["), column))
        for phrase, unit in _clocks_in(text) if table.without_unit else ():
            if unit.scale(reading.time_unit or "h") != 1:
                if unit.factor != 1 or reading.time_unit:
                    raise table.place(row).error(_cause(phrase, table.without_unit[0]))
                table.place(row).note(_cause(phrase, table.without_unit[0]))
                return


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
    plain = (column for column, unit in units if unit.kind in ("probability", "rate") and unit.factor == 1)
    return next((column for column in plain if not column.stated), None)
