"""Numbers with the digits that their intervals support."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

EXACT_DIGITS = 6  # as many as the format "g" shows
ARITHMETIC = Context(prec=40)  # our own, since the caller's may be narrower than a double
NEAR_ONE = 0.9  # from here up, the leading nines say little
DIGITS_OF_GAP = 3  # of the distance from 1
SMALL_LEADING_DIGIT = 3  # a half-width that starts with less would be rounded too coarsely at one digit
COARSEST_PLACE = 400  # above that of any double, so that only the leading digits are kept
DOUBLE_DIGITS = 17  # a double holds no more
SOUND_DIGITS = 11  # of a product had by logarithms, past which there is only rounding
WITHOUT_EXPONENT = range(-3, 7)  # the powers of ten whose zeros can be counted at a glance


def plain_number(value: float, digits: int = EXACT_DIGITS) -> str:
    """A number with no interval. Just below 1, it is its distance from 1 that keeps three digits."""
    if not math.isfinite(value) or not value:
        return _special(value)
    number = Decimal(repr(float(value)))
    place = number.adjusted() - digits + 1
    if NEAR_ONE < value < 1:
        place = min(place, ARITHMETIC.subtract(1, number).adjusted() - DIGITS_OF_GAP + 1)
    return _written(_rounded(number, place, ROUND_HALF_EVEN).normalize(ARITHMETIC))


def rounded_up(value: float, digits: int) -> str:
    """For an upper limit, which must stay one."""
    if not math.isfinite(value) or not value:
        return _special(value)
    number = Decimal(f"{value:.{SOUND_DIGITS}g}")
    return _written(_rounded(number, number.adjusted() - digits + 1, ROUND_CEILING).normalize(ARITHMETIC))


def supported(value: float, interval: tuple[float, float], digits: int = EXACT_DIGITS) -> tuple[str, str, str]:
    """The value and the ends of its interval, which are rounded outward, to the first uncertain digit or two."""
    low, high = interval
    if low == high:
        return plain_number(value, digits), plain_number(low, digits), plain_number(high, digits)
    half = high / 2 - low / 2
    if 0 < half < math.inf:
        width = Decimal(repr(float(half)))
        place = width.adjusted()
        if width.as_tuple().digits[0] < SMALL_LEADING_DIGIT:
            place -= 1
    else:
        place = COARSEST_PLACE
    return _at(value, place, ROUND_HALF_EVEN), _at(low, place, ROUND_FLOOR), _at(high, place, ROUND_CEILING)


def _at(value: float, place: int, rounding: str) -> str:
    if not math.isfinite(value) or value in (0, 1):
        return _special(value)
    number = Decimal(repr(float(value)))
    fewest_digits = 1 if rounding == ROUND_HALF_EVEN else 2  # an end that is rounded outward moves further
    place = min(place, number.adjusted() - fewest_digits + 1)
    place = max(place, number.adjusted() - DOUBLE_DIGITS + 1)
    while value < 1 and _rounded(number, place, rounding) == 1:
        place -= 1
    return _written(_rounded(number, place, rounding))


def _special(value: float) -> str:
    return "unknown" if math.isnan(value) else f"{value + 0:g}"


def _rounded(number: Decimal, place: int, rounding: str) -> Decimal:
    return number.quantize(Decimal((0, (1,), place)), rounding, ARITHMETIC)


def _written(number: Decimal) -> str:
    if number.adjusted() in WITHOUT_EXPONENT:
        return f"{number:f}"
    digits, exponent = f"{number:e}".split("e")
    return f"{digits}e{int(exponent):+03d}"


def percent(share: float) -> str:
    return f"{ARITHMETIC.scaleb(Decimal(repr(float(share))), 2).normalize(ARITHMETIC):f}%"
