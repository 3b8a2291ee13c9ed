"""The sheets of a workbook that were not read, where they say something about the model's components."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from relmc._formats.problems import Place
from relmc._formats.source import Reading
from relmc._formats.tables.cells import Row
from relmc._formats.tables.columns import Column, Wishes
from relmc._formats.tables.dynamic_columns import dynamic_role
from relmc._formats.tables.effects import acts, effect_of, refusal
from relmc._formats.tables.finding import HEADER_WITHIN, MAX_COLUMNS
from relmc._formats.tables.numbers import is_number
from relmc._formats.tables.prose import check_cover
from relmc._formats.tables.roles import GROUPS, IGNORE, VALUES
from relmc._formats.tables.sheets import Sheet
from relmc._formats.tables.table import Table
from relmc._model.behaviours import Behaviour

Behaviours = Mapping[str, Behaviour | None]


def watch_sheets(sheets: Sequence[Sheet], tables: Sequence[Table], reading: Reading) -> None:
    """Look at those that are still unread when the model is complete. `tables` are the ones that were read."""

    def check(behaviours: Behaviours) -> None:
        for sheet in sheets:
            if sheet.title and sheet.file not in reading.tables_read:
                prose = [row for row in islice(sheet.rows, HEADER_WITHIN) if _is_prose(row)]
                for table in tables:
                    check_cover(sheet.file, prose, table, reading)
                _check(sheet, behaviours, reading)

    if reading.values_matter and any(sheet.title for sheet in sheets):
        reading.last_checks.append(check)


def _is_prose(row: Row) -> bool:
    """A sentence, or a setting and its value."""
    return len([cell for cell in row.cells if cell != ""]) <= 2


def _check(sheet: Sheet, behaviours: Behaviours, reading: Reading) -> None:
    rows = list(sheet.rows)
    wishes = Wishes(reading.columns, {})
    headers = (index for index, row in enumerate(islice(rows, HEADER_WITHIN)) if _may_be_header(row))
    if (start := next(headers, None)) is None:
        return
    header, rows = rows[start], rows[start + 1 :]
    columns = [Column(index, str(title), "", rows) for index, title in enumerate(header.cells) if title != ""]
    for column in columns:
        column.role = wishes.role(column.header, (), True)
    if not (mentions := list(_mentions(columns, rows, behaviours))):
        return
    for column in columns:
        if column.keys & wishes.ignored:
            reading.columns_found.add(IGNORE)
        elif column.role in VALUES - {"value"} and column.heading.spelling != "beta":
            Place(sheet.file, header.line).note(
                f"this sheet is not read, though it names {mentions[0][0]!r} and has the column {column.header!r}; "
                f"to use it, say --components '{sheet.file}', and for the nodes of a network --fails both"
            )
            return
    for column in columns:
        effect = None if column.keys & wishes.ignored or column.role == "name" else effect_of(column, [], False)
        is_known = column.role in GROUPS or (reading.is_dynamic and dynamic_role(column))
        is_label = is_known and column.texts and not column.keys & wishes.ignored
        if is_label and not (effect and effect.is_grave):
            Place(sheet.file, header.line).note(f"this sheet is not read, though it has the column {column.header!r}")
            continue
        if effect is None or effect.is_guess:
            continue
        for name, row in mentions:
            if (behaviour := behaviours[name]) is not None and acts(effect, row.at(column.index), behaviour):
                place = Place(sheet.file, row.line)
                if effect.is_grave:
                    cause = f"this sheet is not read, but {refusal(effect, column, [])}"
                    reading.problems.add(place.error(cause, name))
                else:  # as often a list of costs or of stores
                    place.note(f"this sheet is not read, though it has the column {column.header!r} for {name!r}")
                break


def _may_be_header(row: Row) -> bool:
    filled = [cell for cell in row.cells[:MAX_COLUMNS] if cell != ""]
    return len(filled) > 1 and not any(map(is_number, filled))


def _mentions(columns: list[Column], rows: list[Row], behaviours: Behaviours) -> Iterator[tuple[str, Row]]:
    """Alone in a cell or in a list. A number counts only in a column of names."""
    for row in rows:
        for column in columns:
            cell = row.at(column.index)
            if column.role == "name" or (isinstance(cell, str) and not is_number(cell)):
                pieces = [str(cell), *map(str.strip, re.split(r"[,;|\n]", str(cell)))]
                yield from ((name, row) for name in dict.fromkeys(pieces) if name in behaviours)
