"""Chooses a method for a plant whose components are repaired or depend on each other."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from relmc._engine.options import DEFAULT_REL_ERROR
from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._errors import MethodError
from relmc._processes.scales import history_cost
from relmc._statistics import normal_quantile
from relmc._work import QUICK_WORK
from relmc.methods._average.frequency import frequencies_by_quadrature
from relmc.methods._base import Auto, Declined, Simulation
from relmc.methods._forcing.long_missions import Tail
from relmc.methods._forcing.method import needs_cut_sets, try_forcing
from relmc.methods._forcing.repeats import plan_less_repeats
from relmc.methods._repair.biasing import needs_exponential_lives, plan_biasing
from relmc.methods._repair.chain import needs_chain, try_chain
from relmc.methods._repair.counting import worths_by_count
from relmc.methods._repair.histories import Analog, Crude, forecast, needs_steady_state, plain_plan
from relmc.methods._repair.problem import Dynamic
from relmc_c.processes.process import Measure

CHAIN_STATES = 50_000  # more could not be solved within that work
CHAIN_WORK = 5e8  # about what sampling would take
PLAIN_WORK = QUICK_WORK / 2  # plain histories that need no more are not worth the setting up of anything better
SHORT_LIFE = 4e4  # the work of a life of a few hundred events, which a warm-up for forcing would take too
OPTIMISM = 2  # a short pilot of weighted draws misses their heaviest, and so forecasts too little
SLOW_WORK = 8 * QUICK_WORK  # beyond this, failure biasing is tried too: it does better where very many must fail
FORCING_PILOT_WORK = 2e7
FORCING_PILOT_DRAWS = 12
TELLING = 4  # standard errors in a pilot's mean
FEW_FAILURES = 1  # in the mean; with more, the repeats are most of them
ALIKE = "the components are all alike, so a state counts by how many are down"
RARE = "failures are too rare for plain histories"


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
    if not plain.sources:
        return plain
    best = _Choice(plain.because("a pilot saw enough plain failures"), forecast(plain, run))
    if best.work > PLAIN_WORK and (worths := worths_by_count(problem, run.budget(QUICK_WORK))) is not None:
        by_count = plain_plan(plain.method, problem, run, by_clocks=not memoryless, worths=worths)
        if (work := _forecast_of_chances(by_count, run)) < best.work:
            best = _Choice(by_count.because(ALIKE), work)
    if best.work <= PLAIN_WORK or (best.work < math.inf and _is_short_life(problem, plain)):
        return best.plan
    forced = needs_cut_sets(problem) or try_forcing(problem, run)
    if isinstance(forced, Plan):
        best = best.or_else(_Choice(forced.because(RARE), OPTIMISM * _forcing_forecast(forced, run)))
    elif best.work == math.inf:
        plain.diagnostics["reason"] = f"forced-cuts does not apply: {forced}"
    if best.work > QUICK_WORK and isinstance(method, Auto) and (counted := _by_counting_failures(problem, run)):
        best = best.or_else(_Choice(counted.because(RARE), _forcing_forecast(counted, run)))
    if best.work <= problem.time_count * SLOW_WORK or needs_exponential_lives(problem):
        return best.plan
    biased = plan_biasing(method, problem, run)
    if isinstance(biased, Declined):
        return biased
    work = forecast(biased, run)
    # With no evidence either way, biasing is a better bet than plain histories unless its cycles never end.
    if work < best.work or (best.plan is plain and best.work == math.inf and "long_cycles" not in biased.diagnostics):
        return biased.because(RARE)
    return best.plan


def _is_short_life(problem: Dynamic, plain: Plan) -> bool:
    """Whether a whole plain life takes less than the warm-up that anything better would need."""
    if problem.measure != Measure.FIRST or problem.times is not None:
        return False
    tail = Tail.of(problem, aged=False)
    warm_up = history_cost(problem.process, tail.start) if tail else 0
    return plain.sources[0].cost < max(warm_up, SHORT_LIFE)


def _by_counting_failures(problem: Dynamic, run: Run) -> Plan | None:
    traits = problem.whole.traits
    if problem.measure != Measure.FIRST or problem.times is None or not (traits.independent and traits.coherent):
        return None
    # A system that starts down has had no failure to count.
    if problem.logic.fails(
        np.isin(np.arange(problem.logic.size), [*problem.process.demands, *problem.process.dead])[None]
    )[0]:
        return None
    counting = replace(problem.whole, measure=Measure.FAILURES)
    frequencies = frequencies_by_quadrature(counting, problem.times.tolist(), run)
    if frequencies is None:
        return None
    failures = frequencies * problem.times
    return plan_less_repeats(problem, failures, run) if failures.value[-1] < FEW_FAILURES else None


class _Choice(NamedTuple):
    plan: Plan
    work: float

    def or_else(self, other: "_Choice") -> "_Choice":
        """Where neither pilot could tell, the later method is the better bet."""
        return other if other.work <= self.work else self


def _forecast_of_chances(plan: Plan, run: Run) -> float:
    """For scores that are chances. The room for an unseen 1 fills a pilot's interval, but shrinks faster than noise."""
    if len(plan.sources) != 1 or not isinstance(ceiling := plan.sources[0].ceiling, float) or plan.sources[0].width > 1:
        return forecast(plan, run)
    source, settings = plan.sources[0], run.settings
    pilot = run.pilot(source, FORCING_PILOT_WORK)
    mean, deviation = float(pilot.mean[0]), float(pilot.deviation[0])
    if not deviation < mean * math.sqrt(pilot.draws) / TELLING:
        return math.inf
    allowed = max(settings.abs_error, (settings.rel_error or DEFAULT_REL_ERROR) * mean)
    return pilot.cost * normal_quantile(settings.confidence) ** 2 * ((deviation / allowed) ** 2 + ceiling / allowed)


def _forcing_forecast(plan: Plan, run: Run) -> float:
    if not plan.sources:
        return 0.0
    standing = run.rehearse(plan, FORCING_PILOT_WORK / len(plan.sources), min_draws=FORCING_PILOT_DRAWS)
    telling = standing.excess <= 1 or (standing.reading.half_width < standing.reading.value).all()
    return standing.forecast() if telling and not plan.doubt else math.inf
