"""A column that says in words what each row is."""

import re
from collections.abc import Iterable

from relmc._formats.tables.cells import Formula, Row
from relmc._formats.tables.columns import Column
from relmc._formats.tables.headers import squeezed
from relmc._formats.tables.numbers import is_blank

_OF = "((basic)?event|component|item|equipment|gate|node|edge|link|failure|or)*"
HEADERS = [re.compile(rf"{_OF}(description|descr?)s?"), re.compile(rf"{_OF}(label|longname)s?")]  # the better first


def label_column(columns: Iterable[Column]) -> Column | None:
    """Unless the user names it, it keeps no role, so that nothing in it is ever refused."""
    columns = list(columns)
    if named := next((column for column in columns if column.role == "label"), None):
        return named
    unused = [column for column in columns if not column.role]
    fitting = (column for words in HEADERS for column in unused if words.fullmatch(squeezed(column.header)))
    return next((column for column in fitting if column.texts), None)


def label_in(row: Row, column: Column) -> str | None:
    cell = row.at(column.index)
    return None if is_blank(cell) or isinstance(cell, Formula) else str(cell)
