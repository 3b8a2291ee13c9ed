"""What all systems share."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Container, Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from relmc._errors import ModelError, suggestion
from relmc._logic.base import Logic
from relmc._naming import public


@public
class System(ABC):
    """Says which sets of failed components fail the whole.

    A system is immutable, and holds names and no probabilities: `Model` adds those. This is the base class. Make one
    with `FaultTree`, `Network`, `CutSets`, `PathSets`, `Threshold`, `MultiValued` or `Custom`, or from blocks with
    `series`, `parallel`, `k_out_of_n` and `consecutive`.

    Notes
    -----
    Names are text. Numbers and tuples, such as the nodes of a networkx graph, are turned into it.

    Examples
    --------
    >>> import relmc
    >>> system = relmc.series("valve", relmc.parallel("pump-a", "pump-b"))
    >>> isinstance(system, relmc.System)
    True
    >>> system.components
    ('valve', 'pump-a', 'pump-b')
    """

    _components: tuple[str, ...]

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the components, in the order that sequences of behaviours follow."""
        return self._components

    def fails(self, failed: Iterable[Hashable]) -> bool:
        """Whether the system has failed when just these components have.

        Parameters
        ----------
        failed : iterable of names
            The components that have failed. All the others work.

        Returns
        -------
        bool

        Raises
        ------
        ModelError
            If a name is not that of a component.

        Examples
        --------
        >>> import relmc
        >>> pair = relmc.parallel("a", "b")
        >>> pair.fails(["a"]), pair.fails(["a", "b"])
        (False, True)
        """
        state = np.zeros((1, len(self.components)), bool)
        for name in names_of(failed, "the failed components"):
            if name not in self._index:
                raise ModelError(f"not a component of the system{suggestion(name, self.components)}", element=name)
            state[0, self._index[name]] = True
        return bool(self._logic.fails(state)[0])

    @abstractmethod
    def _compile(self) -> Logic: ...

    @cached_property
    def _logic(self) -> Logic:
        return self._compile()

    @cached_property
    def _index(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.components)}

    def _naming(self, names: Collection[str]) -> "System":
        """The system as a model sees it that gives behaviours to these names."""
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("_logic", "_index")}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with {len(self.components):,} components>"


class FreshNames:
    """Makes up names that are not in use."""

    def __init__(self, taken: Container[str]) -> None:
        self._taken = taken
        self._made = set[str]()
        self._counts: dict[str, int] = {}

    def __call__(self, stem: str) -> str:
        name = stem
        while name in self._taken or name in self._made:
            self._counts[stem] = self._counts.get(stem, 1) + 1
            name = f"{stem}-{self._counts[stem]}"
        self._made.add(name)
        return name


def name_of(value: object, what: str) -> str:
    """Names are text; numbers and tuples, such as the nodes of a networkx graph, are turned into it."""
    if isinstance(value, str) and not value:
        raise ModelError(f"{what}: a name must be text or a number, not empty")
    if isinstance(value, bool) or not isinstance(value, str | int | float | tuple | np.number):
        raise ModelError(f"{what}: a name must be text or a number, not {type(value).__name__}")
    return str(value)


def items_of(values: Any, what: str) -> list[Any]:
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise ModelError(f"{what} must be a list, not {type(values).__name__}")
    # Sets have no order of their own, and a seed must give the same answer in every process.
    return sorted(values, key=_sort_key) if isinstance(values, set | frozenset) else list(values)


def _sort_key(item: object) -> str:
    return str(sorted(map(str, item)) if isinstance(item, frozenset) else item)


def names_of(values: Any, what: str) -> tuple[str, ...]:
    return tuple(value if type(value) is str and value else name_of(value, what) for value in items_of(values, what))


def distinct_names(values: Any, what: str, *, may_be_empty: bool = False) -> tuple[str, ...]:
    names = names_of(values, what)
    if not names and not may_be_empty:
        raise ModelError(f"{what} has no components")
    if len(set(names)) < len(names):
        raise ModelError(f"appears twice in {what}", element=Counter(names).most_common(1)[0][0])
    return names


def logic_of(system: System) -> Logic:
    """The system as a function of numbered components. It is compiled once."""
    return system._logic


def places_of(system: System) -> Mapping[str, int]:
    """Each component's number."""
    return system._index


def with_named(system: System, names: Collection[str]) -> System:
    """The system as a model sees it that gives behaviours to these names."""
    return system._naming(names)
