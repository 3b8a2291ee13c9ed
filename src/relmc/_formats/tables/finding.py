"""Finds a table among the sheets of a file: its header, its row of units, and its data.

A reader calls `read_sheets` once, asks `fitting_sheets` which tables the file holds, takes each with `find_table`,
and gets its own cells from `Table.cell` and `Table.cells`, and the behaviours from `Table.behaviours`.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import NamedTuple

from relmc._errors import EXCERPT, some
from relmc._formats.problems import Place, Problems
from relmc._formats.source import Reading
from relmc._formats.tables.cells import Cell, Formula, Row
from relmc._formats.tables.columns import Wishes
from relmc._formats.tables.headers import LONGEST, role_of, squeezed
from relmc._formats.tables.numbers import is_blank, is_number
from relmc._formats.tables.prose import check_prose
from relmc._formats.tables.roles import KINDS, PERIODS, VALUES
from relmc._formats.tables.sheets import Sheet
from relmc._formats.tables.table import Table
from relmc._units import parse_unit

HEADER_WITHIN = 50  # rows that are not empty: more than any block of titles has
MAX_COLUMNS = 16_384  # as many as a workbook can have
WITH_UNITS = VALUES | PERIODS
NUMBER_IN_UNIT = re.compile(r"(?i)(1|10[-^]\S+|1e\S+) ?(/|per|h)")  # as in "1/h" and "1e6 h"


@dataclass(frozen=True)
class Layout:
    """The kind of table that a reader looks for.

    `roles` are those that it wants of "from", "to", "name" and "count"; the columns of behaviours are always read.
    `claims` are roles of its own, each with a regular expression for the whole of a `squeezed` header, such as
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
        rows = iter(sheet.rows)
        above: list[Row] = []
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
    header = best.header
    comments: list[Row] = []
    data = _data(best.rest, header, best.sheet, comments, reading.problems)
    first = list(islice(data, 1))
    above = list(best.above)
    units = None
    below: list[str] = []
    if first and _holds_units(first[0], header, wishes):
        units = first.pop()
    elif above and _holds_only_units(above[-1], header, wishes):
        units = above.pop()
    if units:
        header, below = _two_rows(header, units, wishes)
    rows = _under_one_header(chain(first, data), best.header, units, wishes, best.sheet.file)
    table = Table(replace(best.sheet, rows=rows), header, layout.roles, reading, below=below, claims=layout.claims)
    if reading.values_matter:
        check_prose([*above, *comments][:HEADER_WITHIN], table, reading)
    return table


def _file_of(sheet: Sheet) -> str:
    return sheet.book or sheet.file


def _no_header(sheets: Sequence[Sheet], layout: Layout) -> Exception:
    rows = (row for sheet in sheets for row in islice(sheet.rows, HEADER_WITHIN))
    texts = ([str(cell)[:EXCERPT] for cell in row.cells if cell != "" and not is_number(cell)] for row in rows)
    likeliest = max(texts, key=len, default=[])
    return Place(_file_of(sheets[0]) if sheets else "the workbook").error(
        f"no header was found with {layout.wanted}; add one, or name them with --column KIND=HEADER"
        + (f"; the table has {some(likeliest)}" if len(likeliest) > 1 else "")
    )


def _data(rows: Iterator[Row], header: Row, sheet: Sheet, comments: list[Row], problems: Problems) -> Iterator[Row]:
    """The rows that are not empty, comments, or the header again."""
    titles = [_as_title(cell) for cell in header.cells]
    width = max(index + 1 for index, cell in enumerate(header.cells) if cell != "")
    for row in rows:
        filled = [index for index, cell in enumerate(row.cells) if cell != ""]
        if row.fault:
            problems.add(Place(sheet.file, row.line).error(row.fault))
        if not filled:
            continue
        if is_comment(row, header, sheet):
            comments.append(row)
        elif sheet.delimiter and filled[-1] >= width:
            cause = "this row has more cells than the header; a cell that holds the delimiter needs quotation marks"
            problems.add(Place(sheet.file, row.line).error(cause))
        elif len(row.cells) < width or any(_as_title(a) != b for a, b in zip(row.cells, titles, strict=False)):
            yield row


def _as_title(cell: Cell) -> str:
    return squeezed(str(cell).replace("%", "percent"))


def is_comment(row: Row, header: Row, sheet: Sheet) -> bool:
    """A name may start with "#" too, as in "#1 pump"."""
    if not (first := str(row.at(0))).startswith("#"):
        return False
    if all(cell == "" for cell in row.cells[1:]):
        return True
    is_name = first[1:2].isdigit() or (first[1:2].isalpha() and any(map(is_number, row.cells)))
    return sheet.delimiter is not None and len(row.cells) != len(header.cells) and not is_name


def _under_one_header(rows: Iterator[Row], header: Row, units: Row | None, wishes: Wishes, file: str) -> Iterator[Row]:
    """Tables that are pasted one below another may differ in their columns or their units."""
    valued = [index for index, title in enumerate(header.cells) if wishes.roles_in([title]) & WITH_UNITS]
    for row in rows:
        if units and row.cells == units.cells:
            continue
        for cell in (row.at(index) for index in valued):
            is_word = isinstance(cell, str) and cell[:1].isalpha() and not isinstance(cell, Formula)
            if (
                is_word
                and (role_of(str(cell)) in WITH_UNITS or _is_unit(str(cell)))
                and not any(map(is_number, row.cells))
            ):
                raise Place(file, row.line).error(
                    f"{str(cell)[:EXCERPT]!r} starts a second header, which differs from that at line {header.line}; "
                    "bring the rows under one header, with a column of units if need be"
                )
        yield row


def _holds_only_units(row: Row, header: Row, wishes: Wishes) -> bool:
    """Whether the row above the header gives units, each over a column of values."""
    filled = [
        (cell, header.at(index)) for index, cell in enumerate(row.cells) if squeezed(cell) not in ("unit", "units")
    ]
    filled = [(cell, title) for cell, title in filled if not is_blank(cell)]
    return any(wishes.roles_in([title]) & WITH_UNITS for _, title in filled) and all(
        _is_unit(str(cell)) and not _names_rows(title, wishes) for cell, title in filled
    )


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
        has_unit |= bool(roles & (WITH_UNITS - {"value"})) and not is_number(cell) and _is_unit(str(cell))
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
        title = str(header.at(index))
        cell = str(second.at(index))[:LONGEST]
        cell = cell[1:-1] if re.fullmatch(r"\([^()]*\)|\[[^][]*\]", cell) else cell
        adds_nothing = cell == title or is_blank(cell) or squeezed(cell) in ("unit", "units")
        said = "" if adds_nothing or _names_rows(title, wishes) else cell
        titles.append(titles[-1] if not title and said and below and below[-1] else title)
        below.append(said)
    return header._replace(cells=list(titles)), below
