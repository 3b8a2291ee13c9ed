"""The distributions of uncertain parameters as plain data."""

import math
import warnings
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

from relmc._errors import ModelError
from relmc._formats.model_file.behaviours import SCIPY, frozen_parameters, scipy_arguments
from relmc._formats.model_file.syntax import array, choice, keyed
from relmc._types import real
from relmc._uncertain import deviates
from relmc._uncertain.deviates import Deviate
from relmc._uncertain.public import USUAL_LEVEL, Uncertain, lognormal, number_of, quantity
from relmc._uncertain.varied import Varied

ANY: dict[str, Any] = {"low": -math.inf}
POSITIVE: dict[str, Any] = {"strict": True}
LARGEST_EXPONENT = 700  # short of where exp overflows


def _uniform_mean(low: float, high: float) -> float:
    if low > high:
        raise ModelError("'low' must not be above 'high'")
    return low / 2 + high / 2


def _lognormal_mean(mu: float, sigma: float) -> float:
    return math.exp(exponent) if (exponent := mu + sigma * sigma / 2) < LARGEST_EXPONENT else math.inf


class Law(NamedTuple):
    keys: dict[str, dict[str, Any]]  # its arguments in their order, each with its limits
    mean: Callable[..., float]


LAWS = {
    "lognormal": Law(
        {"mean": {}, "error_factor": {"low": 1}, "level": {"low": 0.5, "high": 1, "strict": True}},
        lambda mean, factor, level: mean,
    ),
    "exp-normal": Law({"mu": ANY, "sigma": {}}, _lognormal_mean),  # which the file calls lognormal too
    "normal": Law({"mean": ANY, "deviation": {}}, lambda mean, deviation: mean),
    "uniform": Law({"low": ANY, "high": ANY}, _uniform_mean),
    "gamma": Law({"shape": POSITIVE, "scale": POSITIVE}, lambda shape, scale: shape * scale),
    "beta": Law({"alpha": POSITIVE, "beta": POSITIVE}, lambda alpha, beta: alpha / (alpha + beta)),
}
NAMES = [*(law for law in LAWS if law != "exp-normal"), "histogram"]
KEYS = ["dist", "mean", "median", "error_factor", "level"]  # any of these shows a table to be a distribution


def read_distribution(given: dict[str, Any], name: str | None) -> Varied:
    """Its arguments are numbers by now, and may be uncertain themselves."""
    arguments = {key: value for key, value in given.items() if key != "dist"}
    law = given.get("dist", "lognormal")
    if isinstance(law, str) and law.startswith(SCIPY):
        return _of_scipy(law.removeprefix(SCIPY), arguments, name)
    try:
        law = choice(law, "distribution", NAMES)
    except ModelError as error:
        raise ModelError(f"{error.cause} (SciPy's are named as in 'scipy.triang')") from None
    if law == "histogram":
        return _histogram(arguments, name)
    if law == "lognormal" and arguments.keys() & {"mu", "sigma"}:
        law = "exp-normal"
    elif law == "lognormal":
        keyed(arguments, "a lognormal parameter", ["error_factor"], ["mean", "median", "level"])
        arguments.setdefault("level", USUAL_LEVEL)
        if "median" in arguments or "mean" not in arguments:
            if Varied in map(type, arguments.values()):
                raise ModelError("a lognormal parameter that rests on uncertain ones needs its mean, not its median")
            return lognormal(arguments.pop("mean", None), **arguments, name=name)
    keys, mean = LAWS[law]
    keyed(arguments, f"a {given.get('dist', law)} parameter", keys)
    numbers = tuple(quantity(arguments[key], repr(key), **limits) for key, limits in keys.items())
    return Varied(real(mean(*map(float, numbers)), "its mean", low=-math.inf), Deviate(name, law, numbers))


def _histogram(arguments: dict[str, Any], name: str | None) -> Varied:
    keyed(arguments, "a histogram", ["bounds", "values"])
    bounds, values = (
        [quantity(item, f"each of the {key}", low=-math.inf) for item in array(arguments[key], repr(key))]
        for key in ("bounds", "values")
    )
    widths = [high - low for low, high in pairwise(map(float, bounds))]
    if not values or len(widths) != len(values) or min(widths) <= 0:
        raise ModelError("a histogram needs rising 'bounds', and one of its 'values' between each two")
    mean = sum(width * float(value) for width, value in zip(widths, values, strict=True)) / sum(widths)
    bins = (number for pair in zip(bounds[1:], values, strict=True) for number in pair)
    return Varied(real(mean, "its mean", low=-math.inf), Deviate(name, "histogram", (bounds[0], *bins)))


def _of_scipy(law: str, arguments: dict[str, Any], name: str | None) -> Varied:
    family, checked = scipy_arguments(law, arguments, discrete=True)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # arguments that give no mean get an error of ours
            number: Varied = number_of(Uncertain(family(**checked), name))
    except (ArithmeticError, IndexError, MemoryError, RuntimeError, TypeError, ValueError):
        raise ModelError(f"{SCIPY}{law} does not take these arguments, or has no finite mean with them") from None
    return number


def distribution_data(deviate: Deviate) -> dict[str, Any]:
    """Arguments that are uncertain themselves stay as they are."""
    if deviate.law == deviates.SCIPY:
        if found := frozen_parameters(deviate.distribution):
            return {"dist": SCIPY + found[0], **found[1]}
        kind = type(getattr(deviate.distribution, "dist", deviate.distribution)).__name__
        raise ModelError(f"the model file holds the frozen distributions of scipy.stats, not this {kind}")
    numbers = deviate.arguments
    if deviate.law == "histogram":
        return {"dist": "histogram", "bounds": [numbers[0], *numbers[1::2]], "values": list(numbers[2::2])}
    data: dict[str, Any] = {"dist": deviate.law.replace("exp-normal", "lognormal")}
    data |= zip(LAWS[deviate.law].keys, numbers, strict=True)
    read_distribution(data, None)  # other formats allow arguments that this one could not read back
    return {key: value for key, value in data.items() if (key, value) != ("level", USUAL_LEVEL)}
