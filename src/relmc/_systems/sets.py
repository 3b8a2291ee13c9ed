"""Systems given by their cut sets or their path sets."""

from collections.abc import Hashable, Iterable

from relmc._errors import ModelError
from relmc._logic.circuit import AND, OR, Builder, Circuit
from relmc._naming import public
from relmc._systems.base import System, items_of, names_of


class _Sets(System):
    _within: int
    _across: int

    def __init__(self, sets: Iterable[Iterable[Hashable]]) -> None:
        self._sets = tuple(
            names_of(members, f"set {number}") for number, members in enumerate(items_of(sets, "the sets"), 1)
        )
        if not self._sets:
            raise ModelError("the system has no sets")
        if () in self._sets:
            raise ModelError(f"set {self._sets.index(()) + 1} is empty")
        self._components = tuple(dict.fromkeys(name for members in self._sets for name in members))

    @property
    def sets(self) -> tuple[tuple[str, ...], ...]:
        """The names in each set, as they were given."""
        return self._sets

    def _compile(self) -> Circuit:
        builder = Builder(len(self.components))
        index = self._index
        terms = [builder.gate(self._within, [index[name] for name in members]) for members in self._sets]
        return builder.circuit(builder.gate(self._across, terms))


@public
class CutSets(_Sets):
    """A system that fails when all the components of some set have failed.

    Parameters
    ----------
    sets : iterable of iterables of names
        One or more cut sets, none empty. They need not be minimal.

    Examples
    --------
    >>> import relmc
    >>> system = relmc.CutSets([["valve"], ["pump-a", "pump-b"]])
    >>> system.fails(["pump-a"]), system.fails(["pump-a", "pump-b"])
    (False, True)
    """

    _within, _across = AND, OR


@public
class PathSets(_Sets):
    """A system that works while all the components of some set work.

    Parameters
    ----------
    sets : iterable of iterables of names
        One or more path sets, none empty. They need not be minimal.

    Examples
    --------
    >>> import relmc
    >>> system = relmc.PathSets([["valve", "pump-a"], ["valve", "pump-b"]])
    >>> system.fails(["pump-a"]), system.fails(["valve"])
    (False, True)
    """

    _within, _across = OR, AND
