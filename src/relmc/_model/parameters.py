"""A model's numbers by the keys of the model file, and copies of the model in which one of them differs."""

import math
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, Literal, NamedTuple

from relmc._errors import ModelError, OptionError, some, suggestion
from relmc._laws.lives import Life
from relmc._laws.standard import Exponential, Fixed, Gamma, Lognormal, Uniform, Weibull
from relmc._model.behaviours import Behaviour, Repairable, as_maintained, repair_of
from relmc._model.common_cause import CommonCause, lowest_level
from relmc._model.model import Model, keywords_of
from relmc._model.upkeep import Maintained, ProofTest
from relmc._types import real

Dimension = Literal["time", "rate"] | None
Setter = Callable[[float], Any]  # gives a copy of some part of a model, with this value
Finder = Callable[[Any], Setter | None]  # None if that part has no such number
COPY_NUMBER = re.compile(r"-\d+\Z")
LAWS = Exponential, Weibull, Lognormal, Gamma, Uniform, Fixed
LAW_KEYS: dict[str, Dimension] = {
    "rate": "rate",
    **dict.fromkeys(["scale", "low", "high", "value"], "time"),
    **dict.fromkeys(["shape", "mu", "sigma"]),
}


class Key(NamedTuple):
    find: Finder
    dimension: Dimension = None
    groups: str | None = None  # the model's keyword for the groups that have it, if components do not
    is_common: bool = False  # to all members of a common-cause group


def _field(name: str) -> Finder:
    def find(part: Any) -> Setter | None:
        has_it = getattr(part, name, None) is not None
        return (lambda value: replace(part, **{name: value})) if has_it else None

    return find


def _inside(name: str, inner: Finder) -> Finder:
    def find(part: Any) -> Setter | None:
        own = getattr(part, name)
        if own is None or (setter := inner(own)) is None:
            return None
        return lambda value: replace(part, **{name: setter(value)})

    return find


def _with_life(inner: Finder) -> Finder:
    def find(behaviour: Behaviour) -> Setter | None:
        return inner(as_maintained(behaviour)) if isinstance(behaviour, Life | Repairable | Maintained) else None

    return find


def _of_law(name: str) -> Finder:
    return lambda law: _field(name)(law) if type(law) in LAWS and name in {key.name for key in fields(law)} else None


def _stretched(law: Life, mean: float) -> Life:
    """The law of the same shape that has this mean."""
    if isinstance(law, Fixed):
        return Fixed(mean)
    mean = real(mean, "a mean time", strict=True)
    match law:
        case Exponential():
            return Exponential(1 / mean)
        case Weibull() | Gamma():
            return replace(law, scale=law.scale * mean / law.mean)
        case Lognormal():
            return replace(law, mu=math.log(mean) - law.sigma**2 / 2)
        case Uniform():
            return Uniform(law.low * mean / law.mean, law.high * mean / law.mean)
    raise ModelError("only relmc's own distributions, PiecewiseRate aside, can be stretched to another mean")


def _mean(law: Life) -> Setter:
    return partial(_stretched, law)


def _probability(behaviour: Behaviour) -> Setter | None:
    return float if isinstance(behaviour, float) else None


def _interval(test: ProofTest) -> Setter:
    """The first test keeps its place within the interval, so that staggered tests stay staggered."""
    return lambda value: replace(test, interval=value, first=test.first / test.interval * value)


def _period(name: str) -> Finder:
    """An infinite one is no replacement at all."""

    def find(plan: Any) -> Setter | None:
        setter = _field(name)(plan)
        return setter and (lambda value: None if value == math.inf else setter(value))

    return find


def _restoration(behaviour: Maintained) -> Setter | None:
    return _field("restoration")(behaviour) if behaviour.repair or behaviour.test else None


def _beta(group: CommonCause) -> Setter | None:
    starts_with_beta = lowest_level(group.model) == 2
    return (lambda value: replace(group, factors=(value, *group.factors[1:]))) if starts_with_beta else None


def _only_factor(group: CommonCause) -> Setter | None:
    return _beta(group) if len(group.factors) == 1 else None


def _own(name: str, inner: Finder, dimension: Dimension = None, *, is_common: bool = False) -> Key:
    return Key(_with_life(_inside(name, inner)), dimension, is_common=is_common or name == "life")


KEYS = {
    "q": Key(_probability, is_common=True),
    "failure_rate": _own("life", _of_law("rate"), "rate"),
    "mttf": _own("life", _mean, "time"),
    "repair_rate": _own("repair", _of_law("rate"), "rate"),
    "mttr": _own("repair", _mean, "time"),
    "restoration": Key(_with_life(_restoration)),
    "age": Key(_with_life(_field("age")), "time"),
    "test.interval": _own("test", _interval, "time"),
    "test.first": _own("test", _field("first"), "time"),
    "test.duration": _own("test", _field("duration"), "time"),
    "test.coverage": _own("test", _field("coverage"), is_common=True),
    "replace.age": _own("replace", _period("age"), "time"),
    "replace.every": _own("replace", _period("every"), "time"),
    "replace.duration": _own("replace", _field("duration"), "time"),
    **{f"{law}.{key}": _own(law, _of_law(key), kind) for law in ("life", "repair") for key, kind in LAW_KEYS.items()},
    "spares.running": Key(_field("running"), groups="spares"),
    "spares.dormancy": Key(_field("dormancy"), groups="spares"),
    "spares.start_failure": Key(_field("start_failure"), groups="spares"),
    "stock.count": Key(_field("count"), groups="stock"),
    "stock.lead_time": Key(_inside("lead_time", _mean), "time", groups="stock"),
    "common_cause.factors": Key(_only_factor, groups="common_cause"),
    "common_cause.beta": Key(_beta, groups="common_cause"),
    "beta": Key(_beta, groups="common_cause"),
}


