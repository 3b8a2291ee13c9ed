"""Values with their margins, and how margins are found and combined."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from relmc._dataclass import dataclass
from relmc._types import Floats


@dataclass(frozen=True)
class Reading:
    """One or more values, their standard errors, and how far their intervals reach `below` and `above` them."""

    value: Floats
    error: Floats
    below: Floats
    above: Floats

    @staticmethod
    def known(value: ArrayLike) -> "Reading":
        values = np.atleast_1d(np.asarray(value, float))
        return Reading(values, *np.zeros((3, len(values))))

    @staticmethod
    def joined(parts: Sequence["Reading"]) -> "Reading":
        return Reading(*(np.concatenate(arrays) for arrays in zip(*(part.arrays for part in parts), strict=True)))

    @property
    def arrays(self) -> tuple[Floats, Floats, Floats, Floats]:
        return self.value, self.error, self.below, self.above

    @property
    def low(self) -> Floats:
        return self.value - self.below

    @property
    def high(self) -> Floats:
        return self.value + self.above

    @property
    def half_width(self) -> Floats:
        return (self.below + self.above) / 2

    def __getitem__(self, index: ArrayLike | slice) -> "Reading":
        return Reading(*(np.atleast_1d(array[index]) for array in self.arrays))  # type: ignore[index]

    def __add__(self, other: "Reading | float | Floats") -> "Reading":
        """The sum of independent estimates, or an estimate shifted."""
        if not isinstance(other, Reading):
            return replace(self, value=self.value + other)
        margins = (np.hypot(a, b) for a, b in zip(self.arrays[1:], other.arrays[1:], strict=True))
        return Reading(self.value + other.value, *margins)

    def __mul__(self, factor: float | Floats) -> "Reading":
        """The estimate times something known that is not negative."""
        return Reading(*(array * factor for array in self.arrays))

    def __neg__(self) -> "Reading":
        return Reading(-self.value, self.error, self.above, self.below)

    def __truediv__(self, other: "Reading") -> "Reading":
        """The ratio of independent estimates that are not negative. A denominator of 0 gives an open interval."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            ratio = self.value / other.value
            above = np.hypot(self.above / other.value, ratio * other.below / np.maximum(other.low, 0))
            below = np.hypot(self.below / other.value, ratio * other.above / other.high)
            error = np.hypot(self.error, ratio * other.error) / other.value
            least = self.low / other.high
        unseen = other.value == 0
        return Reading(
            np.where(unseen, least, ratio),
            np.where(unseen, np.inf, error),
            np.where(unseen, 0, np.minimum(below, ratio)),
            np.where(unseen | np.isnan(above), np.inf, above),
        )

    def widened(self, below: float | Floats = 0, above: float | Floats = 0) -> "Reading":
        """With room for a bias."""
        return replace(self, below=self.below + below, above=self.above + above)

    def clipped(self, floor: float, ceiling: float) -> "Reading":
        """Within what is known for certain."""
        value = np.clip(self.value, floor, ceiling)
        with np.errstate(invalid="ignore"):
            return Reading(value, self.error, np.fmin(self.below, value - floor), np.fmin(self.above, ceiling - value))


def total(parts: Sequence[Reading]) -> Reading:
    return reduce(Reading.__add__, parts)


def unknown(width: int, floor: float, ceiling: float) -> Reading:
    """What can be said without a sample."""
    start = np.full(width, floor if math.isfinite(floor) else 0.0)
    return Reading(start, np.full(width, math.inf), start - floor, ceiling - start)
