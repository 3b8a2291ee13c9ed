"""Times that come round again."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from relmc._ticks import as_written
from relmc._types import Floats, distinct

MAX_BREAKS = 200_000  # of one component; with more, a mission is sampled and not integrated
MAX_PERIODS = 1e9  # of the shortest; periods with no smaller common multiple have met in every phase by then
SAME_TIME = 1e-15  # a sum of planned times is within this of the time meant, relatively, after rounding


def recurring(offsets: list[float], period: float, horizon: float) -> Floats | None:
    """The start of every period up to the horizon, and these times within each; None if that is too many."""
    within = distinct([0.0, *offsets])
    if horizon / period * len(within) > MAX_BREAKS:
        return None
    return np.asarray(np.add.outer(period * np.arange(math.floor(horizon / period) + 1), within).ravel())


def within_period(times: Floats, start: float, period: float) -> tuple[Floats, Floats]:
    """The whole periods from `start` to each time, and the rest, which is above 0.

    What is due at a time has not yet begun, so a rest is a little short, by what rounding could have added to it.
    """
    since = times - start - SAME_TIME * times
    rounds = np.ceil(since / period) - 1
    return rounds, np.clip(since - rounds * period, np.finfo(float).tiny, period)


def common_period(periods: Sequence[float]) -> float:
    """The least common multiple, with each period read as the simple fraction that it was rounded from."""
    longest = MAX_PERIODS * min(periods)
    common = Fraction(0)
    for period in set(periods):
        fraction = as_written(period)
        if common:
            numerator = math.lcm(common.numerator, fraction.numerator)
            fraction = Fraction(numerator, math.gcd(common.denominator, fraction.denominator))
        common = fraction
        if common > longest:
            return max(longest, *periods)
    return float(common)
