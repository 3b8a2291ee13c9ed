"""Values of the uncertain numbers, for many sets of parameters at once."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from relmc._errors import ModelError, some
from relmc._types import Bools, Floats
from relmc._uncertain.deviates import MAX_SCORE, Deviate
from relmc._uncertain.varied import Operation, Varied, Within, deviates_of

NEARLY = 1e-6  # of the way to its mean: where a value is put that has reached a limit which it must stay off


class Draws:
    """`scores` has a row for each parameter, by its place among the `names`, and a column for each set."""

    def __init__(self, names: Mapping[Varied, str], scores: Floats) -> None:
        self.names = names
        self.scores = scores
        self.count: int = scores.shape[1]
        self.outside: dict[Varied, Bools] = {}  # where a value passed the limits of its place, and was put at them
        self.read: set[Varied] = set()  # the parameters that were asked for so far
        self._rows = {parameter: row for row, parameter in enumerate(names)}
        self._values: dict[Varied, Floats] = {}

    def of(self, number: float) -> Any:
        """An array, or the number itself if it is certain."""
        if not isinstance(number, Varied):
            return number
        if number not in self._values:
            with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
                self._values[number] = self._evaluated(number)
        return self._values[number]

    def _evaluated(self, number: Varied) -> Floats:
        term = number.term
        arguments = [self.of(argument) for argument in term.arguments]
        if isinstance(term, Within):
            return self._limited(number, term, arguments[0])
        if isinstance(term, Operation):
            return np.asarray(term.function(*arguments), float)
        assert isinstance(term, Deviate)
        return term.values(self.scores_of(number), arguments)

    def _limited(self, number: Varied, term: Within, values: Floats) -> Floats:
        low, high = term.low, term.high
        if term.strict:
            low, high = (end + NEARLY * (float(number) - end) if math.isfinite(end) else end for end in (low, high))
        if not term.low < values.min() <= values.max() < term.high:
            self.outside[number] = (values < term.low) | (values > term.high)
            is_inside = (term.low < values) & (values < term.high)
            values = np.where(is_inside, values, np.clip(values, low, high))
        if not np.isfinite(values).all():
            raise ModelError(
                f"{term.what} has no finite value for some draws of {self.origin(number)}; "
                "choose a distribution that has only possible values"
            )
        return values

    def as_probability(self, values: Any, source: Varied) -> Floats:
        """Values that were made from an uncertain number in some other way."""
        values = np.broadcast_to(values, self.count)
        return self._limited(source, Within((source,), 0.0, 1.0, False, "a probability"), values)

    def scores_of(self, parameter: Varied) -> Floats:
        self.read.add(parameter)
        return np.asarray(self.scores[self._rows[parameter]])

    def reader(self, column: int) -> Callable[[Varied], float]:
        """The value of any number in one set."""
        return lambda number: float(self.of(number)[column])

    def origin(self, number: Varied) -> str:
        """The parameters that it rests on, in words."""
        return some(self.names[parameter] for parameter in deviates_of([number]))

    def any_outside(self) -> Bools:
        """For each set, whether any value so far has passed its limits."""
        return np.asarray(np.any([np.zeros(self.count, bool), *self.outside.values()], axis=0))


class AtMeans(Draws):
    """The one set in which every parameter has its mean."""

    def __init__(self, names: Mapping[Varied, str]) -> None:
        super().__init__(names, np.zeros((len(names), 1)))

    def of(self, number: float) -> Any:
        return np.array([float(number)]) if isinstance(number, Varied) else number

    def scores_of(self, parameter: Varied) -> Floats:
        from scipy.optimize import brentq

        def excess(score: float) -> float:
            return float(Draws({parameter: ""}, np.array([[score]])).of(parameter)[0]) - float(parameter)

        is_constant = excess(-MAX_SCORE) * excess(MAX_SCORE) >= 0
        return np.array([0.0 if is_constant else brentq(excess, -MAX_SCORE, MAX_SCORE)])
