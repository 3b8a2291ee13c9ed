"""The rules that act on each component by itself: tests, replacement, ages and bare probabilities."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relmc._dataclass import dataclass
from relmc._processes.hazards import HazardTables
from relmc._processes.rules import Rule, indexed
from relmc._types import Floats, Ints
from relmc_c.processes import process

ENDING, FINDING, REPLACING, TESTING = range(4)  # the order of what is planned for one instant
PRESENT, KEPT, LIMIT, DURATION, TESTED = range(5)  # the columns of a policy; relmc_c/processes/ageing.pyx has them too


class Schedule(NamedTuple):
    first: float
    period: float
    duration: float


class Occasion(NamedTuple):
    """One of a rule's happenings, and when it comes."""

    happening: int
    first: float
    period: float
    rank: int


@dataclass(frozen=True)
class _Alone(Rule):
    regenerates = False

    def ties(self) -> Sequence[Ints]:
        return []


@dataclass(frozen=True)
class Scheduled(_Alone):
    """Groups that keep to one schedule each. So many `ticks` make a unit of time, and all planned times whole."""

    groups: Sequence[tuple[Ints, Schedule]]
    ticks: int

    @property
    def happenings(self) -> int:
        return 2 * len(self.groups)

    @property
    def schedules(self) -> Floats:
        return np.array([schedule for _, schedule in self.groups], float)

    def occasions(self) -> list[Occasion]:
        """Something that takes no time is only an end."""
        starting, at_once = (TESTING, FINDING) if isinstance(self, ProofTests) else (REPLACING, ENDING)
        found = []
        for group, (_, (first, period, duration)) in enumerate(self.groups):
            if duration:
                found.append(Occasion(2 * group, first, period, starting))
            found.append(Occasion(2 * group + 1, first + duration, period, ENDING if duration else at_once))
        return found


@dataclass(frozen=True)
class ProofTests(Scheduled):
    """`is_queued` says that what they find may have to wait its turn, for a part or a crew."""

    stage = 0
    is_queued: bool = False

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import proof_tests

        arrays = indexed([members for members, _ in self.groups], size)
        return proof_tests.ProofTests(*arrays, self.schedules, self.ticks, self.is_queued)


@dataclass(frozen=True)
class Overhauls(Scheduled):
    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import overhauls

        starts, members, _ = indexed([members for members, _ in self.groups], size)
        return overhauls.Overhauls(starts, members, self.schedules, self.ticks)


@dataclass(frozen=True)
class Ageing(_Alone):
    """Each member has a row of `policies`, and of `tables` if its life has memory."""

    stage = 1
    members: Ints
    policies: Floats
    tables: HazardTables
    ticks: int

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import ageing

        laws = self.tables.rows[:, 0].copy()
        return ageing.Ageing(size, self.members, self.policies, laws, self.tables.kernel(), self.ticks)


@dataclass(frozen=True)
class Demands(_Alone):
    stage = -2  # gates begin with all that is down from the start
    unsteered = "bare probabilities"
    members: Ints
    chances: Floats

    def kernel(self, size: int) -> process.Rule:
        from relmc_c.processes import demands

        return demands.Demands(self.members, self.chances)


class Plans:
    """The same rules by component, for those who must guess at what they do. A time that never comes is infinite."""

    def __init__(self, rules: Sequence[Rule], size: int) -> None:
        self.test_intervals, self.overhaul_intervals, self.age_limits = np.full((3, size), np.inf)
        self.test_durations, self.replacing_durations = np.zeros((2, size))
        self.present_ages, self.kept_ages, self.demand_chances = np.zeros((3, size))
        self.schedules: list[Schedule] = []
        for rule in rules:
            for members, schedule in rule.groups if isinstance(rule, Scheduled) else ():
                self.schedules.append(schedule)
                if isinstance(rule, ProofTests):
                    self.test_intervals[members], self.test_durations[members] = schedule[1:]
                else:
                    self.overhaul_intervals[members], self.replacing_durations[members] = schedule[1:]
            if isinstance(rule, Ageing):
                self.present_ages[rule.members] = rule.policies[:, PRESENT]
                self.kept_ages[rule.members] = rule.policies[:, KEPT]
                self.age_limits[rule.members] = rule.policies[:, LIMIT]
                self.replacing_durations[rule.members] += rule.policies[:, DURATION]
            if isinstance(rule, Demands):
                self.demand_chances[rule.members] = rule.chances
        self.tested = np.isfinite(self.test_intervals)
        self.replacing_intervals = np.minimum(self.overhaul_intervals, self.age_limits + self.replacing_durations)
        self.maintained = self.tested | np.isfinite(self.replacing_intervals) | (self.kept_ages + self.present_ages > 0)

    @property
    def outage_shares(self) -> Floats:
        """Of the time, that planned outages take."""
        return np.asarray(
            self.test_durations / self.test_intervals + self.replacing_durations / self.replacing_intervals
        )

    @property
    def outage_rates(self) -> Floats:
        tests = np.where(self.test_durations > 0, 1 / self.test_intervals, 0)
        return np.asarray(tests + np.where(self.replacing_durations > 0, 1 / self.replacing_intervals, 0))

    @property
    def periods(self) -> list[float]:
        return [schedule.period for schedule in self.schedules]

    @property
    def start(self) -> float:
        """From when every schedule repeats."""
        return max((schedule.first + schedule.duration for schedule in self.schedules), default=0.0)
