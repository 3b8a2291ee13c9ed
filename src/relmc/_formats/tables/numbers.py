"""Numbers as people write them. They stay decimal, so that 1 - 0.9999999 loses no digits."""

import re
from collections.abc import Iterable
from decimal import Decimal

from relmc._errors import EXCERPT, ModelError
from relmc._formats.tables.cells import Cell, Formula, Shown
from relmc._units import Unit, parse_unit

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
NOT_OF_THE_NUMBER = {mark: re.compile(f"[^-+0-9eE{mark}]") for mark in ".,"}
PLAIN = re.compile(r"[-+0-9.,eE]*")
WITH_UNIT = re.compile(r"([-+]?[0-9., ']{0,40}[0-9](?:[eE][-+]?[0-9]+)?+) *([%/A-Za-z].{0,80})")
TIMES_TEN = re.compile(r" ?[x\xd7*\xb7] ?10(?:\^|(?=[-+]))([-+]?[0-9]{1,3})")
EXPONENTS = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")
NOT_STORED = "a formula with no stored value; open the workbook in a spreadsheet program and save it"
LONGEST_NUMBER = 400  # characters: room for any double written out in full


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in BLANKS


def _bare(text: str) -> str:
    """In ASCII, and with "2 x 10^-6" as "2e-6"."""
    if PLAIN.fullmatch(text):
        return text
    if not text.isascii():
        text = re.sub("[⁺⁻]?[⁰¹²³⁴-⁹]+", lambda power: "^" + power[0].translate(EXPONENTS), text).translate(TO_ASCII)
    return TIMES_TEN.sub(r"e\1", text).strip()


def split_unit(cell: Cell) -> tuple[Cell, Unit | None]:
    """A cell such as "8 h" or "1.5%" as its number and its unit. Any other stays whole."""
    if isinstance(cell, str) and PLAIN.fullmatch(cell):
        return cell, None
    if isinstance(cell, Shown):
        return Decimal(cell), parse_unit(cell.unit)
    if isinstance(cell, str) and (parts := WITH_UNIT.fullmatch(_bare(cell))):
        unit = parse_unit(parts[2])
        if unit and (unit.percent or unit.kind != "number"):
            return parts[1], unit
    return cell, None


def rough_value(cell: Cell) -> Decimal | None:
    """Its number, whatever the decimal mark; None if it has none."""
    digits, unit = split_unit(cell)
    if isinstance(digits, str):
        value = _value(_bare(digits), ".")
        value = _value(_bare(digits), ",") if value is None else value
    else:
        value = digits
    return value / 100 if value and unit and unit.percent else value


def is_number(cell: Cell) -> bool:
    """A formula may be one."""
    return isinstance(cell, Formula) or rough_value(cell) is not None


def _value(text: str, mark: str) -> Decimal | None:
    if len(text) > LONGEST_NUMBER or not FORMS[mark].fullmatch(text):
        return None
    return Decimal(NOT_OF_THE_NUMBER[mark].sub("", text).replace(",", "."))


def decimal_mark(cells: Iterable[Cell], delimiter: str | None) -> str | None:
    """The mark that the table's own numbers show; None if they leave it open."""
    shown = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            fitting = [mark for mark, form in FORMS.items() if mark in cell and form.fullmatch(_bare(cell))]
            if len(fitting) == 1 and not TWO_READINGS.fullmatch(_bare(cell)):
                shown.add(fitting[0])
    if len(shown) == 1:
        return shown.pop()
    return None if shown or delimiter == ";" else ""


def number(cell: Cell, mark: str | None, *, fraction: bool) -> Decimal:
    """`mark` is "" where nothing speaks against a point. A `fraction` is never thousands."""
    value = cell if isinstance(cell, Decimal) else _parsed(cell, mark, fraction)
    if value is None or not value.is_finite():
        cause = f"{str(cell)[:EXCERPT]!r} is not a number"
        raise ModelError(f"{cause}, but {NOT_STORED}" if isinstance(cell, Formula) else cause)
    return value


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
