"""A system together with how its components behave."""

import copy
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmc._errors import ModelError, some, suggestion
from relmc._laws.lives import Life
from relmc._model.behaviours import Behaviour, Repairable, as_behaviour, as_maintained, repair_of
from relmc._model.common_cause import CommonCause
from relmc._model.dependence import JointLives, LoadSharing, Spares, Stock
from relmc._model.groups import check_groups
from relmc._model.outcomes import Outcome
from relmc._model.upkeep import Maintained
from relmc._naming import public
from relmc._systems.base import System, distinct_names, with_named
from relmc._types import whole
from relmc._uncertain.public import Uncertain, quantity
from relmc._uncertain.varied import Varied, substituted, varied_in
from relmc._units import as_time_unit

NUMBERED = "_behaviours", "_spares", "_load_sharing", "_common_cause", "_stock", "_frequency"  # may be uncertain


@public
class Model:
    """A system and its components' behaviours.

    Parameters
    ----------
    system : System
        Which sets of failed components fail the whole.
    components : behaviour, sequence, mapping or JointLives
        One behaviour for all, a sequence in the order of `system.components`, or a mapping by name. A behaviour is
        a failure probability, a life distribution, `Repairable`, `Maintained` or `TimeDependent`. Beside lives, a
        probability is that of being failed from time 0 and for good; otherwise the component never fails.
    default : behaviour, optional
        For the components that a mapping leaves out.
    crews : int, optional
        Limits the repairs under way at once. A repair is never interrupted.
    priority : sequence of names, optional
        Waiting components that are served first, in this order. The rest are served first come, first served.
    spares : sequence of Spares, optional
        Groups in which some members stand by.
    load_sharing : sequence of LoadSharing, optional
        Groups whose members age faster while others are down.
    common_cause : sequence of CommonCause, optional
        Groups whose members can fail together.
    stock : sequence of Stock, optional
        Groups whose repairs need a part from a shared shelf.
    stop_when_down : bool, default False
        Nothing ages or fails while the system is down.
    copula : callable, optional
        `copula(rng, count)` returns dependent uniforms (count, components) that are turned into the lives.
    name : str, optional
        The name that results carry.
    time_unit : str, optional
        The unit of every time and rate in the model, and of the times asked about: "s", "min", "h", "d", "wk", "mo"
        or "y", or a word such as "hours". It changes no number; results are labelled with it.
    labels : mapping, optional
        What each component is, in words. Results show them beside the names.
    initiating_frequency : float or Uncertain, optional
        Makes the model one sequence of an event tree: the system is then a condition, asked about each time that an
        initiating event of this frequency happens. `failure_frequency` is the product, and nothing else changes.
    frequency_unit : str, optional
        The unit of time that this frequency counts in, such as "y". The `time_unit` says nothing of it.

    Notes
    -----
    Any number of a behaviour or a group that need not be whole may be `Uncertain`. The model's attributes show it at
    its mean, and its copies by `with_components` and `with_ages` keep it uncertain.

    Examples
    --------
    >>> import relmc
    >>> pair = relmc.Model(relmc.parallel("duty", "standby"), relmc.Repairable(1e-3, 0.1), time_unit="hours")
    >>> pair.time_unit
    'h'
    """

    def __init__(
        self,
        system: System,
        components: Any,
        *,
        default: Any = None,
        crews: int | None = None,
        priority: Iterable[Hashable] = (),
        spares: Iterable[Spares] = (),
        load_sharing: Iterable[LoadSharing] = (),
        common_cause: Iterable[CommonCause] = (),
        stock: Iterable[Stock] = (),
        stop_when_down: bool = False,
        copula: Callable[["np.random.Generator", int], ArrayLike] | None = None,
        name: str | None = None,
        time_unit: str | None = None,
        labels: Mapping[Any, str] | None = None,
        initiating_frequency: float | Uncertain | None = None,
        frequency_unit: str | None = None,
    ) -> None:
        if not isinstance(system, System):
            raise ModelError(f"expected a system, such as a FaultTree or a Network, not {type(system).__name__}")
        if hasattr(components, "items"):
            components = {str(key): value for key, value in components.items()}
            system = with_named(system, components)
        elif default is not None:
            raise ModelError("a default goes with components given by name")
        self._system = system
        self._name = name
        self._copula = copula
        self._time_unit = None if time_unit is None else as_time_unit(time_unit)
        self._notes: tuple[str, ...] = ()
        self._joint = components if isinstance(components, JointLives) else None
        self._behaviours = () if self._joint else _aligned(system.components, components, default)
        self._crews = None if crews is None else whole(crews, "the number of crews")
        self._priority = distinct_names(priority, "the priority list", may_be_empty=True)
        self._spares = _groups(spares, Spares)
        self._load_sharing = _groups(load_sharing, LoadSharing)
        self._common_cause = _groups(common_cause, CommonCause)
        self._stock = _groups(stock, Stock)
        if not isinstance(stop_when_down, bool | np.bool_):
            raise ModelError(f"stop_when_down must be true or false, not {type(stop_when_down).__name__}")
        self._stop_when_down = bool(stop_when_down)
        self._over_time: Callable[[Model], Model | None] | None = None
        self._labels = _labels(labels)
        self._frequency = None
        if initiating_frequency is not None:
            self._frequency = quantity(initiating_frequency, "an initiating frequency")
        self._frequency_unit = None if frequency_unit is None else as_time_unit(frequency_unit)
        self._outcome: Outcome | None = None
        self._check_dependence()
        self._template: Model | None = None
        if next(varied_in(self._numbered_parts()), None) is not None:
            self._template = copy.copy(self)
            self._substitute(float)

    def _numbered_parts(self) -> list[Any]:
        return [*self._behaviours, *(getattr(self, part) for part in NUMBERED[1:])]

    def _substitute(self, value_of: Callable[[Varied], float]) -> None:
        done: dict[int, Any] = {}
        parts = [getattr(self, part) for part in NUMBERED]  # held, since `done` knows them by their addresses
        for name, part in zip(NUMBERED, parts, strict=True):
            setattr(self, name, substituted(part, value_of, done))

    def _check_dependence(self) -> None:
        if self._priority and self._crews is None:
            raise ModelError("a priority list needs a number of crews")
        groups = [*self._spares, *self._load_sharing, *self._common_cause, *self._stock]
        if self._copula is not None and not callable(self._copula):
            raise ModelError("a copula must be a function of a generator and a count")
        is_plain = not (groups or self._stop_when_down) and all(isinstance(b, Life) for b in self._behaviours)
        if (self._joint or self._copula) and not is_plain:
            raise ModelError(
                "joint lives and copulas need plain lives: no probabilities, repair, spares or load sharing, and no "
                "upkeep, common cause or stopping"
            )
        if self._joint and self._copula:
            raise ModelError("give joint lives or a copula, not both")
        if groups or self._priority:
            check_groups(self.components, self._priority, groups, stops=self._stop_when_down)

    @property
    def system(self) -> System:
        """Which sets of failed components fail the whole."""
        return self._system

    @property
    def components(self) -> Mapping[str, Behaviour]:
        """Each component's behaviour, by name; empty under `JointLives`."""
        return MappingProxyType(dict(zip(self._system.components, self._behaviours, strict=False)))

    @property
    def crews(self) -> int | None:
        """The most repairs that can be under way at once; None for no limit."""
        return self._crews

    @property
    def priority(self) -> tuple[str, ...]:
        """The components that a crew serves first, in that order."""
        return self._priority

    @property
    def spares(self) -> tuple[Spares, ...]:
        """The groups in which some members stand by."""
        return self._spares

    @property
    def load_sharing(self) -> tuple[LoadSharing, ...]:
        """The groups whose members age faster while others are down."""
        return self._load_sharing

    @property
    def common_cause(self) -> tuple[CommonCause, ...]:
        """The groups whose members can fail together."""
        return self._common_cause

    @property
    def stock(self) -> tuple[Stock, ...]:
        """The groups whose repairs need a part from a shared shelf."""
        return self._stock

    @property
    def stop_when_down(self) -> bool:
        """Whether nothing ages or fails while the system is down."""
        return self._stop_when_down

    @property
    def name(self) -> str | None:
        """The top event or sequence, for a model that was read from a file."""
        return self._name

    @property
    def time_unit(self) -> str | None:
        """The symbol of the unit of all times and rates, such as "h"; None if it is not known."""
        return self._time_unit

    @property
    def labels(self) -> Mapping[str, str]:
        """What components are, in words, for those that have a label."""
        return MappingProxyType(self._labels)

    @property
    def initiating_frequency(self) -> float | None:
        """That of the initiating event, for one sequence of an event tree; None for any other model."""
        return self._frequency

    @property
    def frequency_unit(self) -> str | None:
        """The symbol of the unit of time that the initiating frequency counts in; None if none is stated."""
        return self._frequency_unit

    @property
    def notes(self) -> tuple[str, ...]:
        """How `load` read each table: which columns it used as what, in which units, and which it did not use.

        Examples
        --------
        >>> import pathlib
        >>> import relmc
        >>> _ = pathlib.Path("links.csv").write_text("from,to,availability\\nA,B,0.99\\nB,C,0.98\\n")
        >>> print(*relmc.load("links.csv", terminals="all").notes)
        links.csv, line 1: read 'from', 'to', 'availability' as reliability
        """
        return self._notes

    def with_components(self, components: Mapping[Any, Any]) -> "Model":
        """A copy in which some components behave otherwise. It shares the compiled system.

        Parameters
        ----------
        components : mapping
            The new behaviours, by name.

        Returns
        -------
        Model
            This one is left as it is.

        Examples
        --------
        >>> import relmc
        >>> pair = relmc.Model(relmc.parallel("a", "b"), 0.1)
        >>> print(relmc.failure_probability(pair.with_components({"a": 1.0})))
        0.1 (exact)
        """
        changed = {str(key): value for key, value in components.items()}
        template = template_of(self)
        model = Model(self._system, {**template.components, **changed}, **keywords_of(template))
        model._outcome = self._outcome
        return model

    def with_ages(self, ages: Mapping[Any, float]) -> "Model":
        """A copy in which some components have these ages at time 0, when they are known to work.

        Parameters
        ----------
        ages : mapping
            The present ages, by name. The others keep theirs.

        Returns
        -------
        Model
            Every question about time then looks ahead from now.

        Examples
        --------
        >>> import relmc
        >>> pair = relmc.Model(relmc.parallel("a", "b"), relmc.Weibull(2, 1000))
        >>> print(relmc.unreliability(pair.with_ages({"a": 800, "b": 300}), 100))
        0.0105692 (exact)
        """
        if not hasattr(ages, "items"):
            raise ModelError(f"the ages must be a mapping by name, not {type(ages).__name__}")
        known, aged = template_of(self).components, {}
        for key, age in ages.items():
            name = str(key)
            if name not in self._system.components:
                raise ModelError(f"not a component of the system{suggestion(name, known)}", element=name)
            if not isinstance(behaviour := known.get(name), Life | Repairable | Maintained):
                raise ModelError("needs a life distribution to have an age", element=name)
            try:
                aged[name] = replace(as_maintained(behaviour), age=age)
            except ModelError as error:
                raise ModelError(error.cause, element=name) from None
        return self.with_components(aged)

    def __repr__(self) -> str:
        return f"<Model of {self._system!r}>"


