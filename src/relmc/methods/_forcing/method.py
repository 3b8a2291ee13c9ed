"""The method of forced cut sets, for every question about time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from relmc._dataclass import dataclass
from relmc._engine.options import DEFAULT_CONFIDENCE, DEFAULT_REL_ERROR
from relmc._engine.plan import Plan, Source
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._errors import MethodError
from relmc._processes.scales import cascades, history_cost
from relmc._types import Floats, distinct
from relmc._work import PILOT_WORK
from relmc.methods._base import Method
from relmc.methods._forcing.long_missions import Tail, from_the_start, mean_life, unreliability_after
from relmc.methods._forcing.odds import Cuts
from relmc.methods._forcing.sampler import LONGEST_HISTORY, Sampler
from relmc.methods._forcing.stretches import Stretch, stretches_to
from relmc.methods._repair.histories import needs_steady_state
from relmc.methods._repair.outlasting import OUTLASTED, is_outlasted
from relmc.methods._repair.problem import Dynamic
from relmc_c.processes.process import Measure

CHEAP_HISTORY = 1e5  # the work up to which a mission is simulated whole, however long the plant has been steady ...
LONG_MISSION = 4  # ... or up to so many warm-ups
MANY_PERIODS = 1000  # of a schedule, beside which one more or less hardly shows
NO_INFANT_DEATHS = 0.99  # a life whose log H starts with a smaller slope can fail far sooner when new
SMALL_SHIFT = 0.3  # of the error allowed, that may go to leaving out the start
PILOT_DRAWS = 32
STEERED = "every way to fail that matters was steered to, or is likely enough to have shown in the weights"
CASCADING = "shared load feeds on itself, and the failures that come of that are steered to only in part"
UNLISTED = "not all cut sets were found, and those whose members fail together may carry more than they seem to"
SMOOTH = "within a few dozen repairs, the chance of being down bends no faster than the laws of life allow"
LISTED = "the cut sets that were not found carry at most a few times their share at one moment"


@dataclass(frozen=True)
class ForcedCuts(Method):
    """Rare failures with any laws and any rules, on side branches of plain histories.

    Notes
    -----
    A branch draws a cut set and fails its members one at a time, each at a random moment while the others are still
    down, weighted by its hazard at its age. Failures that bring a cut set on, by starting a spare, loading a neighbour
    or holding a crew, are forced too, and long repairs are drawn more often than they occur. A step costs what it does
    in a plain history, whatever the size of the plant.

    It answers every question about time for a coherent system, but for the mean of a function of the life. The steady
    state and times long after the start come from a stretch after a warm-up, as the result then says.

    Examples
    --------
    >>> import relmc
    >>> pump = relmc.Repairable(relmc.Weibull(2, 20_000), relmc.Lognormal(2, 0.5))
    >>> pumps = relmc.Model(relmc.k_out_of_n(2, "a", "b", "c"), pump, crews=1)
    >>> estimate = relmc.unreliability(pumps, 8760, method="forced-cuts", rng=1)
    >>> print(f"{estimate.value:.1e}")
    2.4e-04
    """

    name = "forced-cuts"


def needs_cut_sets(problem: Dynamic) -> str | None:
    if problem.of:
        return "it gives the mean life, and not that of a function of it"
    if problem.process.gates:
        return "it works by cut sets, and under dynamic gates the order of failures matters too"
    if not problem.logic.monotone:
        return "it needs a coherent system"
    return needs_steady_state(problem)


def plan_forcing(method: Method, problem: Dynamic, run: Run) -> Plan:
    plan = try_forcing(problem, run)
    if isinstance(plan, str):
        raise MethodError(f"{method.name} does not apply: {plan}")
    return plan


def try_forcing(problem: Dynamic, run: Run) -> Plan | str:
    """A plan, or why there is none."""
    if settled := problem.settled(ForcedCuts.name):
        return settled
    if problem.starts_failed:
        return "the system starts failed"
    tail = Tail.of(problem, aged=True) if problem.steady else _tail_of(problem)
    if problem.times is None and tail is None:
        return "the plant never settles, or keeps step with the clock"
    sampler = Sampler.of(problem, tail.stretch(problem).horizon if tail else problem.horizon, run)
    if isinstance(sampler, str):
        return sampler
    if tail and not tail.aged and (late := _without_the_start(problem, sampler, run)):
        return late
    return _plan(problem, tail, sampler) or "one history takes too long"


def _plan(problem: Dynamic, tail: Tail | None, sampler: Sampler) -> Plan | None:
    early = _early_times(problem, tail)
    stretches, biases = [], [0.0]
    for stretch in stretches_to(problem.measure, early):
        sampled, bias = sampler.as_sampled(stretch)
        stretches.append(sampled)
        biases.append(bias)
    stretches += [tail.stretch(problem)] if tail else []
    sources: list[Source] = []
    for stretch in stretches:
        source = sampler.source(stretch)
        if source is None:
            return None
        sources.append(source)
    if tail:
        sources[-1] = replace(sources[-1], watched=slice(1, 2))
    answer = _Answer(problem, stretches, early, tail, sampler.error + max(biases), sampler.cuts)
    plan = Plan(ForcedCuts.name, sources, answer, {"cut_sets": sampler.family.count}, limits=problem.limits)
    plan.doubt = plan.doubt or sampler.doubt
    if max(biases):
        plan.assume(SMOOTH)
    if sampler.cuts.rest:
        plan.sources = [*sources, sampler.cuts.rest]
        plan.assume(LISTED)
    if tail:
        plan.diagnostics["warm_up"] = tail.start
        plan.doubt = tail.doubt
        plan.assume(f"the plant has forgotten how it started after a warm-up of {tail.start:.3g}")
    if sampler.cuts.rest and (problem.process.shocks or problem.process.starting_groups):
        plan.doubt = plan.doubt or UNLISTED
    if is_outlasted(problem.process, problem.horizon):
        plan.doubt = plan.doubt or OUTLASTED
    if cascades(problem.process):
        plan.doubt = plan.doubt or CASCADING
    return plan.assume(STEERED)


def _without_the_start(problem: Dynamic, sampler: Sampler, run: Run) -> Plan | None:
    """Where the answer lies so late that the start hardly shows, no history need live through whole lives."""
    process = problem.process
    wears_out = process.general[0].any() and sampler.early_slope >= NO_INFANT_DEATHS and process.constant_rates
    tail = Tail.of(problem, aged=True) if wears_out and not process.plans.maintained.any() else None
    if tail is None or tail.doubt:
        return None
    tail = replace(tail, shift=tail.shift * sampler.start_up())
    earliest = (tail.shift + tail.start + tail.span) / (SMALL_SHIFT * (run.settings.rel_error or DEFAULT_REL_ERROR))
    if problem.times is not None and problem.times[0] < earliest:
        return None
    plan = _plan(problem, tail, sampler)
    if plan is None:
        return None
    if problem.measure == Measure.FIRST:
        pilot = run.pilot(plan.sources[0], PILOT_WORK, min_draws=PILOT_DRAWS).reading(DEFAULT_CONFIDENCE)
        if not pilot.high[1] * earliest < tail.span:
            return None
    return plan.assume(f"starting new is worth at most a time of {tail.shift:.3g}")


def _tail_of(problem: Dynamic) -> Tail | None:
    if problem.times is None:
        return Tail.of(problem, aged=False)
    if history_cost(problem.process, problem.horizon) < CHEAP_HISTORY:
        return None
    tail = Tail.of(problem, aged=False)
    if tail is None or problem.horizon <= LONG_MISSION * tail.start:
        return None
    # A mission that could be simulated whole is better slow than in doubt, as it is over a part of a period.
    is_doubtful = tail.doubt or problem.horizon < MANY_PERIODS * tail.period
    return None if is_doubtful and history_cost(problem.process, problem.horizon) < LONGEST_HISTORY else tail


def _early_times(problem: Dynamic, tail: Tail | None) -> Floats:
    """Those that are simulated, and for a total the end of the warm-up, from which the rest is added."""
    times = np.empty(0) if problem.times is None else problem.times
    if tail is None:
        return times
    if tail.aged:
        return times[:0]
    times = times[times <= tail.start]
    return times if problem.measure == Measure.DOWN else distinct(np.append(times, tail.start))


@dataclass(frozen=True)
class _Answer:
    """From the stretches' readings to the problem's answers."""

    problem: Dynamic
    stretches: Sequence[Stretch]
    early: Floats
    tail: Tail | None
    error: float
    cuts: Cuts
    missing: float = 0.0

    def __call__(self, parts: Sequence[Reading]) -> Reading:
        if self.cuts.rest:
            return replace(self, missing=self.cuts.missing(parts[-1])).combined(parts[:-1])
        return self.combined(parts)

    def combined(self, parts: Sequence[Reading]) -> Reading:
        problem, tail = self.problem, self.tail
        if tail and tail.aged:
            return from_the_start(problem, tail, self._allowing(parts[0]))
        found = self._early(parts)
        if tail and problem.times is None:
            hazard = tail.hazard(found[-1], self._allowing(parts[-1]))
            life = mean_life(found[-1], self._allowing(parts[0][-1]), hazard, tail.start)
            return life.widened(tail.period, tail.period)
        assert problem.times is not None
        if tail:
            asked = np.flatnonzero(np.isin(self.early, problem.times))
            waits = problem.times[len(asked) :] - tail.start
            found = Reading.joined([found[asked], self._late(found, self._allowing(parts[-1]), waits)])
        return found * (1 / problem.times) if problem.measure in (Measure.DOWN_TIME, Measure.FAILURES) else found

    def _allowing(self, sampled: Reading) -> Reading:
        return sampled.widened(self.error * sampled.value, (self.error + self.missing) * sampled.value)

    def _early(self, parts: Sequence[Reading]) -> Reading:
        found = [Reading.known(np.empty(0))]
        before = Reading.known(0)
        for stretch, part in zip(self.stretches[: -1 if self.tail else None], parts, strict=False):
            own = part[: len(stretch.times)] * (1 / (stretch.blur or 1))
            if self.problem.measure != Measure.DOWN:
                own = own + before
                before = own[-1]
            found.append(own)
        return self._allowing(Reading.joined(found))

    def _late(self, early: Reading, sampled: Reading, waits: Floats) -> Reading:
        assert self.tail is not None
        if self.problem.measure == Measure.FIRST:
            rate = self.tail.hazard(early[-1], sampled)
            found = unreliability_after(early[-1], rate, waits)
        else:
            rate = self.tail.rate(sampled)
            found = rate * np.ones(len(waits)) if self.problem.measure == Measure.DOWN else rate * waits + early[-1]
        # Failures need not come evenly within a period of the schedule.
        uneven = rate.value * self.tail.period if self.tail.period else 0
        return found.widened(uneven, uneven)
