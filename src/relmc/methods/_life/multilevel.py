"""Multilevel Monte Carlo for the mean life, with or without repair (Aslett 4 and 6)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relmc._dataclass import dataclass
from relmc._diagrams.family import SetList
from relmc._engine.plan import ANY, LANES, POSITIVE, Plan, Recipe, Source, Tally
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._logic.base import Logic
from relmc._types import Floats
from relmc._work import LEVEL_COMPONENT_WORK, LEVEL_ROW_WORK, PILOT_WORK
from relmc.methods._base import Method, check_count
from relmc.methods._life.laws import Vectorised
from relmc.methods._life.problem import LIVES_AT_ONCE, Lifetime, life_source, mean_of
from relmc.methods._static.union import MAX_CUT_SETS, listed_cuts
from relmc_c.lives import multilevel as kernels

GRADES = 256  # of the pilot's lives, so that each is a byte and many are compared at once
FIRST_DRAWS = 100  # of each level, as in the paper
FEWEST_LEVELS = 2  # above the first, so that the rates can be fitted
MOST_LEVELS = 40  # more halvings than any list of cut sets allows
LONGEST_LIFE = 1e6  # times the median: in a sum, longer lives would leave no digits for the others
BIAS_DRAWS = 8  # times a whole life over the bias allowed: so many draws of 0 show that the bias is within that ...
MAX_BIAS_DRAWS = 1e5  # ... up to this many


@dataclass(frozen=True, kw_only=True)
class Multilevel(Method):
    """Multilevel Monte Carlo for the mean life: nested families of cut sets, each twice the one before.

    Parameters
    ----------
    levels : int, optional
        The levels above the first, at most 40. With 0 every sample scans all the cut sets. By default the first level
        has about 512 sets or more, but there are at least two above it.
    pilot : int, default 100
        The samples that choose the families (section 4.2.1).
    early_stop : bool, default False
        Whether to leave out the last levels if what they would change is under half the accuracy asked for. That bias
        is measured against the structure itself, and goes into the interval.
    max_cut_sets : int, default 5000000
        The number of minimal cut sets beyond which it gives up with `LimitError`.

    Notes
    -----
    Let ``T[l]`` be the time at which a cut set of family l first fails. The mean life is ``E(T[0])`` plus the sum of
    ``E(T[l] - T[l - 1])``, and each term gets samples by its own variance and cost (Aslett, section 4). With repair,
    both levels of a difference share one history (section 6). The diagnostics give each level's cut sets, samples,
    mean, variance and cost, and the fitted rates `alpha`, `beta` and `gamma`.

    It serves `mean_lifetime`, with or without repair. The system must be coherent, and all its minimal cut sets are
    listed. `Direct` needs none, so `Auto` never chooses this.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.k_out_of_n(2, "a", "b", "c"), relmc.Exponential(1))
    >>> estimate = relmc.mean_lifetime(model, method=relmc.methods.Multilevel(levels=1), rng=1)
    >>> round(estimate.value, 1)  # 1/3 + 1/2
    0.8
    """

    name = "multilevel"
    levels: int | None = None
    pilot: int = 100
    early_stop: bool = False
    max_cut_sets: int = MAX_CUT_SETS

    def __post_init__(self) -> None:
        check_count(self, "levels", low=0, high=MOST_LEVELS)
        check_count(self, "pilot")
        check_count(self, "max_cut_sets")


def _graded(lives: Floats) -> tuple[NDArray[np.uint8], Floats]:
    """Each life as one byte, by its rank among all, and the life that each grade stands for."""
    finite = lives[np.isfinite(lives)]
    scale = (np.median(finite) or 1) if len(finite) else 1
    lives = np.minimum(lives / scale, LONGEST_LIFE)
    worths = np.quantile(lives, np.linspace(0, 1, GRADES))
    return np.ascontiguousarray(np.searchsorted(worths[:-1], lives), np.uint8), worths


def _select(sets: SetList, lives: Floats, levels: int, run: Run) -> list[SetList]:
    """The sets that each level adds: first those that fail soonest (eq. 5), then those that shorten the life most."""
    if not levels:
        return [sets]
    grades, worths = _graded(lives)

    def shortenings(some: NDArray[np.intp], life: NDArray[np.uint8]) -> tuple[Floats, NDArray[np.uint8]]:
        found = kernels.shortenings(sets.starts, sets.members, some, grades, worths, life, run.budget())
        run.check()
        return found

    life = np.full(lives.shape[1], GRADES - 1, np.uint8)
    gains, _ = shortenings(np.arange(len(sets)), life)
    left = np.argsort(-gains, kind="stable")
    gains = gains[left]
    added: list[SetList] = []
    for size in sorted({math.ceil(len(sets) / 2**halvings) for halvings in range(levels + 1)}):
        if added:
            # Lives only get shorter, so a set that once gained nothing never will.
            gains[gains > 0], _ = shortenings(left[gains > 0], life)
        chosen = np.zeros(len(left), bool)
        chosen[np.argsort(-gains, kind="stable")[: size - (len(sets) - len(left))]] = True
        added.append(sets.taken(left[chosen]))
        _, life = shortenings(left[chosen & (gains > 0)], life)
        left, gains = left[~chosen], gains[~chosen]
    return added


def _sliced(sets: SetList, size: int) -> Any:
    rows = math.ceil(len(sets) / LANES)
    holds = np.zeros((size + 1, rows * LANES), bool)
    holds[sets.members, sets.owners] = holds[size, len(sets) :] = True
    return np.packbits(holds, axis=1, bitorder="little").view(np.uint64).reshape(size + 1, rows, -1).swapaxes(0, 1)


def _slope(values: Sequence[float]) -> float:
    """Of log2 over the levels above the first."""
    seen = [(level, math.log2(abs(value))) for level, value in enumerate(values) if level and value]
    return float(np.polyfit([x for x, _ in seen], [y for _, y in seen], 1)[0]) if len(seen) > 1 else math.nan


def _table(tallies: Sequence[Tally], sizes: Sequence[int]) -> dict[str, Any]:
    rows = [
        {
            "cut_sets": size,
            "samples": t.draws,
            "mean": float(t.mean[0]),
            "variance": float(t.deviation[0]) ** 2,
            "cost": t.cost,
        }
        for t, size in zip(tallies, sizes, strict=False)
    ]
    mean, variance, cost = (_slope([row[key] for row in rows]) for key in ("mean", "variance", "cost"))
    return {"levels": rows, "alpha": -mean, "beta": -variance, "gamma": cost}


def multilevel_plan(
    method: Multilevel,
    logic: Logic,
    of: Vectorised | None,
    pilot: Callable[[int], Floats],
    level: Callable[[Any, int, int], Recipe],
    run: Run,
) -> Plan:
    """`pilot(count)` gives lives as components by samples, and `level(holds, coarse, fine)` the kernel of a level."""
    _, sets = listed_cuts(logic, method.max_cut_sets, method.name, run)
    levels = method.levels
    if levels is None:
        # Cut sets are checked a row at a time, so a smaller first level would be no cheaper.
        levels = max(int(math.log2(len(sets) / LANES)), FEWEST_LEVELS)
    added = _select(sets, pilot(max(LIVES_AT_ONCE, method.pilot)), levels, run)
    slices = [_sliced(part, logic.size) for part in added]
    holds = np.ascontiguousarray(np.concatenate(slices))
    rows = np.cumsum([0, *map(len, slices)]).tolist()
    sizes = np.cumsum([len(part) for part in added]).tolist()

    def source(coarse: int, fine: int, cost: float) -> Source:
        cost += LEVEL_ROW_WORK * max(coarse, fine)
        return life_source(level(holds, coarse, fine), cost, None, of, granule=LIVES_AT_ONCE)

    first = run.pilot(source(0, rows[1], LEVEL_COMPONENT_WORK * logic.size), PILOT_WORK, min_draws=FIRST_DRAWS)
    whole = run.pilot(source(0, rows[-1], first.cost), PILOT_WORK, min_draws=FIRST_DRAWS)
    value = min(abs(float(first.mean[0])), abs(float(whole.mean[0])))
    reach = value + min(float(first.deviation[0]), float(whole.deviation[0]))

    def correction(coarse: int, fine: int) -> Source:
        # Differences that are all zero so far have not shown that a cut set of this level cannot take a whole life.
        base = source(coarse, fine, first.cost)
        ceiling = reach if of else 0.0
        return replace(base, floor=-reach, ceiling=ceiling, signed=True, weighted=False, min_draws=FIRST_DRAWS)

    sources = [source(0, rows[1], first.cost), *(correction(*pair) for pair in pairwise(rows[1:]))]
    plan = Plan(
        method.name,
        sources,
        combine=mean_of,
        diagnostics={"cut_sets": len(sets)},
        describe=lambda tallies: _table(tallies, sizes),
        limits=ANY if of else POSITIVE,
    )
    allowed = max(run.settings.abs_error, run.settings.rel_error * value) / 2
    if not (method.early_stop and allowed):
        return plan
    for kept in range(1, len(sources)):
        bias = correction(rows[kept], -1)
        draws = math.ceil(min(BIAS_DRAWS * reach / allowed, MAX_BIAS_DRAWS)) + 2  # a variance needs two
        seen = run.pilot(bias, 0, min_draws=draws).reading(run.settings.confidence)
        if max(abs(seen.low[0]), abs(seen.high[0])) <= allowed:
            plan.sources = [*sources[:kept], bias]
            plan.combine = _with_bias
            plan.describe = lambda t: _table(t[:-1], sizes) | {"bias": -float(t[-1].mean[0])}
            break
    return plan


def _with_bias(parts: Sequence[Reading]) -> Reading:
    """The levels kept; the last part, what the others would have added, only widens the interval."""
    kept, left_out = mean_of(parts[:-1]), parts[-1][0]
    whole = kept + left_out
    below, above = np.maximum(kept.value - whole.low, 0), np.maximum(whole.high - kept.value, 0)
    return Reading(kept.value, kept.error, below, above)


def needs_coherent_mean(problem: Lifetime) -> str | None:
    if problem.times is not None:
        return "it estimates a mean life"
    return None if problem.logic.monotone else "it needs a coherent system"


def plan_multilevel(method: Multilevel, problem: Lifetime, run: Run) -> Plan:
    if settled := problem.settled(method.name):
        return settled
    laws = problem.laws[0]
    structure = Recipe(problem.logic.structure)
    if problem.immortal.any():  # a part of the cut sets could last for ever where the system does not
        method = replace(method, levels=0)

    def pilot(count: int) -> Floats:
        batches = math.ceil(count / LIVES_AT_ONCE)
        return kernels.pilot_lives(laws(), batches, run.key, run.stream(), run.budget())[:, :count]

    def level(holds: Any, coarse: int, fine: int) -> Recipe:
        return Recipe(kernels.LevelOfLives, structure, laws, holds=holds, coarse=coarse, fine=fine, function=problem.of)

    return problem.guarded(multilevel_plan(method, problem.logic, problem.of, pilot, level, run), run)
