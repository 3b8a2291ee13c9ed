"""Chooses a method for a repairable plant, and applies the multilevel method to one."""

import math
from dataclasses import replace

from relmc._engine.plan import Plan, Recipe
from relmc._engine.run import Run
from relmc._errors import MethodError
from relmc._types import Floats
from relmc.methods._base import Auto, OneTimeAtOnce, Simulation
from relmc.methods._life.multilevel import Multilevel, multilevel_plan
from relmc.methods._repair.biasing import needs_exponential_lives, plan_biasing
from relmc.methods._repair.chain import needs_chain, try_chain
from relmc.methods._repair.histories import Analog, Crude, forecast, guarded_mean, needs_steady_state, plain_plan
from relmc.methods._repair.problem import Dynamic
from relmc.methods._static.auto import QUICK_WORK
from relmc_c.histories.histories import Measure
from relmc_c.lives import multilevel as kernels

CHAIN_STATES = 2500
CHAIN_WORK = 5e8


def needs_an_answer(problem: Dynamic) -> str | None:
    return needs_chain(problem) and needs_steady_state(problem)


def plan_auto(method: Auto | Simulation, problem: Dynamic, run: Run) -> Plan:
    exact = isinstance(method, Auto) and not needs_chain(problem)
    if exact and (plan := try_chain(problem, CHAIN_STATES, run.budget(CHAIN_WORK))):
        plan.diagnostics.setdefault("reason", "the plant has few enough states to solve exactly")
        return plan
    if objection := needs_steady_state(problem):
        raise MethodError(f"simulation does not apply: {objection}")
    general = problem.general_law() is not None
    plan = plain_plan((Crude if general else Analog).name, problem, run, by_clocks=general)
    objection = needs_exponential_lives(problem)
    reason = f"failure-biasing does not apply: {objection}" if objection else "a pilot saw enough plain failures"
    if not objection and (plain := forecast(plan, run)) > problem.time_count * QUICK_WORK:
        if problem.time_count > 1:
            raise OneTimeAtOnce
        biased = plan_biasing(method, problem, run)
        # With no evidence either way, biasing is the better bet unless it rests on cycles that never end.
        if min(forecast(biased, run), math.inf if "long_cycles" in biased.diagnostics else 1e300) < plain:
            plan, reason = biased, "failures are too rare for plain histories"
    plan.diagnostics.setdefault("reason", reason)
    return plan


def needs_coherent_mean(problem: Dynamic) -> str | None:
    if problem.times is not None or problem.measure != Measure.FIRST:
        return "it estimates a mean life"
    return None if problem.logic.monotone else "it needs a coherent system"


def plan_multilevel(method: Multilevel, problem: Dynamic, run: Run) -> Plan:
    if settled := problem.settled(method.name):
        return settled
    plant = problem.plant(by_clocks=True)
    if not problem.tables.rates[-1, 0].all():  # a part of the cut sets could last for ever where the system does not
        method = replace(method, levels=0)

    def pilot(count: int) -> Floats:
        lives = kernels.pilot_histories(plant(), count, run.key, run.stream(), run.budget())
        run.check()
        return lives

    plan = multilevel_plan(
        method,
        problem.logic,
        problem.of,
        pilot,
        lambda *level: Recipe(kernels.LevelOfHistories, plant, *level, problem.of),
        run,
    )
    return guarded_mean(plan, problem, run)
