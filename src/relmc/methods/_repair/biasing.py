"""Rare failures under repair; relmc_c/histories/biasing.pyx explains the sampler."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from relmc._dataclass import dataclass
from relmc._diagrams.cuts import all_cuts
from relmc._diagrams.family import CutFamily
from relmc._engine.plan import Plan, Recipe, Source
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._logic.base import Logic
from relmc._processes.enablers import LEAST_CHANCE, seldom_down, typical_load, with_enablers
from relmc._processes.scales import WARM_UP
from relmc._types import Bools, Floats
from relmc._work import CUT_SEARCH_WORK, DEPARTURE_WORK
from relmc.methods._base import Declined, Method
from relmc.methods._life.unseen import at_least
from relmc.methods._repair.histories import (
    cycle_source,
    forecast,
    needs_steady_state,
    over_cycles,
    short_cycles,
)
from relmc.methods._repair.long_repairs import unseen_share
from relmc.methods._repair.problem import Dynamic
from relmc.methods._static.problem import Static
from relmc.methods._static.search import CutSearch
from relmc_c.histories.biasing import Biasing, Span
from relmc_c.processes.nearness import Nearness
from relmc_c.processes.process import Measure

LEARNING_WORK = 3e7  # of the pilot that learns how many children each depth should get ...
LEARNING_HISTORIES = 20  # ... and as much as this many plain histories take,
LONGEST_LEARNING = 10 * LEARNING_WORK  # up to this
STARTS = 16  # fresh starts that one plain history is read from
WORTH_OF_STARTS = 6  # independent histories that those are about as good as
FEW_DEPARTURES = 0.1  # in a mission: with fewer, the plant is all but surely working at its end
CHILD_WORK = 400  # of a plain history, that earns each depth one more child ...
MOST_CHILDREN = 1000  # ... up to this many
FEWEST_DRAWS = 64  # for a variance
FEWEST_ROOTS = 1024  # for the weights to have shown their spread
SMALL_FAMILY = 3000  # nodes, each visited at every step
SMALL_VOTE = 200  # nodes in the family of a vote that is steered by its cut sets, unless its rates are
ALIKE = 2  # within this factor
MANY_CYCLES = 3000  # in a mission, beyond which the first failure is as good as exponential
MAX_CYCLES = 1e6
START_UP = 10  # relaxation times that the interval allows for where a long mission is treated as steady
STEERED = "every way to fail that matters was steered to, or is likely enough to have shown in the weights"
NEGLIGIBLE_STEP = 1e-3  # a step of the search that adds a smaller share would hardly change the steering
START_UPS_IN_ERROR = 3  # that must fit in the error allowed, for MANY_CYCLES to be enough


@dataclass(frozen=True)
class FailureBiasing(Method):
    """Forces failures toward the nearest cut sets, within regenerative cycles where the plant has them.

    Notes
    -----
    Failures are forced on weighted side branches, while the history itself follows the plant's own law, so weights
    cannot grow along loops of failure and repair. The steady state and the mean life come from regenerative cycles. For
    a mission, each biased departure from the all-working state is set at every moment that a plain history spends
    there. A step costs O(n). The method is not from the papers.

    It serves plants with repair, spares or load sharing, however rare their failure. Lives must be exponential; repairs
    may have any distribution. The mean life and the steady state need constant rates and every component repaired, and
    the mean of a function of the life is not served.

    Under dynamic gates it serves any lives. It then steers by a static condition that the top's failure needs, and the
    long run is an average after a warm-up.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.parallel("a", "b"), relmc.Repairable(1e-6, 0.1), crews=1)
    >>> estimate = relmc.unavailability(model, 50, method=relmc.methods.FailureBiasing(), rng=1)
    >>> exact = relmc.unavailability(model, 50, method="exact")
    >>> abs(estimate.value / exact.value - 1) < 0.03
    True
    """

    name = "failure-biasing"


def needs_exponential_lives(problem: Dynamic) -> str | None:
    if problem.of:
        return "it gives the mean life, and not that of a function of it"
    if problem.process.unsteered or problem.process.plans.outage_shares.any():
        return f"it does not steer toward {problem.process.unsteered or 'planned outages'}"
    if problem.times is None and not problem.regenerates:
        objection = "for a mean life or a steady state it needs constant rates and every component repaired"
        return problem.general_law(phases=1) or needs_steady_state(problem) or objection
    return problem.general_law(phases=1)


class _Guide:
    """What steers the sampler: the likely cut sets, and how likely and how long each component is down."""

    def __init__(self, problem: Dynamic, run: Run) -> None:
        process, size = problem.process, problem.logic.size
        self.problem, self.run = problem, run
        rates = process.rates[process.epochs[:-1] < problem.horizon].mean(axis=0)
        self.repairs = np.clip(process.mean_times(1, rates[1]), 1e-300, problem.horizon)
        live = rates[0] > 0
        self.rates = rates[0].copy()
        for members, factors in process.load_groups:
            self.rates[members] *= typical_load(factors)
        self.chances = np.clip(self.rates * np.where(live, self.repairs, 0), LEAST_CHANCE, 0.5)
        self.stays = np.where(live, np.minimum(self.repairs / self.repairs[live].min(), 1e30), 1)
        family = None if self._only_the_count_matters(live) else self._cuts(problem.logic, self.chances)
        if family and family.root > 1:
            # In a plant with many components down at any time, one more says nothing.
            self.family, self.per_failure = family, 2.0 if self.chances.sum() < 1 else 1.0
            self.order = int(family.least(np.ones(size)))
        else:
            # In a vote, or with nothing to steer by, every failure is a step closer, and only the count matters.
            self.family, self.per_failure = CutFamily(size, np.zeros((2, 3), np.intc), 1, False), 2.0
            self.order = problem.votes or 1
        # What the kernel steers by: a family, the chances of its inputs, and the twins among them.
        self.steering = self.family
        self.inputs = self.chances, np.empty(0, np.intc)
        self.seldom = seldom_down(process, rates[0], self.repairs)
        if self.family.root > 1 and (enabled := with_enablers(process, self.family, rates[0], self.repairs)):
            steering = self._cuts(enabled.logic, enabled.chances)
            if steering and steering.root > 1:
                self.steering = steering
                self.inputs = enabled.chances, enabled.twinned

    def _only_the_count_matters(self, live: Bools) -> bool:
        """In a vote of many, or of like components. Among a few, one that fails often is a quick way back."""
        votes, rates = self.problem.votes, self.rates[live]
        if not votes:
            return False
        return votes * (len(live) - votes + 1) > SMALL_VOTE or bool(rates.max() <= ALIKE * rates.min())

    def _cuts(self, logic: Logic, chances: Floats) -> CutFamily | None:
        likely = chances.copy()
        likely[self.problem.process.dead] = 0.5
        static = Static(logic, likely, 1 - likely)
        whole = all_cuts(static.logic, self.run.budget(CUT_SEARCH_WORK))
        if whole and len(whole.rows) <= SMALL_FAMILY:
            return whole
        search = CutSearch(static, self.run)
        search.deepen(2 * CUT_SEARCH_WORK, NEGLIGIBLE_STEP, whole_first=False)
        return min(filter(None, [whole, search.family]), key=lambda family: len(family.rows), default=None)

    @cached_property
    def unseen_share(self) -> Callable[[int], float] | None:
        kernel, root = self.family.kernel(), self.family.root

        def failing(chances: Floats) -> float:
            return float(kernel.sums(chances)[root] if root > 1 else at_least(self.order, chances.sum()))

        chances = self.chances.copy()
        chances[self.problem.process.dead] = 1
        return unseen_share(self.problem, chances, self.rates, failing, self.run)

    def source(self, measure: Measure, span: Span, horizon: float, *, steered: bool = True) -> Source:
        # Whether the plant is all working at one moment is noisy, so that measure averages over several starts. Their
        # times grow with the idle spells, and must leave the digits of a short mission.
        departures = self.problem.first_rate * horizon if span != Span.CYCLE else 0
        several_starts = measure == Measure.DOWN and span == Span.EXCURSION and departures > FEW_DEPARTURES
        nearness = Recipe(Nearness, Recipe(self.steering.kernel), *self.inputs, self.stays, self.per_failure)
        sampler = partial(
            Recipe,
            Biasing,
            self.problem.kernel(by_clocks=False),
            nearness if steered else None,
            seldom=self.seldom,
            order=self.order,
            measure=measure,
            span=span,
            horizon=horizon,
            starts=STARTS if several_starts else 1,
        )
        plain = DEPARTURE_WORK * departures
        budget = self.run.budget(LEARNING_WORK + min(LEARNING_HISTORIES * plain, LONGEST_LEARNING))
        targets, root, history = sampler()().learn(self.run.key, self.run.stream(), budget)
        repeats = max(1, round((WORTH_OF_STARTS if several_starts else 1) * history / max(root, 1)))
        if span == Span.WHOLE:
            # A long history is worth several children at each depth.
            targets /= max(1, min(plain / CHILD_WORK, MOST_CHILDREN))
        return Source(
            sampler(targets=targets, repeats=repeats),
            cost=max(history + repeats * root, DEPARTURE_WORK),
            floor=None,
            ceiling=None,
            samples_per_draw=repeats,
            granule=self.problem.granule,
            min_draws=max(FEWEST_DRAWS, FEWEST_ROOTS // repeats),
            weighted=True,
            unseen_share=self.unseen_share,
        )


def _exponential_limit(plan: Plan, time: float, start_up: float) -> Plan:
    """After many cycles the first failure is exponential, to within a shift by the start-up."""

    def law(mean: Floats, shift: float = 0) -> Floats:
        return -np.expm1(-max(time + shift, 0) / mean)

    def combine(parts: Sequence[Reading]) -> Reading:
        life = plan.combine(parts)
        value = np.where(np.isfinite(life.error), law(life.value), 0)
        error = (1 - value) * time / life.value * life.error / life.value
        return Reading(value, error, value - law(life.high, -start_up), law(np.maximum(life.low, 0), start_up) - value)

    plan.diagnostics["limit"] = "exponential"
    plan.assume(f"over so many cycles the first failure is exponential, but for a start-up of at most {start_up:.3g}")
    return replace(plan, combine=combine, limits=(0.0, 1.0))


def _from_the_steady_state(plan: Plan, share: float) -> Plan:
    """For an average over a long mission, of which the start-up is this share."""

    def combine(parts: Sequence[Reading]) -> Reading:
        steady = plan.combine(parts)
        return steady.widened(share * steady.value, share * steady.value)

    return replace(plan, combine=combine).assume(f"the plant is steady after the first {share:.2g} of the mission")


def plan_biasing(method: Method, problem: Dynamic, run: Run) -> Plan | Declined:
    name, measure, time = FailureBiasing.name, problem.measure, problem.horizon
    if settled := problem.settled(name):
        return settled
    if problem.time_count > 1:
        return Declined.ONE_TIME_AT_ONCE
    guide, cycles = _Guide(problem, run), short_cycles(problem, run)

    def long_run() -> Plan:
        rewards = guide.source(Measure.DOWN if measure == Measure.DOWN_TIME else measure, Span.CYCLE, math.inf)
        plan = over_cycles(name, problem, cycles[0] if cycles else cycle_source(problem, run), rewards, 0)
        plan.diagnostics |= {} if cycles else {"long_cycles": True}
        return plan.assume(STEERED)

    if time == math.inf:
        return long_run()
    span = Span.WHOLE
    if cycles:
        relaxation, count = cycles[1], problem.first_rate * time
        start_up = START_UP * relaxation
        if measure == Measure.DOWN and time > WARM_UP * relaxation:
            return long_run().assume(f"the plant is steady after {WARM_UP * relaxation:.3g}")
        many = MANY_CYCLES if START_UPS_IN_ERROR * start_up < run.settings.rel_error * time else MAX_CYCLES
        if measure != Measure.DOWN and count > many:
            if measure == Measure.FIRST:
                return _exponential_limit(long_run(), time, start_up)
            return _from_the_steady_state(long_run(), start_up / time)
        span = Span.EXCURSION if count <= MAX_CYCLES else span
    scale = 1 / time if measure in (Measure.DOWN_TIME, Measure.FAILURES) else 1
    notes = {"regenerative": span == Span.EXCURSION}

    def plan(steered: bool) -> Plan:
        source = guide.source(measure, span, time, steered=steered)
        plan = Plan(name, [source], lambda parts: parts[0] * scale, notes | {"steered": steered}, limits=problem.limits)
        return plan.assume(STEERED)

    if span != Span.EXCURSION:
        return plan(True)
    # A step costs several times more when it is steered, which does not pay in a plant that is often in trouble.
    return min([plan(True), plan(False)], key=lambda each: forecast(each, run))
