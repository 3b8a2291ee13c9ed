"""Behaviours that are valid but hard to believe, as when a rate a year meets a repair in hours."""

import math
from typing import NamedTuple

from relmc._laws.lives import Life
from relmc._model.behaviours import Behaviour, Repairable
from relmc._model.upkeep import Maintained
from relmc._units import CLOCKS

MOSTLY_DOWN = 0.5  # no real component is down longer than it is up
OFTEN_DOWN = 0.1  # real plant is seldom down so much, but textbook examples are
SHORTEST_LIFE = 0.1  # hours or, with no unit, units of time; a shorter one is likelier a rate in FIT or per million
CHECK_UNITS = "check the units, and which column is which"


class Doubt(NamedTuple):
    cause: str
    is_absurd: bool


def down_share(behaviour: Behaviour) -> float | None:
    """The share of the time that a repaired component is down in the long run."""
    if not isinstance(behaviour, Repairable):
        return None
    up, down = behaviour.life.mean, behaviour.repair.mean
    return down / (up + down) if 0 < up + down < float("inf") else None


def is_mostly_down(behaviour: Behaviour) -> bool:
    return _rough_down_share(behaviour) > MOSTLY_DOWN


def _rough_down_share(behaviour: Behaviour) -> float:
    """Good enough to tell a slip in a unit: a hidden failure waits half an interval, and the causes add up."""
    if not isinstance(behaviour, Maintained):
        return down_share(behaviour) or 0.0
    test, plan = behaviour.test, behaviour.replace
    outage = (behaviour.repair.mean if behaviour.repair else 0) + (test.interval / 2 if test else 0)
    down_for_each_up = outage / behaviour.life.mean if behaviour.life.mean else math.inf
    if test:
        down_for_each_up += test.duration / (test.interval - test.duration)
    if plan:
        down_for_each_up += plan.duration / (plan.age or (plan.every or 0) - plan.duration)
    return 1 - 1 / (1 + down_for_each_up)


def doubt_about_behaviour(behaviour: Behaviour, time_unit: str | None) -> Doubt | None:
    share = _rough_down_share(behaviour)
    if share > MOSTLY_DOWN:
        return Doubt(f"down most of the time, by these numbers; {CHECK_UNITS}", True)
    life = behaviour.life if isinstance(behaviour, Repairable | Maintained) else behaviour
    if isinstance(life, Life) and life.mean * float(CLOCKS[time_unit or "h"].hours) < SHORTEST_LIFE:
        unit = "an hour" if time_unit else "the unit of time"
        return Doubt(f"a mean life under {SHORTEST_LIFE:g} of {unit}, by these numbers; {CHECK_UNITS}", True)
    if share > OFTEN_DOWN and time_unit is None:
        return Doubt(f"down over {OFTEN_DOWN:.0%} of the time, by these numbers; {CHECK_UNITS}", False)
    return None
