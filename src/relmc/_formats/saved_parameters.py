"""Writes the uncertain numbers in the data of a model file, so that what was one parameter stays one."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from relmc._errors import ModelError
from relmc._formats.model_file.distributions import distribution_data
from relmc._formats.model_file.parameters import CHAINED, functions
from relmc._formats.openpsa.vectorised import UFUNCS, Vectorised, rounded
from relmc._systems.base import FreshNames
from relmc._uncertain.deviates import Deviate
from relmc._uncertain.varied import Operation, Varied, Within, terms_under

CERTAIN = "system", "systems", "labels", "copula"  # parts of the file that need not be searched
BY_NAME = "components", "event_trees"
HEAD = "format", "name", "time_unit", "frequency_unit"


def with_parameters(data: dict[str, Any]) -> dict[str, Any]:
    """Those that have a name, or are used twice, go under "parameters"; the others are written in place."""
    placed = list(_placed(data))
    if not placed:
        return data
    writer = _Writer(placed)
    body = {key: value if key in CERTAIN else writer.within(value) for key, value in data.items()}
    head = {key: data[key] for key in HEAD if key in data}
    return head | ({"parameters": writer.named} if writer.named else {}) | body


def _placed(data: dict[str, Any]) -> Iterator[tuple[str, Varied]]:
    """Each uncertain number, after the name of what has it."""
    for key, value in data.items():
        if key not in CERTAIN:
            for owner, part in value.items() if key in BY_NAME else [(key, value)]:
                yield from ((owner, number) for number in _numbers_in(part))


def _numbers_in(value: Any) -> Iterator[Varied]:
    if isinstance(value, Varied):
        yield _bare(value)
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _numbers_in(item)


def _bare(number: Varied) -> Varied:
    """Without the limits of its place, which reading it there puts back."""
    inner = number.term.arguments[0] if isinstance(number.term, Within) else number
    assert isinstance(inner, Varied)
    return inner


def _parts(number: Varied) -> list[Varied]:
    parts = [each for each in number.term.arguments if isinstance(each, Varied)]
    return list(map(_bare, parts)) if isinstance(number.term, Deviate) else parts


class _Writer:
    def __init__(self, placed: list[tuple[str, Varied]]) -> None:
        self.named: dict[str, Any] = {}
        self._uses = Counter(number for _, number in placed)
        self._owners: dict[Varied, str] = {}
        pending = list(placed)
        for owner, number in pending:
            if number not in self._owners:
                self._owners[number] = owner
                self._uses.update(_parts(number))
                pending += [(owner, part) for part in _parts(number)]
        own = {each: name for each in terms_under(self._owners) if (name := getattr(each.term, "name", None))}
        first = {name: number for number, name in reversed(own.items())}
        self._fresh = FreshNames(first)
        self._keys = {number: name if first[name] is number else self._fresh(name) for number, name in own.items()}

    def within(self, value: Any) -> Any:
        if isinstance(value, Varied):
            return self._number(_bare(value))
        if isinstance(value, dict):
            return {key: self.within(item) for key, item in value.items()}
        return [self.within(item) for item in value] if isinstance(value, list) else value

    def _number(self, number: float) -> Any:
        if not isinstance(number, Varied):
            if not math.isfinite(number):
                raise ModelError(f"the model file cannot hold an expression with {number} in it")
            return number
        if number not in self._keys and self._uses[number] > 1:
            self._keys[number] = self._fresh(self._owners[number])
        key = self._keys.get(number)
        if key in self.named:
            return key
        try:
            written = self._term(number)
        except ModelError as error:
            raise ModelError(error.cause, element=error.element or key or self._owners[number]) from None
        if key is None:
            return written
        self.named[key] = written
        return key

    def _term(self, number: Varied) -> Any:
        term = number.term
        if isinstance(term, Deviate):
            return self.within(distribution_data(term))
        arguments = [self._number(argument) for argument in term.arguments]
        if isinstance(term, Operation):
            return _call(term.function, arguments)
        limits = {key: limit for key, limit in (("low", term.low), ("high", term.high)) if math.isfinite(limit)}
        return {"within": arguments[0], **limits, **({"strict": True} if term.strict else {})}


def _call(function: Any, arguments: list[Any]) -> Any:
    if function is rounded:  # it only keeps a sum from passing 1 in the last digits
        return arguments[0]
    name = function.tag if isinstance(function, Vectorised) else getattr(function, "__name__", type(function).__name__)
    if function == Vectorised("exponential"):
        return {"negative": {"expm1": {"multiply": [-1, *arguments]}}}
    if isinstance(function, Vectorised):
        function = UFUNCS.get(name)
    is_known = isinstance(function, np.ufunc) and functions().get(function.__name__) is function
    if not (is_known and (len(arguments) == function.nin or function.__name__ in CHAINED)):
        raise ModelError(f"the model file cannot hold the function {name!r} of an uncertain parameter")
    return {function.__name__: arguments if function.nin > 1 else arguments[0]}
