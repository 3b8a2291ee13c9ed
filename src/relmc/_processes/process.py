"""The components' lives and repairs as arrays, with the rules that join them."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relmc._laws.lives import Life
from relmc._laws.standard import Exponential, Fixed, PiecewiseRate, as_rates
from relmc._processes.hazards import HazardTables
from relmc._processes.rules import Crews, RateChanges, Rule, SharedLoad, Standby
from relmc._ticks import ticks_per_unit
from relmc._types import Bools, Floats, Ints

NEVER = Exponential(0)
UNIT = Exponential(1)  # the amount that a rate uses up


class Tables(NamedTuple):
    """What relmc_c/processes/process.pyx reads, and describes."""

    rates: Floats
    general: Bools
    repaired: NDArray[np.uint8]
    dead: Ints
    ticks: int


class Process:
    """From each component's life, and its repair if it has one.

    `amounts` has each component's life and then its repair, in the units that its `rates` use up. Row j of those
    holds from `epochs[j]` on. The `dead` components are down for good from the start.
    """

    def __init__(self, lives: Sequence[Life], repairs: Sequence[Life | None], rules: Sequence[Rule]) -> None:
        self.size = len(lives)
        self.repaired = np.array([repair is not None for repair in repairs], np.uint8)
        at_once = Fixed(0)
        self.dead = np.array([i for i, life in enumerate(lives) if life == at_once and not repairs[i]], np.intc)
        laws = [law or NEVER for pair in zip(lives, repairs, strict=True) for law in pair]
        for i in self.dead.tolist():
            laws[2 * i] = NEVER
        distinct = {id(law): law for law in laws}
        schedules = {key: as_rates(law) for key, law in distinct.items()}
        starts = sorted({0.0, *(time for schedule in schedules.values() if schedule for time in schedule.times)})
        columns = {key: _rates_at(schedule, starts) for key, schedule in schedules.items()}
        self.epochs = np.array([*starts, math.inf])
        self.rates = np.array([columns[id(law)] for law in laws]).reshape(self.size, 2, len(starts)).T.copy()
        self.general = np.array([schedules[id(law)] is None for law in laws], bool).reshape(self.size, 2).T.copy()
        self.amounts = [law if schedules[id(law)] is None else UNIT for law in laws]
        ticks = ticks_per_unit(law.value for law in distinct.values() if isinstance(law, Fixed))
        self.ticks = ticks if ticks & (ticks - 1) else 0  # sums of halves and quarters are not rounded
        self.rules = tuple(rules) if self.constant_rates else (*rules, RateChanges(self.epochs))

    @property
    def tables(self) -> Tables:
        return Tables(self.rates, self.general, self.repaired, self.dead, self.ticks)

    @cached_property
    def hazards(self) -> HazardTables | None:
        return HazardTables.of([None if law is UNIT else law for law in self.amounts])

    @property
    def constant_rates(self) -> bool:
        return len(self.epochs) == 2

    @property
    def crews(self) -> int:
        """The most repairs that can be under way at once."""
        return next((rule.count for rule in self.rules if isinstance(rule, Crews)), self.size)

    @property
    def may_starve(self) -> bool:
        """Whether some components wait for as long as the crews are busy with others."""
        return any(isinstance(rule, Crews) and np.ptp(rule.ranks) > 0 for rule in self.rules)

    @property
    def is_symmetric(self) -> bool:
        """Whether the components are all alike, so that the number down is all there is to know of a state."""
        by_count = all(isinstance(rule, Crews | RateChanges) for rule in self.rules)
        return by_count and not (len(self.dead) or np.ptp(self.rates, axis=2).any())

    @property
    def spare_groups(self) -> list[tuple[Ints, int, float]]:
        return [group for rule in self.rules if isinstance(rule, Standby) for group in rule.groups]

    @property
    def load_groups(self) -> list[tuple[Ints, Floats]]:
        return [group for rule in self.rules if isinstance(rule, SharedLoad) for group in rule.groups]

    def load_range(self) -> Floats:
        """The least and the greatest factor that shared load puts on each component's ageing."""
        extremes = np.ones((2, self.size))
        for members, factors in self.load_groups:
            extremes[:, members] = [[factors.min()], [factors.max()]]
        return extremes

    def mean_times(self, phase: int, rates: Floats) -> Floats:
        """Each component's mean life (phase 0) or repair (1), at these rates."""
        with np.errstate(divide="ignore"):
            return np.divide([law.mean for law in self.amounts[phase::2]], rates, dtype=float)


def _rates_at(schedule: PiecewiseRate | None, times: Sequence[float]) -> Floats:
    if schedule is None:
        return np.ones(len(times))
    return np.take(schedule.rates, np.searchsorted(schedule.times, times, "right") - 1)
