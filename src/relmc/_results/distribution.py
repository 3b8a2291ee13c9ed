"""A distribution function that is known, with its margins, at some thresholds."""

import math

import numpy as np

from relmc._dataclass import dataclass
from relmc._types import Floats

BELOW, EARLY, LATE, LEAST, MOST = range(5)  # the rows of shares: the estimate, a standard error either way, its ends
NEARBY = 0.3  # in normal scores: how far to either side of a level the spread is taken
BLUR = 3  # times the second-order move of a normal law's quantile, that noise is allowed to make
FURTHEST_BLUR = 2  # times the noise: the most that it moves any quantile by


@dataclass(frozen=True)
class Distribution:
    """Each row of `shares` is the chance of being at most each of the rising `thresholds`.

    The quantity lies within the `limits` for certain. Its values were had with a relative standard error of `noise`,
    and may all be off by the share `slack`.
    """

    thresholds: Floats
    shares: Floats
    limits: tuple[float, float]
    slack: float
    noise: float

    @staticmethod
    def of(
        thresholds: Floats,
        below: Floats,
        error: Floats,
        ends: tuple[Floats, Floats],
        limits: tuple[float, float],
        slack: float,
        noise: float,
    ) -> "Distribution":
        # Sampled shares need not rise everywhere; put in order, they cross a level in the middle of any wavering.
        shares = np.sort(np.nan_to_num([below, below + error, below - error, *ends]), axis=1)
        return Distribution(thresholds, shares, limits, slack, noise)

    def quantile(self, level: float) -> tuple[float, float, float, float]:
        """Its value, standard error, low end and high end: where the function and its margins cross the level.

        That is Woodruff's interval (1952), out to the nearest thresholds.
        """
        floor, ceiling = self.limits
        value = self._crossing(BELOW, level)
        ends = np.concatenate([[floor], self.thresholds, [ceiling]])
        low = min(float(ends[np.searchsorted(self.shares[MOST], level)]), value)
        high = max(float(ends[np.searchsorted(self.shares[LEAST], level) + 1]), value)
        error = (self._crossing(LATE, level) - self._crossing(EARLY, level)) / 2
        room = (self.slack + self._blur(level)) * value
        return min(value, ceiling), error, min(max(low - room, floor), ceiling), min(high + room, ceiling)

    def _crossing(self, row: int, level: float) -> float:
        return float(np.interp(level, self.shares[row], self.thresholds))

    def _blur(self, level: float) -> float:
        """Noise widens a law, and so moves its quantiles outward: the more, the narrower it is around them."""
        if not self.noise:
            return 0.0
        from statistics import NormalDist

        normal = NormalDist()
        score = normal.inv_cdf(level)
        low, high = (self._crossing(BELOW, normal.cdf(score + side * NEARBY)) for side in (-1, 1))
        spread = math.log(high / low) / (2 * NEARBY) if low > 0 else math.inf
        outward = BLUR * max(abs(score), 1) * self.noise**2 / max(spread, self.noise)
        return min(outward, FURTHEST_BLUR * self.noise) + self.noise**2
