"""Finds a table among the sheets of a file: its header, its row of units, and its data.

A reader calls `read_sheets` once, asks `fitting_sheets` which tables the file holds, takes each with `find_table`,
and gets its own cells from `Table.cell` and `Table.cells`, and the behaviours from `Table.behaviours`.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import NamedTuple

from relmc._errors import some
from relmc._formats.problems import Place, Problems
from relmc._formats.source import Reading
from relmc._formats.tables.cells import Cell, Formula, Row
from relmc._formats.tables.columns import Wishes
from relmc._formats.tables.headers import LONGEST, squeezed
from relmc._formats.tables.numbers import is_blank, is_number
from relmc._formats.tables.roles import KINDS, VALUES
from relmc._formats.tables.sheets import Sheet
from relmc._formats.tables.table import Table
from relmc._units import Unit, parse_unit

HEADER_WITHIN = 50  # rows that are not empty
MAX_COLUMNS = 16_384
NUMBER_IN_UNIT = re.compile(r"(?i)(1|10[-^]\S+|1e\S+) ?(/|per|h)")  # as in "1/h" and "1e6 h"
# In a title or a comment, as in "all rates in FIT" and "failures per million hours".
UNIT_IN_PROSE = re.compile(
    r"\b(?:FITs?|FPMH)\b|(?i:(?:\bper\b|\bin\b|\b(?:1|f|failures) ?/|(?<=[(\[]))[^,;:()\[\]]{1,40})"
)


@dataclass(frozen=True)
class Layout:
    """The kind of table that a reader looks for.

    `roles` are those that it wants of "from", "to" and "name"; the columns of behaviours are always read. `claims`
    are roles of its own, each with a regular expression for the whole of a `squeezed` header, such as
    `{"inputs": r"inputs?\\d*"}`. A claim goes before any other role, may hold several columns, and can be named with
    `--column`. `fits` scores the roles in a row as a header, 0 for not at all. `wanted` says the same in words.
    """

    roles: Collection[str]
    fits: Callable[[set[str]], int]
    wanted: str
    claims: Mapping[str, str] = field(default_factory=dict)


class _Candidate(NamedTuple):
    score: tuple[int, int]
    sheet: Sheet
    above: list[Row]
    header: Row
    rest: Iterator[Row]


def _candidates(sheets: Sequence[Sheet], layout: Layout, wishes: Wishes) -> Iterator[_Candidate]:
    for sheet in sheets:
        rows, above = iter(sheet.rows), list[Row]()
        for row in islice((row for row in rows if any(cell != "" for cell in row.cells)), HEADER_WITHIN):
            if len(row.cells) <= MAX_COLUMNS and (score := layout.fits(found := wishes.roles_in(row.cells))):
                yield _Candidate((score, 0 if sheet.title else len(found)), sheet, above, row, rows)
                break
            above.append(row)


def fitting_sheets(sheets: Sequence[Sheet], layout: Layout, reading: Reading) -> list[Sheet]:
    """Those that have a header of this layout. Nothing is noted or refused."""
    return [found.sheet for found in _candidates(sheets, layout, Wishes(reading.columns, layout.claims))]


def find_table(sheets: Sequence[Sheet], layout: Layout, reading: Reading) -> Table:
    """The table whose header fits best: titles above it, other delimiters and other sheets are passed over."""
    wishes = Wishes(reading.columns, layout.claims)
    candidates = list(_candidates(sheets, layout, wishes))
    if not candidates:
        wishes.check(reading)
        raise _no_header(sheets, layout)
    best = max(candidates, key=lambda candidate: candidate.score)
    titles = [other.sheet.title for other in candidates if other.score == best.score and other.sheet.title]
    if len(titles) > 1:
        file = _file_of(best.sheet)
        raise Place(file).error(f"the table may be in any of the sheets {some(titles)}; name one: {file}#{titles[0]}")
    header, comments = best.header, list[Row]()
    data = _data(best.rest, header, best.sheet, comments, reading.problems)
    first, below = list(islice(data, 1)), list[str]()
    if first and _holds_units(first[0], header, wishes):
        header, below = _two_rows(header, first.pop(), wishes)
    table = Table(
        replace(best.sheet, rows=chain(first, data)), header, layout.roles, reading, below=below, claims=layout.claims
    )
    if reading.values_matter:
        _check_prose([*best.above, *comments], table, reading)
    return table


def _file_of(sheet: Sheet) -> str:
    return sheet.file.removesuffix(f"#{sheet.title}") if sheet.title else sheet.file


def _no_header(sheets: Sequence[Sheet], layout: Layout) -> Exception:
    rows = (row for sheet in sheets for row in islice(sheet.rows, HEADER_WITHIN))
    texts = ([str(cell)[:40] for cell in row.cells if cell != "" and not is_number(cell)] for row in rows)
    likeliest = max(texts, key=len, default=[])
    return Place(_file_of(sheets[0]) if sheets else "the workbook").error(
        f"no header was found with {layout.wanted}; add one, or name them with --column KIND=HEADER"
        + (f"; the table has {some(likeliest)}" if len(likeliest) > 1 else "")
    )


def _data(rows: Iterator[Row], header: Row, sheet: Sheet, comments: list[Row], problems: Problems) -> Iterator[Row]:
    """The rows that are not empty, comments, or the header again."""
    titles = [squeezed(cell) for cell in header.cells]
    width = max(index + 1 for index, cell in enumerate(header.cells) if cell != "")
    for row in rows:
        filled = [index for index, cell in enumerate(row.cells) if cell != ""]
        if row.fault:
            problems.add(Place(sheet.file, row.line).error(row.fault))
        if not filled:
            continue
        ragged = sheet.delimiter is not None and len(row.cells) != len(titles)
        if str(row.cells[0]).startswith("#") and (len(filled) == 1 or ragged):
            comments.append(row)
        elif sheet.delimiter and filled[-1] >= width:
            cause = "this row has more cells than the header; a cell that holds the delimiter needs quotation marks"
            problems.add(Place(sheet.file, row.line).error(cause))
        elif len(row.cells) < width or any(squeezed(a) != b for a, b in zip(row.cells, titles, strict=False)):
            yield row


def _holds_units(row: Row, header: Row, wishes: Wishes) -> bool:
    """Whether the row below the header is its second half: it has no numbers, and either a unit or no name."""
    has_name = has_unit = False
    for index, cell in enumerate(row.cells):
        if cell == (title := header.at(index)):  # merged
            continue
        if isinstance(cell, Formula) or (is_number(cell) and not NUMBER_IN_UNIT.match(str(cell))):
            return False
        roles = wishes.roles_in([title])
        has_name |= _names_rows(title, wishes) and squeezed(cell) not in ("", "unit", "units")
        has_unit |= bool(roles & (VALUES - {"value"})) and not is_number(cell) and _is_unit(str(cell))
    return has_unit or not has_name


def _names_rows(title: Cell, wishes: Wishes) -> bool:
    return bool(wishes.roles_in([title]) - KINDS.keys())


def _is_unit(text: str) -> bool:
    unit = None if is_blank(text) else parse_unit(text)
    return unit is not None and (unit.percent or unit.kind != "number")


def _two_rows(header: Row, second: Row, wishes: Wishes) -> tuple[Row, list[str]]:
    """A title also stands over the untitled columns after it, as over "lower, mean, upper"."""
    titles, below = list[str](), list[str]()
    for index in range(max(len(header.cells), len(second.cells))):
        title, cell = str(header.at(index)), str(second.at(index))[:LONGEST]
        cell = cell[1:-1] if re.fullmatch(r"\([^()]*\)|\[[^][]*\]", cell) else cell
        said = (
            ""
            if cell == title or is_blank(cell) or _names_rows(title, wishes) or squeezed(cell) in ("unit", "units")
            else cell
        )
        titles.append(titles[-1] if not title and said and below and below[-1] else title)
        below.append(said)
    return header._replace(cells=list(titles)), below


def _units_in(row: Row) -> Iterator[tuple[str, Unit]]:
    for found in UNIT_IN_PROSE.finditer(", ".join(str(cell)[:LONGEST] for cell in row.cells[:HEADER_WITHIN])):
        words = found[0].rstrip(". ").split()
        for phrase in (" ".join(words[:count]) for count in range(len(words), 0, -1)):
            unit = parse_unit(phrase)
            # Neither "in a", "item(s)" nor "in 5 years" gives a unit.
            if unit and unit.clock and not re.search(r"(^|\s)[^\Wh]$" if unit.kind == "rate" else r"\d|\b\w$", phrase):
                yield phrase, unit
                break


def _check_prose(rows: Sequence[Row], table: Table, reading: Reading) -> None:
    """A unit in a title or a comment is not applied, so it must not be the only one that the columns have."""
    said = ((row, phrase, unit) for row in rows[:HEADER_WITHIN] for phrase, unit in _units_in(row))
    for row, phrase, unit in said if table.without_unit else ():
        if unit.scale(reading.time_unit or "h") != 1:
            column = table.without_unit[0]
            cause = (
                f"this line says {phrase!r}, but only a column's own unit is applied, and {column.header!r} has none; "
                f"write it in the header, or say {column.naming(column.role or '', 'UNIT')}"
            )
            if unit.factor != 1 or reading.time_unit:
                raise table.place(row).error(cause)
            table.place(row).note(cause)
            return
