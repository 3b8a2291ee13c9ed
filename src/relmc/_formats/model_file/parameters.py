"""Reads the numbers of a model file that may be uncertain: a parameter's name, a distribution, or an expression."""

import math
from collections.abc import Mapping
from functools import cache, reduce
from typing import Any

import numpy as np

from relmc._errors import EXCERPT, ModelError, loop_text, some, suggestion
from relmc._formats.contents import STAND_IN
from relmc._formats.model_file.distributions import KEYS, read_distribution
from relmc._formats.model_file.syntax import keyed, table
from relmc._formats.problems import Place, SeveralProblems
from relmc._formats.source import Reading
from relmc._systems.base import name_of
from relmc._types import real
from relmc._uncertain.public import quantity
from relmc._uncertain.varied import Varied, derived

CHAINED = "add", "subtract", "multiply", "divide", "minimum", "maximum"  # these take any number of arguments
OF_BEHAVIOURS = "q", "failure_rate", "mttf", "repair_rate", "mttr", "restoration", "age"
OF_GROUPS = "dormancy", "start_failure", "factors"
TABLES = "life", "repair", "test", "replace", "lead_time"  # all their keys hold numbers, but for "dist"


@cache
def functions() -> Mapping[str, np.ufunc]:
    """NumPy's functions of single real numbers, by name. Nothing else can be called from a file."""
    found = (each for each in vars(np).values() if isinstance(each, np.ufunc) and each.nout == 1)
    real_valued = (each for each in found if any(kinds.startswith(("d->", "dd->")) for kinds in each.types))
    return {each.__name__: each for each in real_valued if each.signature is None}


class Parameters:
    def __init__(self, given: Any, file: str, reading: Reading) -> None:
        self._given = table(given, "'parameters'")
        self._file = file
        self._reading = reading
        self._numbers: dict[str, float] = {}
        self._open: list[str] = []
        self._used: set[str] = set()
        for name in self._given:
            reading.limits.check_time(file)
            self._named(name_of(name, "parameters"))
        reading.problems.raise_any()

    def put_in(self, given: Any) -> Any:
        """A behaviour or a group, with numbers for its parameters. What is malformed is left to its reader."""
        if not isinstance(given, dict):
            return self.number(given) if isinstance(given, str) else given
        found = dict(given)
        for key, value in given.items():
            if key in TABLES and isinstance(value, dict):
                found[key] = self._arguments(value)
            elif key in OF_BEHAVIOURS or key in OF_GROUPS:
                found[key] = self._each(value)
        return found

    def number(self, value: Any) -> Any:
        if isinstance(value, dict):
            return self._made(value, None)
        if not (isinstance(value, str) and self._given):
            return value
        if value not in self._given:
            raise ModelError(f"{value[:EXCERPT]!r} is no number and no parameter{suggestion(value, self._given)}")
        self._used.add(value)
        return self._named(value)

    def note_unused(self) -> None:
        if unused := [name for name in self._given if name not in self._used]:
            Place(self._file).note(f"nothing uses these parameters: {some(unused)}")

    def _each(self, value: Any) -> Any:
        return [self.number(item) for item in value] if isinstance(value, list) else self.number(value)

    def _arguments(self, given: dict[str, Any]) -> dict[str, Any]:
        return {key: value if key == "dist" else self._each(value) for key, value in given.items()}

    def _named(self, name: str) -> float:
        if name in self._open:
            raise ModelError(f"the parameters form a cycle: {loop_text([*self._open[self._open.index(name) :], name])}")
        if name not in self._numbers:
            self._open.append(name)
            try:
                value = self._given[name]
                number = self._made(value, name) if isinstance(value, dict) else self.number(value)
                self._numbers[name] = quantity(number, "a parameter", low=-math.inf)
            except SeveralProblems:
                raise
            except ModelError as error:
                cause = f"{error.element!r} is an {error.cause}" if error.element else error.cause
                self._reading.problems.add(ModelError(cause, element=name))
                self._numbers[name] = STAND_IN
            self._open.pop()
        return self._numbers[name]

    def _made(self, given: dict[str, Any], name: str | None) -> float:
        if not given.keys().isdisjoint(KEYS):
            arguments = self._arguments(given)
            made = read_distribution(arguments, name)
            return made if name is None else self._shared(name, {"dist": "lognormal", **arguments}, made)
        if "within" in given:
            return self._limited(given)
        if len(given) != 1:
            raise ModelError("an uncertain number needs 'dist' or 'error_factor', or one function such as 'multiply'")
        ((key, value),) = keyed(given, "an uncertain number", [], [*KEYS, *functions()]).items()
        function = functions()[key]
        listed = value if isinstance(value, list) else [value]
        numbers = [quantity(self.number(item), f"an argument of {key!r}", low=-math.inf) for item in listed]
        if key in CHAINED and numbers:
            return reduce(lambda left, right: derived(function, left, right), numbers)
        if len(numbers) != function.nin:
            raise ModelError(f"{key!r} takes {'one number' if function.nin == 1 else 'two numbers'}")
        return derived(function, *numbers)

    def _limited(self, given: dict[str, Any]) -> float:
        keyed(given, "a limited number", ["within"], ["low", "high", "strict"])
        limits: dict[str, Any] = {"low": -math.inf, "strict": given.get("strict", False)}
        limits |= {key: real(given[key], repr(key), low=-math.inf) for key in ("low", "high") if key in given}
        if not isinstance(limits["strict"], bool):
            raise ModelError("'strict' must be true or false")
        return quantity(self.number(given["within"]), "a limited number", **limits)

    def _shared(self, name: str, definition: dict[str, Any], made: Varied) -> Varied:
        """The files of a study mean one parameter where they give one name the same distribution."""
        earlier = self._reading.kept.setdefault("parameters", {}).setdefault(name, [])
        for file, its_definition, number in earlier:
            if its_definition == definition:
                self._reading.notes.about(name, Place(self._file), f"one parameter with that of this name in {file}")
                shared: Varied = number
                return shared
        if earlier:
            Place(self._file).note(f"{name!r} is defined otherwise in {earlier[0][0]}, so the two are independent")
        earlier.append((self._file, definition, made))
        return made
