"""What the course of one independent component offers."""

from abc import ABC, abstractmethod

import numpy as np

from relmc._dataclass import dataclass
from relmc._types import Floats
from relmc._work import LAW_WORK

SETTLING = (0.25, 1, 4, 16, 64)  # time constants after a change of rates, which between them hold the transient


class Course(ABC):
    """`period` is set if the course may repeat, and `cost` is the rough work of one moment among many."""

    period: float | None = None
    cost: float = LAW_WORK

    @abstractmethod
    def states(self, times: Floats) -> tuple[Floats, Floats]:
        """P(failed) and P(working) at finite times."""

    def state(self, time: float) -> tuple[float, float]:
        failed, working = self.states(np.array([time]))
        return float(failed[0]), float(working[0])

    @abstractmethod
    def breaks(self, horizon: float) -> Floats | None:
        """Times between which the course is smooth; None if they are not known, or too many."""

    @abstractmethod
    def limit(self) -> "Steady | None":
        """Where the course settles, if it does."""

    def rates(self, times: Floats) -> Floats | None:
        """The rate at which the component fails while it works, where that is known."""
        return None


@dataclass(frozen=True)
class Steady(Course):
    q: float
    p: float
    rate: float = 0.0

    def states(self, times: Floats) -> tuple[Floats, Floats]:
        return np.full(len(times), self.q), np.full(len(times), self.p)

    def breaks(self, horizon: float) -> Floats:
        return np.empty(0)

    def limit(self) -> "Steady":
        return self

    def rates(self, times: Floats) -> Floats:
        return np.full(len(times), self.rate)
