"""The probability of being failed, and of a return above a level."""

import math
from dataclasses import replace
from typing import Unpack, overload

from relmc._engine.options import Options
from relmc._engine.plan import assuming
from relmc._engine.run import Run
from relmc._errors import MethodError, ModelError, OptionError
from relmc._logic.base import Logic
from relmc._model.behaviours import Repairable, TimeDependent
from relmc._model.model import Model
from relmc._problems.courses import follows_the_calendar, is_opaque
from relmc._questions.asking import (
    answer,
    as_method,
    as_times,
    check_model,
    one_by_one,
    running,
    shaped,
    warn_if_unconverged,
)
from relmc._results.estimate import Curve, Estimate, with_units
from relmc._systems.weighted import MultiValued, logic_exceeding
from relmc._types import Times, real
from relmc.methods._base import Method, plan_with
from relmc.methods._static import SOLVERS
from relmc.methods._static.problem import Static

MEAN_ERROR = 1e-6  # of a life or a repair; a larger one would show in the digits printed


def static_problem(model: Model, time: float | None, logic: Logic | None = None) -> Static:
    """The model at one moment. A `logic` of returns is asked about the working components."""
    if model._dependence:
        raise MethodError(
            f"this question needs independent components, and the model has {model._dependence}; "
            "unavailability and unreliability allow for that"
        )
    states = model._states(time)
    if states is None:
        raise MethodError(
            "a repairable component with other than exponential times has no closed form at a finite time; "
            "unavailability simulates it"
        )
    q, p = states if logic is None else states[::-1]
    return Static(logic or model.system._logic, q, p, model.system.components)


def solve_static(run: Run, method: Method, problem: Static) -> Estimate:
    return answer(run, method, lambda: plan_with(SOLVERS, method, problem, run))[0]


def at_moment(run: Run, method: Method, model: Model, time: float | None) -> Estimate:
    estimate = solve_static(run, method, static_problem(model, time))
    return in_the_limit(model, estimate) if time == math.inf else estimate


def in_the_limit(model: Model, estimate: Estimate) -> Estimate:
    """A steady state, with what is not certain about the components' own."""
    doubt = None
    for name, behaviour in model.components.items():
        if isinstance(behaviour, TimeDependent) and is_opaque(behaviour):
            assumption = "a function of time with no period settles at its value at infinity"
            estimate = replace(estimate, exact=False, diagnostics=assuming(estimate.diagnostics, assumption))
        if isinstance(behaviour, TimeDependent) and follows_the_calendar(behaviour):
            doubt = (
                f"the function of {name!r} is undefined at infinity; if it follows a schedule, give TimeDependent its "
                "period, and otherwise let it return its limit there"
            )
        for law in (behaviour.life, behaviour.repair) if isinstance(behaviour, Repairable) else ():
            if law._mean_error > MEAN_ERROR * law.mean:
                doubt = f"the mean of a distribution of {name!r} rests on a tail that it does not give to enough digits"
    if doubt is None:
        return estimate
    return replace(estimate, exact=False, converged=False, diagnostics={**estimate.diagnostics, "doubt": doubt})


@overload
def failure_probability(
    model: Model, time: float | None = None, *, method: str | Method = "auto", **options: Unpack[Options]
) -> Estimate: ...
@overload
def failure_probability(
    model: Model, time: Times, *, method: str | Method = "auto", **options: Unpack[Options]
) -> Curve: ...
def failure_probability(
    model: Model, time: float | Times | None = None, *, method: str | Method = "auto", **options: Unpack[Options]
) -> Estimate | Curve:
    """The probability that the system is failed, for independent components in their state at `time`."""
    check_model(model)
    chosen, times = as_method(method), [0.0] if time is None else as_times(time, forever=True)
    with running(options) as run:
        found = one_by_one(run, times, lambda t: at_moment(run, chosen, model, None if time is None else t))
    return shaped(time, times, with_units(found, model.time_unit), "failure probability")


def exceedance_probability(
    model: Model, level: float, *, time: float | None = None, method: str | Method = "auto", **options: Unpack[Options]
) -> Estimate:
    """The probability that a multi-valued system's return exceeds `level`."""
    check_model(model)
    if not isinstance(model.system, MultiValued):
        raise ModelError(f"exceedance_probability needs a MultiValued system, not a {type(model.system).__name__}")
    logic = logic_exceeding(model.system, real(level, "the level", low=-math.inf, error=OptionError))
    problem = static_problem(model, None if time is None else one_time(time), logic)
    with running(options) as run:
        estimate = solve_static(run, as_method(method), problem)
    warn_if_unconverged([estimate])
    return with_units([estimate], model.time_unit)[0]


def one_time(time: float) -> float:
    return math.inf if time == math.inf else real(time, "the time", error=OptionError)
