"""Each measure of a process with dynamic gates, from steered histories."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from relmc._engine.plan import Plan, Source
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._processes.scales import history_cost, lasting, recovery_time
from relmc._types import Floats
from relmc.methods._base import Declined, Method
from relmc.methods._dynamic.closing import undrawn_survival
from relmc.methods._dynamic.steering import Steerer
from relmc.methods._forcing.long_missions import WARM_UP, Tail, mean_life, unreliability_after
from relmc.methods._life.problem import certain_life
from relmc.methods._repair.biasing import STEERED, FailureBiasing
from relmc.methods._repair.histories import needs_steady_state
from relmc.methods._repair.problem import Dynamic
from relmc_c.histories.steering import Output
from relmc_c.processes.process import Measure

NAME = FailureBiasing.name
LONG_MISSION = 4  # times a warm-up and the stretch after it, from which on those stand for the rest
STRETCHED = 6  # times the usual span ...
CHEAP_HISTORY = 1e6  # ... where the work of such a history is less than this
OUTLIVING = "a way to fail needs an event to outlive one that all but always lasts longer, which is not steered to"
HALF_AND_WHOLE = [Output.FIRST_HALF, Output.COUNTED]


def needs_steering(problem: Dynamic) -> str | None:
    if problem.of:
        return "it gives the mean life, and not that of a function of it"
    if problem.process.hazards is None:
        return "a life or a repair is too ragged for its hazard to be known"
    if problem.times is None and tail_of(problem) is None:
        return needs_steady_state(problem) or "for the long run the plant must settle, with every event repaired"
    return None


def tail_of(problem: Dynamic) -> Tail | None:
    process = problem.process
    if not (process.gates and process.gates.tree.mended):
        return None
    # The order in which events fail for good gives each history a fate of its own.
    suspects = np.flatnonzero(lasting(process))
    is_first = problem.measure == Measure.FIRST
    if len(suspects) and not (is_first and (problem.fail_alone(suspects) & ~process.general[0, suspects]).all()):
        return None
    tail = Tail.of(problem, aged=False)
    # What is forced during the warm-up mostly ends before the stretch, so a longer stretch wastes less.
    is_cheap = tail and history_cost(process, tail.start + STRETCHED * tail.span) < CHEAP_HISTORY
    return replace(tail, span=STRETCHED * tail.span) if tail and is_cheap else tail


def lead_to(problem: Dynamic, start: float) -> float:
    """From when failures must be forced, for all that is down at `start` to have been."""
    process = problem.process
    return 0.0 if lasting(process).any() else max(start - WARM_UP * recovery_time(process), 0.0)


def plan_steering(method: Method, problem: Dynamic, run: Run) -> Plan | Declined:
    if settled := problem.settled(NAME):
        return settled
    if problem.time_count > 1:
        return Declined.ONE_TIME_AT_ONCE
    tail = tail_of(problem)
    if tail and problem.times is not None:
        is_long = problem.horizon > LONG_MISSION * (tail.start + tail.span) and not tail.doubt
        tail = tail if is_long else None
    steerer = Steerer(problem, tail.start + tail.span if tail else problem.horizon, run)
    if steerer.is_impossible:
        if problem.measure == Measure.FIRST:
            return certain_life(NAME, math.inf, problem.times, None)
        return Plan.known(NAME, 0.0, reason="the system cannot fail")
    plan = _with_tail(problem, steerer, tail) if tail else _over_the_mission(problem, steerer)
    plan.doubt = plan.doubt or steerer.doubt
    error, undrawn = steerer.table_error, undrawn_survival(problem, steerer.gates, steerer.span)
    if undrawn and steerer.gates.tree.mended:
        plan.doubt, undrawn = plan.doubt or OUTLIVING, 0.0  # it may come about in any number of cycles
    elif problem.measure == Measure.FAILURES:
        undrawn /= problem.horizon

    def room(parts: Sequence[Reading]) -> tuple[Floats, Floats]:
        tabled = error * plan.combine(parts).value
        return tabled, tabled + undrawn

    plan.bias = room if error or undrawn else None
    return plan.assume(STEERED)


def _over_the_mission(problem: Dynamic, steerer: Steerer) -> Plan:
    time, measure = problem.horizon, problem.measure
    lead = lead_to(problem, time) if measure == Measure.DOWN else 0.0
    scale = 1 / time if measure in (Measure.DOWN_TIME, Measure.FAILURES) else 1
    source = steerer.source(measure, (lead, 0.0, time))
    return Plan(NAME, [source], lambda parts: parts[0][Output.COUNTED] * scale, limits=problem.limits)


def _with_tail(problem: Dynamic, steerer: Steerer, tail: Tail) -> Plan:
    """One source is the stretch after the warm-up. Another is the warm-up itself, for a measure that includes it."""
    measure, time = tail.stretch(problem).measure, problem.horizon
    end = tail.start + tail.span
    sources: list[Source] = [steerer.source(measure, (lead_to(problem, tail.start), tail.start, end))]
    is_steady = problem.steady or problem.measure == Measure.DOWN
    if not is_steady:
        sources.append(steerer.source(measure, (0.0, 0.0, tail.start)))

    def combine(parts: Sequence[Reading]) -> Reading:
        stretch = parts[0][HALF_AND_WHOLE]
        if is_steady:
            return tail.rate(stretch)
        early = parts[1][Output.COUNTED]
        if measure != Measure.FIRST:
            rate = tail.rate(stretch)
            whole = (early + rate * (time - tail.start)) * (1 / time)
            return whole.widened(*(2 * [rate.value * tail.period / time]))
        hazard = tail.hazard(early, stretch)
        if time < math.inf:
            found = unreliability_after(early, hazard, np.array([time - tail.start]))
            return found.widened(*(2 * [hazard.value * tail.period]))
        early_lives = (early * (tail.start / 2)).widened(*(2 * [early.value * tail.start / 2]))
        return mean_life(early, early_lives, hazard, tail.start).widened(tail.period / 2, tail.period / 2)

    plan = Plan(NAME, sources, combine, {"warm_up": tail.start}, limits=problem.limits, doubt=tail.doubt)
    return plan.assume(f"the plant has forgotten how it started after a warm-up of {tail.start:.3g}")
