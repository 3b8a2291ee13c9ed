"""Chooses how a quantile of the life is found."""

import math
from dataclasses import replace

import numpy as np

from relmc._engine.options import DEFAULT_REL_ERROR
from relmc._engine.plan import POSITIVE, Plan
from relmc._engine.run import OutOfTime, Run
from relmc._errors import OptionError
from relmc._planner import by_lives, routes
from relmc._planner.carrying_out import accepted, carry_out
from relmc._planner.over_time import plan_of
from relmc._problems.components import life_of
from relmc._problems.gated.lowering import lowered
from relmc._problems.problem import Problem
from relmc._results.estimate import Estimate
from relmc._statistics import normal_quantile
from relmc._types import Floats
from relmc._work import HISTORY_WORK, QUICK_WORK
from relmc.methods import Analog, Auto, Crude, Direct, ForcedCuts, Method, Simulation
from relmc.methods._base import Declined
from relmc.methods._dynamic.plans import tail_of
from relmc.methods._forcing.method import needs_cut_sets, try_forcing
from relmc.methods._life.problem import Lifetime
from relmc.methods._quantile.aiming import plan_aimed
from relmc.methods._quantile.band import plan_band
from relmc.methods._quantile.problem import Quantile
from relmc.methods._quantile.search import ROUGH, Search
from relmc.methods._repair.biasing import needs_exponential_lives
from relmc.methods._repair.histories import plain_plan
from relmc.methods._repair.problem import Dynamic

GUESSED_FROM = 200  # behaviours, which give a scale as well as all would
PLAIN_LIVES_WORK = 2 * QUICK_WORK  # about what forcing cut sets takes, with its pilots
GUESSING_SHARE = 0.1  # of the time
EARLY = 1e-3  # of a typical life: a time at which any method is quick


def solve(problem: Problem, level: float, method: Method, run: Run) -> Estimate:
    form = Lifetime(problem) if by_lives.suits(problem, method) else Dynamic(lowered(problem), problem.measure)
    quantile = Quantile(level, _guess(problem), late_is_dear=isinstance(form, Dynamic))
    if isinstance(method, Auto | Simulation):
        if run.settings.samples or (isinstance(form, Lifetime) and not form.is_static):
            method = Direct()
        elif isinstance(form, Dynamic) and not _is_exact(problem, quantile, method, run):
            if _plain_lives_serve(form, quantile, run):
                method = Direct()
            elif needs_cut_sets(form) is None and (aimed := _by_aiming(form, quantile, run)):
                return aimed
            elif form.process.gates and tail_of(form):
                method, quantile = Simulation(), _from_the_mean(problem, quantile, run)
    if isinstance(method, Direct | Crude | Analog):
        return _from_a_curve(form, quantile, method, run)
    if run.settings.samples:
        raise OptionError(f"a quantile by {method.name} takes many runs, so give an accuracy and not samples")
    if isinstance(method, ForcedCuts) and isinstance(form, Dynamic) and needs_cut_sets(form) is None:
        aimed = _by_aiming(form, quantile, run)
        if aimed:
            return aimed
    return Search(method.name, lambda time: routes.solve(problem.at([time]), method, run)[0], quantile, run).result()


def _from_the_mean(problem: Problem, quantile: Quantile, run: Run) -> Quantile:
    """Under repair a life may be very many times its components', but it is then about exponential."""
    with run.sharing_time(GUESSING_SHARE), run.aiming_at(rel_error=ROUGH, abs_error=0):
        mean = routes.mean_life(problem, Simulation(), run).value
    return Quantile(quantile.level, -mean * math.log1p(-quantile.level), False) if 0 < mean < math.inf else quantile


def _is_exact(problem: Problem, quantile: Quantile, method: Method, run: Run) -> bool:
    """Whether the unreliability will be had exactly, as a rough run at an early time shows."""
    if not (isinstance(method, Auto) and (problem.traits.gated or problem.traits.memoryless)):
        return False
    with run.aiming_at(rel_error=0, abs_error=1):
        return routes.solve(problem.at([EARLY * quantile.guess]), method, run)[0].exact


def _plain_lives_serve(problem: Dynamic, quantile: Quantile, run: Run) -> bool:
    """Whether one set of plain lives is the only way, or quicker than a better method."""
    if not problem.process.gates and needs_cut_sets(problem) is not None:
        return needs_exponential_lives(problem) is not None
    accuracy = run.settings.rel_error or DEFAULT_REL_ERROR
    lives = (normal_quantile(run.settings.confidence) / accuracy) ** 2 / quantile.room
    if lives * HISTORY_WORK > PLAIN_LIVES_WORK:
        return False
    try:
        plan = plain_plan(Direct.name, problem, run, by_clocks=True)
    except OutOfTime:
        return True
    # A history is followed no further than the quantile.
    return not plan.sources or lives * plan.sources[0].cost * min(2 * quantile.level, 1) < PLAIN_LIVES_WORK


def _by_aiming(problem: Dynamic, quantile: Quantile, run: Run) -> Estimate | None:
    def curve(grid: Floats) -> Plan | None:
        plan = try_forcing(replace(problem, times=grid), run)
        return None if isinstance(plan, str) else plan

    def prepare() -> Plan | Declined:
        return plan_aimed(curve, quantile, run) or Declined.TOO_LARGE

    answer = carry_out(prepare, ForcedCuts(), run, limits=POSITIVE)
    return None if isinstance(answer, Declined) else answer[0]


def _from_a_curve(problem: Lifetime | Dynamic, quantile: Quantile, method: Method, run: Run) -> Estimate:
    def curve(grid: Floats) -> Plan:
        plan = plan_of(replace(problem, times=grid), method, run)
        assert isinstance(plan, Plan)
        return plan

    def prepare() -> Plan:
        return problem.settled(method.name) or plan_band(method.name, curve, quantile, run)

    return accepted(carry_out(prepare, method, run, limits=POSITIVE))[0]


def _guess(problem: Problem) -> float:
    """The median of the components' median lives."""
    medians = [float(life_of(behaviour).ppf(0.5)) for behaviour in problem.components.distinct[:GUESSED_FROM]]
    finite = [median for median in medians if 0 < median < math.inf]
    return float(np.median(finite)) if finite else 1.0
