"""Behaviours that are valid but hard to believe, as when a rate a year meets a repair in hours."""

from typing import NamedTuple

from relmc._laws.lives import Life
from relmc._model.behaviours import Behaviour, Repairable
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


def doubt_about_behaviour(behaviour: Behaviour, time_unit: str | None) -> Doubt | None:
    share = down_share(behaviour) or 0.0
    if share > MOSTLY_DOWN:
        return Doubt(f"down most of the time, by these numbers; {CHECK_UNITS}", True)
    life = behaviour.life if isinstance(behaviour, Repairable) else behaviour
    if isinstance(life, Life) and life.mean * float(CLOCKS[time_unit or "h"].hours) < SHORTEST_LIFE:
        unit = "an hour" if time_unit else "the unit of time"
        return Doubt(f"a mean life under {SHORTEST_LIFE:g} of {unit}, by these numbers; {CHECK_UNITS}", True)
    if share > OFTEN_DOWN and time_unit is None:
        return Doubt(f"down over {OFTEN_DOWN:.0%} of the time, by these numbers; {CHECK_UNITS}", False)
    return None
