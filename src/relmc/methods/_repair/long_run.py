"""The steady state of a plant that seldom or never starts afresh: averages after a warm-up."""

import math
from collections.abc import Sequence

import numpy as np

from relmc._engine.plan import MIN_REPLICATES, Plan, Recipe, Source
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._laws.standard import Fixed
from relmc._problems.courses.periods import common_period
from relmc._processes.scales import WARM_UP, history_cost, in_step, mixing_time, periods_of
from relmc._types import Floats
from relmc._work import EVENT_WORK
from relmc.methods._repair.long_repairs import unseen_time
from relmc.methods._repair.problem import Dynamic
from relmc_c.histories import plain as kernels
from relmc_c.processes.process import Measure

LONGEST_HISTORY = 3e8  # of one history, and this much more for each component: a longer warm-up is cut short
LONGER_BY_COMPONENT = 4e4
DRIFT_ERRORS = 4  # standard errors between the two halves of the average that chance does not explain


def _schedule(problem: Dynamic, steppers: Sequence[int]) -> float | None:
    """The period of the components that stay in step, if it is known."""
    process = problem.process
    pairs = [process.amounts[2 * i : 2 * i + 2] for i in steppers]
    if not all(isinstance(law, Fixed) for pair in pairs for law in pair):
        return None
    periods = [life.mean + repair.mean for life, repair in pairs]
    alone = len(steppers) == np.count_nonzero(process.rates[-1, 0]) and len(set(periods)) == 1
    return common_period(periods) if alone or problem.whole.traits.independent else None


def plan_long_run(method: str, problem: Dynamic, kernel: Recipe, run: Run, worths: Floats | None) -> Plan:
    """Each history is averaged over two spans as long as its warm-up, which come straight after that."""
    process = problem.process
    slowest = mixing_time(process)
    span = WARM_UP * slowest
    doubt = None
    steppers = in_step(process)
    if len(steppers) > 1:
        if period := _schedule(problem, steppers):
            span = math.ceil(span / period) * period
        else:
            doubt = "components with all but fixed times drift out of step more slowly than can be simulated"
    affordable = LONGEST_HISTORY + LONGER_BY_COMPONENT * problem.logic.size
    while history_cost(process, 3 * span) > affordable:
        span /= 2
        doubt = "the plant takes longer to forget that it started new than can be simulated"
    if not np.isfinite([law.mean for law in process.amounts]).all():
        doubt = "a life or a repair has an infinite mean, so no warm-up is long enough"
    warm_up = float(max(process.epochs[-2], process.plans.start) + span)
    delay = span if steppers else 0.0
    if periods := periods_of(process):
        delay = common_period(periods)
        if history_cost(process, delay) > affordable:
            delay, doubt = span, "its schedules take longer to come round together than can be simulated"
    measure = Measure.DOWN_TIME if problem.measure == Measure.DOWN else problem.measure
    ends = warm_up + np.array([1.0, 2.0]) * span
    recipe = Recipe(kernels.Mission, kernel, measure, ends, start=warm_up, delay=delay, worths=worths)
    cost, spell = history_cost(process, warm_up + 2 * span + (delay if periods else 0)), min(slowest, 2 * span)
    if measure == Measure.FAILURES:
        unseen, worth = problem.failures_in(spell), problem.failure_pace
    else:
        unseen, worth = spell, 1
    blind_spot = unseen_time(process, cost / EVENT_WORK, worth, run)
    source = Source(recipe, cost, floor=None, ceiling=unseen, width=2, min_draws=MIN_REPLICATES, blind_spot=blind_spot)

    def drift(parts: Sequence[Reading]) -> tuple[Floats, Floats]:
        """If the two halves differ by more than chance, the warm-up was too short."""
        half, whole = parts[0][0] * (1 / span), parts[0][1] * (0.5 / span)
        gap = abs(half.value - whole.value)
        room = np.where(gap > DRIFT_ERRORS * np.sqrt(abs(half.error**2 - whole.error**2)), 2 * gap, 0)
        return room, room

    notes = {"warm_up": warm_up}
    plan = Plan(
        method, [source], lambda p: p[0][1] * (0.5 / span), notes, limits=problem.limits, bias=drift, doubt=doubt
    )
    return plan.assume(f"the plant has forgotten that it started new after a warm-up of {warm_up:.3g}")
