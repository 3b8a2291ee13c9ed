"""The time to the first failure: its distribution and its mean."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Unpack, overload

import numpy as np

from relmc._engine.options import Options
from relmc._engine.run import OutOfTime, Run
from relmc._errors import OptionError
from relmc._model.model import Model
from relmc._questions.asking import (
    as_method,
    as_times,
    check_model,
    one_by_one,
    over_time,
    running,
    shaped,
    warn_if_unconverged,
)
from relmc._questions.probability import solve_static, static_problem
from relmc._questions.routes import needs_histories, offers, solve, solve_at
from relmc._results.estimate import Curve, Estimate
from relmc._types import Times, distinct
from relmc.methods import _static
from relmc.methods._base import Auto, Direct, Method, Simulation, applicable
from relmc.methods._life.direct import plan_direct
from relmc.methods._life.laws import Vectorised
from relmc.methods._life.problem import Lifetime
from relmc.methods._repair.problem import Dynamic
from relmc.methods._static.auto import EXACT_NODES, EXACT_WORK
from relmc.methods._static.dominant import PILOT_WORK
from relmc.methods._static.exact import try_exact
from relmc_c.histories.histories import Measure

WORK_PER_TIME = 1e8  # about what a static method takes for each time of a curve


def life_problem(model: Model, method: Method, of: Vectorised | None = None) -> Lifetime | Dynamic:
    check_model(model)
    model._require_lives()
    return Dynamic(model, Measure.FIRST, of=of) if needs_histories(model, method) else Lifetime(model, of=of)


def is_static(problem: Lifetime | Dynamic) -> bool:
    """Whether having failed by a time is the same as being failed at it, with independent components."""
    return isinstance(problem, Lifetime) and not problem.joint and problem.logic.monotone


def _one_run_serves(run: Run, method: Method, problem: Lifetime, times: Sequence[float]) -> bool:
    """Whether a whole curve is best had from one set of sampled lives."""
    if len(set(times)) == 1 or not isinstance(method, Auto | Simulation):
        return len(set(times)) > 1 and isinstance(method, Direct)
    try:
        last = static_problem(problem.model, max(times)).simplified
        if isinstance(method, Auto) and try_exact(last, run.budget(EXACT_WORK), EXACT_NODES):
            return False
        plan = plan_direct(method, replace(problem, times=distinct([time for time in times if time])), run)
        return bool(plan.sources) and run.rehearse(plan, PILOT_WORK).forecast() < WORK_PER_TIME * len(times)
    except OutOfTime:
        return True


def unreliability_at(run: Run, method: Method, problem: Lifetime | Dynamic, times: Sequence[float]) -> list[Estimate]:
    model = problem.model
    if not (isinstance(problem, Lifetime) and is_static(problem)):
        return solve_at(run, method, problem, times)
    if not offers(_static.SOLVERS, method):
        return solve_at(run, method, problem, times, applicable(_static.SOLVERS, static_problem(model, max(times))))
    if _one_run_serves(run, method, problem, times):
        return solve_at(run, method, problem, times)
    return one_by_one(run, times, lambda time: solve_static(run, method, static_problem(model, time)))


def _never_falling(times: Sequence[float], estimates: list[Estimate]) -> list[Estimate]:
    """Where separate runs disagree about the order, pool them; the intervals stay, stretched to the new values."""
    order = [j for j in np.argsort(times, kind="stable") if not math.isnan(estimates[j].value)]
    values = np.array([estimates[j].value for j in order])
    if (np.diff(values) >= 0).all():
        return estimates
    from scipy.optimize import isotonic_regression

    widths = np.array([estimates[j].half_width for j in order]) / values.max()
    pooled = isotonic_regression(values, weights=np.clip(widths, 1e-100, 1e100) ** -2).x
    for j, value in zip(order, pooled.tolist(), strict=True):
        low, high = estimates[j].interval
        estimates[j] = replace(estimates[j], value=value, interval=(min(low, value), max(high, value)))
    return estimates


@overload
def unreliability(
    model: Model, time: float, *, method: str | Method = "auto", **options: Unpack[Options]
) -> Estimate: ...
@overload
def unreliability(model: Model, time: Times, *, method: str | Method = "auto", **options: Unpack[Options]) -> Curve: ...
def unreliability(
    model: Model, time: float | Times, *, method: str | Method = "auto", **options: Unpack[Options]
) -> Estimate | Curve:
    """The probability that the system has failed at least once by `time`, with or without repair."""
    chosen = as_method(method)
    problem, times = life_problem(model, chosen), as_times(time, forever=False)
    with running(options) as run:
        found = unreliability_at(run, chosen, problem, times)
    return shaped(time, times, over_time(model, _never_falling(times, found)), "unreliability")


def mean_lifetime(
    model: Model, of: Callable[[Any], Any] | None = None, *, method: str | Method = "auto", **options: Unpack[Options]
) -> Estimate:
    """The mean time to the first failure, or the mean of the function `of` that time, which is best vectorised."""
    if of is not None and not callable(of):
        raise OptionError("'of' must be a function of the life")
    chosen = as_method(method)
    problem = life_problem(model, chosen, Vectorised(of) if of else None)
    with running(options) as run:
        found = solve(run, chosen, problem)
    warn_if_unconverged(found)
    return over_time(model, found, None if of else "time")[0]
