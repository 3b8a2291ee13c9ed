"""The importance of each component."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field, replace
from typing import Any, overload

from relmc._dataclass import dataclass
from relmc._errors import suggestion
from relmc._naming import public
from relmc._results.base import Result, plain
from relmc._results.estimate import Estimate
from relmc._results.quantity import Quantity


@public
@dataclass(frozen=True)
class ComponentImportance:
    """One component's part in the system's failure probability Q, which is Q1 given it failed and Q0 given it works.

    Attributes
    ----------
    name : str
        The component's.
    probability : float
        Its own, q.
    birnbaum : Quantity
        Q1 - Q0.
    criticality : Quantity
        q (Q1 - Q0) / Q.
    fussell_vesely : Quantity
        (Q - Q0) / Q, as in probabilistic risk assessment. For independent components it equals the criticality.
    diagnostic : Quantity
        q Q1 / Q, the chance that the component has failed if the system has, which some tools call Fussell-Vesely.
    raw : Quantity
        The risk achievement worth, Q1 / Q.
    rrw : Quantity
        The risk reduction worth, Q / Q0.
    fussell_vesely_cut_sets : Quantity or None
        If `cut_sets` was asked for: the sum of the probabilities of the minimal cut sets that hold it, over that of
        them all, as tools that work from cut sets report it.
    label : str or None
        What it is, in words.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.series("valve", relmc.parallel("a", "b")), {"valve": 0.01}, default=0.05)
    >>> valve = relmc.importance(model)["valve"]
    >>> round(valve.raw.value), round(valve.rrw.value)
    (80, 5)
    """

    name: str
    probability: float
    birnbaum: Quantity
    criticality: Quantity
    fussell_vesely: Quantity
    diagnostic: Quantity
    raw: Quantity
    rrw: Quantity
    fussell_vesely_cut_sets: Quantity | None = None
    label: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        return {name: plain(value) for name, value in vars(self).items() if value is not None}


@public
@dataclass(frozen=True)
class GroupImportance:
    """The part of some components in an answer Q, which is Q1 if all of them have failed and Q0 if all work.

    Attributes
    ----------
    name : str
        The group's.
    components : tuple of str
        Its members, with the common causes that fail only members.
    birnbaum : Quantity
        Q1 - Q0.
    fussell_vesely : Quantity
        (Q - Q0) / Q, which is no sum of the members' own.
    raw : Quantity
        The risk achievement worth, Q1 / Q.
    rrw : Quantity
        The risk reduction worth, Q / Q0.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.series("valve", relmc.parallel("pump-a", "pump-b")), {"valve": 0.01}, default=0.05)
    >>> pumps = relmc.importance(model, groups={"pumps": ["pump-*"]}).groups["pumps"]
    >>> round(pumps.fussell_vesely.value, 2), round(pumps.raw.value)
    (0.2, 80)
    """

    name: str
    components: tuple[str, ...]
    birnbaum: Quantity
    fussell_vesely: Quantity
    raw: Quantity
    rrw: Quantity

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        return {name: plain(value) for name, value in vars(self).items()}


@public
@dataclass(frozen=True)
class Importance(Result, Sequence[ComponentImportance]):
    """A sequence of the components by falling criticality; index it by position or by name.

    Attributes
    ----------
    estimate : Estimate
        The system's failure probability or, for a study, its total frequency, which then stands for Q throughout.
    components : tuple of ComponentImportance
        One for each component of the system.
    groups : mapping of str to GroupImportance
        Those that were asked for, by falling Fussell-Vesely.
    cut_set_cutoff : float or None
        If `cut_sets` was asked for: 0 if the measure by cut sets is over them all, and otherwise the probability, or in
        a study the frequency, down to which they were found.
    converged : bool
        Whether the probability and every criticality reached the accuracy asked for.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.series("valve", relmc.parallel("a", "b")), {"valve": 0.01}, default=0.05)
    >>> ranking = relmc.importance(model)
    >>> [component.name for component in ranking]
    ['valve', 'a', 'b']
    >>> print(ranking.estimate)
    0.012475 (exact)
    """

    estimate: Estimate
    components: tuple[ComponentImportance, ...]
    groups: Mapping[str, GroupImportance] = field(default_factory=dict, hash=False)
    cut_set_cutoff: float | None = None

    @overload
    def __getitem__(self, index: int | str) -> ComponentImportance: ...
    @overload
    def __getitem__(self, index: slice) -> "Importance": ...
    def __getitem__(self, index: int | str | slice) -> "ComponentImportance | Importance":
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

    def __iter__(self) -> Iterator[ComponentImportance]:
        return iter(self.components)

    @property
    def converged(self) -> bool:
        return self.estimate.converged

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        found = {"estimate": plain(self.estimate), "components": plain(self.components)}
        if self.groups:
            found["groups"] = plain(list(self.groups.values()))
        return found if self.cut_set_cutoff is None else found | {"cut_set_cutoff": self.cut_set_cutoff}
