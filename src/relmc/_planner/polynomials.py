"""Chooses how the reliability polynomial is found."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from relmc._diagrams.extremes import smallest_cut
from relmc._engine.plan import Plan
from relmc._engine.run import OutOfTime, Run
from relmc._errors import LimitError, MethodError
from relmc._logic.base import Logic
from relmc._planner.solvers import refusal
from relmc._results.polynomial import Polynomial
from relmc._work import EXACT_WORK, STRUCTURE_WORK
from relmc.methods import Auto, Exact, Method, Permutation, Simulation
from relmc.methods._static.signature import MAX_CELLS, exact_head, exact_shares, plan_shares

DIAGRAM_WORK = 4 * EXACT_WORK  # one diagram gives the whole curve


def solve(logic: Logic, points: Sequence[float], method: Method, run: Run) -> Polynomial:
    if not isinstance(method, Auto | Simulation | Exact | Permutation):
        raise refusal(method, "it does not give a whole curve", ["auto", "simulation", "exact", "permutation"])
    if not logic.monotone:
        raise MethodError("the signature needs a coherent system, and in this one a failure can mend the whole")
    try:
        return _exactly(logic, method, run) or _by_sampling(logic, points, method, run)
    except OutOfTime:
        raise LimitError(
            f"max_time={run.settings.max_time:g} s passed before the first permutation; raise it"
        ) from None


def _exactly(logic: Logic, method: Method, run: Run) -> Polynomial | None:
    if not isinstance(method, Auto | Exact):
        return None
    work, nodes = (math.inf, method.max_nodes) if isinstance(method, Exact) else (DIAGRAM_WORK, MAX_CELLS)
    if found := exact_shares(logic, work, nodes, run):
        failed, working = found
        return Polynomial(
            logic.size, logic.size, failed, failed, run.sample(Plan.known(Exact.name, 0.0))[1][0], working
        )
    run.check()
    if isinstance(method, Exact):
        raise LimitError("the system is too large for an exact polynomial; use method='auto'")
    return None


def _by_sampling(logic: Logic, points: Sequence[float], method: Method, run: Run) -> Polynomial:
    known = exact_head(logic, run) if isinstance(method, Auto) else np.zeros(0)
    if not known.any():
        known = np.zeros(max(len(known), smallest_cut(logic, run.budget(STRUCTURE_WORK))))
    standing, estimates = run.sample(plan_shares(logic, known, points))
    if not standing.samples:
        raise OutOfTime
    worst = replace(estimates[standing.worst], converged=all(estimate.converged for estimate in estimates))
    sampled = np.maximum.accumulate(standing.reading.value[len(points) :])
    return Polynomial(logic.size, len(known) - 1, known, sampled, worst)
