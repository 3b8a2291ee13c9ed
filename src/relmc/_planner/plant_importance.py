"""Chooses how a plant's failures and downtime are shared out, and asks what each perfect component would save."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from relmc._engine.plan import Plan
from relmc._engine.run import OutOfTime, Run
from relmc._errors import LimitError, MethodError
from relmc._planner import answers
from relmc._planner.auto_histories import CHAIN_STATES, CHAIN_WORK, PLAIN_WORK
from relmc._planner.carrying_out import accepted, carry_out, share_of_time
from relmc._planner.solvers import refusal
from relmc._problems.problem import Problem
from relmc._processes.scales import history_cost
from relmc._results.estimate import Estimate
from relmc._types import Floats
from relmc.methods import Auto, Crude, Direct, Exact, FailureBiasing, ForcedCuts, Method, Simulation
from relmc.methods._dynamic.closing import undrawn_survival
from relmc.methods._dynamic.plans import OUTLIVING, lead_to, tail_of
from relmc.methods._dynamic.steering import Steerer
from relmc.methods._forcing.long_missions import Tail
from relmc.methods._forcing.method import STEERED, needs_cut_sets
from relmc.methods._forcing.odds import Odds, likely_cuts
from relmc.methods._forcing.sampler import Sampler
from relmc.methods._forcing.stretches import Stretch
from relmc.methods._repair.blame import owed_by_chain, plain_source, plan_shares
from relmc.methods._repair.chain import needs_chain
from relmc.methods._repair.histories import forecast, needs_steady_state
from relmc.methods._repair.problem import Dynamic
from relmc_c.histories.targets import marginals

METHODS = Auto, Simulation, Exact, Direct, Crude, ForcedCuts
WHOLE_MISSION = 2e7  # the work of a history up to which a mission is not taken for the long run


def check_method(method: Method) -> None:
    if not isinstance(method, METHODS):
        raise refusal(method, "it does not show what a plant's outages are owed to", [kind.name for kind in METHODS])


def shares(problem: Problem, method: Method, run: Run) -> list[Estimate]:
    """Of the problem's total up to its one time, for each culprit of its process."""
    problem.components.require_lives()
    if problem.times[0] == math.inf:
        dynamic = Dynamic(problem.about(problem.logic, problem.components.in_the_end()), problem.measure)
    else:
        dynamic = Dynamic(problem, problem.measure, np.array(problem.times))
    return accepted(carry_out(lambda: _plan(dynamic, method, run), method, run, width=dynamic.culprits))


def _plan(problem: Dynamic, method: Method, run: Run) -> Plan:
    if isinstance(method, Exact) and (objection := needs_chain(problem)):
        raise MethodError(f"exact does not apply: {objection}")
    if isinstance(method, Auto | Exact) and not needs_chain(problem):
        states, work = (method.max_states, math.inf) if isinstance(method, Exact) else (CHAIN_STATES, CHAIN_WORK)
        if (owed := owed_by_chain(problem, states, run.budget(work))) is not None:
            return Plan.known(Exact.name, owed / (owed.sum() or 1), algorithm="Markov chain")
        run.check()
        if isinstance(method, Exact):
            raise LimitError("the plant has too many states for exact shares; use method='auto'")
    if objection := needs_steady_state(problem):
        raise MethodError(f"simulation does not apply: {objection}")
    return _by_sampling(problem, method, run)


def _tail_for(problem: Dynamic, find: Callable[[Dynamic], Tail | None], run: Run) -> Tail | None:
    """The long run, if it may stand for the mission."""
    is_long = problem.steady or history_cost(problem.process, problem.horizon) > WHOLE_MISSION
    tail = find(replace(problem, times=None)) if is_long else None
    if tail and problem.horizon * run.settings.rel_error < tail.shift + tail.period:
        tail = None
    if tail is None and problem.steady:
        raise MethodError("the plant never settles, or keeps step with the clock; give a time")
    return tail


