"""Splitting by itself, checked against the cut sets or the modes that are known."""

import math
from collections.abc import Sequence
from dataclasses import replace

from relmc._engine.plan import MIN_REPLICATES, Plan, Source
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._work import CUT_SEARCH_WORK, PILOT_WORK, SPLITTING_NODE_WORK
from relmc.methods._static.candidate import Candidate, accuracy_at, ending_in_splitting, shortfall, union_of_family
from relmc.methods._static.direct import direct_source
from relmc.methods._static.modes import modes_plan
from relmc.methods._static.problem import Static
from relmc.methods._static.search import CutSearch
from relmc.methods._static.splitting import Splitting, splitting_source

CHECK_WORK = 1e8  # for the estimate that splitting alone is checked against
CHECK_SHARE = 1 / 3  # of the error allowed, that such an estimate may have
CHECK_CONFIDENCE = 0.95  # of such an estimate, whatever the question's
CHECK_SEARCH_WORK = CUT_SEARCH_WORK / 2  # the cut sets are only a check, so the search is short ...
CHECK_STEP = 0.1  # ... and ends at a step that adds a smaller share


def _check(source: Source, run: Run) -> tuple[Reading, bool]:
    """An estimate to hold splitting against, and whether it is close enough to show any loss that matters."""
    for work in (PILOT_WORK, CHECK_WORK):
        known = run.pilot(source, work, min_draws=2, block_work=CUT_SEARCH_WORK).reading(CHECK_CONFIDENCE)
        value = float(known.value[0])
        wanted = CHECK_SHARE * accuracy_at(run, value) * value if value else 0
        if known.half_width[0] <= wanted or known.half_width[0] ** 2 * work > wanted**2 * CHECK_WORK:
            break
    return known, bool(known.half_width[0] <= wanted)


def by_splitting(search: CutSearch, population: int | None = None, *, observable: bool = False) -> Candidate:
    """Splitting alone. The cut sets found only check it: what it misses of them goes into its interval."""
    problem, run = search.problem, search.run
    levels, family = search.levels, search.family
    if levels is None:
        note = "no failure was seen at any level, so there was nothing to split"
        return Candidate(Plan(Splitting.name, [direct_source(problem)], diagnostics={"note": note}), problem, math.inf)
    known, close = Reading.known(0), True
    if family and search.mass:
        known, close = _check(union_of_family(search, family), run)
        if not known.value[0] and problem.logic.monotone:
            known = Reading.known(math.exp(-family.least(-problem.log_q)))
    cheap = family is not None and SPLITTING_NODE_WORK * len(family.rows) * len(levels.heats) < levels.work
    guard = family if cheap and not observable else None
    # A loss among the sets found shows only against a close estimate of the same failures.
    watched = close and (guard is not None or family is None or family.complete)
    scale = max(float(known.value[0]), levels.probability)
    blind_spot = search.blind_spot(accuracy_at(run, scale) * scale, 0 if watched else search.mass)
    source = splitting_source(problem, levels, guard, scale, blind_spot, population)
    source = replace(source, min_draws=MIN_REPLICATES)
    notes = {"levels": len(levels.heats), "population": source.samples_per_draw}
    plan = Plan(Splitting.name, [source], lambda parts: parts[0][2], notes)
    plan.bias = lambda parts: (0, shortfall(known, parts[0][1 if guard else 2], close=close))
    return ending_in_splitting(plan, search, blind_spot, share=1, work=0)


def _checked_by_modes(alone: Candidate, run: Run) -> Candidate:
    """With room for whatever splitting fails to find of the whole, where the modes tell how much that is."""
    modes = modes_plan(Splitting.name, alone.problem, run)
    if modes is None or not modes.sources:
        return alone
    plan = alone.plan
    known, close = _check(modes.sources[0], run)

    def bias(parts: Sequence[Reading]) -> tuple[float, float]:
        return 0, max(plan.room(parts)[1], shortfall(known, plan.combine(parts), close=close))

    if not close:
        return replace(alone, plan=replace(plan, bias=bias))
    # The interval reaches an estimate that can lose nothing, so it needs no room for what might be lost.
    sources = [replace(source, blind_spot=None) for source in plan.sources]
    return replace(alone, plan=replace(plan, sources=sources, bias=bias, describe=None), proved=True)


def splitting_candidate(method: Splitting, problem: Static, run: Run, *, observable: bool = False) -> Candidate:
    search = CutSearch(problem, run)
    search.deepen(CHECK_SEARCH_WORK, CHECK_STEP, hidden=run.settings.rel_error or math.inf)
    alone = by_splitting(search, method.population, observable=observable)
    return alone if alone.proved else _checked_by_modes(alone, run)


def plan_splitting(method: Splitting, problem: Static, run: Run) -> Plan:
    problem = problem.simplified
    return problem.settled(method.name) or splitting_candidate(method, problem, run).plan
