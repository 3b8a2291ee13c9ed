"""A distribution function that is known, with its margins, at some thresholds."""

import math

import numpy as np

from relmc._dataclass import dataclass
from relmc._types import Floats


@dataclass(frozen=True)
class Distribution:
    """`below` is the chance of being at most each of the rising `thresholds`, and lies between `least` and `most`.

    The quantity lies within the `limits` for certain. Every quantile may be off by the share `slack` besides.
    """

    thresholds: Floats
    below: Floats
    error: Floats
    least: Floats
    most: Floats
    limits: tuple[float, float]
    slack: Floats

    def quantile(self, level: float) -> tuple[float, float, float, float]:
        """Its value, standard error, low end and high end: where the function and its margins cross the level.

        That is Woodruff's interval (1952).
        """
        value = self._crossing(self.below, level, float(self.thresholds[0]), float(self.thresholds[-1]))
        low = min(self._crossing(self.most, level, self.limits[0], value), value)
        high = max(self._crossing(self.least, level, value, self.limits[1]), value)
        early, late = (self._crossing(self.below + side * self.error, level, low, high) for side in (1, -1))
        room = float(np.interp(value, self.thresholds, self.slack)) * abs(value)
        return value, max(late - early, 0) / 2, max(low - room, self.limits[0]), min(high + room, self.limits[1])

    def _crossing(self, shares: Floats, level: float, if_before: float, if_beyond: float) -> float:
        """Sampled shares need not rise everywhere; put in order, they cross in the middle of any wavering."""
        shares = np.sort(shares)
        after = int(np.searchsorted(shares, level))
        if after in (0, len(shares)):
            return if_beyond if after else if_before
        low, high = self.thresholds[after - 1 : after + 1]
        part = (level - shares[after - 1]) / (shares[after] - shares[after - 1])
        return float(low * math.exp(part * math.log(high / low)) if low > 0 else low + part * (high - low))
