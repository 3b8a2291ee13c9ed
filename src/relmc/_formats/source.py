"""The one place where files are opened, unpacked and decoded."""

import codecs
import io
import os
import re
import zlib
from collections.abc import Callable, Mapping
from dataclasses import field
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from relmc._dataclass import dataclass
from relmc._errors import OptionError
from relmc._formats.limits import Limits
from relmc._formats.problems import Notes, Place, Problems
from relmc._model.behaviours import Behaviour
from relmc._units import plural

CHUNK = 1 << 20  # bytes unpacked between checks of the limit
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]{1,40})""")
NAMED_SHEET = re.compile(r"(?is)(.*\.xls[xm])#(.*)")
SAMPLED_BYTES = 400  # enough to show a pattern of zero bytes
ZERO_SHARE = 1 / 8  # of them: UTF-16 has up to half, and other text none
LOPSIDED = 4  # its zeros fall on one side of each pair, where those of binary data fall on both


class TimedColumn(NamedTuple):
    """A column of times or rates, kept to be compared with those of later tables."""

    file: str  # without the name of the sheet
    header: str
    clock: str | None
    advice: str  # on how to give it a unit
    sets_unit: bool  # that of the model, which stated none


class Setting(NamedTuple):
    """One cell on a component's upkeep or groups: a number in the model's unit of time, or the label of a group."""

    name: str
    role: str
    value: Decimal | str
    header: str
    place: Place
    file_number: int  # in the order of reading, since a table of components may be a sheet of the model's own file
    is_bare: bool  # a time with no unit
    is_beside_probability: bool


@dataclass
class Reading:
    """What is common to the files of one model: how to read them, how much was read, and what was wrong."""

    problems: Problems
    limits: Limits = field(default_factory=Limits)
    encoding: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    columns_found: set[str] = field(default_factory=set)
    time_unit: str | None = None  # as stated, or else as the first table with units settles it
    values_matter: bool = True  # not while reading a file whose behaviours will all be replaced
    is_dynamic: bool = False  # the tables are about a tree with dynamic gates, which gives more headers a meaning
    is_study: bool = False  # the frequencies of all the sequences will be added up
    notes: Notes = field(default_factory=Notes)
    tables_read: set[str] = field(default_factory=set)  # files, or sheets as "file#sheet"
    timed_columns: list[TimedColumn] = field(default_factory=list)
    settings: list[Setting] = field(default_factory=list)  # applied once all is read
    # Run once all is read, with the behaviour of each component and node; None for one that has none.
    last_checks: list[Callable[[Mapping[str, Behaviour | None]], None]] = field(default_factory=list)
    unused_spreads: list[tuple[Place, str]] = field(default_factory=list)  # headers such as "variance"
    labels: dict[str, str] = field(default_factory=dict)  # from tables, by the names of their rows
    kept: dict[str, Any] = field(default_factory=dict)  # by a reader, from one file of a study for the next
    size: int = 0
    files: int = 0
    elements: int = 0

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise OptionError(f"decimal must be '.' or ',', not {self.decimal!r}")
        try:
            " ".encode(self.encoding or "utf-8")
        except (LookupError, TypeError, ValueError):
            raise OptionError(f"unknown encoding {self.encoding!r}") from None

    def state_time_unit(self, unit: str, file: str) -> None:
        if self.time_unit not in (None, unit):
            raise OptionError(
                f"{file}: states its times in {plural(unit)}, and time_unit does not convert a model; leave it out"
            )
        self.time_unit = unit

    def spend(self, size: int, file: str) -> None:
        self.size += size
        self.limits.check("file_size", self.size, file, "bytes to read, unpacked")

    def data(self, file: str) -> bytes:
        self.files += 1
        self.limits.check("files", self.files, file, "files in one model")
        try:
            with open(file, "rb") as stream:
                return self._unpacked(stream, file)
        except FileNotFoundError:
            raise Place(file).error("there is no such file") from None
        except IsADirectoryError:
            raise Place(file).error("cannot be read: it is a directory, which only load_study reads") from None
        except (OSError, EOFError, ValueError, zlib.error) as error:
            raise Place(file).error(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None

    def _unpacked(self, stream: io.BufferedReader, file: str) -> bytes:
        source = unpacking(stream)
        chunks = []
        while chunk := source.read(CHUNK):
            self.spend(len(chunk), file)
            chunks.append(chunk)
        return b"".join(chunks)

    def text(self, file: str, data: bytes | None = None) -> str:
        """The file's text, with plain line ends and without the marks that editors add."""
        text = self._decoded(self.data(file) if data is None else data, file)
        text = text.replace("\ufeff", "")
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        text = text.rstrip("\x1a\0")
        if "\0" in text:
            raise Place(file).error("is not a text file")
        if not text or text.isspace():
            raise Place(file).error("is empty")
        return text

    def _decoded(self, data: bytes, file: str) -> str:
        declared = DECLARED.match(data)
        named = self.encoding or (declared[1].decode() if declared else None)
        if named and named.lower().startswith(("utf-16", "utf-32")) and b"\0" not in data:
            named = None  # saved again in another encoding, under the old declaration
        encoding = marked_encoding(data) or named
        try:
            return data.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            place = Place(file, data.count(b"\n", 0, error.start) + 1)
            if self.encoding or (encoding or "utf-8").lower() != "utf-8" or b"\0" in data:
                raise place.error(f"is not text in {encoding or 'UTF-8'}; name its encoding (--encoding)") from None
        except (LookupError, ValueError):
            raise Place(file, 1).error(f"unknown encoding {encoding!r}") from None
        place.note("is not UTF-8, and was read as Windows-1252; name any other code page (--encoding)")
        # Byte by byte, since a file edited on two systems can hold both.
        western = {0xDC00 + byte: bytes([byte]).decode("cp1252", "backslashreplace") for byte in range(128, 256)}
        return data.decode("utf-8", "surrogateescape").translate(western)


def unpacking(stream: io.BufferedReader) -> io.BufferedIOBase:
    if stream.peek(2)[:2] != b"\x1f\x8b":
        return stream
    from gzip import GzipFile

    return GzipFile(fileobj=stream)


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:SAMPLED_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > ZERO_SHARE * len(sample) + LOPSIDED * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def file_name(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise OptionError(f"expected the path of a file, not {type(path).__name__}")
    return os.fsdecode(path)


def stem(file: str) -> str:
    return Path(file).name.split(".")[0] or file


def extension(file: str) -> str:
    return Path(file.lower().removesuffix(".gz")).suffix


def book_and_sheet(file: str) -> tuple[str, str | None]:
    """The two parts of "book.xlsx#Pumps". Any other name stays whole, and has no sheet."""
    named = NAMED_SHEET.fullmatch(file)
    return (named[1], named[2]) if named else (file, None)
