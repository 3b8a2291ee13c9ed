"""The importance of each component."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, overload

from relmc._errors import suggestion
from relmc._results.base import Result, plain
from relmc._results.estimate import Estimate
from relmc._results.quantity import Quantity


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

    def to_dict(self) -> dict[str, Any]:
        """Plain data that any JSON parser accepts: infinity is written "inf", and NaN as None."""
        return {name: plain(value) for name, value in vars(self).items()}


@dataclass(frozen=True)
class Importance(Result, Sequence[ComponentImportance]):
    """A sequence of the components by falling criticality; index it by position or by name.

    Attributes
    ----------
    estimate : Estimate
        The system's failure probability.
    components : tuple of ComponentImportance
        One for each component of the system.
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

    @overload
    def __getitem__(self, index: int | str) -> ComponentImportance: ...
    @overload
    def __getitem__(self, index: slice) -> "Importance": ...
    def __getitem__(self, index: int | str | slice) -> "ComponentImportance | Importance":
        if isinstance(index, slice):
            return Importance(self.estimate, self.components[index])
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
        return {"estimate": plain(self.estimate), "components": plain(self.components)}
