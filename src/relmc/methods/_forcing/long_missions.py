"""From a stretch after the warm-up to all later times."""

import math
from collections.abc import Callable

import numpy as np

from relmc._dataclass import dataclass
from relmc._engine.reading import Reading
from relmc._problems.courses.periods import common_period
from relmc._processes.scales import (
    blocking_time,
    dying_times,
    history_cost,
    in_step,
    never_renewed,
    periods_of,
    seldom_down,
    settling_time,
)
from relmc._types import Floats
from relmc.methods._forcing.stretches import Stretch
from relmc.methods._repair.problem import Dynamic
from relmc_c.processes.process import Measure

WARM_UP = 15  # time scales; the check for drift sees what that leaves
AFFORDABLE = 1e7  # the work of a plain history ...
AFFORDABLE_BY_COMPONENT = 5e3  # ... and for each component, beyond which its warm-up is cut short
CHEAP_WARM_UP = 5e5  # the work up to which it is lengthened for rare repairs that hold the crews
START_UP = 2  # time scales, by which lives that begin new put failures off or bring them on
UNWAITED = 2  # times their chance of being down, by which such components could move an answer
DRIFT_ERRORS = 4  # standard errors between a stretch and its first half that chance does not explain


@dataclass(frozen=True)
class Tail:
    """The plant has forgotten its start by `start`, and is sampled for a further `span`.

    If `aged`, its lives begin at their steady ages, and a start with all new is worth at most the time `shift`.
    `error` is relative, and allows for slow repairs that the warm-up did not wait for. A plant on a schedule
    repeats with its `period`, of which each half of the span is a multiple.
    """

    start: float
    span: float
    doubt: str | None
    aged: bool
    shift: float
    error: float
    period: float = 0.0

    @staticmethod
    def of(problem: Dynamic, *, aged: bool) -> "Tail | None":
        """None if components keep step with the clock, or if nothing is ever renewed."""
        process = problem.process
        # A history keeps the state of its bare probabilities, and with it a rate of first failure of its own.
        if never_renewed(process).any() or (problem.measure == Measure.FIRST and len(process.demands)):
            return None
        periods = periods_of(process)
        if periods and problem.measure == Measure.DOWN and not problem.steady:
            return None
        dying = dying_times(process)
        if problem.measure == Measure.FIRST:
            # A life without memory that alone fails the system only adds its rate to the others'.
            suspects = np.flatnonzero((dying > 0) & ~process.general[0])
            dying[suspects[problem.fail_alone(suspects)]] = 0
        scale = max(settling_time(process, aged=aged), float(dying[np.isfinite(dying)].max(initial=0)))
        if in_step(process) or (aged and dying.any()) or not 0 < scale < math.inf:
            return None
        affordable = AFFORDABLE + AFFORDABLE_BY_COMPONENT * process.size
        error = 0.0
        if aged and history_cost(process, 2 * WARM_UP * scale) > affordable:
            # A branch forces its own members, so an outage that the plain history lacks changes only its weight.
            ignored, chance = seldom_down(process)
            if 0 < (shorter := settling_time(process, aged=True, ignored=ignored)) < scale:
                scale, error = shorter, UNWAITED * chance
        span = WARM_UP * scale
        doubt = None
        while history_cost(process, 2 * span) > affordable:
            span /= 2
            doubt = "the plant takes longer to forget that it started new than can be simulated"
        # Once a repair outlasts the lives, all has failed behind it, and a longer one adds no more.
        blocking = min(blocking_time(process), float(np.median(process.mean_times(0, process.rates[-1, 0]))))
        while span < blocking and history_cost(process, 4 * span) < CHEAP_WARM_UP:
            span *= 2
        shift = START_UP * settling_time(process, aged=False)
        start, period = float(max(process.epochs[-2], process.plans.start) + span), 0.0
        if periods and history_cost(process, 2 * (period := common_period(periods))) < affordable:
            span = 2 * period * math.ceil(span / (2 * period))
        elif periods:
            doubt = "its schedules take longer to come round together than can be simulated"
        return Tail(start, float(span), doubt, aged, shift, error, period)

    def stretch(self, problem: Dynamic) -> Stretch:
        measure = Measure.DOWN_TIME if problem.measure == Measure.DOWN else problem.measure
        return Stretch(measure, self.start, self.start + self.span * np.array([0.5, 1]), steady=self.aged)

    def rate(self, sampled: Reading) -> Reading:
        """Of a total, per unit of time."""
        return _with_drift(sampled[0] * (2 / self.span), sampled[1] * (1 / self.span))

    def hazard(self, failed: Reading, sampled: Reading) -> Reading:
        """Of the first failure, from the chances that it comes before the stretch and in it."""

        def over(span: float) -> Callable[[Floats, Floats], Floats]:
            return lambda before, within: -np.log1p(-np.fmin(within / np.maximum(1 - before, 0), 1)) / span

        return _with_drift(rising(over(self.span / 2), failed, sampled[0]), rising(over(self.span), failed, sampled[1]))


