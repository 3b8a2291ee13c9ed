"""The rows of a workbook's sheets, as the sheets show them."""

import io
import re
import warnings
from bisect import bisect_left, bisect_right
from datetime import time, timedelta
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any, NamedTuple

from relmc._errors import RelmcError, require, suggestion
from relmc._formats.problems import LONGEST_CAUSE, Place
from relmc._formats.source import Reading, marked_encoding
from relmc._formats.tables.cells import Cell, Formula, Row, Shown, as_cell
from relmc._units import parse_unit

MAX_SHEET_ROWS = 1 << 20  # as many as a workbook can have
CELL_COST = 16  # bytes; empty cells take time, though no room in the file
MERGED = re.compile(r"""[<:]mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
ROW_TAGS = re.compile(r"[<:]row\s([^<>]*)")
QUOTED = re.compile(r'"([^"]*)"|\\(.)')


class _Markup(NamedTuple):
    """What openpyxl leaves out of a sheet that it reads row by row."""

    merged: list[str]
    hidden: set[int]
    has_formulas: bool


def read_workbook(data: bytes, file: str, wanted: str | None, reading: Reading) -> dict[str, list[Row]]:
    """The rows of the sheet that is wanted, or of every visible sheet, by title."""
    openpyxl = require("openpyxl", "files")
    try:
        markup = _inspect(data, file, reading)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which play no part here
            opened = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
            values = opened(io.BytesIO(data), data_only=True)
            has_formulas = any(part.has_formulas for part in markup.values())
            formulas = opened(io.BytesIO(data), data_only=False) if has_formulas else None
            titles = [sheet.title for sheet in values.worksheets if wanted or sheet.sheet_state == "visible"]
            if wanted is not None and wanted not in titles:
                raise Place(file).error(f"has no sheet {wanted!r}{suggestion(wanted, titles)}")
            sheets = {}
            uncalculated = _asks_for_calculation(data)
            for title in [wanted] if wanted else titles:
                rows = _rows(values[title], formulas and formulas[title], uncalculated, file, reading)
                member = values[title]._worksheet_path  # noqa: SLF001, RUF100 - openpyxl has no public name for it
                sheets[title] = _with_markup(rows, markup[member], file, reading)
            return sheets
    except RelmcError:
        raise
    except Exception as error:  # a damaged workbook can raise nearly anything in openpyxl
        raise Place(file).error(f"not a readable workbook: {str(error)[:LONGEST_CAUSE]}") from None


def _inspect(data: bytes, file: str, reading: Reading) -> dict[str, _Markup]:
    """Hold the workbook to the limits before openpyxl sees it."""
    from zipfile import ZipFile

    markup = {}
    with ZipFile(io.BytesIO(data)) as archive:
        reading.spend(sum(member.file_size for member in archive.infolist()), file)
        for member in archive.infolist():
            with archive.open(member) as stream:
                content = stream.read(member.file_size)
            text = content.decode(marked_encoding(content) or "latin-1", "replace")
            if "<!ENTITY" in text:
                raise Place(file).error("holds XML entities, which are not expanded")
            tags = (tag[1] for tag in ROW_TAGS.finditer(text) if re.search(r"""\bhidden=["'](1|true)""", tag[1]))
            hidden = {int(number[1]) for tag in tags if (number := re.search(r"""\br=["'](\d{1,7})""", tag))}
            markup[member.filename] = _Markup(MERGED.findall(text), hidden, bool(re.search(r"[<:]f[ >/]", text)))
    return markup


def _asks_for_calculation(data: bytes) -> bool:
    """Programs that cannot work formulas out say so, and some store 0 as the value of each."""
    from zipfile import ZipFile

    with ZipFile(io.BytesIO(data)) as archive:
        book = "xl/workbook.xml"
        return book in archive.namelist() and bool(re.search(rb"""fullCalcOnLoad=["'](1|true)""", archive.read(book)))


def _rows(values: Any, formulas: Any, uncalculated: bool, file: str, reading: Reading) -> list[Row]:
    for sheet in filter(None, (values, formulas)):
        sheet.reset_dimensions()  # some programs write them wrong
    written = formulas.iter_rows() if formulas else None
    rows = []
    for line, cells in enumerate(values.iter_rows(), 1):
        if line > MAX_SHEET_ROWS:
            raise Place(file).error("a sheet has more rows than a workbook can")
        reading.spend(CELL_COST * len(cells), file)
        sources = next(written) if written else cells
        found = [_cell(cell, source, uncalculated) for cell, source in zip(cells, sources, strict=True)]
        if any(cell != "" for cell in found):
            rows.append(Row(line, found))
    return rows


def _cell(cell: Any, source: Any, uncalculated: bool) -> Cell:
    value = cell.value
    # A formula whose result is empty text is stored with the type "str".
    if source.data_type == "f" and ((value is None and cell.data_type != "str") or (uncalculated and value == 0)):
        return Formula(getattr(source.value, "text", source.value))
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, timedelta):
        return Shown(Decimal(repr(value.total_seconds())) / 3600, "h")
    plain = as_cell(value)
    if isinstance(plain, Decimal) and (shown := _unit_shown(cell.number_format or "")):
        return Shown(plain * shown[1], shown[0])
    return plain


@lru_cache(maxsize=256)
def _unit_shown(number_format: str) -> tuple[str, Decimal] | None:
    """The unit that a format puts after a number, and what it multiplies the number by."""
    for_positives = number_format.partition(";")[0]
    if "%" in QUOTED.sub("", for_positives):
        return "%", Decimal(100)
    after_digits = re.split(r"[0#?]|General", QUOTED.sub(lambda text: "_" * len(text[0]), for_positives))[-1]
    literal = "".join(map("".join, QUOTED.findall(for_positives[len(for_positives) - len(after_digits) :]))).strip()
    thousands = len(after_digits) - len(after_digits.lstrip(","))  # each such comma divides by 1,000
    unit = parse_unit(literal)
    if unit and (unit.percent or unit.kind != "number" or (unit.factor != 1 and not thousands)):
        return literal, Decimal(1000) ** -thousands
    return None


def _with_markup(rows: list[Row], markup: _Markup, file: str, reading: Reading) -> list[Row]:
    """A merged cell counts in every row that it spans. Text that spans columns is a title, and stays in the first."""
    from openpyxl.utils import range_boundaries

    lines = [row.line or 0 for row in rows]
    for span in markup.merged:
        left, top, right, bottom = (edge or 1 for edge in range_boundaries(span))
        spanned = rows[bisect_left(lines, top) : bisect_right(lines, bottom)]
        if not spanned or spanned[0].line != top or (value := spanned[0].at(left - 1)) == "":
            continue
        right = right if isinstance(value, Decimal | Formula) else left
        reading.spend(CELL_COST * right * len(spanned), file)
        for row in spanned:
            row.cells.extend([""] * (right - len(row.cells)))
            row.cells[left - 1 : right] = [value] * (right - left + 1)
    return [row._replace(hidden=True) if row.line in markup.hidden else row for row in rows]
