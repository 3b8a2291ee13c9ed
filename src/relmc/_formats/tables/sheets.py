"""The rows of a delimited text file or of a workbook."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

from relmc._errors import RelmcError, require, suggestion
from relmc._formats.problems import Place
from relmc._formats.source import Reading, extension, marked_encoding

DELIMITERS = ",;\t|"
MAX_SHEET_ROWS = 1 << 20
Cell: TypeAlias = str | Decimal  # a Decimal is a number in the file itself, with no decimal mark to guess


class Row(NamedTuple):
    line: int | None
    cells: list[Cell]
    fault: str | None = None


@dataclass
class Sheet:
    """Rows may be read lazily, and then only once."""

    file: str
    rows: Iterable[Row]
    delimiter: str | None = None
    title: str | None = None


def tidy(text: str) -> str:
    """Without what cannot be seen: padding, and the choice between composed and separate accents."""
    return unicodedata.normalize("NFC", text.replace("\u200b", "").replace("\xa0", " ").strip())


def as_cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Decimal(value if isinstance(value, int) else repr(value).removesuffix(".0"))
    return "" if value is None else tidy(str(value))


def read_sheets(file: str, text: str | None, reading: Reading) -> list[Sheet]:
    """The sheets of a workbook, or the ways to split a text. "book.xlsx#Pumps" names one sheet."""
    named = re.fullmatch(r"(?is)(.*\.xls[xm])#(.*)", file)
    if text is None:
        file = named[1] if named else file
        data = reading.data(file)
        if data.startswith(b"\xd0\xcf\x11\xe0") or extension(file) == ".ods":
            raise Place(file).error("this kind of workbook is not read; save it as .xlsx with no password, or as CSV")
        if data.startswith(b"PK\x03\x04"):
            return _workbook(data, file, named[2] if named else None, reading)
        text = reading.text(file, data)
    hint = re.match(r'(?i)"?sep=([^"\n])"?\n', text)
    delimiters = hint[1] if hint else [mark for mark in DELIMITERS if mark in text] or ","
    return [Sheet(file, _split(text, mark), mark) for mark in delimiters]


def _split(text: str, delimiter: str) -> Iterator[Row]:
    # Strict reading finds a quotation mark left open, which would swallow the rows after it. It allows no padding.
    padding = "[ \xa0]" if delimiter == "\t" else "[ \t\xa0]"
    text = re.sub(f'"{padding}++(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    lines = (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True), 1
    while True:
        try:
            yield Row(line, [as_cell(cell) for cell in next(reader)])
        except StopIteration:
            return
        except csv.Error as error:
            yield Row(line, [], f"the quotation marks of this row do not pair up ({error})")
        line = reader.line_num + 1


def _workbook(data: bytes, file: str, wanted: str | None, reading: Reading) -> list[Sheet]:
    openpyxl = require("openpyxl", "files")
    try:
        has_formulas = _inspect(data, file, reading)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which play no part here
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed, keep_links=False)
                if computed or has_formulas
                else None
                for computed in (True, False)
            )
            assert values is not None
            titles = [sheet.title for sheet in values.worksheets if wanted or sheet.sheet_state == "visible"]
            if wanted is not None and wanted not in titles:
                raise Place(file).error(f"has no sheet {wanted!r}{suggestion(wanted, titles)}")
            return [
                Sheet(f"{file}#{title}", _rows(values[title], formulas and formulas[title], file, reading), title=title)
                for title in ([wanted] if wanted else titles)
            ]
    except RelmcError:
        raise
    except Exception as error:  # a damaged workbook can raise nearly anything in openpyxl
        raise Place(file).error(f"not a readable workbook: {str(error)[:200]}") from None


def _inspect(data: bytes, file: str, reading: Reading) -> bool:
    """Hold the workbook to the limits before openpyxl sees it, and say whether it has formulas."""
    from zipfile import ZipFile

    has_formulas = False
    with ZipFile(io.BytesIO(data)) as archive:
        reading.spend(sum(member.file_size for member in archive.infolist()), file)
        for member in archive.infolist():
            with archive.open(member) as stream:
                content = stream.read(member.file_size)
            text = content.decode(marked_encoding(content) or "latin-1", "replace")
            if "<!ENTITY" in text:
                raise Place(file).error("holds XML entities, which are not expanded")
            has_formulas = has_formulas or bool(re.search(r"[<:]f[ >]", text))
    return has_formulas


def _rows(values: Any, formulas: Any, file: str, reading: Reading) -> list[Row]:
    """A formula that was never worked out stands as its text, so that it cannot pass for an empty cell."""
    for sheet in filter(None, (values, formulas)):
        sheet.reset_dimensions()  # some programs write them wrong
    written = formulas.iter_rows(values_only=True) if formulas else None
    rows = []
    for line, cells in enumerate(values.iter_rows(), 1):
        if line > MAX_SHEET_ROWS:
            raise Place(file).error("a sheet has more rows than a workbook can")
        reading.spend(16 * len(cells), file)  # empty cells take time, though no room in the file
        texts = next(written) if written else [None] * len(cells)
        # A formula whose result is empty text is stored with the type "str".
        found = [
            text if cell.value is None and cell.data_type != "str" else cell.value
            for cell, text in zip(cells, texts, strict=True)
        ]
        if any(value is not None for value in found):
            rows.append(Row(line, [as_cell(value) for value in found]))
    return rows
