"""The rules of a process, as plain arrays over numbered components. Each makes its kernel."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from relmc._dataclass import dataclass
from relmc._laws.lives import Life
from relmc._laws.standard import as_rates
from relmc._types import Floats, Ints, distinct
from relmc_c.processes import process


class Rule(ABC):
    """Repairs pass the rules that may hold them by rising `stage`."""

    stage: ClassVar[int] = 9
    regenerates: ClassVar[bool] = True  # whenever all works, it is as it was at the start
    unsteered: ClassVar[str | None] = None  # what it brings that failure biasing cannot steer toward

    @property
    def hurries(self) -> bool:
        """Whether it can put a component down sooner than its own life would."""
        return False

    @property
    def happenings(self) -> int:
        return 0

    @property
    def sets_rates(self) -> bool:
        """Whether some of those come at rates."""
        return False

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

    stage = 3
    count: int
    ranks: Ints

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import crews

        return crews.Crews(self.count, self.ranks)


@dataclass(frozen=True)
class _Grouped(Rule):
    """A rule that acts within each of some groups, which are their members and then what else it needs.

    `seconds` has the second part of each member that is in two.
    """

    groups: Sequence[tuple[Any, ...]]
    seconds: Mapping[int, int] = field(default_factory=dict)

    def ties(self) -> Sequence[Ints]:
        if not self.seconds:
            return [members for members, *_ in self.groups]
        return [distinct(np.append(members, self._seconds_of(members))) for members, *_ in self.groups]

    def _seconds_of(self, members: Ints) -> Ints:
        return np.array([self.seconds.get(member, member) for member in members.tolist()], np.intc)

    def _arrays(self, size: int) -> tuple[Ints, Ints, Ints, Ints]:
        starts, members, owners = indexed([members for members, *_ in self.groups], size)
        seconds = self._seconds_of(members)
        owners[seconds] = owners[members]
        return starts, members, seconds, owners

    @cached_property
    def _by_first(self) -> dict[int, list[tuple[Any, ...]]]:
        found: dict[int, list[tuple[Any, ...]]] = {}
        for group in self.groups:
            found.setdefault(int(group[0][0]), []).append(group)
        return found

    def within(self, numbers: Mapping[int, int]) -> Rule | None:
        own = [group for component in numbers for group in self._by_first.get(component, ())]
        groups = [(np.array([numbers[i] for i in members.tolist()], np.intc), *rest) for members, *rest in own]
        members = [member for members, *_ in own for member in members.tolist() if member in self.seconds]
        seconds = {numbers[member]: numbers[self.seconds[member]] for member in members}
        return replace(self, groups=groups, seconds=seconds) if groups else None

    def signature(self) -> Hashable:
        groups = (tuple(item.tobytes() if isinstance(item, np.ndarray) else item for item in g) for g in self.groups)
        return type(self), tuple(groups), tuple(sorted(self.seconds.items()))


@dataclass(frozen=True)
class Standby(_Grouped):
    """Groups of spares: their members, how many run, how fast the others age, and each one's chance not to start."""

    groups: Sequence[tuple[Ints, int, float, Floats]]

    @property
    def hurries(self) -> bool:
        return any(start_failures.any() for *_, start_failures in self.groups)

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import spares

        _, running, dormancy, start_failures = zip(*self.groups, strict=True)
        return spares.Spares(
            *self._arrays(size),
            running=np.array(running, np.intc),
            dormancy=np.array(dormancy, float),
            start_failures=np.concatenate(start_failures),
        )


@dataclass(frozen=True)
class SharedLoad(_Grouped):
    """Groups that share load: their members, and how fast those age while none, one and more of them are down."""

    groups: Sequence[tuple[Ints, Floats]]

    @property
    def hurries(self) -> bool:
        return True

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import load_sharing

        return load_sharing.LoadSharing(*self._arrays(size), np.concatenate([factors for _, factors in self.groups]))


@dataclass(frozen=True)
class Shocks(_Grouped):
    """Common causes: the members that each strikes, and its rate. If the plant `stops`, none comes while it is down."""

    unsteered = "common-cause shocks"
    groups: Sequence[tuple[Ints, float]]
    stops: bool = False

    @property
    def hurries(self) -> bool:
        return True

    @property
    def happenings(self) -> int:
        return len(self.groups)

    @property
    def sets_rates(self) -> bool:
        return True

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import shocks

        starts, members, _ = indexed(self.ties(), size)
        return shocks.Shocks(starts, members, np.array([rate for _, rate in self.groups]), self.stops)


@dataclass(frozen=True)
class Stocks(_Grouped):
    """Groups that share spare parts: their members, the parts on the shelf at the start, and the lead time."""

    stage = 2
    regenerates = False
    unsteered = "a stock of parts"
    groups: Sequence[tuple[Ints, int, Life]]

    @property
    def happenings(self) -> int:
        return len(self.groups)

    @property
    def rates(self) -> Floats:
        """At which an order of each group comes; 0 where the lead time has memory."""
        return np.array([rates.rates[0] if (rates := as_rates(lead)) else 0.0 for *_, lead in self.groups])

    @property
    def sets_rates(self) -> bool:
        return bool(self.rates.any())

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import stocks

        starts, _, owners = indexed(self.ties(), size)
        return stocks.Stocks(starts, owners, np.array([count for _, count, _ in self.groups], np.intc), self.rates)


@dataclass(frozen=True)
class Stopping(Rule):
    """Nothing ages while the system is down."""

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import stopping

        return stopping.Stopping()


@dataclass(frozen=True)
class RateChanges(Rule):
    """`epochs` runs from 0 to infinity, through the times at which the process takes its next row of rates."""

    epochs: Floats

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import rate_changes

        return rate_changes.RateChanges(self.epochs)


def kernels_of(rules: Sequence[Rule], size: int) -> list[process.Rule]:
    return [rule.kernel(size) for rule in rules]


def indexed(groups: Sequence[Ints], size: int) -> tuple[Ints, Ints, Ints]:
    """Where each group starts among all the members, those members, and each component's group or -1."""
    lengths = [len(group) for group in groups]
    members = np.concatenate(groups)
    owners = np.full(size, -1, np.intc)
    owners[members] = np.repeat(np.arange(len(groups)), lengths)
    return np.cumsum([0, *lengths], dtype=np.intc), members, owners
