"""One cell of a table."""

import unicodedata
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

Cell: TypeAlias = str | Decimal  # a Decimal is a number in the file itself, with no decimal mark to guess


class Shown(Decimal):
    """A workbook's number as its format shows it, with a percent sign or another unit."""

    unit: str

    def __new__(cls, value: Decimal, unit: str) -> "Shown":
        shown = super().__new__(cls, value)
        shown.unit = unit
        return shown

    def __str__(self) -> str:
        return f"{Decimal(self):f}{'' if self.unit == '%' else ' '}{self.unit}"


class Formula(str):
    """A formula with no stored value. It stands as its text, so that it cannot pass for an empty cell."""


class Row(NamedTuple):
    line: int | None
    cells: list[Cell]
    fault: str | None = None
    hidden: bool = False

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


def tidy(text: str) -> str:
    """Without what cannot be seen: padding, and the choice between composed and separate accents."""
    return unicodedata.normalize("NFC", text.replace("\u200b", "").replace("\xa0", " ").strip())


def as_cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Decimal(value if isinstance(value, int) else repr(value).removesuffix(".0"))
    return "" if value is None else tidy(str(value))
