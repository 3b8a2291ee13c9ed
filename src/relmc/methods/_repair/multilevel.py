"""The multilevel method for a repairable plant (Aslett 6)."""

from dataclasses import replace

from relmc._engine.plan import Plan, Recipe
from relmc._engine.run import Run
from relmc._processes.rules import Stopping
from relmc._types import Floats
from relmc.methods._life.multilevel import Multilevel, multilevel_plan
from relmc.methods._repair.histories import guarded_mean
from relmc.methods._repair.problem import Dynamic
from relmc_c.histories import multilevel as kernels
from relmc_c.processes.process import Measure


def needs_coherent_mean(problem: Dynamic) -> str | None:
    if problem.times is not None or problem.measure != Measure.FIRST:
        return "it estimates a mean life"
    if not all(rule.regenerates for rule in problem.process.rules) or problem.process.unsteered:
        return "it serves crews, spares and shared load, and no other rule"
    if any(isinstance(rule, Stopping) for rule in problem.process.rules):
        return "its levels go on after the system has failed, which a plant that stops then does not"
    return None if problem.logic.monotone else "it needs a coherent system"


def plan_multilevel(method: Multilevel, problem: Dynamic, run: Run) -> Plan:
    if settled := problem.settled(method.name):
        return settled
    kernel = problem.kernel(by_clocks=True)
    if not problem.process.rates[-1, 0].all():  # a part of the cut sets could last for ever where the system does not
        method = replace(method, levels=0)

    def pilot(count: int) -> Floats:
        lives = kernels.pilot_histories(kernel(), count, run.key, run.stream(), run.budget())
        run.check()
        return lives

    plan = multilevel_plan(
        method,
        problem.logic,
        problem.of,
        pilot,
        lambda *level: Recipe(kernels.LevelOfHistories, kernel, *level, problem.of),
        run,
    )
    return guarded_mean(plan, problem, run)