@dataclass(frozen=True)
class Parameter:
    """`model_at` gives the model for a value, in which the `components` or their groups differ."""

    model_at: Callable[[float], Model]
    components: tuple[str, ...] = ()
    dimension: Dimension = None


def components_called(name: str, known: Collection[str]) -> list[str]:
    """The component of that name, or else the counted copies that have it as their stem."""
    if name in known:
        return [name]
    return [other for other in known if COPY_NUMBER.sub("", other) == name]


def no_component(name: str, known: Collection[str]) -> str:
    stems = [COPY_NUMBER.sub("", other) for other in known]
    return f"{name!r} is not a component{suggestion(name, [*stems, *known])}"


def parameter_of(model: Model, name: str) -> Parameter:
    """`name` is a key, perhaps after some components and a dot. Their names may hold dots too."""
    if name == "crews" and _has_repairs(model):
        return Parameter(partial(_with_crews, model))
    if name == "crews":
        raise OptionError("cannot sweep 'crews': no component has a repair that takes a crew")
    endings = [key for key in KEYS if name == key or name.endswith(f".{key}")]
    if not endings:
        raise OptionError(f"unknown parameter {name!r}{_offer(model, name)}")
    ending = max(endings, key=len)
    key = KEYS[ending]
    names = list(model.components) if name == ending else _named(model, name.removesuffix(f".{ending}"), name)
    found = _of_groups(model, key, key.groups, names) if key.groups else _of_components(model, key, names)
    if found.components:
        return found
    lacking = "the model has no" if name == ending else f"{name.removesuffix(f'.{ending}')!r} has no"
    usable = some(_keys_of(model, names), len(KEYS)) or "nothing to sweep"
    raise OptionError(f"cannot sweep {name!r}: {lacking} {ending!r}; it has {usable}")


def _has_repairs(model: Model) -> bool:
    return any(map(repair_of, model.components.values()))


def _keys_of(model: Model, names: Collection[str]) -> list[str]:
    """Each of the numbers that these components have, by its usual key."""
    known = model.components
    behaviours = {id(known[name]): known[name] for name in names}.values()

    def is_had(key: Key) -> bool:
        return any(map(key.find, _groups_with(model, key.groups, names) if key.groups else behaviours))

    synonyms = "life.rate", "repair.rate", "common_cause.factors", "beta"
    crews = ["crews"] if len(names) == len(known) and _has_repairs(model) else []
    return [*crews, *(name for name, key in KEYS.items() if name not in synonyms and is_had(key))]


def _offer(model: Model, name: str) -> str:
    parts = name.split(".")
    for ending in (".".join(parts[start:]) for start in range(len(parts))):
        if (offer := suggestion(ending, ["crews", *KEYS])).endswith("?"):
            return offer
    return f"; the model has {some(_keys_of(model, model.components), len(KEYS)) or 'nothing to sweep'}"


def _named(model: Model, listed: str, parameter: str) -> list[str]:
    known = model.components
    found = []
    for name in [listed] if components_called(listed, known) else map(str.strip, listed.split(",")):
        if not (called := components_called(name, known)):
            raise OptionError(f"cannot sweep {parameter!r}: {no_component(name, known)}")
        found += called
    return list(dict.fromkeys(found))


def _groups_with(model: Model, kind: str, names: Iterable[str]) -> list[Any]:
    wanted = set(names)
    return [group for group in getattr(model, kind) if not wanted.isdisjoint(group.components)]


def _remade(model: Model, **changes: Any) -> Model:
    return Model(model.system, model.components, **keywords_of(model) | changes)


def _with_crews(model: Model, crews: float) -> Model:
    return _remade(model, crews=None, priority=()) if crews == math.inf else _remade(model, crews=crews)


def _of_groups(model: Model, key: Key, kind: str, names: list[str]) -> Parameter:
    setters = {group: setter for group in _groups_with(model, kind, names) if (setter := key.find(group))}

    def model_at(value: float) -> Model:
        groups = [setters[group](value) if group in setters else group for group in getattr(model, kind)]
        return _remade(model, **{kind: groups})

    return Parameter(model_at, tuple(name for group in setters for name in group.components), key.dimension)


def _of_components(model: Model, key: Key, names: list[str]) -> Parameter:
    known = model.components
    if key.is_common:
        names = [*names, *(name for group in _groups_with(model, "common_cause", names) for name in group.components)]
    # Components that share a behaviour go on sharing one, which is then solved once.
    setters = {id(known[name]): key.find(known[name]) for name in names}
    wanted = set(names)
    changed = tuple(name for name in known if name in wanted and setters[id(known[name])])

    def model_at(value: float) -> Model:
        made = {identity: setter(value) for identity, setter in setters.items() if setter}
        return model.with_components({name: made[id(known[name])] for name in changed})

    return Parameter(model_at, changed, key.dimension)
