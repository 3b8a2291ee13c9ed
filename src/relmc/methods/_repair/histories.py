"""Xiao's five ways to simulate a plant's histories."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from relmc._dataclass import dataclass
from relmc._diagrams.extremes import smallest_cut
from relmc._engine.plan import Plan, Recipe, Source
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._errors import OptionError
from relmc._laws.derived import FromTheStart
from relmc._logic.circuit import constant
from relmc._processes.process import NEVER
from relmc._processes.scales import history_cost, lasting, longest_trouble, never_renewed, recovery_time
from relmc._types import Floats, real
from relmc._work import CYCLE_COMPONENT_WORK, CYCLE_WORK, EVENT_WORK, FORCED_EVENTS, PILOT_HISTORY_WORK, STRUCTURE_WORK
from relmc.methods._base import Declined, Method
from relmc.methods._life import unseen
from relmc.methods._life.problem import around_the_mean, guarded, life_plan, life_source
from relmc.methods._repair.long_repairs import unseen_time
from relmc.methods._repair.long_run import plan_long_run
from relmc.methods._repair.problem import Dynamic
from relmc_c.histories import plain as kernels
from relmc_c.processes.process import Measure

FORECAST_WORK = 1e7  # of a pilot of histories, which are dearer than states
FEWEST_HISTORIES = 8  # from which their cost, or a forecast, is taken
CYCLE_PILOT_WORK = 2e6  # of the pilot that measures the cycles ...
FEWEST_CYCLES = 64  # ... which must finish so many
ROULETTE_DEPTH = 20  # times lighter than a typical first failure, that a history plays roulette by default
ENDLESS = 1e9  # stands for the work of a history that a pilot could not finish
LONGEST_CYCLE = 2e5  # cycles longer than this are too few to rest a steady state on
RESTARTED = 2  # times its mission, that a history goes on for the sake of its later starts
MAX_STARTS = 1000
UNSEEN_CYCLE = 4  # recovery times that a cycle not yet seen may last: it has more failures than the usual ones


@dataclass(frozen=True)
class Crude(Method):
    """Histories by the components' own clocks, scored by the last state.

    Notes
    -----
    Each component draws its next life or repair time, and the earliest event comes first (Xiao, section 5). An event
    costs O(log n). It is good when the system fails in a fair share of histories.

    It serves plants with repair, spares or load sharing, with any distributions, for every question about time.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.parallel("a", "b"), relmc.Repairable(0.05, 0.1), crews=1)
    >>> estimate = relmc.unavailability(model, 50, method=relmc.methods.Crude(), rng=1)
    >>> exact = relmc.unavailability(model, 50, method="exact")
    >>> abs(estimate.value / exact.value - 1) < 0.03
    True
    """

    name = "crude"


@dataclass(frozen=True)
class Analog(Method):
    """Histories by state transitions, scored by the last state.

    Notes
    -----
    The time to the next event is exponential at the total rate out of the state, and the event is drawn in proportion
    to its own rate (Xiao, eqs. 13 to 15). Histories have the same law as those of `Crude`.

    It serves plants with repair, spares or load sharing whose times are exponential, or follow a `PiecewiseRate`, for
    every question about time.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.parallel("a", "b"), relmc.Repairable(0.05, 0.1), crews=1)
    >>> estimate = relmc.unavailability(model, 50, method=relmc.methods.Analog(), rng=1)
    >>> exact = relmc.unavailability(model, 50, method="exact")
    >>> abs(estimate.value / exact.value - 1) < 0.03
    True
    """

    name = "analog"


@dataclass(frozen=True)
class FreeFlightCrude(Method):
    """Histories by clocks, scored by the free-flight estimator.

    Notes
    -----
    This is the score of `FreeFlight`, with the same correction, on the histories of `Crude` (Xiao, section 4).

    It serves plants with repair, spares or load sharing whose times are exponential, or follow a `PiecewiseRate`, for
    `unavailability` or `unreliability` at a finite time.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.parallel("a", "b"), relmc.Repairable(0.05, 0.1), crews=1)
    >>> estimate = relmc.unavailability(model, 50, method=relmc.methods.FreeFlightCrude(), rng=1)
    >>> exact = relmc.unavailability(model, 50, method="exact")
    >>> abs(estimate.value / exact.value - 1) < 0.03
    True
    """

    name = "free-flight-crude"


@dataclass(frozen=True)
class FreeFlight(Method):
    """Histories by state transitions, scored by the free-flight estimator.

    Notes
    -----
    Each failed state that a history of `Analog` enters at time t scores its chance of lasting to the end T,
    ``exp(-rate (T - t))`` (Xiao, section 4). The rate is the total out of the state: eqs. 6 and 12 use the repair rates
    alone, which counts a further failure twice. For unreliability a failed state is never left, so the score is the
    plain one.

    It serves plants with repair, spares or load sharing whose times are exponential, or follow a `PiecewiseRate`, for
    `unavailability` or `unreliability` at a finite time.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.parallel("a", "b"), relmc.Repairable(0.05, 0.1), crews=1)
    >>> estimate = relmc.unavailability(model, 50, method=relmc.methods.FreeFlight(), rng=1)
    >>> exact = relmc.unavailability(model, 50, method="exact")
    >>> abs(estimate.value / exact.value - 1) < 0.03
    True
    """

    name = "free-flight"


@dataclass(frozen=True, kw_only=True)
class Weighted(Method):
    """Free flight with forced transitions.

    Parameters
    ----------
    roulette : float, optional
        Histories lighter than this play Russian roulette. It lies strictly between 0 and 1; by default it is a
        twentieth of the weight with which a history typically first fails.

    Notes
    -----
    Every transition is forced to come before the end T, and the history's weight is multiplied by the chance of that,
    ``1 - exp(-rate (T - t))`` (Xiao, section 4, eq. 17). The score is that of `FreeFlight` times the weight. Such a
    history never reaches T, so the roulette ends it. It is good for a mission so short that most plain histories see no
    failure.

    It serves plants with repair, spares or load sharing whose times are exponential, or follow a `PiecewiseRate`, for
    `unavailability` or `unreliability` at a finite time.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.parallel("a", "b"), relmc.Repairable(0.05, 0.1), crews=1)
    >>> estimate = relmc.unavailability(model, 50, method=relmc.methods.Weighted(), rng=1)
    >>> exact = relmc.unavailability(model, 50, method="exact")
    >>> abs(estimate.value / exact.value - 1) < 0.03
    True
    """

    name = "weighted"
    roulette: float | None = None

    def __post_init__(self) -> None:
        if self.roulette is not None:
            real(self.roulette, "roulette", high=1, strict=True, error=OptionError)


def needs_markov(problem: Dynamic) -> str | None:
    return problem.general_law() or needs_steady_state(problem)


def needs_flights(problem: Dynamic) -> str | None:
    if problem.times is None or problem.measure not in (Measure.DOWN, Measure.FIRST):
        return "it estimates unavailability or unreliability at a finite time"
    return problem.general_law()


def needs_steady_state(problem: Dynamic) -> str | None:
    unmended = lasting(problem.process)
    if problem.steady and unmended.any():
        name = problem.names[int(unmended.argmax())]
        return f"it needs one steady state, and {name!r} may fail for good or never; give it probability 1 or 0"
    ageing = never_renewed(problem.process)
    if problem.steady and ageing.any():
        name = problem.names[int(ageing.argmax())]
        return f"it needs a steady state, and {name!r} ages for ever, since no repair makes it younger; give a time"
    return None


def needs_only_own_rates(problem: Dynamic) -> str | None:
    process = problem.process
    if process.unsteered or process.plans.maintained.any():
        planned = "inspections, or repairs after stages" if process.gates else "tests or replacement"
        return f"it does not serve {process.unsteered or planned}"
    return needs_flights(problem)


def forecast(plan: Plan, run: Run) -> float:
    """The work that a plan would need; infinite if a pilot sees too little to tell."""
    if not plan.sources:
        return 0.0
    if any(source.cost >= ENDLESS for source in plan.sources):
        return math.inf
    standing = run.rehearse(plan, FORECAST_WORK, block_work=10 * FORECAST_WORK)
    finished = all(tally.draws >= FEWEST_HISTORIES for tally in standing.tallies)
    telling = standing.excess <= 1 or (standing.reading.half_width < standing.reading.value).all()
    return standing.forecast() if finished and telling else math.inf


def cycle_source(problem: Dynamic, run: Run) -> Source:
    measure = Measure.DOWN if problem.measure == Measure.DOWN_TIME else problem.measure
    recipe = Recipe(kernels.Cycles, problem.kernel(by_clocks=False), measure)
    slowest = UNSEEN_CYCLE * recovery_time(problem.process)
    if measure == Measure.DOWN:
        reward, reward_rate = slowest, 1.0
    elif measure == Measure.FAILURES:
        reward, reward_rate = problem.failures_in(slowest), problem.failure_pace
    else:
        reward, reward_rate = 1.0, 0.0
    return Source(
        recipe,
        CYCLE_WORK + CYCLE_COMPONENT_WORK * problem.logic.size,
        floor=None,
        ceiling=np.array([slowest, reward]),
        width=2,
        granule=problem.granule,
        blind_spot=unseen_time(problem.process, 1 + problem.first_rate * slowest, np.array([1, reward_rate]), run),
    )


def short_cycles(problem: Dynamic, run: Run) -> tuple[Source, float] | None:
    """Plain regenerative cycles and the time scale on which one ends; None if they are too long."""
    if not problem.regenerates:
        return None
    source = cycle_source(problem, run)
    pilot = run.pilot(source, CYCLE_PILOT_WORK, min_draws=FEWEST_CYCLES, block_work=PILOT_HISTORY_WORK)
    if pilot.draws < FEWEST_CYCLES or pilot.cost > LONGEST_CYCLE:
        return None
    mean, deviation = float(pilot.mean[0]), float(pilot.deviation[0])
    return replace(source, cost=pilot.cost), max(
        mean + deviation**2 / mean if mean else 0, recovery_time(problem.process)
    )


def over_cycles(method: str, problem: Dynamic, lengths: Source, rewards: Source, output: int) -> Plan:
    """The renewal-reward theorem: the mean reward of a cycle over its mean length, or for the life its inverse."""

    def combine(parts: Sequence[Reading]) -> Reading:
        length, reward = parts[0][0] + 1 / problem.first_rate, parts[1][output]
        return length / reward if problem.measure == Measure.FIRST else reward / length

    return Plan(method, [lengths, rewards], combine, {"regenerative": True}, limits=problem.limits)


def guarded_mean(plan: Plan, problem: Dynamic, run: Run) -> Plan:
    """A plan that samples the mean life, with room for the lives that its samples miss."""
    process, logic = problem.process, problem.logic
    lives = [NEVER if isinstance(life, FromTheStart) else life for life in problem.whole.components.lives]
    # A component's own long life keeps a cut set from failing, and a history draws many lives.
    draws = min(plan.sources[0].cost, ENDLESS) / EVENT_WORK
    slowest, fastest = float(process.load_range()[0].min()), float(process.load_range()[1].max())
    alive = np.minimum(max(draws, 1) * unseen.outliving(logic, lives, run, independent=True, speed=slowest), 1)
    if not problem.regenerates:
        plan.assume(
            "no history too rare to be drawn leaves the plant far longer to live than its components' own lives"
        )
    if not problem.of:
        return guarded(plan, None, run, alive, None)
    plain = life_source(Recipe(kernels.FirstFailure, problem.kernel(by_clocks=True), None, None), math.inf, None, None)
    failed = unseen.failing_by(logic, lives, run, independent=True, speed=fastest)
    return guarded(plan, problem.of, run, np.maximum(alive, around_the_mean(plain, run)[0]), failed)


def plain_plan(
    name: str, problem: Dynamic, run: Run, *, by_clocks: bool, free_flight: bool = False, worths: Floats | None = None
) -> Plan:
    """With `worths`, the system is down by those chances for each number of components down, and is not looked at.

    A mean life under dynamic gates is left for its caller to guard.
    """
    if settled := problem.settled(name):
        return settled
    times, free_flight = problem.times, free_flight and problem.measure == Measure.DOWN
    whole = problem.whole if worths is None else replace(problem.whole, logic=constant(problem.logic.size, False))
    kernel = replace(problem, whole=whole).kernel(by_clocks=by_clocks, horizon=problem.horizon)
    cost, granule = history_cost(problem.process, problem.horizon), problem.granule
    if problem.measure == Measure.FIRST:
        source = life_source(Recipe(kernels.FirstFailure, kernel, times, problem.of), cost, times, problem.of, granule)
        if times is None:
            # The length of a history is not known beforehand, and decides how many make a block.
            pilot = run.pilot(
                replace(source, cost=math.inf, granule=1), 0, min_draws=FEWEST_HISTORIES, block_work=PILOT_HISTORY_WORK
            )
            source = replace(
                source, cost=pilot.cost if pilot.draws else ENDLESS, granule=source.granule if pilot.draws else 1
            )
            plan = life_plan(name, source, times, problem.of)
            return plan if problem.process.gates else guarded_mean(plan, problem, run)
        return life_plan(name, source, times, problem.of)
    if times is None:
        found = short_cycles(problem, run) if worths is None else None
        if found:
            return over_cycles(name, problem, found[0], found[0], 1)
        return plan_long_run(name, problem, kernel, run, worths)
    recipe = Recipe(kernels.Mission, kernel, problem.measure, times, free_flight=free_flight, worths=worths)
    if (
        problem.measure == Measure.DOWN
        and worths is not None
        and len(times) == 1
        and (found := short_cycles(problem, run))
    ):
        starts = int(min(RESTARTED * cost / found[0].cost, MAX_STARTS)) + 1
        recipe = Recipe(kernels.Restarts, kernel, problem.horizon, starts, worths)
        cost += starts * found[0].cost
    if problem.measure == Measure.DOWN:
        return Plan(name, [Source(recipe, cost, width=len(times), granule=granule)])
    ceiling = times
    if problem.process.plans.maintained.any():
        ceiling = np.minimum(times, UNSEEN_CYCLE * longest_trouble(problem.process))
    if problem.measure == Measure.FAILURES:
        trouble = longest_trouble(problem.process)
        ceiling = np.array([problem.failures_in(min(time, trouble)) for time in times.tolist()])
    source = Source(recipe, cost, ceiling=ceiling, width=len(times), granule=granule)
    return Plan(name, [source], lambda parts: parts[0] * (1 / times), limits=problem.limits)


def plan_plain(method: Method, problem: Dynamic, run: Run) -> Plan:
    by_clocks = not isinstance(method, Analog | FreeFlight)
    free_flight = isinstance(method, FreeFlight | FreeFlightCrude)
    return plain_plan(method.name, problem, run, by_clocks=by_clocks, free_flight=free_flight)


def _heaviest(problem: Dynamic, failures: int) -> float:
    """No history weighs more after so many failures: each had to come in time, at no more than the greatest rates."""
    process = problem.process
    if (process.epochs[1:] <= problem.horizon).any():
        return 1.0  # nothing is forced before the last change of rates
    failing = float(process.rates[0, 0] @ process.load_range()[1])
    mending = np.append(0, np.cumsum(np.sort(process.rates[0, 1])[::-1][: process.crews]))
    steps = np.arange(max(failures - len(process.dead), 0))
    return float(np.prod(-np.expm1(-(failing + mending[np.minimum(steps, process.crews)]) * problem.horizon)))


def plan_weighted(method: Weighted, problem: Dynamic, run: Run) -> Plan | Declined:
    if settled := problem.settled(method.name):
        return settled
    if problem.time_count > 1:
        return Declined.ONE_TIME_AT_ONCE
    time, rates = problem.horizon, problem.process.rates.max(axis=0)
    # The j-th transition is forced into what is left of the mission, with j - 1 repairs under way.
    steps = np.arange(smallest_cut(problem.logic, run.budget(STRUCTURE_WORK)) if problem.logic.monotone else 1)
    typical = float(np.prod(-np.expm1(-(rates[0].sum() + steps * rates[1].mean()) * time / (steps + 1))))
    cutoff = method.roulette or max(typical / ROULETTE_DEPTH, 1e-300)
    recipe = Recipe(kernels.Forced, problem.kernel(by_clocks=False), problem.measure, time, cutoff)
    cost = history_cost(problem.process, time) + FORCED_EVENTS * EVENT_WORK
    source = Source(recipe, cost, ceiling=max(_heaviest(problem, len(steps)), cutoff), weighted=True)
    return Plan(method.name, [source], diagnostics={"roulette": cutoff})
