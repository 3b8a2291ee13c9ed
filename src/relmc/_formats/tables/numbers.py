"""Numbers as people write them. They stay decimal, so that 1 - 0.9999999 loses no digits."""

import re
from collections.abc import Iterable
from decimal import Decimal

from relmc._errors import ModelError
from relmc._formats.tables.sheets import Cell

BLANKS = {"", "-", "\u2013", "\u2014", "n/a", "na", "none", "null"}
SPACES = "[ '\u2019\xa0\u2009\u202f]"
# Full-width forms and the minus sign. Unicode's own folding would also turn 10 cubed into 103.
TO_ASCII = {0x2212: "-"} | {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
TWO_READINGS = re.compile(r"\+?[1-9][0-9]{0,2}([.,])[0-9]{3}")
FORMS = {
    mark: re.compile(
        rf"[+-]?(([0-9]+|[1-9][0-9]{{0,2}}(([{other}]|{SPACES})[0-9]{{3}})+)([{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"([eE][+-]?[0-9]{1,4})?"
    )
    for mark, other in (".,", ",.")
}


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in BLANKS


def _bare(text: str) -> str:
    return text.translate(TO_ASCII).removesuffix("%").strip()


def _value(text: str, mark: str) -> Decimal | None:
    if len(text) > 400 or not FORMS[mark].fullmatch(text):
        return None
    return Decimal(re.sub(f"[^-+0-9eE{mark}]", "", text).replace(",", "."))


def decimal_mark(cells: Iterable[Cell], delimiter: str | None) -> str | None:
    """The mark that the table's own numbers show; None if they leave it open."""
    shown = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            fitting = [mark for mark, form in FORMS.items() if mark in cell and form.fullmatch(_bare(cell))]
            shown |= set(fitting) if len(fitting) == 1 and not TWO_READINGS.fullmatch(_bare(cell)) else set()
    return shown.pop() if len(shown) == 1 else None if shown or delimiter == ";" else ""


def number(cell: Cell, mark: str | None, *, fraction: bool, percent: bool) -> Decimal:
    """`mark` is "" where nothing speaks against a point. A `fraction` may be a percentage, and is never thousands."""
    signed = str(cell).translate(TO_ASCII).endswith("%")
    value = cell if isinstance(cell, Decimal) else _parsed(cell, mark, fraction)
    if value is None or not value.is_finite() or (signed and not fraction):
        raise ModelError(f"{str(cell)[:40]!r} is not a number")
    return value / 100 if percent or signed else value


def _parsed(cell: str, mark: str | None, fraction: bool) -> Decimal | None:
    text = _bare(cell)
    if not (open_case := TWO_READINGS.fullmatch(text)):
        value = _value(text, ".")
        return _value(text, ",") if value is None else value
    written = open_case[1]
    if fraction or (mark == "" and written == "."):
        return _value(text, written)
    if not mark:
        raise ModelError(
            f"{cell!r} may be {float(text.replace(',', '.')):g} or {text.replace(written, '')}; "
            "name the decimal mark (--decimal , or --decimal .)"
        )
    return _value(text, mark)
