"""What an answer rests on that no method sees, and the order that a curve's answers must keep."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from relmc._diagrams.compile import MAX_ENUMERATED
from relmc._engine.plan import assuming
from relmc._laws.lives import mean_error_of
from relmc._laws.standard import Weibull, as_rates
from relmc._logic.function import Function
from relmc._model.behaviours import Repairable, TimeDependent
from relmc._model.upkeep import Maintained
from relmc._problems.courses.given import follows_the_calendar, is_opaque
from relmc._problems.problem import Problem
from relmc._results.estimate import Estimate
from relmc.methods._static.assumptions import MONOTONE

MEAN_ERROR = 1e-6  # of a life or a repair; a larger one would show in the digits printed
LIVES_KEPT = 1  # mean lives over the restoration, about which the age of a component that is often repaired settles
LEAST_SURVIVAL = 1e-15  # up to which hazards are tabled
WIDTH_RANGE = 1e100  # beside the largest value, within which half-widths count as they are, so that weights are finite


def in_the_limit(problem: Problem, estimate: Estimate) -> Estimate:
    """A steady state, with what is not certain about the components' own."""
    doubt = None
    for name, behaviour in zip(problem.components.names, problem.components.behaviours, strict=True):
        if isinstance(behaviour, TimeDependent) and is_opaque(behaviour):
            assumption = "a function of time with no period settles at its value at infinity"
            estimate = replace(estimate, exact=False, diagnostics=assuming(estimate.diagnostics, assumption))
        if isinstance(behaviour, TimeDependent) and follows_the_calendar(behaviour):
            doubt = (
                f"the function of {name!r} is undefined at infinity; if it follows a schedule, give TimeDependent its "
                "period, and otherwise let it return its limit there"
            )
        for law in (behaviour.life, behaviour.repair) if isinstance(behaviour, Repairable) else ():
            if mean_error_of(law) > MEAN_ERROR * law.mean:
                doubt = f"the mean of a distribution of {name!r} rests on a tail that it does not give to enough digits"
    if doubt is None:
        return estimate
    return replace(estimate, exact=False, converged=False, diagnostics={**estimate.diagnostics, "doubt": doubt})


def following_failures(problem: Problem, estimates: Sequence[Estimate]) -> list[Estimate]:
    """Answers that follow failures in time all lean on a `Custom` that is promised to be monotone."""
    logic = problem.logic
    if not (isinstance(logic, Function) and logic.monotone):
        return list(estimates)
    if logic.size <= MAX_ENUMERATED and any(estimate.exact for estimate in estimates):
        logic.prove_monotone()
        return list(estimates)
    return [replace(each, exact=False, diagnostics=assuming(each.diagnostics, MONOTONE)) for each in estimates]


def never_falling(estimates: list[Estimate]) -> list[Estimate]:
    """Where separate runs disagree about the order, pool them; the intervals stay, stretched to the new values."""
    order = [j for j, estimate in enumerate(estimates) if not math.isnan(estimate.value)]
    values = np.array([estimates[j].value for j in order])
    if (np.diff(values) >= 0).all():
        return estimates
    from scipy.optimize import isotonic_regression

    widths = np.array([estimates[j].half_width for j in order]) / values.max()
    pooled = isotonic_regression(values, weights=np.clip(widths, 1 / WIDTH_RANGE, WIDTH_RANGE) ** -2).x
    for j, value in zip(order, pooled.tolist(), strict=True):
        low, high = estimates[j].interval
        estimates[j] = replace(estimates[j], value=value, interval=(min(low, value), max(high, value)))
    return estimates


def at_great_ages(problem: Problem, estimates: Sequence[Estimate]) -> list[Estimate]:
    """Histories draw what is left of an old life from a table of its hazard, which ends far out in its tail."""
    ageing = [each for each in problem.components.distinct if isinstance(each, Maintained) and each.restoration < 1]
    found = list(estimates)
    for behaviour in ageing:
        life, plan = behaviour.life, behaviour.replace
        for j, estimate in enumerate(found):
            time = problem.times[j] if problem.times else estimate.value
            reach = [time, LIVES_KEPT * life.mean / behaviour.restoration if behaviour.restoration else math.inf]
            oldest = behaviour.age + min(*reach, (plan.age or plan.every or math.inf) if plan else math.inf)
            is_tabled = estimate.samples and not isinstance(life, Weibull) and not as_rates(life)
            if is_tabled and life.sf(oldest) < LEAST_SURVIVAL:
                doubt = "imperfect repairs may carry a component to ages at which the hazard of its law is not known"
                found[j] = replace(estimate, converged=False, diagnostics={**estimate.diagnostics, "doubt": doubt})
    return found