def _labels(labels: Any) -> dict[str, str]:
    if labels is None:
        return {}
    if not (isinstance(labels, Mapping) and all(isinstance(label, str) for label in labels.values())):
        raise ModelError("the labels must be a mapping from names to text")
    return {str(name): label for name, label in labels.items()}


def _groups(groups: Any, kind: type) -> tuple[Any, ...]:
    listed = tuple(groups) if isinstance(groups, Iterable) else (groups,)
    if not all(isinstance(group, kind) for group in listed):
        raise ModelError(f"expected a list of {kind.__name__} groups")
    return listed


def _aligned(names: tuple[str, ...], given: Any, default: Any) -> tuple[Behaviour, ...]:
    if isinstance(given, dict):
        known = set(names)
        for name in given:
            if name not in known:
                raise ModelError(f"not a component of the system{suggestion(name, names)}", element=name)
        if default is None and len(given) < len(names):
            missing = [name for name in names if name not in given]
            others = f" (nor for {some(missing[1:], 5)})" if missing[1:] else ""
            raise ModelError(f"no probability or life is given for it{others}", element=missing[0])
        given = [given.get(name, default) for name in names]
    elif isinstance(given, str) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        return (as_behaviour(given[()] if isinstance(given, np.ndarray) else given),) * len(names)
    values = given.tolist() if isinstance(given, np.ndarray) else list(given)
    if len(values) != len(names):
        raise ModelError(f"the system has {len(names)} components, but {len(values)} behaviours were given")
    converted: dict[int, Behaviour] = {}
    for name, value in zip(names, values, strict=True):
        if not (type(value) is float and 0 <= value <= 1) and id(value) not in converted:
            try:
                converted[id(value)] = as_behaviour(value)
            except ModelError as error:
                raise ModelError(error.cause, element=name) from None
    return tuple(converted.get(id(value), value) for value in values) if converted else tuple(values)


