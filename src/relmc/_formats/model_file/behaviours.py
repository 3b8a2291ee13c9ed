"""Behaviours as plain data."""

import math
from dataclasses import fields
from typing import Any

import numpy as np

from relmc._errors import ModelError
from relmc._formats.model_file.syntax import choice, keyed, table
from relmc._laws.lives import Life
from relmc._laws.scipy_lives import SciPyLife, as_life
from relmc._laws.standard import Exponential, Fixed, Gamma, Lognormal, PiecewiseRate, Uniform, Weibull
from relmc._model.behaviours import Behaviour, Repairable, TimeDependent, as_behaviour
from relmc._model.upkeep import Maintained, ProofTest, Replacement
from relmc._types import real
from relmc._uncertain.public import quantity
from relmc._uncertain.varied import Operation, Varied, Within, unlimited

LIVES: dict[str, Any] = {
    "exponential": Exponential,
    "weibull": Weibull,
    "lognormal": Lognormal,
    "gamma": Gamma,
    "uniform": Uniform,
    "fixed": Fixed,
    "piecewise-rate": PiecewiseRate,
}
LIFE_NAMES = {kind: name for name, kind in LIVES.items()}
SCIPY = "scipy."
TYPED_DIGITS = 10  # a number with more was worked out, not typed
LIFE_KEYS = ("failure_rate", "mttf", "life")
REPAIR_KEYS = ("repair_rate", "mttr", "repair")
UPKEEP_KEYS = ("test", "replace", "restoration", "age")


def read_behaviour(value: Any) -> Behaviour:
    if isinstance(value, int | float):
        return quantity(value, "a probability", high=1)
    if not (isinstance(value, dict) and len(value) == 1 and "q" in value):
        keyed(value, "a behaviour", [], ["q", *LIFE_KEYS, *REPAIR_KEYS, *UPKEEP_KEYS])
    if "q" in value:
        if len(value) > 1:
            raise ModelError("has a probability 'q', which goes with no life and no repair or upkeep")
        return quantity(value["q"], "the probability 'q'", high=1)
    life, repair = _one_of(value, *LIFE_KEYS), _one_of(value, *REPAIR_KEYS)
    if life is None:
        raise ModelError("a behaviour needs 'q', 'failure_rate' or 'life', or the mean life 'mttf'")
    if upkeep := {key: value[key] for key in UPKEEP_KEYS if key in value}:
        if "test" in upkeep:
            upkeep["test"] = ProofTest(
                **keyed(upkeep["test"], "a test", ["interval"], ["first", "duration", "coverage"])
            )
        if "replace" in upkeep:
            upkeep["replace"] = Replacement(
                **keyed(upkeep["replace"], "a replacement", [], ["age", "every", "duration"])
            )
        return as_behaviour(Maintained(life, repair, **upkeep))
    return life if repair is None else as_behaviour(Repairable(life, repair))


def _one_of(given: dict[str, Any], rate: str, mean: str, law: str) -> Life | None:
    if len(keys := [key for key in (rate, mean, law) if key in given]) > 1:
        raise ModelError(f"give {keys[0]!r} or {keys[1]!r}, not both")
    if mean in given:
        return Exponential(1 / quantity(given[mean], repr(mean), strict=True))
    if rate in given:
        return Exponential(quantity(given[rate], repr(rate)))
    return read_life(table(given[law], repr(law)), law) if law in given else None


def read_life(given: dict[str, Any], key: str) -> Life:
    if "dist" not in given:
        keyed(given, repr(key), ["dist"], {field.name: None for kind in LIVES.values() for field in fields(kind)})
    name = given["dist"]
    parameters = {key: value for key, value in given.items() if key != "dist"}
    if isinstance(name, str) and name.startswith(SCIPY):
        return _scipy_life(name.removeprefix(SCIPY), parameters)
    kind = LIVES[choice(name, "distribution", LIVES)]
    life: Life = kind(**keyed(parameters, f"the {name} distribution", [field.name for field in fields(kind)]))
    return life


def _scipy_life(name: str, parameters: dict[str, Any]) -> Life:
    family, arguments = scipy_arguments(name, parameters, discrete=False)
    life = as_life(family(**arguments))
    assert life is not None
    return life


