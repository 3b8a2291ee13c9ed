"""Which solution serves a behaviour."""

from relmc._laws.derived import remaining
from relmc._laws.standard import Fixed, as_rates
from relmc._model.behaviours import Behaviour, Repairable, as_behaviour, as_maintained
from relmc._model.upkeep import Maintained
from relmc._problems.courses.base import Course
from relmc._problems.courses.choosing import course_of
from relmc._problems.solutions.base import Check, Solution
from relmc._problems.solutions.overhauling import Overhauling
from relmc._problems.solutions.renewal import Renewal
from relmc._problems.solutions.replacing import Replacing
from relmc._problems.solutions.restoring import Restoring
from relmc._problems.solutions.testing import Testing


def needs_solving(behaviour: Behaviour) -> bool:
    """Whether it has no closed form, and each cycle is like the last: rates that follow the calendar are not."""
    if not isinstance(behaviour, Repairable | Maintained) or course_of(behaviour, "", 1.0) is not None:
        return False
    return all((rates := as_rates(law)) is None or len(rates.rates) == 1 for law in (behaviour.life, behaviour.repair))


def solution_of(behaviour: Behaviour, laws: int) -> Solution | None:
    """For one that needs solving, among so many. None for a mix that only histories can follow."""
    assert isinstance(behaviour, Repairable | Maintained)
    own = as_maintained(behaviour)
    by_age = own.replace is not None and own.replace.age is not None
    if own.restoration < 1 and (own.test or own.age or by_age):
        return None
    if own.replace and not (by_age and (own.repair or own.test)):
        return Overhauling(own, lambda part, horizon, check: _course_of(part, horizon, laws, check))
    if own.test:
        # A quadrature over the repair cannot follow the jump of a fixed life.
        is_blurred = isinstance(own.life, Fixed) and not isinstance(own.repair, Fixed | None)
        return None if by_age or is_blurred else Testing(own)
    if by_age:
        return Replacing(own, laws)
    return Restoring(own, laws) if own.restoration < 1 else Renewal(own, laws)


def _course_of(part: Maintained, horizon: float, laws: int, check: Check) -> Course | None:
    behaviour = as_behaviour(part) if part.repair or part.test else remaining(part.life, part.age)
    if not needs_solving(behaviour):
        return course_of(behaviour, "", horizon)
    solution = solution_of(behaviour, laws)
    return solution.course(horizon, check) if solution else None
