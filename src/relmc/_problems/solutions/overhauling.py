"""The course of a component that is made new at fixed times: between two, that of one which is not."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from relmc._model.upkeep import Maintained
from relmc._problems.courses.base import Course
from relmc._problems.courses.periods import MAX_BREAKS, within_period
from relmc._problems.solutions.base import Approximate, Check, Solution
from relmc._ticks import as_written
from relmc._types import Bools, Floats

MAX_OFFSETS = 64  # of the first test after a replacement, each of which needs a course of its own

CourseOf = Callable[[Maintained, float, Check], Course | None]


class Overhauling(Solution):
    """Also serves replacement by age where nothing else ever renews the component."""

    def __init__(self, behaviour: Maintained, course_of: CourseOf) -> None:
        plan = behaviour.replace
        assert plan is not None
        self.duration = plan.duration
        if plan.every:
            self.first = self.period = plan.every
        else:
            assert plan.age is not None
            self.first, self.period = max(plan.age - behaviour.age, 0), plan.age + plan.duration
        self._left_alone = replace(behaviour, replace=None)
        self._course_of = course_of
        self._rounds: dict[Maintained, Course | None] = {}

    def course(self, horizon: float, check: Check) -> Course | None:
        behaviours = self._behaviours(horizon)
        if behaviours is None:
            return None
        for behaviour in behaviours:
            if behaviour not in self._rounds:
                self._rounds[behaviour] = self._course_of(behaviour, self.period - self.duration, check)
        first = None if horizon == math.inf else self._course_of(self._left_alone, self.first or self.period, check)
        rounds = [course for behaviour in behaviours if (course := self._rounds[behaviour])]
        if len(rounds) < len(behaviours) or (first is None and horizon < math.inf):
            return None
        return _Overhauled(self, first, rounds)

    def _behaviours(self, horizon: float) -> list[Maintained] | None:
        """From the end of each replacement on, until they repeat or the horizon has passed."""
        new, test = replace(self._left_alone, age=0.0), self._left_alone.test
        if test is None:
            return [new]
        if test.first >= self.first + self.duration + test.interval:
            return None
        first, interval = as_written(test.first), as_written(test.interval)
        back = as_written(self.first) + as_written(self.duration)
        offsets: list[Fraction] = []
        while not offsets or ((first - back) % interval != offsets[0] and back < horizon):
            if len(offsets) == MAX_OFFSETS:
                return None
            offsets.append((first - back) % interval)
            back += as_written(self.period)
        return [replace(new, test=replace(test, first=float(offset))) for offset in offsets]


class _Overhauled(Approximate):
    """The `rounds` follow the replacements in turn. Without a `first` course, it is the long run."""

    def __init__(self, plan: Overhauling, first: Course | None, rounds: Sequence[Course]) -> None:
        self.plan = plan
        self.first = first
        self.rounds = rounds
        self.period = None if first else plan.period * len(rounds)
        self.cost = 2 * rounds[0].cost
        self.largest = max(each.largest if isinstance(each, Approximate) else 0.0 for each in [first, *rounds])

    def _pieces(self, times: Floats) -> list[tuple[Course, Bools, Floats]]:
        """Each course, which of the times fall to it, and those times on its own clock."""
        numbers, phases = within_period(times, self.plan.first, self.plan.period)
        is_early = (numbers < 0) & (self.first is not None)
        pieces = [(self.first, is_early, times[is_early])] if self.first else []
        for number, course in enumerate(self.rounds):
            chosen = ~is_early & (phases > self.plan.duration) & (numbers % len(self.rounds) == number)
            pieces.append((course, chosen, phases[chosen] - self.plan.duration))
        return [
            (course.coarser() if self.is_coarse and isinstance(course, Approximate) else course, chosen, own)
            for course, chosen, own in pieces
        ]

    def states(self, times: Floats) -> tuple[Floats, Floats]:
        down, up = np.ones(len(times)), np.zeros(len(times))
        for course, chosen, own in self._pieces(times):
            down[chosen], up[chosen] = course.states(own)
        return down, up

    def rates(self, times: Floats) -> Floats | None:
        found = np.zeros(len(times))
        for course, chosen, own in self._pieces(times):
            # A planned outage is a failure of no rate.
            if self.plan.duration or (rates := course.rates(own)) is None:
                return None
            found[chosen] = rates
        return found

    def breaks(self, horizon: float) -> Floats | None:
        plan = self.plan
        spans = [(course, plan.period - plan.duration) for course in self.rounds]
        within = []
        for course, span in [*spans, *([(self.first, plan.first)] if self.first else [])]:
            if (own := course.breaks(span or plan.period)) is None:
                return None
            within.append(np.append(own[(own > 0) & (own < span)], [0, span]))
        count = math.ceil(max(horizon - plan.first, 0) / plan.period)
        if count * max(map(len, within)) > MAX_BREAKS:
            return None
        later = [
            plan.first + number * plan.period + plan.duration + within[number % len(self.rounds)]
            for number in range(0 if self.first else -1 - int(plan.first / plan.period), count + 1)
        ]
        return np.concatenate([*later, *within[len(self.rounds) :]])