def behaviours_of(model: Model) -> tuple[Behaviour, ...]:
    """In the order of the components; empty under `JointLives`."""
    return model._behaviours


def joint_lives_of(model: Model) -> JointLives | None:
    return model._joint


def copula_of(model: Model) -> Callable[["np.random.Generator", int], ArrayLike] | None:
    return model._copula


def keywords_of(model: Model) -> dict[str, Any]:
    """With its system and its components, these make the model again."""
    return {
        "crews": model.crews,
        "priority": model.priority,
        "spares": model.spares,
        "load_sharing": model.load_sharing,
        "common_cause": model.common_cause,
        "stock": model.stock,
        "stop_when_down": model.stop_when_down,
        "copula": model._copula,
        "name": model.name,
        "time_unit": model.time_unit,
        "labels": model._labels,
        "initiating_frequency": model.initiating_frequency,
        "frequency_unit": model._frequency_unit,
    }


def template_of(model: Model) -> Model:
    """The same, with its uncertain numbers in place of their means. It is for copying and saving, not for solving."""
    return model._template or model


def varied_numbers(model: Model) -> list[Varied]:
    return list(varied_in(model._template._numbered_parts())) if model._template else []


def model_with(model: Model, value_of: Callable[[Varied], float]) -> Model:
    """The model for one set of values of its uncertain numbers."""
    if model._template is None:
        return model
    other = copy.copy(model._template)
    other._substitute(value_of)
    other._over_time = None
    return other