def _through_gates(problem: Dynamic, method: Method, run: Run) -> Plan:
    if isinstance(method, ForcedCuts):
        raise MethodError(f"{method.name} does not apply: {needs_cut_sets(problem)}")
    tail = _tail_for(problem, tail_of, run)
    start, end = (tail.start, tail.start + tail.span) if tail else (0.0, problem.horizon)
    plan = plan_shares(plain_source(problem, start, end), problem.culprits)
    may_steer = problem.process.hazards and not isinstance(method, Direct | Crude)
    if may_steer and (work := forecast(plan, run)) > PLAIN_WORK:
        steerer = Steerer(problem, end, run)
        source = steerer.source(problem.measure, (lead_to(problem, start), start, end), problem.culprits)
        steered = plan_shares(source, problem.culprits, FailureBiasing.name).assume(STEERED)
        steered.doubt = OUTLIVING if undrawn_survival(problem, steerer.gates, end) else steerer.doubt
        plan = steered if work == math.inf or forecast(steered, run) < work else plan
    if tail:
        plan.doubt = plan.doubt or tail.doubt
        plan.assume(f"the plant has forgotten how it started after a warm-up of {tail.start:.3g}")
    return plan


def _by_sampling(problem: Dynamic, method: Method, run: Run) -> Plan:
    if problem.process.gates:
        return _through_gates(problem, method, run)
    tail = _tail_for(problem, partial(Tail.of, aged=True), run)
    stretch = tail.stretch(problem) if tail else Stretch(problem.measure, 0.0, np.array([problem.horizon]))
    # Plain histories start new, and need the longer warm-up.
    new = tail and Tail.of(replace(problem, times=None), aged=False)
    start, end = (new.start, new.start + new.span) if new else (0.0, float(stretch.times[-1]))
    plan, warm_up = plan_shares(plain_source(problem, start, end), problem.culprits), new
    work = math.inf if isinstance(method, ForcedCuts) or (new and new.doubt) else forecast(plan, run)
    if not isinstance(method, Direct | Crude) and work > PLAIN_WORK:
        forced = _forced(problem, replace(stretch, culprits=problem.culprits), run)
        if isinstance(forced, str) and isinstance(method, ForcedCuts):
            raise MethodError(f"{method.name} does not apply: {forced}")
        if isinstance(forced, Plan) and (work == math.inf or forecast(forced, run) < work):
            plan, warm_up = forced, tail
    if warm_up:
        plan.doubt = plan.doubt or warm_up.doubt
        plan.assume(f"the plant has forgotten how it started after a warm-up of {warm_up.start:.3g}")
    return plan


def _forced(problem: Dynamic, stretch: Stretch, run: Run) -> Plan | str:
    sampler = needs_cut_sets(problem) or Sampler.of(problem, stretch.horizon, run)
    if isinstance(sampler, str):
        return sampler
    if (source := sampler.source(stretch)) is None:
        return "one history takes too long"
    plan = plan_shares(source, problem.culprits, ForcedCuts.name).assume(STEERED)
    plan.doubt = sampler.doubt
    return plan.assume("the cut sets that were not found carry little") if sampler.cuts.rest else plan


def rough_criticality(problem: Problem, run: Run) -> Floats:
    """The chance that a cut set which is down holds each component; 0 for all where that cannot be had."""
    process = problem.components.process
    if process.gates:
        is_steered = process.hazards is not None
        return (
            Steerer(Dynamic(problem, problem.measure), problem.times[0], run).shares
            if is_steered
            else np.zeros(process.size)
        )
    odds = Odds.of(process, problem.times[0])
    try:
        cuts = likely_cuts(problem.logic, odds, run) if problem.traits.coherent else None
    except OutOfTime:
        cuts = None
    return np.zeros(process.size) if cuts is None else np.nan_to_num(marginals(cuts.family.kernel(), odds.chances()))


def with_each_perfect(
    variants: Sequence[Callable[[], Problem]], whole: Estimate, method: Method, run: Run
) -> list[Estimate]:
    """The same measure for each variant, to the accuracy asked of the `whole`."""
    found: list[Estimate] = []
    allowed = max(run.settings.abs_error, run.settings.rel_error * whole.value) if whole.value > 0 else 0.0
    for variant in variants:
        with run.sharing_time(share_of_time(1, len(variants) - len(found))), run.aiming_at(abs_error=allowed):
            found += answers.curve(variant(), method, run)
    return found