def scipy_arguments(name: str, given: dict[str, Any], *, discrete: bool) -> tuple[Any, dict[str, float]]:
    """The family of this name, which may be `discrete`, and its arguments once they are checked."""
    from scipy import stats

    kinds = (stats.rv_continuous, stats.rv_discrete) if discrete else stats.rv_continuous
    families = {key: value for key, value in vars(stats).items() if isinstance(value, kinds)}
    family = families[choice(name, "SciPy distribution", families)]
    keyed(given, SCIPY + name, _shapes(family), ["loc"] if isinstance(family, stats.rv_discrete) else ["loc", "scale"])
    for key in (key for key, value in given.items() if isinstance(value, Varied)):
        raise ModelError(f"{key!r} of {SCIPY}{name} cannot be uncertain; that of one of relmc's distributions can")
    return family, {key: real(value, repr(key), low=-math.inf) for key, value in given.items()}


def _shapes(family: Any) -> list[str]:
    return str(family.shapes or "").replace(",", " ").split()


def scipy_parameters(life: SciPyLife) -> tuple[str, dict[str, float]] | None:
    return frozen_parameters(life.distribution)


def frozen_parameters(frozen: Any) -> tuple[str, dict[str, float]] | None:
    """The name and parameters of a frozen distribution of SciPy's own."""
    from scipy import stats

    family: Any = getattr(frozen, "dist", None)
    if family is None or type(getattr(stats, str(family.name), None)) is not type(family):
        return None
    given = dict(zip([*_shapes(family), "loc", "scale"], frozen.args, strict=False)) | frozen.kwds
    if any(np.ndim(value) for value in given.values()):
        return None
    return frozen.dist.name, {key: float(value) for key, value in given.items()}


def behaviour_data(behaviour: Behaviour) -> dict[str, Any]:
    if isinstance(behaviour, float):
        return {"q": behaviour}
    if isinstance(behaviour, TimeDependent):
        raise ModelError("the model file cannot hold a function of time; give its probability at one time instead")
    if isinstance(behaviour, Repairable):
        return _life_data(behaviour.life, *LIFE_KEYS) | _life_data(behaviour.repair, *REPAIR_KEYS)
    if isinstance(behaviour, Maintained):
        repair = _life_data(behaviour.repair, *REPAIR_KEYS) if behaviour.repair else {}
        return _life_data(behaviour.life, *LIFE_KEYS) | repair | _upkeep_data(behaviour)
    return _life_data(behaviour, *LIFE_KEYS)


def _upkeep_data(behaviour: Maintained) -> dict[str, Any]:
    data = _unless_usual({"restoration": behaviour.restoration, "age": behaviour.age}, {"restoration": 1, "age": 0})
    if behaviour.test:
        usual = {"first": behaviour.test.interval, "duration": 0, "coverage": 1}
        data["test"] = _unless_usual(vars(behaviour.test), usual)
    if behaviour.replace:
        data["replace"] = _unless_usual(vars(behaviour.replace), {"age": None, "every": None, "duration": 0})
    return data


def _unless_usual(values: dict[str, Any], usual: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key not in usual or value != usual[key]}


def _short(value: float) -> float:
    return float(f"{value:.{TYPED_DIGITS}g}")


def _life_data(life: Any, rate: str, mean: str, law: str) -> dict[str, Any]:
    if type(life) is Exponential and isinstance(life.rate, Varied):
        return {mean: time} if (time := _mean_time_in(life.rate)) else {rate: life.rate}
    if type(life) is Exponential:
        # A mean of 3000 is better read than a rate of 0.0003333333333333333, and gives the same bits back.
        round_mean = _short(life.mean)
        by_mean = _short(life.rate) != life.rate and 1 / round_mean == life.rate
        return {mean: round_mean} if by_mean else {rate: life.rate}
    return {law: law_data(life)}


def _mean_time_in(rate: Varied) -> Varied | None:
    """The uncertain mean, of a rate that was given by one."""
    term = getattr(unlimited(rate), "term", None)
    if isinstance(term, Operation) and term.function is np.divide and term.arguments[0] == 1:
        time = term.arguments[1]
        if isinstance(time, Varied) and time.term == Within((unlimited(time),), 0, math.inf, True, ""):
            return time
    return None


def law_data(life: Any) -> dict[str, Any]:
    if type(life) in LIFE_NAMES:
        parameters = {key: list(value) if isinstance(value, tuple) else value for key, value in vars(life).items()}
        return {"dist": LIFE_NAMES[type(life)], **parameters}
    if isinstance(life, SciPyLife) and (found := scipy_parameters(life)):
        return {"dist": SCIPY + found[0], **found[1]}
    kind = type(getattr(life, "distribution", life)).__name__
    raise ModelError(f"the model file holds relmc's distributions and the frozen ones of scipy.stats, not this {kind}")
