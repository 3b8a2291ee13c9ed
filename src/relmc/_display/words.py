"""The phrases that reports and plots share."""

import math

from relmc._display.digits import plain_number, supported
from relmc._results.quantity import Quantity
from relmc._units import CLOCKS

ROWS = 20  # of a list that may be long
LABEL_DIGITS = 10  # a time or a level reads as it was typed
COLUMN_DIGITS = 4  # in a table of many numbers, which is for ranking them
ROUGH_DIGITS = 2  # of timings and fits, which differ from run to run


def label_text(value: str | float) -> str:
    return value if isinstance(value, str) else plain_number(value, LABEL_DIGITS)


def titled(quantity: str, unit: str | None) -> str:
    """The heading of a column or an axis."""
    return f"{quantity} ({unit_words(unit)})" if unit else quantity


def unit_words(unit: str) -> str:
    return f"per {CLOCKS[unit.removeprefix('1/')].word}" if unit.startswith("1/") else unit


def cut_short(shown: int, total: int) -> list[str]:
    return [f"The first {shown:,} of {total:,} are shown."] if shown < total else []


def quantity_text(quantity: Quantity, with_interval: bool = False) -> str:
    value, low, high = supported(quantity.value, quantity.interval, COLUMN_DIGITS)
    return f"{value} [{low}, {high}]" if with_interval and low != high else value


def when(time: float, time_unit: str | None, word: str = "up to") -> str:
    return "in the long run" if time == math.inf else f"{word} time {label_text(time)} {time_unit or ''}".rstrip()
