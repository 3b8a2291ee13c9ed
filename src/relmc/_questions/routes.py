"""Sends a question about time to the family of methods that can answer it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._model.behaviours import Repairable
from relmc._model.model import Model
from relmc._questions.asking import answer, one_by_one
from relmc._results.estimate import Estimate
from relmc._types import Floats, distinct
from relmc.methods import _life, _repair
from relmc.methods._base import Method, OneTimeAtOnce, Solver, plan_with
from relmc.methods._life.laws import as_law
from relmc.methods._life.problem import ANY, POSITIVE, Lifetime
from relmc.methods._repair.problem import Dynamic


def offers(solvers: Sequence[Solver[Any]], method: Method) -> bool:
    return any(isinstance(method, solver.method) for solver in solvers)


def needs_histories(model: Model, method: Method) -> bool:
    """Whether the model, or else the method, is one of states that change each other's rates."""
    if model._joint or model._copula:
        return False
    only_histories = offers(_repair.SOLVERS, method) and not offers(_life.SOLVERS, method)
    return model._repaired or model._dependence is not None or only_histories


def solve(run: Run, method: Method, problem: Lifetime | Dynamic, others: Sequence[str] = ()) -> list[Estimate]:
    """`others` are methods of another family that also apply, for the message of a refusal."""
    solvers: Sequence[Solver[Any]] = _life.SOLVERS if isinstance(problem, Lifetime) else _repair.SOLVERS
    if isinstance(problem, Dynamic):
        limits = problem.limits
    else:
        limits = (0.0, 1.0) if problem.times is not None else ANY if problem.of else POSITIVE
    width = 1 if problem.times is None else len(problem.times)
    return answer(run, method, lambda: plan_with(solvers, method, problem, run, others), width, limits)


def solve_at(
    run: Run, method: Method, problem: Lifetime | Dynamic, times: Sequence[float], others: Sequence[str] = ()
) -> list[Estimate]:
    """At finite times in any order: from one set of samples if the method allows."""
    grid = distinct(times)
    early = _too_early(problem, grid)
    nothing = Plan.known(method.name, 0.0, reason="it is too early to have failed")
    estimates = {time: run.sample(nothing)[1][0] for time in grid[:early].tolist()}
    later = grid[early:].tolist()
    try:
        answers = solve(run, method, replace(problem, times=np.array(later)), others) if later else []
    except OneTimeAtOnce:
        answers = one_by_one(run, later, lambda t: solve(run, method, replace(problem, times=np.array([t])))[0])
    estimates |= zip(later, answers, strict=True)
    return [estimates[time] for time in times]


def _too_early(problem: Lifetime | Dynamic, times: Floats) -> int:
    """How many of the times come before any cut set can have failed; no sample could show that they give 0."""
    model, logic = problem.model, problem.model.system._logic
    lives = [b.life if isinstance(b, Repairable) else as_law(b) for b in model._behaviours]
    laws = {id(life): life for life in lives}
    for count, time in enumerate(times.tolist() if lives else ()):
        possible = {key: life.cdf(time) > 0 or bool(time and model.load_sharing) for key, life in laws.items()}
        state = np.array([possible[id(life)] for life in lives])
        if (state.any() and not logic.monotone) or logic.fails(state[None])[0]:
            return count
    return len(times) if lives else 0
