"""Uncertain numbers as a model holds them: floats at the parameters' means, that remember how they were made."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import field, fields, is_dataclass, replace
from typing import Any, TypeAlias, TypeVar

import numpy as np

from relmc._dataclass import dataclass
from relmc._errors import ModelError
from relmc._uncertain.deviates import Deviate

MAX_DEPTH = 150  # of an expression, which is evaluated on Python's own stack
Part = TypeVar("Part")


@dataclass(frozen=True)
class Operation:
    """The `function` takes arrays, and pickles."""

    function: Callable[..., Any]
    arguments: tuple[float, ...]


@dataclass(frozen=True)
class Within:
    """Its one argument, in a place that allows only values from `low` to `high`; `strict` leaves the ends out."""

    arguments: tuple[float]
    low: float
    high: float
    strict: bool
    what: str = field(compare=False)


Term: TypeAlias = Deviate | Operation | Within


def _operator(function: Callable[..., Any], *, reflected: bool = False) -> Any:
    def apply(self: "Varied", other: object) -> Any:
        if not isinstance(other, int | float):
            return NotImplemented
        return derived(function, *((other, self) if reflected else (self, other)))

    return apply


class Varied(float):
    """Arithmetic keeps it uncertain, but the functions of `math` do not. It equals only one that is made alike."""

    __slots__ = ("_hash", "depth", "term")
    term: Term
    depth: int
    _hash: int

    def __new__(cls, value: float, term: Term) -> "Varied":
        self = super().__new__(cls, value)
        self.term = term
        self.depth = 1 + max((each.depth for each in term.arguments if isinstance(each, Varied)), default=0)
        self._hash = hash(term)
        if self.depth > MAX_DEPTH:
            raise ModelError(f"an expression of uncertain parameters may be nested {MAX_DEPTH} deep")
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Varied, (float(self), self.term)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Varied) and self._hash == other._hash and self.term == other.term

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __bool__(self) -> bool:
        return True  # even with a mean of 0, it is not known to be 0

    def __neg__(self) -> float:
        return derived(np.negative, self)

    def __pos__(self) -> float:
        return self

    def __abs__(self) -> float:
        return derived(np.absolute, self)

    __add__, __radd__ = _operator(np.add), _operator(np.add, reflected=True)
    __sub__, __rsub__ = _operator(np.subtract), _operator(np.subtract, reflected=True)
    __mul__, __rmul__ = _operator(np.multiply), _operator(np.multiply, reflected=True)
    __truediv__, __rtruediv__ = _operator(np.divide), _operator(np.divide, reflected=True)
    __pow__, __rpow__ = _operator(np.power), _operator(np.power, reflected=True)


def derived(function: Callable[..., Any], *arguments: float, value: float | None = None) -> float:
    """A function of numbers, which is uncertain if any of them is. `value` is its own at their means, if known."""
    kept = tuple(argument if isinstance(argument, Varied) else float(argument) for argument in arguments)
    if value is None:
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            value = float(function(*map(float, kept)))
    return Varied(value, Operation(function, kept)) if Varied in map(type, kept) else value


def within(number: Varied, what: str, low: float, high: float, strict: bool) -> Varied:
    term = number.term
    if isinstance(term, Within) and (term.low, term.high, term.strict) == (low, high, strict):
        return number
    is_free = low == -math.inf and high == math.inf
    return number if is_free else Varied(float(number), Within((number,), float(low), float(high), strict, what))


def unlimited(number: float) -> float:
    """Without the limits of the places that it was put in."""
    while isinstance(number, Varied) and isinstance(number.term, Within):
        (number,) = number.term.arguments
    return number


def _contents(part: object) -> Iterable[object]:
    if isinstance(part, tuple):
        return part
    return [getattr(part, each.name) for each in fields(part)] if is_dataclass(part) else ()


def varied_in(parts: Iterable[object]) -> Iterator[Varied]:
    """The uncertain numbers in some behaviours or groups, however deep they lie in dataclasses and tuples."""
    pending = [part for part in parts if type(part) is not float]
    seen: set[int] = set()
    for part in pending:
        if id(part) not in seen:
            seen.add(id(part))
            if isinstance(part, Varied):
                yield part
            elif not isinstance(part, type):
                pending += [inner for inner in _contents(part) if inner is not None and type(inner) is not float]


def substituted(part: Part, value_of: Callable[[Varied], float], done: dict[int, Any]) -> Part:
    """With a plain number for each uncertain one. Parts that were shared stay so, through `done`."""
    if type(part) is float or part is None or isinstance(part, str | type):
        return part
    if id(part) not in done:
        done[id(part)] = _rebuilt(part, value_of, done)
    result: Part = done[id(part)]
    return result


def _rebuilt(part: Any, value_of: Callable[[Varied], float], done: dict[int, Any]) -> Any:
    if isinstance(part, Varied):
        return value_of(part)
    old = list(_contents(part))
    new = [substituted(inner, value_of, done) for inner in old]
    if all(before is after for before, after in zip(old, new, strict=True)):
        return part
    if isinstance(part, tuple):
        return tuple(new)
    return replace(part, **{each.name: value for each, value in zip(fields(part), new, strict=True) if each.init})


def terms_under(numbers: Iterable[float]) -> list[Varied]:
    """All the uncertain numbers that these are made from, themselves included, as they are first met."""
    found = list(dict.fromkeys(number for number in numbers if isinstance(number, Varied)))
    seen = set(found)
    for number in found:
        for argument in number.term.arguments:
            if isinstance(argument, Varied) and argument not in seen:
                seen.add(argument)
                found.append(argument)
    return found


def deviates_of(numbers: Iterable[float]) -> list[Varied]:
    """The uncertain parameters that these numbers rest on."""
    return [number for number in terms_under(numbers) if isinstance(number.term, Deviate)]
