"""The rules of a process, as plain arrays over numbered components. Each makes its kernel."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from relmc._types import Floats, Ints
from relmc_c.processes import process


class Rule(ABC):
    hurries: ClassVar[bool] = False  # it can make a component fail sooner than its own life would

    @abstractmethod
    def kernel(self, size: int) -> process.Rule:
        """A new one, for one thread's process of so many components."""


@dataclass(frozen=True)
class Crews(Rule):
    """Fewer crews than there are components to mend. Of those that wait, the lowest of `ranks` is served first."""

    count: int
    ranks: Ints

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import crews

        return crews.Crews(self.count, self.ranks)


@dataclass(frozen=True)
class Standby(Rule):
    """Groups of spares: their members, how many of them run, and how fast the others age."""

    groups: Sequence[tuple[Ints, int, float]]

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import spares

        members, running, dormancy = zip(*self.groups, strict=True)
        return spares.Spares(*_indexed(members, size), np.array(running, np.intc), np.array(dormancy, float))


@dataclass(frozen=True)
class SharedLoad(Rule):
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
