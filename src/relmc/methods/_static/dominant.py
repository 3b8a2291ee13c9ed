"""The likeliest cut sets by the union estimator, and the remainder by splitting.

The two cover each other's weakness. Splitting can lose a failure mode that is negligible where failure is common and
dominant where it is rare, but such a mode consists of likely cut sets, which the search finds. What the search leaves
out is a mass of unlikely ones, which is what splitting sees best.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from relmc._diagrams.family import CutFamily
from relmc._engine.plan import Plan, Recipe, Source
from relmc._engine.reading import Reading, normal_quantile
from relmc._engine.run import OutOfTime, Run
from relmc.methods._base import Method
from relmc.methods._static.direct import direct_source
from relmc.methods._static.problem import Static
from relmc.methods._static.search import FIRST_WORK, CutSearch
from relmc.methods._static.splitting import Levels, Splitting, splitting_source
from relmc.methods._static.union import union_source
from relmc_c.picker import FamilySet

LAST_WORK = 2e10
PILOT_WORK = 3e6
ESCALATION = 4
PATIENCE = 20  # times the last search's work, that sampling may take before a longer search is tried


@dataclass(frozen=True)
class DominantCuts(Method):
    """Finds the likeliest cut sets without listing all, and estimates both their union and what they leave out."""

    name = "dominant-cuts"


@dataclass(frozen=True)
class Candidate:
    """A plan, the problem that its kernels see, and the work it is expected to take."""

    plan: Plan
    problem: Static
    forecast: float


def _union(search: CutSearch, family: CutFamily) -> Source:
    chooser = Recipe(FamilySet, Recipe(family.kernel), search.problem.q)
    return union_source(search.problem, chooser, family, search.mass)


def _splitting_work(search: CutSearch, levels: Levels, source: Source, share: float) -> float:
    """Splitting's variance is about proportional to its levels; `share` is the part of the answer it must find."""
    settings, particles = search.run.settings, source.samples_per_draw
    accuracy = max(settings.rel_error, settings.abs_error / levels.probability)
    allowed = accuracy * max(levels.probability, min(search.mass, 1))
    to_see = levels.samples_to_see(allowed) if search.unfound > allowed else 0
    to_measure = share * (3 * share + 1) * len(levels.heats) * (normal_quantile(settings.confidence) / accuracy) ** 2
    return source.cost * max(source.min_draws, to_measure / particles, to_see / particles)


def with_remainder(search: CutSearch) -> Candidate:
    family, problem, run, name = search.family, search.problem, search.run, DominantCuts.name
    if family is None:
        alone = by_splitting(search)
        return replace(alone, plan=replace(alone.plan, method=name))
    notes = {"cut_sets": family.count, "complete": family.complete, "lambda": search.mass}
    if not search.mass:
        return Candidate(Plan.known(name, 0.0, **notes), problem, 0)
    union = _union(search, family)
    pilot = run.standing(Plan(name, [union]), [run.pilot(union, PILOT_WORK, block_work=FIRST_WORK)])
    if family.complete:
        return Candidate(Plan(name, [union], diagnostics=notes), problem, pilot.forecast())
    if search.levels is None:
        # No failure could be provoked, so all that is known of the remainder is that plain sampling misses it.
        plan = Plan(name, [union, direct_source(problem)], lambda p: p[0].widened(above=p[1].high), notes)
        return Candidate(plan, problem, math.inf)
    covered, rest, last_gain = float(pilot.reading.value[0]), search.rest, search.last_gain
    remainder = splitting_source(problem, search.levels, family, covered + rest, search.unfound)
    plan = Plan(name, [union, remainder], lambda parts: parts[0] + parts[1][0], notes)
    plan.describe = lambda tallies: {"remainder": float(tallies[1].mean[0])}
    # If splitting lost listed modes, it lost their unlisted neighbours too: allow one more step's worth.
    plan.bias = lambda parts: (0, last_gain * _shortfall(parts[0], parts[1][1]))
    # A few states can miss a remainder, which is seldom far smaller than the search's last step.
    share = max(rest / (covered + rest) if rest else 0, 0 if search.stalled else last_gain / 20)
    work = pilot.forecast() * (1 - share) ** 2 + _splitting_work(search, search.levels, remainder, share)
    return Candidate(plan, problem, work if covered else math.inf)


