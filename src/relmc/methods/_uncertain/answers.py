"""What gives the answer for sets of parameters: the model itself, or a stand-in for it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relmc._engine.run import OutOfTime, Run
from relmc._results.estimate import Estimate
from relmc._statistics import normal_quantile
from relmc._types import Floats
from relmc._uncertain.draws import Draws
from relmc._uncertain.varied import Varied


class Answers(NamedTuple):
    """For each set: the answer, its standard error, what else it may be off by, and 1 if it is in doubt."""

    values: Floats
    errors: Floats
    slacks: Floats
    doubts: Floats

    @staticmethod
    def known(values: Floats) -> "Answers":
        return Answers(values, *np.zeros((3, len(values))))

    @staticmethod
    def of(estimates: Sequence[Estimate]) -> "Answers":
        rows = []
        for each in estimates:
            # A sampler's margin also allows for skewness and for outcomes that it has not seen, which averages out.
            beyond = each.half_width - (MARGIN_BY_CHANCE * normal_quantile(each.confidence) * each.std_error)
            rows.append((each.value, each.std_error, max(beyond, 0.0), float(not each.converged)))
        return Answers(*np.array(rows).T)

    @staticmethod
    def total(parts: Sequence["Answers"]) -> "Answers":
        values, errors, slacks, doubts = np.array(parts).transpose(1, 0, 2)
        return Answers(values.sum(0), np.hypot.reduce(errors, 0), slacks.sum(0), doubts.max(0))

    def times(self, factors: Floats | float) -> "Answers":
        return Answers(self.values * factors, self.errors * factors, self.slacks * factors, self.doubts)


MARGIN_BY_CHANCE = 1.25  # times the normal margin


class Response(ABC):
    """It pickles, and may be called from several threads at once."""

    cost: float  # the rough work of one set
    is_exact: bool = True

    @abstractmethod
    def answers(self, draws: Draws, run: Run) -> Answers:
        """One that is sampled aims at the run's accuracy."""


@dataclass(frozen=True)
class Total(Response):
    parts: Sequence[Response]

    @property
    def cost(self) -> float:  # type: ignore[override]
        return sum(part.cost for part in self.parts)

    @property
    def is_exact(self) -> bool:  # type: ignore[override]
        return all(part.is_exact for part in self.parts)

    def answers(self, draws: Draws, run: Run) -> Answers:
        if len(self.parts) == 1:
            return self.parts[0].answers(draws, run)
        none = Answers.known(np.zeros(draws.count))
        return Answers.total([none, *(part.answers(draws, run) for part in self.parts)])


@dataclass(frozen=True)
class Asked(Response):
    """Any question, asked anew for each set. `ask` is given a function from an uncertain number to its value."""

    ask: Callable[[Callable[[Varied], float], Run], Estimate]
    cost: float
    is_exact = False  # as far as is known before it is asked

    def answers(self, draws: Draws, run: Run) -> Answers:
        return Answers.of([finished(self.ask(draws.reader(column), run), run) for column in range(draws.count)])


def finished(estimate: Estimate, run: Run) -> Estimate:
    """An answer that was cut short is not used: its error would be like no other's."""
    run.check()
    if np.isnan(estimate.value):
        raise OutOfTime
    return estimate
