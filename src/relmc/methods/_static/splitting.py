"""Generalized splitting: the pilot that places its levels, and the source that runs them."""

import math
from dataclasses import dataclass

import numpy as np

from relmc._diagrams.family import CutFamily
from relmc._engine.plan import LANES, MIN_REPLICATES, Recipe, Source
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
MAX_POPULATION = 1 << 20  # that may be asked for, which bounds the memory
LEVELS_PER_ROW = 40  # of the population: the product over the levels is skewed unless that is large beside their number

# The first level
BISECTIONS = 9  # for its heat, which need only be rough
COOLING = 4  # times lower that the next heat is, until one makes failure common
TRIED_HEATS = (0.95, *0.8 ** np.arange(1, 14), 0.0)  # where failure need not grow as the heat falls
MAX_TRIES = 256  # draws for a lane to fail there
TRIES = (2, 32, MAX_TRIES)  # in turn, until a heat shows ...
TELLING_FAILURES = 30  # ... so many failures
NEAR_BEST = 3  # a heat nearer the truth is taken if failure is within this factor of the commonest
FILLED = 0.5  # failures that a lane should expect in its tries
BEGINNINGS = 8  # that the pilot tries before it gives up

# The further levels
MAX_LEVELS = 5000  # at which the pilot gives up
FIRST_CHUNKS = 8  # the first move redraws one component in so many
FIRST_STEPS = 4  # the first step is one part in so many of the first heat
TOO_FEW = 3  # a step that leaves this many times under the target is halved ...
LEAST_STEP = 1e-12  # ... down to this
SEEN_SHARES = (1e-6, 0.999)  # a share is taken to lie between these, so that its logarithm is finite and not 0
MAX_CORRECTION = 2  # of a step or a chunk at one level, since the share seen is noisy


@dataclass(frozen=True, kw_only=True)
class Splitting(Method):
    """Generalized splitting: leads a population of failed states from common failure down to rare.

    Parameters
    ----------
    population : int, optional
        The states in one population, at most 2**20. It is rounded up to a multiple of 512; by default it grows with the
        rarity.

    Notes
    -----
    The population starts at raised probabilities, ``q ** b``, and b rises to 1 in levels that a pilot places. At each
    the failures are thinned, and the survivors move by redrawing a few components at a time; a system that is not
    coherent is reweighted instead. The estimate is the product of the shares that survive, and independent populations
    give its variance. The method is not from the papers.

    It is good when there are too many comparable cut sets to list. It can lose a way to fail that is scarce at the
    early levels: the interval allows for that, and ``diagnostics["assumptions"]`` says if the allowance is not proved.

    It serves independent components at one moment: `failure_probability` and `exceedance_probability`, and also
    `unreliability` without repair and `unavailability` without dependence. The system need not be coherent.

    Examples
    --------
    >>> import relmc
    >>> bridge = relmc.Network([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [0, 3])
    >>> model = relmc.Model(bridge, 0.001)
    >>> method = relmc.methods.Splitting()
    >>> estimate = relmc.failure_probability(model, method=method, rng=1)
    >>> print(f"{estimate.value:.1e}")
    2.0e-06
    """

    name = "splitting"
    population: int | None = None

    def __post_init__(self) -> None:
        check_count(self, "population", high=MAX_POPULATION)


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
        for _ in range(BISECTIONS):
            middle = (common + rare) / 2 if common else rare / COOLING
            if pilot.try_begin(middle, 1) >= START:
                common = middle
            else:
                rare = middle
        return common, 1
    for tries in TRIES:
        shares = np.array([pilot.try_begin(heat, tries) for heat in TRIED_HEATS])
        if shares.max() * tries * LANES >= TELLING_FAILURES:
            best = int(np.argmax(shares >= min(START, shares.max() / NEAR_BEST)))
            return TRIED_HEATS[best], min(math.ceil(FILLED / shares[best]), MAX_TRIES)
    return None


def place_levels(problem: Static, run: Run) -> Levels | None:
    """Lead one population down, sizing each step by how the last went. None if no failure was ever seen."""
    monotone = problem.logic.monotone
    budget = run.budget()
    pilot = Kernel(problem.logic.structure(), family=None, slopes=_slopes(problem), monotone=monotone, passes=1)
    pilot.start_pilot(run.key, run.stream(), budget)
    first = _first_heat(pilot, monotone)
    run.check()
    if first is None or not any(pilot.try_begin(*first) for _ in range(BEGINNINGS)):
        return None
    heats = [first[0]]
    masses = [pilot.mass]
    chunks = []
    before = budget.work
    # Survival falls exponentially with the step, and the balance of weights with its square.
    target, power = (SURVIVAL, 1) if monotone else (BALANCE, 0.5)
    chunk = problem.size / FIRST_CHUNKS
    step = max(heats[0], 1 / abs(_slopes(problem)).sum().clip(1)) / FIRST_STEPS
    while heats[-1] < 1 and len(heats) < MAX_LEVELS:
        chunk = min(max(chunk, 1), problem.size)
        chunks.append(round(chunk))
        accepted = pilot.try_move(heats[-1], chunks[-1])
        chunk *= _correction(accepted, ACCEPTANCE)
        while True:
            step = min(step, 1 - heats[-1])
            survived = pilot.try_advance(heats[-1], step)
            run.check()
            if survived > target / TOO_FEW or step < LEAST_STEP:
                break
            step /= 2
        heats.append(1.0 if step == 1 - heats[-1] else heats[-1] + step)
        masses.append(pilot.mass)
        step *= _correction(survived, target) ** power
    if heats[-1] < 1 or not pilot.mass:
        return None
    pilot.try_move(1.0, chunks[-1])
    return Levels(
        heats=np.array(heats),
        chunks=np.array(chunks, np.intc),
        tries=first[1],
        probabilities=np.array(masses),
        work=budget.work - before,
        failed_states=pilot.states(),
    )


def _recipe(problem: Static, levels: Levels, family: CutFamily | None, passes: int) -> Recipe:
    return Recipe(
        Kernel,
        problem.structure,
        family=family and Recipe(family.kernel),
        slopes=_slopes(problem),
        monotone=problem.logic.monotone,
        passes=passes,
        tries=levels.tries,
        heats=levels.heats,
        chunks=levels.chunks,
    )


def explore(problem: Static, levels: Levels, family: CutFamily, run: Run) -> tuple[float, Words]:
    """One population's estimate of what a family leaves out, and a row whose first half are states from there."""
    pilot: Kernel = _recipe(problem, levels, family, passes=1)()
    pilot.start_pilot(run.key, run.stream(), run.budget())
    outside = pilot.try_all()
    run.check()
    return outside, pilot.states()


def _correction(seen: float, wanted: float) -> float:
    least, most = SEEN_SHARES
    factor = math.log(wanted) / math.log(min(max(seen, least), most))
    return min(max(factor, 1 / MAX_CORRECTION), MAX_CORRECTION)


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
    passes = math.ceil(population / LANES if population else len(levels.heats) / LEVELS_PER_ROW)
    counting = SPLITTING_NODE_WORK * len(family.rows) * len(levels.heats) if family else 0
    return Source(
        _recipe(problem, levels, family, passes),
        cost=passes * (levels.work + counting),
        # Not a bound: a state of the last level weighs about P(failed), or twice that where strata are kept level.
        # Heavier ones come from modes that were scarce at an earlier level, which the blind spot allows for.
        ceiling=2 * max(scale, levels.probability),
        width=3,
        samples_per_draw=passes * LANES,
        min_draws=POPULATIONS if family else MIN_REPLICATES,
        blind_spot=blind_spot,
    )
