"""Reliability block diagrams, built by nesting."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from relmc._errors import ModelError
from relmc._logic.circuit import AND, AT_LEAST, OR, Builder, Circuit
from relmc._systems.base import System, items_of, name_of
from relmc._systems.fault_tree import FaultTree, is_dynamic
from relmc._systems.sets import CutSets, PathSets
from relmc._types import whole


class Blocks(System):
    """What `series`, `parallel`, `k_out_of_n` and `consecutive` return."""

    def __init__(self, kind: str, k: int, parts: tuple[str | System, ...]) -> None:
        self._kind = kind  # as in Arrangement
        self._k = k
        self._parts = parts

    def _nested(self) -> "list[str | System]":
        """Every name and system inside, once, parts before wholes. No recursion: nesting may be very deep."""
        found: dict[str | int, str | System] = {}
        path = [(self, iter(self._parts))]
        while path:
            for part in path[-1][1]:
                if isinstance(part, Blocks) and id(part) not in found:
                    path.append((part, iter(part._parts)))
                    break
                found[_key(part)] = part
            else:
                block = path.pop()[0]
                found[id(block)] = block
        return list(found.values())

    @cached_property
    def components(self) -> tuple[str, ...]:
        names: list[str] = []
        for part in self._nested():
            if isinstance(part, str):
                names.append(part)
            elif not isinstance(part, Blocks):
                names += part.components
        return tuple(dict.fromkeys(names))

    def _compile(self) -> Circuit:
        builder = Builder(len(self.components))
        nodes: dict[str | int, int] = {}
        for part in self._nested():
            if isinstance(part, str):
                nodes[part] = self._index[part]
            elif isinstance(part, Blocks):
                nodes[id(part)] = part._failure(builder, [nodes[_key(inner)] for inner in part._parts])
            else:
                assert isinstance(part._logic, Circuit)
                nodes[id(part)] = builder.include(part._logic, [self._index[name] for name in part.components])
        return builder.circuit(nodes[id(self)])

    def _failure(self, builder: Builder, inputs: list[int]) -> int:
        k = self._k
        if self._kind not in ("consecutive", "circular"):
            return builder.gate(AT_LEAST, inputs, len(inputs) - k + 1)
        row = inputs + inputs[: k - 1] if self._kind == "circular" else inputs
        return builder.gate(OR, [builder.gate(AND, row[start : start + k]) for start in range(len(row) - k + 1)])

    def __reduce__(self) -> tuple[Any, ...]:
        nested = self._nested()
        place = {_key(part): number for number, part in enumerate(nested)}
        flat = [
            (part._kind, part._k, [place[_key(inner)] for inner in part._parts]) if isinstance(part, Blocks) else part
            for part in nested
        ]
        return _rebuild, (flat,)


class Arrangement(NamedTuple):
    """One level of a block diagram, for those who write it out."""

    kind: str  # "series", "parallel", "k-out-of-n", "consecutive" or "circular"
    k: int
    parts: tuple[str | System, ...]


def arrangement_of(block: Blocks) -> Arrangement:
    return Arrangement(block._kind, block._k, block._parts)


def systems_in(block: Blocks) -> list[System]:
    """Every system inside, once, parts before wholes, and last the block itself."""
    return [part for part in block._nested() if isinstance(part, System)]


def _key(part: str | System) -> str | int:
    return part if isinstance(part, str) else id(part)


def _rebuild(flat: list[Any]) -> Any:
    made: list[Any] = []
    for item in flat:
        if isinstance(item, tuple):
            kind, k, places = item
            made.append(Blocks(kind, k, tuple(made[place] for place in places)))
        else:
            made.append(item)
    return made[-1]


def _parts(given: tuple[Any, ...]) -> tuple[str | System, ...]:
    listed = len(given) == 1 and isinstance(given[0], Iterable) and not isinstance(given[0], str | Mapping)
    items = items_of(given[0], "a block's parts") if listed else given
    if not items:
        raise ModelError("a block needs at least one part")
    for item in items:
        if isinstance(item, System) and not isinstance(item, Blocks | FaultTree | CutSets | PathSets):
            raise ModelError(f"a {type(item).__name__} cannot be part of a block; its minimal cut sets can")
        if isinstance(item, FaultTree) and is_dynamic(item):
            cause = "a fault tree with dynamic gates cannot be part of a block; write the block as gates of the tree"
            raise ModelError(cause, element=item.top)
    return tuple(item if isinstance(item, System) else name_of(item, "a block") for item in items)


def series(*parts: Any) -> System:
    """A block that works while all its parts work.

    Parameters
    ----------
    *parts : names or systems
        Each is a component's name, another block, a `FaultTree`, `CutSets` or `PathSets`. One list of them also
        serves. A name that appears in several places is one component.

    Returns
    -------
    System
        The block, which may be a part of others.

    Examples
    --------
    >>> import relmc
    >>> line = relmc.series("valve", relmc.parallel("pump-a", "pump-b"))
    >>> line.fails(["valve"]), line.fails(["pump-a"])
    (True, False)
    """
    checked = _parts(parts)
    return Blocks("series", len(checked), checked)


def parallel(*parts: Any) -> System:
    """A block that works while any of its parts works.

    Parameters
    ----------
    *parts : names or systems
        Each is a component's name, another block, a `FaultTree`, `CutSets` or `PathSets`. One list of them also
        serves. A name that appears in several places is one component.

    Returns
    -------
    System
        The block, which may be a part of others.

    Examples
    --------
    >>> import relmc
    >>> pumps = relmc.Model(relmc.parallel("pump-a", "pump-b"), 0.1)
    >>> print(relmc.failure_probability(pumps))
    0.01 (exact)
    """
    return Blocks("parallel", 1, _parts(parts))


def k_out_of_n(k: int, *parts: Any) -> System:
    """A block that works while at least k of its parts work.

    Parameters
    ----------
    k : int
        How many parts must work, from 1 to their number.
    *parts : names or systems
        Each is a component's name, another block, a `FaultTree`, `CutSets` or `PathSets`. One list of them also
        serves. A name that appears in several places is one component.

    Returns
    -------
    System
        The block, which may be a part of others.

    Notes
    -----
    A block of n parts fails once n - k + 1 have. The "at-least" gate of a `FaultTree` counts those failures instead.

    Examples
    --------
    >>> import relmc
    >>> sensors = relmc.k_out_of_n(3, "a", "b", "c", "d")
    >>> sensors.fails(["a"]), sensors.fails(["a", "d"])
    (False, True)
    """
    checked = _parts(parts)
    return Blocks("k-out-of-n", whole(k, "k", high=len(checked)), checked)


def consecutive(k: int, *parts: Any, circular: bool = False) -> System:
    """A block that fails when k neighbouring parts have failed.

    Parameters
    ----------
    k : int
        How many failures in a row fail it, from 1 to the number of parts.
    *parts : names or systems
        Each is a component's name, another block, a `FaultTree`, `CutSets` or `PathSets`. One list of them also
        serves. A name that appears in several places is one component.
    circular : bool, default False
        Whether the last part is next to the first.

    Returns
    -------
    System
        The block, which may be a part of others.

    Examples
    --------
    >>> import relmc
    >>> stations = ["a", "b", "c", "d"]
    >>> relmc.consecutive(2, stations).fails(["a", "d"])
    False
    >>> relmc.consecutive(2, stations, circular=True).fails(["a", "d"])
    True
    """
    checked = _parts(parts)
    return Blocks("circular" if circular else "consecutive", whole(k, "k", high=len(checked)), checked)
