"""The components' lives and repairs as arrays, with the rules that join them."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relmc._laws.lives import Life
from relmc._laws.standard import Exponential, Fixed, PiecewiseRate, as_rates
from relmc._processes.damage import damage_times
from relmc._processes.dynamic import Gates, Inspections
from relmc._processes.hazards import HazardTables
from relmc._processes.rules import Crews, RateChanges, Rule, SharedLoad, Shocks, Standby, Stocks
from relmc._processes.upkeep import Ageing, Occasion, Plans, Schedule, Scheduled
from relmc._ticks import ticks_per_unit
from relmc._types import Bools, Floats, Ints
from relmc_c.processes.process import Mending

NEVER = Exponential(0)
TINY = 1e-300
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
        self.plans = Plans(rules, self.size)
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
        rules = rules if self.constant_rates else (*rules, RateChanges(self.epochs))
        self.rules = tuple(sorted(rules, key=lambda rule: rule.stage))
        self.gates = next((rule for rule in rules if isinstance(rule, Gates)), None)
        self.inspections = next((rule for rule in rules if isinstance(rule, Inspections)), None)
        if self.gates and self.gates.tree.mended:
            self.plans.maintained |= np.isfinite(self.damage_times)
        if self.inspections:
            self.plans.schedules += [Schedule(each.first, each.period, 0.0) for each in self.inspections.occasions()]

    @cached_property
    def damage_times(self) -> Floats:
        """Roughly how long each stage or inspected event of a dynamic tree stays down; NaN for other components."""
        assert self.gates is not None
        lives, repairs = (self.own_times(phase, self.rates[-1, phase]) for phase in (0, 1))
        return damage_times(self.gates, self.inspections.rounds if self.inspections else (), lives, repairs)

    @property
    def tables(self) -> Tables:
        mending = np.where(self.repaired, Mending.BY_CREW, np.where(self.plans.tested, Mending.AT_ONCE, 0))
        return Tables(self.rates, self.general, mending.astype(np.uint8), self.dead, self.ticks)

    @cached_property
    def hazards(self) -> HazardTables | None:
        return HazardTables.of([None if law is UNIT else law for law in self.amounts])

    @property
    def constant_rates(self) -> bool:
        return len(self.epochs) == 2

    @property
    def is_memoryless(self) -> bool:
        """Whether the state and the calendar are all that the future depends on."""
        has_ages = any(isinstance(rule, Ageing) for rule in self.rules)
        return not (self.general.any() or has_ages) and all(as_rates(lead) for *_, lead in self.stocks)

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
        return [group[:3] for rule in self.rules if isinstance(rule, Standby) for group in rule.groups]

    @property
    def starting_groups(self) -> list[tuple[Ints, int, Floats]]:
        """Those of spares that may not start: their members, how many run, and each one's chance of that."""
        groups = [group for rule in self.rules if isinstance(rule, Standby) for group in rule.groups]
        return [(members, running, chances) for members, running, _, chances in groups if chances[running:].any()]

    @property
    def shocks(self) -> list[tuple[Ints, float]]:
        return [group for rule in self.rules if isinstance(rule, Shocks) for group in rule.groups]

    @property
    def stocks(self) -> list[tuple[Ints, int, Life]]:
        return [group for rule in self.rules if isinstance(rule, Stocks) for group in rule.groups]

    @property
    def demands(self) -> Ints:
        """The components that are bare probabilities."""
        return np.flatnonzero(self.plans.demand_chances).astype(np.intc)

    def first_happening(self, kind: type[Rule] | None = None) -> int:
        """The number that the kernel gives to a rule's first; without one, how many there are in all."""
        earlier = takewhile(lambda rule: kind is None or not isinstance(rule, kind), self.rules)
        return sum(rule.happenings for rule in earlier)

    def occasions(self) -> list[Occasion]:
        """All that comes by the calendar."""
        return [
            occasion._replace(happening=self.first_happening(type(rule)) + occasion.happening)
            for rule in self.rules
            if isinstance(rule, Scheduled | Inspections)
            for occasion in rule.occasions()
        ]

    @property
    def unsteered(self) -> str | None:
        """What a component can be put or kept down by, besides its own life and repair, that may well be rare."""
        if self.starting_groups:
            return "spares that fail to start"
        return next((rule.unsteered for rule in self.rules if rule.unsteered), None)

    @cached_property
    def strike_rates(self) -> Floats:
        """Roughly how often each component is failed by a shock, or fails to start."""
        found = np.zeros(self.size)
        for members, rate in self.shocks:
            found[members] += rate
        with np.errstate(divide="ignore"):
            own = self.rates[:, 0].max(axis=0) / [law.mean for law in self.amounts[::2]]
        for members, running, chances in self.starting_groups:
            calls = float((own + found)[members[:running]].sum())
            found[members[running:]] += np.where(chances[running:] > 0, np.maximum(calls * chances[running:], TINY), 0)
        if self.gates:
            # How often a gate fails is not known here, but only that it can.
            for trigger, dependents, chance, _ in self.gates.tree.dependencies:
                found[list(dependents)] += max(chance * own[trigger] if trigger < self.gates.tree.size else 0, TINY)
        return found

    def may_go_down(self, epochs: Bools | slice = slice(None)) -> Bools:
        """The components that can, after the start and in these epochs."""
        return np.asarray(self.rates[epochs, 0].any(axis=0) | (self.strike_rates + self.plans.outage_shares > 0))

    @property
    def load_groups(self) -> list[tuple[Ints, Floats]]:
        return [group for rule in self.rules if isinstance(rule, SharedLoad) for group in rule.groups]

    def load_range(self) -> Floats:
        """The least and greatest factor that shared load, or a dormancy above 1, puts on each component's ageing."""
        extremes = np.ones((2, self.size))
        for members, factors in self.load_groups:
            extremes[:, members] = [[factors.min()], [factors.max()]]
        if self.gates:
            extremes[1] *= self.gates.fastest(self.size)
        return extremes

    def own_times(self, phase: int, rates: Floats) -> Floats:
        """Each component's mean life (phase 0) or repair (1), at these rates."""
        with np.errstate(divide="ignore"):
            means = np.divide([law.mean for law in self.amounts[phase::2]], rates, dtype=float)
        return np.where(self.plans.tested & (self.repaired == 0), 0, means) if phase else means

    def mean_times(self, phase: int, rates: Floats) -> Floats:
        """Roughly how long each is up between failures (phase 0), or down after one (1), with strikes and tests."""
        means, plans = self.own_times(phase, rates), self.plans
        if phase:
            hidden = np.where(plans.tested, plans.test_intervals / 2 + plans.test_durations, 0)
            # Replacement by age ends only a failure that no repair will.
            cycles = np.where(np.isinf(means), plans.replacing_intervals, plans.overhaul_intervals)
            stays = np.asarray(np.minimum(means + hidden, cycles / 2))
            if self.gates and self.gates.tree.mended:
                return np.where(np.isnan(self.damage_times), stays, self.damage_times)
            return stays
        with np.errstate(divide="ignore"):
            return np.where(self.strike_rates > 0, 1 / (1 / means + self.strike_rates), means)


def _rates_at(schedule: PiecewiseRate | None, times: Sequence[float]) -> Floats:
    if schedule is None:
        return np.ones(len(times))
    return np.take(schedule.rates, np.searchsorted(schedule.times, times, "right") - 1)
