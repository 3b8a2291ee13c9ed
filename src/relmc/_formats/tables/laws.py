"""From the numbers of one row to a behaviour."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

from relmc._errors import ModelError
from relmc._formats.plausibility import down_share
from relmc._formats.tables.roles import FAILURES, in_words
from relmc._laws.lives import Life
from relmc._laws.scipy_lives import as_life
from relmc._laws.standard import Exponential, Gamma, Lognormal, Weibull
from relmc._model.behaviours import Behaviour, Repairable, as_behaviour
from relmc._model.upkeep import Maintained
from relmc._types import real, whole

Values = Mapping[str, Decimal]
TOLERANCE = Decimal("0.01")  # between two columns that say the same, one of them rounded
LARGEST_MU = 30  # e^30 seconds are 300,000 years, so a larger one is a mean and no logarithm
CHANCES = ("probability", "reliability")
LAWS = {"exp": "exponential", "expon": "exponential", "constant": "exponential", "constantrate": "exponential"}
LAWS |= {"lognorm": "lognormal", "logn": "lognormal", "wbl": "weibull"}
FAMILIES = {"exponential", "weibull", "gamma", "lognormal", "normal", "loglogistic", "gumbel", "rayleigh", "erlang"}


@lru_cache(maxsize=64)
def law_named(key: str) -> str:
    """From a squeezed cell, such as that of "3P-Weibull"."""
    name = re.sub(r"([123]|one|two|three)p(arameters?|aram)?|distribution|[23]$", "", key)
    return LAWS.get(name, name)


def behaviour_of(values: Values, law: str, before: Behaviour | None) -> Behaviour:
    """A life alone keeps the repair from `before`, a repair alone the life, and either the upkeep."""
    if "stages" in values and values.keys() & FAILURES not in ({"failure_rate"}, {"mttf"}):
        raise ModelError("its stages need, in the same row, either the failure rate of each or the MTTF of them all")
    if any(role in values for role in CHANCES):
        return _probability(values, law)
    life = _life(values, law)
    repair: Life | None = _exponential(values, "repair_rate", "mttr")
    if isinstance(before, Repairable | Maintained):
        life, repair = life or before.life, repair or before.repair
    if life is None and not isinstance(before, Life):
        raise ModelError("has a repair and no life; add its failure rate, MTTF, or shape and scale")
    if isinstance(before, Maintained):
        behaviour = as_behaviour(replace(before, life=life or before.life, repair=repair))
    else:
        behaviour = as_behaviour(Repairable(life or before, repair) if repair else life or before)
    if "mission_time" not in values:
        return behaviour
    if not isinstance(behaviour, Life):
        raise ModelError(
            "has a mission time and a repair or upkeep, which do not go together; "
            "for a component that is repaired, ask about that time with --time and set the column aside"
        )
    return float(behaviour.cdf(float(values["mission_time"])))


def _probability(values: Values, law: str) -> Behaviour:
    given = "probability" if "probability" in values else "reliability"
    q = values["probability"] if given == "probability" else 1 - values["reliability"]
    if (working := values.get("reliability")) is not None and not _agrees(1 - working, q, working):
        raise ModelError(f"its probability of failure may be {q} or, from its reliability, {1 - working}")
    others = {role: value for role, value in values.items() if role not in CHANCES}
    if not others.keys() - {"mission_time"}:
        return float(q)
    if _exponential(others, "failure_rate", "mttf") and others.keys() & {"repair_rate", "mttr", "mission_time"}:
        fuller = behaviour_of(others, "" if "mission_time" in others else law, None)
        implied = fuller if isinstance(fuller, float) else down_share(fuller)
        if implied is not None and _agrees(q, Decimal(implied), values[given]):
            return fuller
    other = next(role for role in others if role != "mission_time")
    raise ModelError(
        f"may follow its {given} or its {other}; if they are two ways to fail, make each a component; "
        "if one comes from the other, choose with --column KIND=HEADER"
    )


def _agrees(rounded: Decimal, q: Decimal, written: Decimal) -> bool:
    rounding = Decimal(10) ** min(int(written.as_tuple().exponent), 0) / 2
    return abs(rounded - q) <= TOLERANCE * q + min(rounding, TOLERANCE)


def _exponential(values: Values, rate: str, mean: str) -> Exponential | None:
    if mean not in values:
        return Exponential(float(values[rate])) if rate in values else None
    implied = 1 / real(float(values[mean]), f"the {mean.upper()}", strict=True)
    if rate in values and abs(values[rate] * values[mean] - 1) > TOLERANCE:
        raise ModelError(f"its {rate} may be {float(values[rate]):g} or, from its {mean.upper()}, {implied:g}")
    return Exponential(float(values.get(rate, implied)))


def _life(values: Values, law: str) -> Life | None:
    constant = _exponential(values, "failure_rate", "mttf")
    life: Life | None = constant
    if "stages" in values:
        life = _staged(values, law)
    elif values.keys() & {"mu", "sigma"}:
        life = _lognormal(values, law)
    elif values.keys() & {"shape", "scale"}:
        life = _shaped(values, law)
    elif law not in ("", "exponential"):
        raise ModelError(
            f"a rate or a mean gives an exponential time, not one that is {law!r}; "
            "if that is the uncertainty of the rate, set its column aside with --column ignore=HEADER"
        )
    if not values.get("location"):
        return life
    if life is None or (life is constant and (law != "exponential" or "mttf" in values)):
        raise ModelError("a location goes with a shape and a scale, mu and sigma, or the rate of an 'exponential' life")
    return _shifted(life, real(float(values["location"]), "the location"))


def _staged(values: Values, law: str) -> Life:
    if law not in ("", "exponential", "erlang", "gamma"):
        raise ModelError(f"stages give an Erlang life, not one that is {law!r}")
    stages = whole(float(values["stages"]), "the number of stages")
    if "mttf" in values:
        return Gamma(stages, float(values["mttf"]) / stages)
    return Gamma(stages, 1 / real(float(values["failure_rate"]), "the failure rate of a stage", strict=True))


def _shaped(values: Values, law: str) -> Life:
    if law not in ("", "weibull", "gamma"):
        raise ModelError(f"a shape and a scale give a Weibull or a gamma life, not one that is {law!r}")
    kind = Gamma if law == "gamma" else Weibull
    if law and values.keys() & {"shape", "scale", "mttf", "failure_rate", "location"} == {"shape", "mttf"}:
        shape = float(values["shape"])
        return kind(shape, float(values["mttf"]) / kind(shape, 1).mean)
    if values.keys() & {"failure_rate", "mttf"}:
        raise ModelError(
            "may have a constant rate, or a shape and a scale; if one comes from the other, choose with --column"
        )
    if not values.keys() >= {"shape", "scale"}:
        raise ModelError("needs both a shape and a scale")
    return kind(float(values["shape"]), float(values["scale"]))


def _lognormal(values: Values, law: str) -> Life:
    if not law:
        raise ModelError(
            "mu and sigma may be those of the time or of its logarithm; "
            "for the second, add a column 'distribution' that says lognormal"
        )
    if law != "lognormal":
        raise ModelError(f"mu and sigma give a lognormal life, not one that is {law!r}; the model file holds others")
    if other := next((role for role in ("failure_rate", "mttf", "shape", "scale") if role in values), None):
        raise ModelError(f"may follow its {in_words(other)}, or mu and sigma; a table's repairs are exponential")
    if not values.keys() >= {"mu", "sigma"}:
        raise ModelError("needs both mu and sigma")
    if values["mu"] > LARGEST_MU:
        raise ModelError(
            "its mu is too large for the mean of a logarithm; mu and sigma are not those of the time itself"
        )
    return Lognormal(float(values["mu"]), float(values["sigma"]))


def _shifted(life: Life, location: float) -> Life:
    from scipy import stats

    match life:
        case Weibull(shape, scale):
            shifted = as_life(stats.weibull_min(shape, loc=location, scale=scale))
        case Gamma(shape, scale):
            shifted = as_life(stats.gamma(shape, loc=location, scale=scale))
        case Lognormal(mu, sigma):
            shifted = as_life(stats.lognorm(sigma, loc=location, scale=math.exp(mu)))
        case _:
            shifted = as_life(stats.expon(loc=location, scale=life.mean)) if life.mean < math.inf else life
    assert shifted is not None
    return shifted
