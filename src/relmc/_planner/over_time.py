"""What the routes by lives and by histories share: a whole curve from one run, if the method allows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._model.upkeep import Maintained
from relmc._planner.carrying_out import Answer, accepted, carry_out, one_by_one
from relmc._planner.solvers import GATED, HISTORIES, LIVES
from relmc._problems.problem import Problem
from relmc._processes.dynamic import Gates
from relmc._results.estimate import Estimate
from relmc.methods._base import Declined, Method
from relmc.methods._dynamic.steering import Steerer
from relmc.methods._life.problem import Lifetime
from relmc.methods._repair.problem import Dynamic

Others = Callable[[], Iterable[str]]  # the methods of another family that apply, for the message of a refusal


def plan_of(problem: Lifetime | Dynamic, method: Method, run: Run, others: Others = tuple) -> Plan | Declined:
    if isinstance(problem, Lifetime):
        return LIVES.plan(method, problem, run, others)
    return (GATED if problem.process.gates else HISTORIES).plan(method, problem, run, others)


def in_one_run(problem: Lifetime | Dynamic, method: Method, run: Run, others: Others = tuple) -> Answer:
    width = 1 if problem.times is None else len(problem.times)
    return carry_out(lambda: plan_of(problem, method, run, others), method, run, width=width, limits=problem.limits)


def at_finite_times(
    problem: Lifetime | Dynamic, times: Sequence[float], method: Method, run: Run, others: Others = tuple
) -> list[Estimate]:
    def ask(*chosen: float) -> Answer:
        return in_one_run(replace(problem, times=np.array(chosen)), method, run, others)

    early = _too_early(problem.whole, times, run)
    nothing = Plan.known(method.name, 0.0, reason="it is too early to have failed")
    found = [run.sample(nothing)[1][0] for _ in range(early)]
    if early == len(times):
        return found
    later = ask(*times[early:])
    if later is Declined.ONE_TIME_AT_ONCE:
        later = one_by_one(times[early:], ask, run)
    return found + accepted(later)


def _too_early(problem: Problem, times: Sequence[float], run: Run) -> int:
    """How many of the times come before any cut set can have failed; no sample could show that they give 0."""
    lives = problem.components.lives
    if not lives:
        return 0
    if any(isinstance(rule, Gates) for rule in problem.components.rules):
        steerers = (Steerer(Dynamic(problem, problem.measure, np.array([time])), time, run) for time in times)
        return next((count for count, steerer in enumerate(steerers) if not steerer.is_impossible), len(times))
    laws = {id(life): life for life in lives}
    # A plan can take a component down at any time, and an old one fails sooner than its life from new says.
    kept_up = np.array([isinstance(behaviour, Maintained) for behaviour in problem.components.behaviours], bool)
    may_be_hurried = any(rule.hurries for rule in problem.components.rules)
    for count, time in enumerate(times):
        possible = {key: life.cdf(time) > 0 or (time > 0 and may_be_hurried) for key, life in laws.items()}
        state = np.array([possible[id(life)] for life in lives]) | (kept_up & (time > 0))
        if (state.any() and not problem.traits.coherent) or problem.logic.fails(state[None])[0]:
            return count
    return len(times)