def by_splitting(search: CutSearch, population: int | None = None, *, observable: bool = False) -> Candidate:
    """Splitting alone. The cut sets found only check it: what it misses of them goes into its interval."""
    problem, levels, family = search.problem, search.levels, search.family
    if levels is None:
        note = "no failure was seen at any level, so there was nothing to split"
        return Candidate(Plan(Splitting.name, [direct_source(problem)], diagnostics={"note": note}), problem, math.inf)
    known = Reading.known(0)
    if family and search.mass:
        known = search.run.pilot(_union(search, family), PILOT_WORK, block_work=FIRST_WORK).reading(0.95)
        if not known.value[0] and problem.logic.monotone:
            known = Reading.known(math.exp(-family.least(-problem.log_q)))
    cheap = family is not None and len(family.rows) * 6 * len(levels.heats) < levels.work
    guard = family if cheap and not observable else None
    source = splitting_source(problem, levels, guard, float(known.value[0]), search.unfound, population)
    source = replace(source, min_draws=32)
    notes = {"levels": len(levels.heats), "population": source.samples_per_draw}
    plan = Plan(Splitting.name, [source], lambda parts: parts[0][2], notes)
    plan.bias = lambda parts: (0, _shortfall(known, parts[0][1 if guard else 2]))
    return Candidate(plan, problem, _splitting_work(search, levels, source, 1))


def _shortfall(known: Reading, found: Reading) -> float:
    """How much of a known probability an estimate fails to find, if that is clearly more than chance."""
    gap = float(known.value[0] - found.value[0])
    return gap if gap > 2 * math.hypot(known.below[0], found.above[0]) + 1e-9 * known.value[0] else 0.0


def escalate(problem: Static, run: Run, rivals: Callable[[CutSearch, float], list[Candidate]]) -> list[Candidate]:
    """Search with ever more work, while that is small beside what the best candidate would need.

    `rivals` gives the candidates after each search. Later searches may take no more than a third of the time left.
    """
    search, work, negligible = CutSearch(problem, run), FIRST_WORK, max(run.settings.rel_error, 1e-4) / 2
    search.deepen(work, negligible)
    candidates, patience = rivals(search, work), PATIENCE
    with run.sharing_time(1 / 3), suppress(OutOfTime):
        while (best := min(c.forecast for c in candidates)) > patience * work and work * ESCALATION <= LAST_WORK:
            work, negligible = work * ESCALATION, negligible / 10
            if not (search.family and search.family.complete):
                search.deepen(work, negligible)
            candidates = rivals(search, work)
            patience = PATIENCE if min(c.forecast for c in candidates) < best / 2 else 3 * patience
    return candidates


def dominant_candidate(problem: Static, run: Run) -> Candidate:
    return escalate(problem, run, lambda search, _: [with_remainder(search)])[0]


def splitting_candidate(method: Splitting, problem: Static, run: Run, *, observable: bool = False) -> Candidate:
    search = CutSearch(problem, run)
    search.deepen(FIRST_WORK / 2, 0.1)
    return by_splitting(search, method.population, observable=observable)


def plan_dominant(method: DominantCuts, problem: Static, run: Run) -> Plan:
    problem = problem.simplified
    return problem.settled(method.name) or dominant_candidate(problem, run).plan


def plan_splitting(method: Splitting, problem: Static, run: Run) -> Plan:
    problem = problem.simplified
    return problem.settled(method.name) or splitting_candidate(method, problem, run).plan
