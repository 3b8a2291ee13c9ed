"""Chooses a method for a plant whose components are repaired or depend on each other."""

import math

from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._errors import MethodError
from relmc._work import QUICK_WORK
from relmc.methods._base import Auto, Declined, Simulation
from relmc.methods._repair.biasing import needs_exponential_lives, plan_biasing
from relmc.methods._repair.chain import needs_chain, try_chain
from relmc.methods._repair.histories import Analog, Crude, forecast, needs_steady_state, plain_plan
from relmc.methods._repair.problem import Dynamic

CHAIN_STATES = 2500  # a dense matrix of this order takes 50 MB
CHAIN_WORK = 5e8  # about what sampling would take


def needs_an_answer(problem: Dynamic) -> str | None:
    return needs_chain(problem) and needs_steady_state(problem)


def plan_auto(method: Auto | Simulation, problem: Dynamic, run: Run) -> Plan | Declined:
    exact = isinstance(method, Auto) and not needs_chain(problem)
    if exact and (chain := try_chain(problem, CHAIN_STATES, run.budget(CHAIN_WORK))):
        return chain.because("the plant has few enough states to solve exactly")
    if objection := needs_steady_state(problem):
        raise MethodError(f"simulation does not apply: {objection}")
    memoryless = problem.whole.traits.memoryless
    plain = plain_plan(Analog.name if memoryless else Crude.name, problem, run, by_clocks=not memoryless)
    if objection := needs_exponential_lives(problem):
        return plain.because(f"failure-biasing does not apply: {objection}")
    plain_work = forecast(plain, run)
    if plain_work > problem.time_count * QUICK_WORK:
        biased = plan_biasing(method, problem, run)
        if isinstance(biased, Declined):
            return biased
        # With no evidence either way, biasing is the better bet unless it rests on cycles that never end.
        better_bet = plain_work == math.inf and "long_cycles" not in biased.diagnostics
        if forecast(biased, run) < plain_work or better_bet:
            return biased.because("failures are too rare for plain histories")
    return plain.because("a pilot saw enough plain failures")
