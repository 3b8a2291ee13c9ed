"""Generalized splitting: the pilot that places its levels, and the source that runs them."""

import math
from dataclasses import dataclass

import numpy as np

from relmc._diagrams.family import CutFamily
from relmc._engine.plan import LANES, Recipe, Source
from relmc._engine.run import Run
from relmc._types import Floats, Ints, Words
from relmc._work import SPLITTING_NODE_WORK
from relmc.methods._base import Method, check_count
from relmc.methods._static.blind_spot import BlindSpot
from relmc.methods._static.problem import Static
from relmc_c.static.splitting import Splitting as Kernel

START = 0.2  # the probability of failure at the first level
SURVIVAL = 0.35  # from one level to the next
BALANCE = 0.6  # the effective share of the population after reweighting
ACCEPTANCE = 0.4  # of a move
POPULATIONS = 8  # the fewest that give a variance, where splitting finds only a remainder
MAX_TRIES = 256
MAX_LEVELS = 5000


@dataclass(frozen=True, kw_only=True)
class Splitting(Method):
    """Generalized splitting. `population` is rounded up to a multiple of 512; by default it grows with the rarity."""

    name = "splitting"
    population: int | None = None

    def __post_init__(self) -> None:
        check_count(self, "population", high=1 << 20)


@dataclass(frozen=True)
class Levels:
    """What the pilot chose and saw."""

    heats: Floats
    chunks: Ints
    tries: int
    probabilities: Floats  # of failure, at each heat
    work: float
    failed_states: Words  # a packed row

    @property
    def probability(self) -> float:
        return float(self.probabilities[-1])


def _slopes(problem: Static) -> Floats:
    return problem.log_q if problem.logic.monotone else problem.log_q - problem.log_p


def _first_heat(pilot: Kernel, monotone: bool) -> tuple[float, int] | None:
    """The heat nearest the truth at which failure is common, and the draws that a lane needs to fail there."""
    if monotone:
        common, rare = 0.0, 1.0
        for _ in range(9):
            middle = (common + rare) / 2 if common else rare / 4
            common, rare = (middle, rare) if pilot.try_begin(middle, 1) >= START else (common, middle)
        return common, 1
    for tries in (2, 32, MAX_TRIES):
        heats = [0.95, *0.8 ** np.arange(1, 14), 0.0]
        shares = np.array([pilot.try_begin(heat, tries) for heat in heats])
        if shares.max() * tries * LANES >= 30:
            best = int(np.argmax(shares >= min(START, shares.max() / 3)))
            return heats[best], min(math.ceil(0.5 / shares[best]), MAX_TRIES)
    return None


def place_levels(problem: Static, run: Run) -> Levels | None:
    """Lead one population down, sizing each step by how the last went. None if no failure was ever seen."""
    monotone, budget = problem.logic.monotone, run.budget()
    pilot = Kernel(problem.logic.structure(), None, _slopes(problem), monotone, 1)
    pilot.start_pilot(run.key, run.stream(), budget)
    first = _first_heat(pilot, monotone)
    run.check()
    if first is None or not any(pilot.try_begin(*first) for _ in range(8)):
        return None
    heats, masses, chunks, before = [first[0]], [pilot.mass], [], budget.work
    target, power = (SURVIVAL, 1) if monotone else (BALANCE, 0.5)
    chunk, step = problem.size / 8, max(heats[0], 1 / abs(_slopes(problem)).sum().clip(1)) / 4
    while heats[-1] < 1 and len(heats) < MAX_LEVELS:
        chunks.append(round(chunk := min(max(chunk, 1), problem.size)))
        accepted = pilot.try_move(heats[-1], chunks[-1])
        chunk *= _correction(accepted, ACCEPTANCE)
        while True:
            step = min(step, 1 - heats[-1])
            survived = pilot.try_advance(heats[-1], step)
            run.check()
            if survived > target / 3 or step < 1e-12:
                break
            step /= 2
        heats.append(1.0 if step == 1 - heats[-1] else heats[-1] + step)
        masses.append(pilot.mass)
        step *= _correction(survived, target) ** power
    if heats[-1] < 1 or not pilot.mass:
        return None
    pilot.try_move(1.0, chunks[-1])
    return Levels(
        np.array(heats), np.array(chunks, np.intc), first[1], np.array(masses), budget.work - before, pilot.states()
    )


def explore(problem: Static, levels: Levels, family: CutFamily, run: Run) -> tuple[float, Words]:
    """One population's estimate of what a family leaves out, and a row whose first half are states from there."""
    schedule = 1, levels.tries, levels.heats, levels.chunks
    pilot = Kernel(problem.logic.structure(), family.kernel(), _slopes(problem), problem.logic.monotone, *schedule)
    pilot.start_pilot(run.key, run.stream(), run.budget())
    outside = pilot.try_all()
    run.check()
    return outside, pilot.states()


def _correction(seen: float, wanted: float) -> float:
    return min(max(math.log(wanted) / math.log(min(max(seen, 1e-6), 0.999)), 0.5), 2)


def splitting_source(
    problem: Static,
    levels: Levels,
    family: CutFamily | None,
    scale: float,
    blind_spot: BlindSpot,
    population: int | None = None,
) -> Source:
    """Its scores are P(failed, by no set of the family), P(failed by one), and both.

    `scale` is a rough P(failed).
    """
    # The product over the levels is skewed unless the population is large beside their number.
    passes = math.ceil(population / LANES if population else len(levels.heats) / 40)
    counter = family and Recipe(family.kernel)
    arguments = counter, _slopes(problem), problem.logic.monotone, passes, levels.tries, levels.heats, levels.chunks
    return Source(
        Recipe(Kernel, problem.structure, *arguments),
        passes * (levels.work + (SPLITTING_NODE_WORK * len(family.rows) * len(levels.heats) if family else 0)),
        # Not a bound: a state of the last level weighs about P(failed), or twice that where strata are kept level.
        # Heavier ones come from modes that were scarce at an earlier level, which the blind spot allows for.
        ceiling=2 * max(scale, levels.probability),
        width=3,
        samples_per_draw=passes * LANES,
        min_draws=POPULATIONS if family else 4 * POPULATIONS,
        blind_spot=blind_spot,
    )