def from_the_start(problem: Dynamic, tail: Tail, sampled: Reading) -> Reading:
    """The answers from an aged tail alone, for times so late that the start is only a shift."""
    rate = tail.rate(sampled)
    rate = rate.widened(tail.error * rate.value, tail.error * rate.value)
    if problem.steady:
        return rate
    if problem.measure == Measure.FIRST:
        # The histories that failed in the warm-up are missing from the tail.
        rate = rate.widened(above=rate.high**2 * (tail.start + tail.span))
    if problem.times is None:
        return (Reading.known(1) / rate).widened(tail.shift, tail.shift)
    if problem.measure == Measure.DOWN:
        return rate * np.ones(len(problem.times))
    totals = (rate * problem.times).widened(rate.value * tail.shift, rate.high * tail.shift)
    return (
        rising(lambda total: -np.expm1(-total), totals)
        if problem.measure == Measure.FIRST
        else totals * (1 / problem.times)
    )


def _with_drift(half: Reading, whole: Reading) -> Reading:
    """If the stretch differs from its first half by more than chance, the warm-up was too short."""
    gap = np.nan_to_num(abs(half.value - whole.value), nan=np.inf)
    noise = np.sqrt(np.maximum(abs(half.error**2 - whole.error**2), whole.error**2))
    room = np.where((gap > DRIFT_ERRORS * noise) & (noise > 0), 2 * gap, 0)
    return whole.widened(np.minimum(room, whole.low), room)


def rising(function: Callable[..., Floats], *parts: Reading) -> Reading:
    """A function that rises with each of some readings, none of which is negative. Their margins are simply added."""
    value = function(*(part.value for part in parts))
    low = function(*(np.maximum(part.low, 0) for part in parts))
    high = function(*(part.high for part in parts))
    error = function(*(part.value + part.error for part in parts)) - value
    return Reading(value, *(np.nan_to_num(x, nan=np.inf, posinf=np.inf) for x in (error, value - low, high - value)))


def unreliability_after(failed: Reading, hazard: Reading, waits: Floats) -> Reading:
    def law(before: Floats, rate: Floats) -> Floats:
        before = np.minimum(before, 1)
        return np.asarray(before - (1 - before) * np.expm1(-rate * waits))

    return rising(law, failed, hazard)


def mean_life(failed: Reading, early_lives: Reading, hazard: Reading, start: float) -> Reading:
    """`early_lives` is what the lives that end before `start` add to the mean."""

    def later(before: Floats, rate: Floats) -> Floats:
        return np.asarray(np.maximum(1 - before, 0) * (start + 1 / rate))

    least = later(failed.high, hazard.high)
    most = np.nan_to_num(later(np.maximum(failed.low, 0), np.maximum(hazard.low, 0)), nan=np.inf, posinf=np.inf)
    value = np.where(hazard.value > 0, later(failed.value, hazard.value), least)
    error = np.where(hazard.value > 0, value - later(failed.value + failed.error, hazard.value + hazard.error), np.inf)
    return Reading(value, error, value - least, most - value) + early_lives
