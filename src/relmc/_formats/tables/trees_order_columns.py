"""What the columns of a table say of the order of inputs: numbered headers, triggers, primaries and 'order'."""

import re
from collections.abc import Collection, Mapping

from relmc._errors import EXCERPT, ModelError
from relmc._formats.tables.cells import Row
from relmc._formats.tables.columns import Column
from relmc._formats.tables.headers import spaced
from relmc._formats.tables.numbers import is_blank, is_number
from relmc._formats.tables.roles import IGNORE
from relmc._formats.tables.table import Table
from relmc._formats.tables.trees_inputs import loosely
from relmc._formats.tables.trees_kinds import Kind
from relmc._formats.tables.trees_order import WITH_A_FIRST

# As in "input 10", "child2" and "spare B". Not "input in column 7", as one with no title is called.
NUMBERED = re.compile(r"(?!.* in column )\D+?(?P<digits>[0-9]+)|\D+ (?P<letter>[a-z])")


def by_number(columns: list[Column]) -> list[Column]:
    """As their headers count them, since a sort by text puts "input 10" before "input 2"."""
    marks = {}
    for column in columns:
        if not (found := NUMBERED.fullmatch(spaced(column.header))):
            return columns
        marks[column] = int(found["digits"]) if found["digits"] else ord(found["letter"])
    return sorted(columns, key=marks.__getitem__)


def orders_in(table: Table, row: Row, inputs: list[str], parents: list[str]) -> dict[str, str]:
    """The order of a row is that under its parents or, in a table with none, that of its one input."""
    if is_blank(order := table.cell(row, "order")):
        return {}
    if "parent" in table.columns:
        return dict.fromkeys(parents, str(order))
    only_numbers_the_row = len(inputs) > 1 and is_number(order)
    return {} if only_numbers_the_row else dict.fromkeys(inputs, str(order))


def check_named_inputs(table: Table, row: Row, kind: Kind) -> None:
    """A trigger in the row of an event, or a spare in that of an AND, would be lost or misread."""
    if kind.name in WITH_A_FIRST:
        return
    for column in _filled([*table.having("first"), *table.having("others")], row):
        raise ModelError(
            f"{column.header!r} goes with a dependency or a spare gate, which needs a row of its own; "
            f"if the column plays no part, say {column.naming(IGNORE)}"
        )


def skips_first(table: Table, row: Row) -> bool:
    """Whether the row lists inputs, but none in the first column of them."""
    listing = by_number(table.having("inputs"))
    filled = _filled([*listing, *table.having("others")], row)
    return bool(filled) and (not listing or filled[0] is not listing[0])


def check_unread(table: Table, firsts: Mapping[int | None, tuple[str, str]], names: Collection[str]) -> None:
    """A column that names events in the rows of dependencies and spare gates alone may well hold their triggers.

    `firsts` has, by line, the name of each such gate and the input that was taken as its first.
    """
    for column in table.unread():
        rows = [row for row in table.rows if not is_blank(row.at(column.index))]
        if not all(row.line in firsts for row in rows):
            continue
        for row in rows:
            gate, first = firsts[row.line]
            if (cell := str(row.at(column.index))) not in (gate, first) and loosely(cell) in names:
                raise table.place(row).error(
                    f"{cell[:EXCERPT]!r} stands under {column.header!r}, which is not read; if it is the trigger or "
                    f"the primary, say {column.naming('first')}; if it plays no part, {column.naming(IGNORE)}",
                    gate,
                )


def _filled(columns: list[Column], row: Row) -> list[Column]:
    return [column for column in columns if not is_blank(row.at(column.index))]
