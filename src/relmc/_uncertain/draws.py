"""Values of the uncertain numbers, for many sets of parameters at once."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from relmc._errors import ModelError, some
from relmc._types import Bools, Floats
from relmc._uncertain.deviates import Deviate
from relmc._uncertain.varied import Operation, Varied, Within, deviates_of


class Draws:
    """`scores` has a row for each parameter, by its place among the `names`, and a column for each set."""

    def __init__(self, names: Mapping[Varied, str], scores: Floats) -> None:
        self.names = names
        self.scores = scores
        self.count: int = scores.shape[1]
        self.outside: dict[Varied, Bools] = {}  # where a value passed the limits of its place, and was put at them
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
        return term.values(self.scores[self._rows[number]], arguments)

    def _limited(self, number: Varied, term: Within, values: Floats) -> Floats:
        least, most = values.min(), values.max()
        if term.low < least and most < term.high:
            return values
        is_hopeless = not (np.isfinite(least) and np.isfinite(most))
        if is_hopeless or term.strict:
            drawn = most if np.isfinite(least) and term.low < least else least
            raise ModelError(
                f"{term.what} cannot be {drawn:.4g}, as one draw of {self.origin(number)} makes it; "
                "choose a distribution that has only possible values"
            )
        self.outside[number] = (values < term.low) | (values > term.high)
        return np.clip(values, term.low, term.high)

    def origin(self, number: Varied) -> str:
        """The parameters that it rests on, in words."""
        return some(self.names[parameter] for parameter in deviates_of([number]))

    def any_outside(self) -> Bools:
        """For each set, whether any value so far has passed its limits."""
        return np.asarray(np.any([np.zeros(self.count, bool), *self.outside.values()], axis=0))
