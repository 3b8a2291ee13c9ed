"""How much of the time a system is down, and how often it goes down."""

import math
from collections.abc import Sequence
from typing import Unpack, overload

from relmc._diagrams.moments import Solved
from relmc._engine.options import Options
from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._errors import MethodError, OptionError
from relmc._model.behaviours import TimeDependent
from relmc._model.model import Model
from relmc._problems.courses import is_periodic
from relmc._questions.asking import answer, as_method, as_times, check_model, one_by_one, over_time, running, shaped
from relmc._questions.probability import at_moment, in_the_limit, static_problem
from relmc._questions.routes import offers, solve, solve_at
from relmc._results.estimate import Curve, Estimate, with_units
from relmc._types import Times
from relmc.methods import Auto, Direct, Exact, Method, Simulation, _static
from relmc.methods._average.problem import Average
from relmc.methods._average.quadrature import plan_average
from relmc.methods._average.sampling import plan_states
from relmc.methods._base import applicable
from relmc.methods._life.problem import POSITIVE, Lifetime
from relmc.methods._repair.problem import Dynamic
from relmc.methods._static.auto import EXACT_NODES, EXACT_WORK
from relmc.methods._static.exact import too_large
from relmc_c.histories.histories import Measure

DIAGRAM_WORK = 10 * EXACT_WORK  # one diagram serves a whole mission, so it is worth more than at one moment
QUADRATURE_WORK = 4 * DIAGRAM_WORK


class _TooLarge(Exception):
    """The average has no closed form that can be afforded, so the question goes to the histories."""


def _by_histories(run: Run, method: Method, model: Model, measure: Measure, times: Sequence[float]) -> list[Estimate]:
    if model._joint or model._copula:
        if measure != Measure.DOWN or math.inf in times or not model.system._logic.monotone:
            raise MethodError("with dependent lives, ask for the unreliability, the mean life or a quantile")
        return solve_at(run, method, Lifetime(model), times)
    model._require_lives()
    static = measure == Measure.DOWN and not model._dependence and model._states(max(times)) is not None
    others = applicable(_static.SOLVERS, static_problem(model, max(times))) if static else []
    finite = [time for time in times if time < math.inf]
    found = {}
    if math.inf in times:
        with run.sharing_time(0.5 if finite else 1):
            steady = Dynamic(model, Measure.DOWN if measure == Measure.DOWN_TIME else measure)
            found[math.inf] = solve(run, method, steady, others)[0]
    if finite:
        found |= zip(finite, solve_at(run, method, Dynamic(model, measure), finite, others), strict=True)
    return [found[time] for time in times]


def _at_moments(run: Run, method: Method, model: Model, times: Sequence[float]) -> list[Estimate]:
    if model._dependence or not offers(_static.SOLVERS, method):
        return _by_histories(run, method, model, Measure.DOWN, times)
    found = {}
    if math.inf in times and any(map(is_periodic, model._behaviours)):
        # What never settles is down at a late, random moment as often as it is on average.
        with run.sharing_time(1 / len(set(times))):
            found[math.inf] = _averages(run, method, model, Measure.DOWN_TIME, [math.inf])[0]
    # Independent components make it a static question, wherever their own unavailability has a closed form.
    static = [time for time in times if time not in found and model._states(time) is not None]
    found |= zip(static, one_by_one(run, static, lambda t: at_moment(run, method, model, t)), strict=True)
    if rest := [time for time in times if time not in found]:
        found |= zip(rest, _by_histories(run, method, model, Measure.DOWN, rest), strict=True)
    return [found[time] for time in times]


def _average_plan(run: Run, method: Method, model: Model, problem: Average) -> Plan:
    has_lives = not any(isinstance(b, TimeDependent) or (isinstance(b, float) and 0 < b < 1) for b in model._behaviours)
    if isinstance(method, Auto | Exact) and (problem.logic.monotone or not problem.failures):
        exact = isinstance(method, Exact)
        work, nodes = (math.inf, method.max_nodes) if isinstance(method, Exact) else (DIAGRAM_WORK, EXACT_NODES)
        solved = Solved.of(problem.logic, lambda: run.budget(work), nodes)
        run.check()
        may_sample = not problem.failures and (not has_lives or (problem.is_scheduled and not exact))
        work = math.inf if exact else QUADRATURE_WORK
        if plan := solved and plan_average(problem, solved, work, run, may_sample=may_sample):
            return plan
        if isinstance(method, Exact) and not has_lives:
            raise too_large(method, run)
    if has_lives or not isinstance(method, Auto | Simulation | Direct):
        raise _TooLarge
    return plan_states(problem)


def _averages(run: Run, method: Method, model: Model, measure: Measure, times: Sequence[float]) -> list[Estimate]:
    def ask(time: float) -> Estimate:
        if time == math.inf and measure == Measure.DOWN_TIME and not any(map(is_periodic, model._behaviours)):
            return _at_moments(run, method, model, [time])[0]
        problem = Average.of(model, time, failures=measure == Measure.FAILURES)
        if problem is None:
            raise _TooLarge
        limits = POSITIVE if problem.failures else (0.0, 1.0)
        estimate = answer(run, method, lambda: _average_plan(run, method, model, problem), limits=limits)[0]
        return in_the_limit(model, estimate) if time == math.inf else estimate

    if 0 in times:
        raise OptionError("a mean over a mission needs a time above 0")
    try:
        return one_by_one(run, times, ask)
    except _TooLarge:
        return _by_histories(run, method, model, measure, times)


@overload
def unavailability(
    model: Model, time: float, *, average: bool = False, method: str | Method = "auto", **options: Unpack[Options]
) -> Estimate: ...
@overload
def unavailability(
    model: Model, time: Times, *, average: bool = False, method: str | Method = "auto", **options: Unpack[Options]
) -> Curve: ...
def unavailability(
    model: Model,
    time: float | Times,
    *,
    average: bool = False,
    method: str | Method = "auto",
    **options: Unpack[Options],
) -> Estimate | Curve:
    """The probability of being down at `time`, or its `average` from 0 to then. `math.inf` is the steady state."""
    check_model(model)
    chosen, times = as_method(method), as_times(time, forever=True)
    with running(options) as run:
        if average:
            found = _averages(run, chosen, model, Measure.DOWN_TIME, times)
        else:
            found = _at_moments(run, chosen, model, times)
    found = with_units(found, model.time_unit)
    return shaped(time, times, found, "average unavailability" if average else "unavailability")


@overload
def failure_frequency(
    model: Model, time: float = math.inf, *, method: str | Method = "auto", **options: Unpack[Options]
) -> Estimate: ...
@overload
def failure_frequency(
    model: Model, time: Times, *, method: str | Method = "auto", **options: Unpack[Options]
) -> Curve: ...
def failure_frequency(
    model: Model, time: float | Times = math.inf, *, method: str | Method = "auto", **options: Unpack[Options]
) -> Estimate | Curve:
    """The mean number of system failures per unit of time, from 0 to `time`; by default in the steady state."""
    check_model(model)
    model._require_lives()
    chosen, times = as_method(method), as_times(time, forever=True)
    with running(options) as run:
        found = _averages(run, chosen, model, Measure.FAILURES, times)
    return shaped(time, times, over_time(model, found, "rate"), "failure frequency")
