"""A system together with how its components behave."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmc._errors import ModelError, some, suggestion
from relmc._laws.lives import Life
from relmc._model.behaviours import Behaviour, Repairable, as_behaviour
from relmc._model.dependence import JointLives, LoadSharing, Spares
from relmc._systems.base import System, distinct_names, with_named
from relmc._types import whole
from relmc._units import as_time_unit


class Model:
    """A system and its components' behaviours.

    Parameters
    ----------
    system : System
        Which sets of failed components fail the whole.
    components : behaviour, sequence, mapping or JointLives
        One behaviour for all, a sequence in the order of `system.components`, or a mapping by name. A behaviour is
        a failure probability, a life distribution, `Repairable` or `TimeDependent`.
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
    copula : callable, optional
        `copula(rng, count)` returns dependent uniforms (count, components) that are turned into the lives.
    name : str, optional
        The name that results carry.
    time_unit : str, optional
        The unit of every time and rate in the model, and of the times asked about: "s", "min", "h", "d", "wk", "mo"
        or "y", or a word such as "hours". It changes no number; results are labelled with it.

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
        copula: Callable[["np.random.Generator", int], ArrayLike] | None = None,
        name: str | None = None,
        time_unit: str | None = None,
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
        self._check_dependence()

    def _check_dependence(self) -> None:
        if self._priority and self._crews is None:
            raise ModelError("a priority list needs a number of crews")
        groups: list[Spares | LoadSharing] = [*self._spares, *self._load_sharing]
        if self._copula is not None and not callable(self._copula):
            raise ModelError("a copula must be a function of a generator and a count")
        if (self._joint or self._copula) and (groups or not all(isinstance(b, Life) for b in self._behaviours)):
            raise ModelError(
                "joint lives and copulas need plain lives: no probabilities, repair, spares or load sharing"
            )
        if self._joint and self._copula:
            raise ModelError("give joint lives or a copula, not both")
        for kind in (self._spares, self._load_sharing):
            distinct_names([name for group in kind for name in group.components], "the groups", may_be_empty=True)
        named = [*self._priority, *(name for group in groups for name in group.components)]
        known = self.components if named else {}
        for name in named:
            if name not in known:
                raise ModelError(f"not a component of the system{suggestion(name, known)}", element=name)
            if not isinstance(known[name], Life | Repairable):
                raise ModelError("needs a life distribution to be in a group or a priority list", element=name)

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
    def name(self) -> str | None:
        """The top event or sequence, for a model that was read from a file."""
        return self._name

    @property
    def time_unit(self) -> str | None:
        """The symbol of the unit of all times and rates, such as "h"; None if it is not known."""
        return self._time_unit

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
        return Model(
            self._system,
            {**self.components, **{str(key): value for key, value in components.items()}},
            crews=self._crews,
            priority=self._priority,
            spares=self._spares,
            load_sharing=self._load_sharing,
            copula=self._copula,
            name=self._name,
            time_unit=self._time_unit,
        )

    def __repr__(self) -> str:
        return f"<Model of {self._system!r}>"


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


def dependence_of(model: Model) -> str | None:
    """What makes the components depend on each other, if anything."""
    if model._joint or model._copula:
        return "dependent lives"
    if model.spares:
        return "spares"
    if model.load_sharing:
        return "load sharing"
    return "shared repair crews" if is_short_of_crews(model) else None


def is_short_of_crews(model: Model) -> bool:
    return model.crews is not None and model.crews < sum(isinstance(b, Repairable) for b in model._behaviours)


def attach_notes(model: Model, notes: Iterable[str]) -> None:
    """For the reader of a file, before anyone else sees the model."""
    model._notes = tuple(notes)
