"""The rows of a delimited text file or of a workbook."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from relmc._formats.problems import Place
from relmc._formats.source import Reading, book_and_sheet, extension
from relmc._formats.tables.cells import Cell, Row, as_cell, tidy

__all__ = ["Cell", "Row", "Sheet", "as_cell", "read_sheets", "tidy"]

DELIMITERS = ",;\t|"


@dataclass
class Sheet:
    """A sheet of a workbook, with its `title`, or a text as split at one `delimiter`."""

    file: str
    rows: Iterable[Row]
    delimiter: str | None = None
    title: str | None = None
    book: str | None = None  # the workbook's own file, where `file` names the sheet too


def read_sheets(file: str, text: str | None, reading: Reading) -> list[Sheet]:
    """The visible sheets of a workbook, or the ways to split a text. "book.xlsx#Pumps" names one sheet.

    The file is read once, and its sheets can be searched for any number of tables. `text` is the file's, if it has
    been read already.
    """
    if text is None:
        file, wanted = book_and_sheet(file)
        data = reading.data(file)
        if data.startswith(b"\xd0\xcf\x11\xe0") or extension(file) == ".ods":
            raise Place(file).error("this kind of workbook is not read; save it as .xlsx with no password, or as CSV")
        if data.startswith(b"PK\x03\x04"):
            from relmc._formats.tables.workbooks import read_workbook

            sheets = read_workbook(data, file, wanted, reading)
            return [Sheet(f"{file}#{title}", rows, title=title, book=file) for title, rows in sheets.items()]
        text = reading.text(file, data)
    hint = re.match(r'(?i)"?sep=([^"\n])"?\n', text)
    delimiters = hint[1] if hint else [mark for mark in DELIMITERS if mark in text] or ","
    return [Sheet(file, _Split(text, mark), mark) for mark in delimiters]


@dataclass
class _Split:
    """Splits only as far as it is read, since most delimiters are given up after a few rows."""

    text: str
    delimiter: str

    def __iter__(self) -> Iterator[Row]:
        # Strict reading finds a quotation mark left open, which would swallow the rows after it. It allows no padding.
        padding = "[ \xa0]" if self.delimiter == "\t" else "[ \t\xa0]"
        text = re.sub(f'"{padding}++(?={re.escape(self.delimiter)}|$)', '"', self.text, flags=re.MULTILINE)
        lines = (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        line = 1
        while True:
            try:
                yield Row(line, [as_cell(cell) for cell in next(reader)])
            except StopIteration:
                return
            except csv.Error as error:
                yield Row(line, [], f"the quotation marks of this row do not pair up ({error})")
            line = reader.line_num + 1
