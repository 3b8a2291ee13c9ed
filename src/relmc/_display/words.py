"""The phrases that reports and plots share."""

import math
from decimal import Decimal

from relmc._display.digits import ARITHMETIC, NEAR_ONE, plain_number, supported
from relmc._results.quantity import Quantity
from relmc._units import CLOCKS

ROWS = 20  # of a list that may be long
LABEL_DIGITS = 10  # a time or a level reads as it was typed
COLUMN_DIGITS = 4  # in a table of many numbers, which is for ranking them
SHARE_DIGITS = 3  # of a percentage
UNSEEN = 1e-6  # of a figure in such a table: an error so small is two places past its digits
ROUGH_DIGITS = 2  # of timings and fits, which differ from run to run


def label_text(value: str | float) -> str:
    return value if isinstance(value, str) else plain_number(value, LABEL_DIGITS)


def titled(quantity: str, unit: str | None) -> str:
    """The heading of a column or an axis."""
    return f"{quantity} ({unit_words(unit)})" if unit else quantity


def unit_words(unit: str) -> str:
    return f"per {CLOCKS[unit.removeprefix('1/')].word}" if unit.startswith("1/") else unit


def cut_short(shown: int, total: int, things: str = "") -> list[str]:
    return [f"The first {shown:,} of {f'{total:,} {things}'.rstrip()} are shown."] if shown < total else []


def _digits_of(quantity: Quantity, digits: int) -> tuple[str, str, str]:
    """An interval that is far too narrow to show in so many digits, as that of rounding is, counts as none."""
    value, (low, high) = quantity.value, quantity.interval
    is_sharp = high - low < UNSEEN * min(abs(value), abs(1 - value) or 1)
    return supported(value, (value, value) if is_sharp else (low, high), digits)


def quantity_text(quantity: Quantity, with_interval: bool = False) -> str:
    value, low, high = _digits_of(quantity, COLUMN_DIGITS)
    return f"{value} [{low}, {high}]" if with_interval and low != high else value


def share_text(share: float | Quantity, with_interval: bool = True) -> str:
    """In percent, with the interval of a sampled one; nothing if it is not defined."""
    if not isinstance(share, Quantity):
        share = Quantity(share, (share, share))
    if math.isnan(share.value):
        return ""
    value, low, high = map(_in_percent, _digits_of(share, SHARE_DIGITS))
    if low == high and NEAR_ONE < round(share.value, SHARE_DIGITS) < 1:  # only what would read as 100 needs more digits
        return f"{share.value:.1%}"
    return f"{value}%" if low == high or not with_interval else f"{value}% [{low}, {high}]"


def _in_percent(number: str) -> str:
    """Without rounding it again, so that what is short of the whole never reads as 100."""
    hundredfold = ARITHMETIC.scaleb(Decimal(number.replace("unknown", "nan")), 2)
    return f"{hundredfold:f}" if hundredfold.adjusted() >= -SHARE_DIGITS else f"{float(hundredfold):.{SHARE_DIGITS}g}"


def when(time: float, time_unit: str | None, word: str = "up to") -> str:
    return "in the long run" if time == math.inf else f"{word} time {label_text(time)} {time_unit or ''}".rstrip()
