"""Xiao's five ways to simulate a plant's histories."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from relmc._diagrams.extremes import smallest_cut
from relmc._engine.plan import Plan, Recipe, Source
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._errors import OptionError
from relmc._types import Floats, real
from relmc.methods._base import Method, OneTimeAtOnce
from relmc.methods._life.problem import life_plan, life_source
from relmc.methods._repair.problem import Dynamic
from relmc.methods._repair.scales import WARM_UP, mixing_time, recovery_time
from relmc.methods._static.problem import STRUCTURE_WORK
from relmc_c import histories as kernels
from relmc_c.histories import Measure

EVENT_WORK = 80
PILOT_WORK = 1e7
ENDLESS = 1e9  # stands for the work of a history that a pilot could not finish
CYCLE_WORK = 2e5  # cycles longer than this are too few to rest a steady state on


@dataclass(frozen=True)
class Crude(Method):
    """Histories by the components' own clocks, scored by the last state. Serves any distributions."""

    name = "crude"


@dataclass(frozen=True)
class Analog(Method):
    """Histories by state transitions (Xiao, eqs. 13 to 15), scored by the last state."""

    name = "analog"


@dataclass(frozen=True)
class FreeFlightCrude(Method):
    """Histories by clocks, scored by the free-flight estimator."""

    name = "free-flight-crude"


@dataclass(frozen=True)
class FreeFlight(Method):
    """Histories by state transitions, scored by the free-flight estimator."""

    name = "free-flight"


