"""Sends a question about time to the family of methods that can answer it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from relmc._engine.run import Run
from relmc._model import Model
from relmc._questions.asking import answer, one_by_one
from relmc._results import Estimate
from relmc.methods import _life, _repair
from relmc.methods._base import Method, OneTimeAtOnce, Solver, plan_with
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
    distinct, place = np.unique(times, return_inverse=True)
    try:
        found = solve(run, method, replace(problem, times=distinct), others)
    except OneTimeAtOnce:
        return one_by_one(run, times, lambda t: solve(run, method, replace(problem, times=np.array([t])))[0])
    return [found[j] for j in place]
