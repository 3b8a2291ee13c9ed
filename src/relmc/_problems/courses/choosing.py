"""Which closed form, if any, a behaviour has."""

import math

import numpy as np

from relmc._laws.lives import Life, knots_of
from relmc._laws.standard import Exponential, Fixed, PiecewiseRate, as_rates
from relmc._model.behaviours import Behaviour, Repairable, TimeDependent
from relmc._model.upkeep import Maintained
from relmc._problems.courses.base import Course, Steady
from relmc._problems.courses.given import Given
from relmc._problems.courses.plain import Ageing, Schedule, Switching
from relmc._problems.courses.tested import Mended, Renewed
from relmc._quadrature import fit

LIFE_LEVELS = (1e-9, 1e-4, 0.01, 0.5, 0.99, 1 - 1e-6, 1 - 1e-12)  # between which a life is integrated
CYCLE_TOLERANCE = 1e-12


def is_periodic(behaviour: Behaviour) -> bool:
    if isinstance(behaviour, Maintained):
        plan = behaviour.replace
        never_repaired = not behaviour.repair or behaviour.life == Exponential(0)
        if behaviour.test or (plan and (plan.every or never_repaired)):
            return True
    if isinstance(behaviour, Repairable | Maintained):
        return isinstance(behaviour.life, Fixed) and isinstance(behaviour.repair, Fixed)
    return isinstance(behaviour, TimeDependent) and behaviour.period is not None


def _final_mean(law: Life) -> float:
    """The mean of a time that starts after every change of rates."""
    rates = as_rates(law)
    return law.mean if rates is None else Exponential(rates.rates[-1]).mean


def _renewing(behaviour: Repairable) -> Steady | None:
    """The long run of any life and repair, which only their means decide."""
    up, down = _final_mean(behaviour.life), _final_mean(behaviour.repair)
    if math.isfinite(up + down):
        return Steady(down / (up + down), up / (up + down), 1 / up) if up else Steady(1.0, 0.0, math.inf)
    stops = any(isinstance(law, PiecewiseRate) for law in (behaviour.life, behaviour.repair))
    if up == down or stops:
        return None
    return Steady(0.0, 1.0) if up == math.inf else Steady(1.0, 0.0)


def replacement_cycle(behaviour: Maintained) -> tuple[float, float]:
    """The mean times up and down from new to new, for one that is repaired to new and replaced by age."""
    plan, life = behaviour.replace, behaviour.life
    assert plan is not None and plan.age is not None and behaviour.repair is not None
    marks = np.concatenate([[0, plan.age], knots_of(life), life.ppf(LIFE_LEVELS)])
    up = float(fit(life.sf, marks[marks <= plan.age], CYCLE_TOLERANCE).parts.sum())
    return up, float(life.cdf(plan.age) * _final_mean(behaviour.repair) + life.sf(plan.age) * plan.duration)


def _maintained(behaviour: Maintained, horizon: float) -> Course | None:
    life, test, plan = behaviour.life, behaviour.test, behaviour.replace
    rates = as_rates(life)
    if test and rates and len(rates.rates) == 1 and not plan:
        if behaviour.repair is None:
            return Renewed(rates.rates[0], test, is_steady=horizon == math.inf)
        if (mending := as_rates(behaviour.repair)) and len(mending.rates) == 1 and mending.rates[0]:
            return Mended(rates.rates[0], mending.rates[0], test, is_steady=horizon == math.inf)
    if horizon < math.inf or behaviour.restoration < 1 or is_periodic(behaviour):
        return None
    if plan is None:
        return _renewing(Repairable(life, behaviour.repair))
    if isinstance(life, PiecewiseRate):
        return None
    assert plan.age is not None
    up, down = replacement_cycle(behaviour)
    outages = 1.0 if plan.duration else float(life.cdf(plan.age))
    return Steady(down / (up + down), up / (up + down), outages / up) if down < math.inf else None


def course_of(behaviour: Behaviour, name: str, horizon: float) -> Course | None:
    """A course that holds up to the horizon or, if that is infinite, in the long run. None without a closed form."""
    course: Course
    if isinstance(behaviour, float):
        return Steady(behaviour, 1 - behaviour)
    if isinstance(behaviour, Maintained):
        return _maintained(behaviour, horizon)
    if isinstance(behaviour, TimeDependent):
        course = Given(behaviour, name)
    elif isinstance(behaviour, Life):
        failing = as_rates(behaviour)
        course = Switching(failing, PiecewiseRate([0], [0])) if failing else Ageing(behaviour)
    elif isinstance(behaviour.life, Fixed) and isinstance(behaviour.repair, Fixed):
        course = Schedule(behaviour.life.value, behaviour.repair.value)
    elif (failing := as_rates(behaviour.life)) and (mending := as_rates(behaviour.repair)):
        course = Switching(failing, mending)
    else:
        return _renewing(behaviour) if horizon == math.inf else None
    if horizon < math.inf:
        return course
    return course.limit() or course


def state_at(behaviour: Behaviour, time: float) -> tuple[float, float] | None:
    """P(failed) and P(working) of a component on its own; None if there is no closed form."""
    if isinstance(behaviour, float):
        return behaviour, 1 - behaviour
    course = Ageing(behaviour) if isinstance(behaviour, Life) else course_of(behaviour, "", time)
    if course is None or (isinstance(course, Schedule | Renewed | Mended) and time == math.inf):
        return None
    return course.state(time)
