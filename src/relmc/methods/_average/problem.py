"""A mission of independent components, each with its course over time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from relmc._dataclass import dataclass
from relmc._errors import ModelError
from relmc._logic.base import Logic
from relmc._problems.courses.base import Course, Steady
from relmc._problems.courses.choosing import course_of
from relmc._problems.courses.given import Given
from relmc._problems.courses.periods import common_period
from relmc._problems.courses.plain import Ageing, Schedule
from relmc._problems.courses.tested import Mended, Renewed
from relmc._problems.problem import Problem
from relmc._problems.solutions.base import Approximate
from relmc._types import Floats, Ints, distinct
from relmc_c.processes.process import Measure

TRANSIENT = 0.03 ** np.arange(1, 6)  # shares of a mission: panels that shrink toward its start
RISE = (1e-9, 1e-3, 0.5, 0.999)  # the levels between which a life ends


@dataclass(frozen=True)
class Average:
    """The mean from 0 to `horizon` of the chance of being down, or with `failures` of the rate of going down.

    Component i follows `courses[rows[i]]`. A long run is stated as one period of all its courses, or as no time.
    """

    logic: Logic
    courses: Sequence[Course]
    rows: Ints
    horizon: float
    failures: bool

    @staticmethod
    def of(whole: Problem, time: float, check: Callable[[], None]) -> "Average | None":
        """For independent components. None if one's course cannot be had."""
        failures = whole.measure == Measure.FAILURES
        courses: list[Course] = []
        renewals = whole.components.renewals
        row_of: dict[float | tuple[int], int] = {}
        rows = []
        for name, behaviour in zip(whole.components.names, whole.components.behaviours, strict=True):
            key = behaviour if isinstance(behaviour, float) else (id(renewals.get(id(behaviour), behaviour)),)
            if key not in row_of:
                renewal = renewals.get(id(behaviour))
                course = course_of(behaviour, name, time) or (renewal.course(time, check) if renewal else None)
                if course is None or (failures and not _has_rates(course)):
                    return None
                row_of[key] = len(courses)
                courses.append(course)
            rows.append(row_of[key])
        problem = Average(whole.logic, courses, np.array(rows, np.intc), time, failures)
        if time < math.inf:
            return problem
        for given in problem.functions:
            if not given.repeats(time):
                raise ModelError("its values do not repeat with its period, so it has no long run", element=given.name)
        return replace(problem, horizon=problem.period() or 0.0)

    @property
    def is_renewed(self) -> bool:
        return any(isinstance(course, Approximate) for course in self.courses)

    def coarser(self) -> "Average":
        return replace(
            self, courses=[each.coarser() if isinstance(each, Approximate) else each for each in self.courses]
        )

    @property
    def functions(self) -> list[Given]:
        return [course for course in self.courses if isinstance(course, Given)]

    @property
    def cost(self) -> float:
        """The rough work of all the courses at one moment."""
        return sum(course.cost for course in self.courses)

    def period(self) -> float | None:
        """With which all the courses repeat, if they do and any of them changes."""
        changing = [course for course in self.courses if not isinstance(course, Steady)]
        periods = [course.period for course in changing if course.period]
        if not periods or len(periods) < len(changing):
            return None
        return common_period(periods) if all(given.repeats(self.horizon) for given in self.functions) else None

    def inputs(self, times: Floats) -> Floats:
        """By course and time: the chances of being failed and of working and, if wanted, how often it fails."""
        found = np.empty((3 if self.failures else 2, len(self.courses), len(times)))
        for row, course in enumerate(self.courses):
            found[:2, row] = course.states(times)
            if self.failures:
                found[2, row] = found[1, row] * course.rates(times)
        return found

    def breaks(self) -> tuple[Floats, list[int]]:
        """From 0 to the horizon, the times between which all is smooth; and the courses that would not say."""
        found = [np.array([0, self.horizon]), self.horizon * TRANSIENT]
        unknown = []
        for row, course in enumerate(self.courses):
            own = course.breaks(self.horizon)
            if own is None:
                unknown.append(row)
            else:
                found.append(own)
            if isinstance(course, Ageing) and not self.logic.monotone:
                # One life can fail the system and the next mend it, between two nodes of a wide panel.
                found.append(course.life.ppf(RISE))
        times = distinct(np.concatenate(found))
        return times[(times >= 0) & (times <= self.horizon)], unknown

    @property
    def is_scheduled(self) -> bool:
        """Whether random times serve better than histories, which know no long run for tests that never meet."""
        tests = [course.test for course in self.courses if isinstance(course, Renewed | Mended)]
        # A random time seldom falls in a brief test, though that may be when most failures come.
        is_smooth = bool(tests) and not any(test.duration for test in tests)
        return is_smooth or any(isinstance(course, Schedule) for course in self.courses)


def _has_rates(course: Course) -> bool:
    rates = course.rates(np.zeros(1))
    return rates is not None and bool(np.isfinite(rates[0]))