@dataclass(frozen=True, kw_only=True)
class Weighted(Method):
    """Free flight with forced transitions (Xiao, eq. 17). Histories lighter than `roulette` play Russian roulette.

    By default that is a twentieth of the weight with which a history typically first fails.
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
    tables = problem.tables
    lasting = np.isinf(tables.mean_times(1, tables.rates[-1, 1])) & tables.rates[:, 0].any(axis=0)
    if problem.steady and lasting.any():
        name = problem.model.system.components[int(lasting.argmax())]
        return f"it needs every component repaired for a steady state, and {name!r} is not; give it probability 1"
    return None


def _history_cost(problem: Dynamic, horizon: float) -> float:
    tables = problem.tables
    lives, repairs = (tables.mean_times(phase, tables.rates[:, phase].max(axis=0)) for phase in (0, 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        span = horizon if horizon < math.inf else np.median(lives)
        events = np.fmin(span / lives, 1 + span / (lives + repairs) * 2)
    return 50 + 12 * len(lives) + EVENT_WORK * min(float(np.nansum(events)), 1e9)


def forecast(plan: Plan, run: Run) -> float:
    """The work that a plan would need; infinite if a pilot sees too little to tell."""
    if not plan.sources:
        return 0.0
    if any(source.cost >= ENDLESS for source in plan.sources):
        return math.inf
    standing = run.rehearse(plan, PILOT_WORK, block_work=10 * PILOT_WORK)
    finished = all(tally.draws >= 8 for tally in standing.tallies)
    telling = standing.excess <= 1 or (standing.reading.half_width < standing.reading.value).all()
    return standing.forecast() if finished and telling else math.inf


def cycle_source(problem: Dynamic) -> Source:
    measure = Measure.DOWN if problem.measure == Measure.DOWN_TIME else problem.measure
    recipe = Recipe(kernels.Cycles, problem.plant(by_clocks=False), measure)
    slowest = recovery_time(problem.tables)  # what a cycle not yet seen may last
    ceiling = np.array([slowest, slowest if measure == Measure.DOWN else 1])
    return Source(recipe, 300 + 4 * problem.logic.size, None, ceiling, width=2, granule=256 if problem.laws[1] else 1)


def short_cycles(problem: Dynamic, run: Run) -> tuple[Source, float] | None:
    """Plain regenerative cycles and the time scale on which one ends; None if they are too long."""
    if not problem.regenerates:
        return None
    source = cycle_source(problem)
    pilot = run.pilot(source, 2e6, min_draws=64, block_work=3e7)
    if pilot.draws < 64 or pilot.cost > CYCLE_WORK:
        return None
    mean, deviation = float(pilot.mean[0]), float(pilot.deviation[0])
    return replace(source, cost=pilot.cost), max(
        mean + deviation**2 / mean if mean else 0, recovery_time(problem.tables)
    )


def over_cycles(method: str, problem: Dynamic, lengths: Source, rewards: Source, output: int) -> Plan:
    """The renewal-reward theorem: the mean reward of a cycle over its mean length, or for the life its inverse."""

    def combine(parts: Sequence[Reading]) -> Reading:
        length, reward = parts[0][0] + 1 / problem.first_rate, parts[1][output]
        return length / reward if problem.measure == Measure.FIRST else reward / length

    return Plan(method, [lengths, rewards], combine, {"regenerative": True}, limits=problem.limits)


def _long_run(method: str, problem: Dynamic, plant: Recipe) -> Plan:
    """The steady state of a plant that seldom or never starts afresh: averages after a warm-up."""
    tables = problem.tables
    slowest = mixing_time(tables, may_jam=bool(problem.model.load_sharing))
    warm_up = float(tables.epochs[-2] + WARM_UP * slowest)
    measure = Measure.DOWN_TIME if problem.measure == Measure.DOWN else problem.measure
    recipe = Recipe(kernels.Mission, plant, measure, np.array([2.0, 3.0]) * warm_up, False, warm_up)
    unseen = 1.0 if measure == Measure.FAILURES else float(slowest)
    source = Source(recipe, _history_cost(problem, 3 * warm_up), None, unseen, width=2, min_draws=32)

    def drift(parts: Sequence[Reading]) -> tuple[Floats, Floats]:
        """If the two halves differ by more than chance, the warm-up was too short."""
        half, whole = parts[0][0] * (1 / warm_up), parts[0][1] * (0.5 / warm_up)
        gap = abs(half.value - whole.value)
        room = 2 * gap * (gap > 4 * np.sqrt(abs(half.error**2 - whole.error**2)))
        return room, room

    notes = {"warm_up": warm_up}
    return Plan(method, [source], lambda p: p[0][1] * (0.5 / warm_up), notes, limits=problem.limits, bias=drift)


def plain_plan(name: str, problem: Dynamic, run: Run, *, by_clocks: bool, free_flight: bool = False) -> Plan:
    if settled := problem.settled(name):
        return settled
    times, free_flight = problem.times, free_flight and problem.measure == Measure.DOWN
    plant = problem.plant(by_clocks=by_clocks, horizon=problem.horizon)
    cost, granule = _history_cost(problem, problem.horizon), 256 if problem.laws[1] else 1
    if problem.measure == Measure.FIRST:
        source = life_source(Recipe(kernels.FirstFailure, plant, times, problem.of), cost, times, problem.of, granule)
        if times is None:
            # The length of a history is not known beforehand, and decides how many make a block.
            pilot = run.pilot(replace(source, cost=math.inf, granule=1), 0, min_draws=8, block_work=3e7)
            source = replace(
                source, cost=pilot.cost if pilot.draws else ENDLESS, granule=source.granule if pilot.draws else 1
            )
        return life_plan(name, source, times, problem.of)
    if times is None:
        found = short_cycles(problem, run)
        return over_cycles(name, problem, found[0], found[0], 1) if found else _long_run(name, problem, plant)
    recipe = Recipe(kernels.Mission, plant, problem.measure, times, free_flight)
    if problem.measure == Measure.DOWN:
        return Plan(name, [Source(recipe, cost, width=len(times), granule=granule)])
    ceiling = times if problem.measure == Measure.DOWN_TIME else np.ones(len(times))
    source = Source(recipe, cost, ceiling=ceiling, width=len(times), granule=granule)
    return Plan(name, [source], lambda parts: parts[0] * (1 / times), limits=problem.limits)


def plan_plain(method: Method, problem: Dynamic, run: Run) -> Plan:
    by_clocks, free_flight = (
        not isinstance(method, Analog | FreeFlight),
        isinstance(method, FreeFlight | FreeFlightCrude),
    )
    return plain_plan(method.name, problem, run, by_clocks=by_clocks, free_flight=free_flight)


def plan_weighted(method: Weighted, problem: Dynamic, run: Run) -> Plan:
    if settled := problem.settled(method.name):
        return settled
    if problem.time_count > 1:
        raise OneTimeAtOnce
    time, rates = problem.horizon, problem.tables.rates.max(axis=0)
    # The j-th transition is forced into what is left of the mission, with j - 1 repairs under way.
    steps = np.arange(smallest_cut(problem.logic, run.budget(STRUCTURE_WORK)) if problem.logic.monotone else 1)
    typical = float(np.prod(-np.expm1(-(rates[0].sum() + steps * rates[1].mean()) * time / (steps + 1))))
    cutoff = method.roulette or max(typical / 20, 1e-300)
    recipe = Recipe(kernels.Forced, problem.plant(by_clocks=False), problem.measure, time, cutoff)
    source = Source(recipe, _history_cost(problem, time) + 6 * EVENT_WORK, ceiling=None, weighted=True)
    return Plan(method.name, [source], diagnostics={"roulette": cutoff})
