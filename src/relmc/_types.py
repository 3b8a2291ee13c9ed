"""Array types, and checks of the numbers that users pass."""

import math
import sys
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relmc._errors import ModelError, RelmcError

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intc]
Words: TypeAlias = NDArray[np.uint64]
Bools: TypeAlias = NDArray[np.bool_]
Times: TypeAlias = Sequence[float] | np.ndarray[Any, Any]


def distinct(values: ArrayLike) -> NDArray[Any]:
    """np.unique, which on its own imports numpy.ma and so adds a tenth to the command's start-up time."""
    ordered = np.sort(values, axis=None)
    return np.append(ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]])


def real(
    value: object,
    what: str,
    *,
    low: float = 0,
    high: float = math.inf,
    strict: bool = False,
    error: type[RelmcError] = ModelError,
) -> float:
    """A finite number from low to high; `strict` leaves the ends out."""
    if isinstance(value, Real) and not isinstance(value, bool) and abs(value) <= sys.float_info.max:  # type: ignore[operator]
        number = float(value)
        is_within = low < number < high if strict else low <= number <= high
        if is_within:
            return number
    if high < math.inf:
        wanted = f"a number {'strictly between' if strict else 'between'} {low:g} and {high:g}"
    elif low == -math.inf:
        wanted = "a finite number"
    else:
        wanted = f"a finite number {'above' if strict else 'of at least'} {low:g}"
    raise error(f"{what} must be {wanted}, not {_shown(value)}")


def whole(
    value: object, what: str, *, low: int = 1, high: int | None = None, error: type[RelmcError] = ModelError
) -> int:
    """An integer from low to high. A float such as 1e6 will do."""
    if (isinstance(value, Integral) and not isinstance(value, bool)) or (
        isinstance(value, float) and value.is_integer()
    ):
        number = int(value)
        if low <= number and (high is None or number <= high):
            return number
    wanted = f"of at least {low}" if high is None else f"from {low} to {high}"
    raise error(f"{what} must be a whole number {wanted}, not {_shown(value)}")


def _shown(value: object) -> str:
    from reprlib import repr as brief

    return str(value) if isinstance(value, np.generic) else brief(value)
