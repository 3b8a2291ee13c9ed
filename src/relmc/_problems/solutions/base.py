"""What every solved course offers."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Self

import numpy as np

from relmc._problems.courses.base import Course

Check = Callable[[], None]  # called between long steps, and may raise

SAFETY = 5  # the error over the gap between two solutions, where it falls as slowly as the step to the power 0.3
NOISE = 1e-11  # of transforms and series, beside the largest value
UNKNOWN = 0.5, 0.5, 1.0  # a state that could not be had


class Approximate(Course):
    """A course that was solved twice, the second time more coarsely. `largest` is its greatest chance to be down."""

    largest = 0.0
    is_coarse = False

    def coarser(self) -> Self:
        """How far an answer moves with this shows its error."""
        other = copy.copy(self)
        other.is_coarse = True
        return other

    def limit(self) -> None:
        return None


class Solution(ABC):
    @abstractmethod
    def course(self, horizon: float, check: Check) -> Course | None:
        """Up to a horizon; if that is infinite, one period of the long run. None if that would take too long."""

    def state(self, time: float, check: Check) -> tuple[float, float, float]:
        """The chances of being down and up at a finite time, and their error."""
        if not time:
            return 0.0, 1.0, 0.0
        course = self.course(power_of_four(time), check) or self.course(time, check)
        if course is None:
            return UNKNOWN
        down, up = course.state(time)
        if not isinstance(course, Approximate):
            return down, up, 0.0
        gap = float(np.nan_to_num(abs(course.coarser().state(time)[0] - down), nan=1))
        return down, up, float(np.fmin(SAFETY * gap + (NOISE * course.largest if min(down, up) else 0), 1))


def power_of_four(time: float) -> float:
    """The first that is no earlier."""
    mantissa, exponent = math.frexp(time)
    exponent -= 1 if mantissa == 0.5 else 0
    return math.ldexp(1, exponent + exponent % 2)
