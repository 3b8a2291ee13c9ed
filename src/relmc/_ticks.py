"""Fixed times as whole numbers of ticks, so that 0.6 + 0.2 and 0.4 + 0.4 are the same moment."""

import math
from collections.abc import Iterable
from fractions import Fraction

MAX_TICKS = 10**6  # to a unit of time: six decimals, which leaves a double room for long missions
ROUNDING = 1e-14  # relative: what a few dozen operations on a double can lose


def as_written(time: float) -> Fraction:
    """The simple fraction that a time was rounded from, if there is one."""
    fraction = Fraction(time).limit_denominator(MAX_TICKS)
    return fraction if abs(fraction - Fraction(time)) <= ROUNDING * time else Fraction(time)


def ticks_per_unit(times: Iterable[float]) -> int:
    """The fewest ticks to a unit of time in which these times are whole, apart from any that would need too many."""
    ticks = 1
    for denominator in sorted({as_written(time).denominator for time in set(times)}):
        if math.lcm(ticks, denominator) <= MAX_TICKS:
            ticks = math.lcm(ticks, denominator)
    return ticks
