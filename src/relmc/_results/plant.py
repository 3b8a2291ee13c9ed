"""What the components of a plant cost it, and what they need."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Protocol, Self, TypeVar, overload

from relmc._dataclass import dataclass
from relmc._errors import suggestion
from relmc._naming import public
from relmc._results.base import Result, plain
from relmc._results.estimate import Estimate
from relmc._results.quantity import Quantity


class _Named(Protocol):
    @property
    def name(self) -> str: ...


Row = TypeVar("Row", bound=_Named)


@dataclass(frozen=True)
class _ByComponent(Result, Sequence[Row]):
    components: tuple[Row, ...]
    time: float
    converged: bool

    @overload
    def __getitem__(self, index: int | str) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    def __getitem__(self, index: int | str | slice) -> Row | Self:
        if isinstance(index, slice):
            return replace(self, components=self.components[index])
        if not isinstance(index, str):
            return self.components[index]
        for component in self.components:
            if component.name == index:
                return component
        raise KeyError(f"{index!r} is not a component{suggestion(index, (c.name for c in self.components))}")

    def __len__(self) -> int:
        return len(self.components)

    def __iter__(self) -> Iterator[Row]:
        return iter(self.components)

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        return {name: plain(value) for name, value in vars(self).items()}


@public
@dataclass(frozen=True)
class ComponentShares:
    """One component's part in a plant's outages. An outage is owed to whatever went down last, and so began it.

    Attributes
    ----------
    name : str
        The component's, or that of a common cause.
    failure_share : Quantity
        Of the system's failures, those that it began.
    downtime_share : Quantity
        Of the system's downtime, that in the outages which it began.
    gain : Quantity
        The share of the downtime that would go if the component were never down. NaN where it was not worked out.

    Examples
    --------
    >>> import relmc
    >>> plant = relmc.Model(relmc.series("valve", relmc.parallel("a", "b")), relmc.Repairable(0.01, 0.1), crews=1)
    >>> valve = relmc.importance(plant)["valve"]
    >>> round(valve.failure_share.value, 2), round(valve.gain.value, 2)
    (0.86, 0.87)
    """

    name: str
    failure_share: Quantity
    downtime_share: Quantity
    gain: Quantity

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        return {name: plain(value) for name, value in vars(self).items()}


@public
@dataclass(frozen=True)
class PlantImportance(_ByComponent[ComponentShares]):
    """A sequence of a plant's components by falling share of its downtime; index it by position or by name.

    Attributes
    ----------
    components : tuple of ComponentShares
        One for each component, and for each common cause.
    time : float
        The end of the mission; infinite for the long run.
    converged : bool
        Whether every figure reached the accuracy asked for.
    unavailability, frequency : Estimate
        The plant's average unavailability and its frequency of failure, which are what is shared out.
    notes : tuple of str
        What the shares rest on.

    Examples
    --------
    >>> import relmc
    >>> plant = relmc.Model(relmc.series("valve", relmc.parallel("a", "b")), relmc.Repairable(0.01, 0.1), crews=1)
    >>> relmc.importance(plant, 1000)[0].name
    'valve'
    """

    unavailability: Estimate
    frequency: Estimate
    notes: tuple[str, ...] = ()


@public
@dataclass(frozen=True)
class ComponentCounts:
    """What one component is expected to go through in a mission.

    Attributes
    ----------
    name : str
        The component's.
    failures : Quantity
        Hidden ones, shocks and failures to start included. For a bare probability, that probability.
    replacements : Quantity
        The planned ones that are completed.
    parts : Quantity
        One for each repair and each replacement that is completed.

    Examples
    --------
    >>> import relmc
    >>> belt = relmc.Maintained(1e-3, relmc.Fixed(2), replace=relmc.Replacement(every=1000))
    >>> relmc.maintenance(relmc.Model(relmc.series("belt"), belt), 4500, rng=1)["belt"].replacements.value
    4.0
    """

    name: str
    failures: Quantity
    replacements: Quantity
    parts: Quantity

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        return {name: plain(value) for name, value in vars(self).items()}


@public
@dataclass(frozen=True)
class Maintenance(_ByComponent[ComponentCounts]):
    """A sequence of the components, in the system's order, with their counts; index it by position or by name.

    Attributes
    ----------
    components : tuple of ComponentCounts
        One for each component.
    time : float
        The end of the mission.
    converged : bool
        Whether every count reached the accuracy asked for.
    estimate : Estimate
        The largest count, whose fields say how all were had.

    Examples
    --------
    >>> import relmc
    >>> pumps = relmc.Model(relmc.parallel("a", "b"), relmc.Repairable(1e-3, 0.1))
    >>> [round(pump.failures.value) for pump in relmc.maintenance(pumps, 10_000, rng=1)]
    [10, 10]
    """

    estimate: Estimate
