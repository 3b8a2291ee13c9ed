"""Chooses between a decision diagram and sampling, for lives that are never repaired."""

from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._work import EXACT_WORK, PILOT_WORK
from relmc.methods._base import Auto, Simulation
from relmc.methods._life.direct import plan_direct
from relmc.methods._life.exact import needs_plain_mean, try_exact
from relmc.methods._life.problem import Lifetime

SLOW_WORK = 8 * EXACT_WORK  # sampling that would take longer earns the diagram a second try ...
SECOND_TRY = 1 / 4  # ... of this share of its work,
MAX_WORK = 30 * EXACT_WORK  # but no more than this: sampling at least gives an interval


def plan_auto(method: Auto | Simulation, problem: Lifetime, run: Run) -> Plan:
    wants_samples = problem.of is not None and run.settings.samples is not None
    solvable = isinstance(method, Auto) and needs_plain_mean(problem) is None and not wants_samples
    plan = try_exact(problem, run, EXACT_WORK) if solvable else None
    if plan is None:
        plan = plan_direct(method, problem, run)
        if solvable and (forecast := run.rehearse(plan, PILOT_WORK).forecast()) > SLOW_WORK:
            plan = try_exact(problem, run, min(SECOND_TRY * forecast, MAX_WORK)) or plan
    if plan.sources:
        return plan.because("sampling lives on the structure needs no cut sets")
    return plan.because("it is small enough to solve exactly")
