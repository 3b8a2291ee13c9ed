"""The importance of each component."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, overload

from relmc._errors import suggestion
from relmc._results.base import Result, plain
from relmc._results.estimate import Estimate


@dataclass(frozen=True)
class Quantity:
    """A value and its interval; NaN where it is not defined or could not be had."""

    value: float
    interval: tuple[float, float]

    def __float__(self) -> float:
        return self.value

    def to_dict(self) -> dict[str, Any]:
        return {"value": plain(self.value), "interval": plain(self.interval)}


@dataclass(frozen=True)
class ComponentImportance:
    """With Q the system's failure probability, and Q1 and Q0 that given the component failed or working:

    `birnbaum` is Q1 - Q0, `criticality` q (Q1 - Q0) / Q, `raw` Q1 / Q and `rrw` Q / Q0. `fussell_vesely` is
    (Q - Q0) / Q, as in probabilistic risk assessment, which for independent components equals the criticality;
    `diagnostic` is q Q1 / Q, the chance that the component has failed if the system has, which some tools call
    Fussell-Vesely.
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
        return {name: plain(value) for name, value in vars(self).items()}


@dataclass(frozen=True)
class Importance(Result, Sequence[ComponentImportance]):
    """The components by falling criticality; index by position or by name. `estimate` is the failure probability."""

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
        return {"estimate": plain(self.estimate), "components": plain(self.components)}