def outcome_of(model: Model) -> Outcome | None:
    """Where it stands in its study, if it is a sequence of one."""
    return model._outcome


def attach_outcome(model: Model, outcome: Outcome) -> None:
    """For a study or the reader of a file, before anyone else sees the model."""
    model._outcome = outcome


def dependence_of(model: Model) -> str | None:
    """What makes the components depend on each other, if anything. Common causes may not, once they are events."""
    if model._joint or model._copula:
        return "dependent lives"
    if model.spares:
        return "spares"
    if model.load_sharing:
        return "load sharing"
    if model.stock:
        return "a stock of parts"
    if model.stop_when_down and not all(isinstance(behaviour, float) for behaviour in model._behaviours):
        return "a stop while it is down"
    return "shared repair crews" if is_short_of_crews(model) else None


def is_short_of_crews(model: Model) -> bool:
    return model.crews is not None and model.crews < sum(repair_of(b) is not None for b in model._behaviours)


def form_over_time(model: Model) -> Model | None:
    """For a file whose common causes are functions of time: the same with shocks, to follow failures in."""
    return model._over_time(model) if model._over_time else None


def attach_form_over_time(model: Model, make: Callable[[Model], Model | None]) -> None:
    """For the reader of a file. `make` is called when the form is needed, and may raise why there can be none."""
    model._over_time = make


def attach_notes(model: Model, notes: Iterable[str]) -> None:
    """For the reader of a file, before anyone else sees the model."""
    model._notes = tuple(notes)
