"""The rules of a process, as plain arrays over numbered components. Each makes its kernel."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from relmc._types import Floats, Ints
from relmc_c.processes import process


class Rule(ABC):
    hurries: ClassVar[bool] = False  # it can make a component fail sooner than its own life would

    @abstractmethod
    def kernel(self, size: int) -> process.Rule:
        """A new one, for one thread's process of so many components."""

    def ties(self) -> Sequence[Ints] | None:
        """The groups of components that it makes depend on each other; None if it ties them all."""
        return None

    def within(self, numbers: Mapping[int, int]) -> "Rule | None":
        """For a part that cuts none of its ties, whose components get these numbers. None if it has no say there."""
        return self

    def signature(self) -> Hashable:
        """Equal for rules that do the same."""
        return id(self)


@dataclass(frozen=True)
class Crews(Rule):
    """Fewer crews than there are components to mend. Of those that wait, the lowest of `ranks` is served first."""

    count: int
    ranks: Ints

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import crews

        return crews.Crews(self.count, self.ranks)


@dataclass(frozen=True)
class _Grouped(Rule):
    """A rule that acts within each of some groups, which are their members and then what else it needs."""

    groups: Sequence[tuple[Any, ...]]

    def ties(self) -> Sequence[Ints]:
        return [members for members, *_ in self.groups]

    @cached_property
    def _by_first(self) -> dict[int, tuple[Any, ...]]:
        return {int(group[0][0]): group for group in self.groups}

    def within(self, numbers: Mapping[int, int]) -> Rule | None:
        own = [self._by_first[component] for component in numbers if component in self._by_first]
        groups = [(np.array([numbers[i] for i in members.tolist()], np.intc), *rest) for members, *rest in own]
        return replace(self, groups=groups) if groups else None

    def signature(self) -> Hashable:
        return type(self), tuple(tuple(np.asarray(item).tobytes() for item in group) for group in self.groups)


@dataclass(frozen=True)
class Standby(_Grouped):
    """Groups of spares: their members, how many of them run, and how fast the others age."""

    groups: Sequence[tuple[Ints, int, float]]

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import spares

        members, running, dormancy = zip(*self.groups, strict=True)
        return spares.Spares(*_indexed(members, size), np.array(running, np.intc), np.array(dormancy, float))


@dataclass(frozen=True)
class SharedLoad(_Grouped):
    """Groups that share load: their members, and how fast those age while none, one and more of them are down."""

    hurries = True
    groups: Sequence[tuple[Ints, Floats]]

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import load_sharing

        members, factors = zip(*self.groups, strict=True)
        return load_sharing.LoadSharing(*_indexed(members, size), np.concatenate(factors))


@dataclass(frozen=True)
class RateChanges(Rule):
    """`epochs` runs from 0 to infinity, through the times at which the process takes its next row of rates."""

    epochs: Floats

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import rate_changes

        return rate_changes.RateChanges(self.epochs)


def kernels_of(rules: Sequence[Rule], size: int) -> list[process.Rule]:
    return [rule.kernel(size) for rule in rules]


def _indexed(groups: Sequence[Ints], size: int) -> tuple[Ints, Ints, Ints]:
    """Where each group starts among all the members, those members, and each component's group or -1."""
    lengths = [len(group) for group in groups]
    members = np.concatenate(groups)
    owners = np.full(size, -1, np.intc)
    owners[members] = np.repeat(np.arange(len(groups)), lengths)
    return np.cumsum([0, *lengths], dtype=np.intc), members, owners
