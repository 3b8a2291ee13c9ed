"""The likeliest cut sets by the union estimator, and the remainder by splitting.

The two cover each other's weakness. Splitting can lose a failure mode that is negligible where failure is common and
dominant where it is rare, but such a mode mostly consists of likely cut sets, and the search goes on until little could
hide. Where that cannot be proved, a circuit's modes are sampled whole if they can be, which loses none.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial

from relmc._engine.plan import Plan
from relmc._engine.run import OutOfTime, Run
from relmc._work import CUT_SEARCH_WORK, PILOT_WORK, QUICK_WORK
from relmc.methods._base import Method
from relmc.methods._static.alone import CHECK_CONFIDENCE, by_splitting
from relmc.methods._static.candidate import Candidate, accuracy_at, ending_in_splitting, shortfall, union_of_family
from relmc.methods._static.direct import direct_source
from relmc.methods._static.modes import added, modes_beside_rest, modes_plan
from relmc.methods._static.problem import Static
from relmc.methods._static.search import CutSearch
from relmc.methods._static.splitting import splitting_source

LAST_WORK = 2e10  # of the longest search
ESCALATION = 4  # of the work from one search to the next, so that all before the last cost little
FINER = 10  # times smaller that a step must be, to end each further search
FINEST_ERROR = 1e-4  # the first search aims at no smaller relative error
SEARCH_TIME = 1 / 3  # of the time left, that further searches may take
LAST_STEP_OVER_REST = 20  # a few states can miss a remainder, which is seldom smaller than this beside the last step
PATIENCE = 20  # times the last search's work, that sampling may take before a longer search is tried
DISCOURAGEMENT = 3  # by which that grows after a search that did not halve the forecast
PROOF_PRICE = 4  # times the work of a plan that rests on an assumption, that one without it may take


@dataclass(frozen=True)
class DominantCuts(Method):
    """Finds the likeliest cut sets without listing all, and estimates both their union and what they leave out.

    Notes
    -----
    It finds every cut set down to some probability, and adds those that it can shrink from sampled failures. Their
    union goes to the estimator of `Union`, and the remainder to `Splitting`. The search goes on until splitting could
    lose little. Where that cannot be proved, or would be slow, a fault tree or block diagram is split into modes that
    each have a small diagram, and whole modes are drawn, which loses none. The method is not from the papers. It is
    good when failure is rare and the system large.

    It serves independent components at one moment: `failure_probability` and `exceedance_probability`, and also
    `unreliability` without repair and `unavailability` without dependence. The system need not be coherent.

    Examples
    --------
    >>> import relmc
    >>> bridge = relmc.Network([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [0, 3])
    >>> model = relmc.Model(bridge, 0.001)
    >>> method = relmc.methods.DominantCuts()
    >>> estimate = relmc.failure_probability(model, method=method, rng=1)
    >>> print(f"{estimate.value:.1e}")
    2.0e-06
    """

    name = "dominant-cuts"


def with_remainder(search: CutSearch) -> Candidate:
    problem, run = search.problem, search.run
    family = search.family
    name = DominantCuts.name
    if family is None:
        alone = by_splitting(search)
        return replace(alone, plan=replace(alone.plan, method=name))
    notes = {"cut_sets": family.count, "complete": family.complete, "lambda": search.mass}
    if not search.mass:
        return Candidate(Plan.known(name, 0.0, **notes), problem, 0)
    union = union_of_family(search, family)
    pilot = run.standing(Plan(name, [union]), [run.pilot(union, PILOT_WORK, block_work=CUT_SEARCH_WORK)])
    if family.complete:
        return Candidate(Plan(name, [union], diagnostics=notes), problem, pilot.forecast())
    if search.levels is None:
        # No failure could be provoked, so all that is known of the remainder is that plain sampling misses it.
        plan = Plan(name, [union, direct_source(problem)], lambda p: p[0].widened(above=p[1].high), notes)
        return Candidate(plan, problem, math.inf)
    covered, rest = float(pilot.reading.value[0]), search.rest
    last_gain = search.last_gain
    scale = max(covered + rest, search.levels.probability)
    blind_spot = search.blind_spot(accuracy_at(run, scale) * scale)
    remainder = splitting_source(problem, search.levels, family, scale, blind_spot)
    plan = Plan(name, [union, remainder], lambda parts: parts[0] + parts[1][0], notes)
    plan.describe = lambda tallies: {"remainder": float(tallies[1].mean[0])}
    # If splitting lost listed modes, it lost their unlisted neighbours too: allow one more step's worth.
    plan.bias = lambda parts: (0, last_gain * shortfall(parts[0], parts[1][1]))
    share = rest / (covered + rest) if rest else 0
    if not search.stalled:
        share = max(share, last_gain / LAST_STEP_OVER_REST)
    work = pilot.forecast() * (1 - share) ** 2 if covered else math.inf
    return ending_in_splitting(plan, search, blind_spot, share, work)


def _rehearsed(plan: Plan, run: Run) -> float:
    """The forecast of a plan that may be only a part of the answer, and so must not become the run's stopgap."""
    pilots = [run.pilot(source, PILOT_WORK) for source in plan.sources]
    return run.standing(plan, pilots).forecast() if pilots else 0


def by_modes(problem: Static, run: Run) -> Candidate | None:
    plan = modes_plan(DominantCuts.name, problem, run)
    return None if plan is None else Candidate(plan, problem, _rehearsed(plan, run))


def in_two_parts(problem: Static, run: Run) -> Candidate | None:
    """The modes that can be sampled whole, and apart from them the rest, where they then hide nothing."""
    parts = modes_beside_rest(DominantCuts.name, problem, run)
    if parts is None:
        return None
    modes, rest = parts[0], parts[1].simplified
    pilots = [run.pilot(source, PILOT_WORK).reading(CHECK_CONFIDENCE) for source in modes.sources]
    known = float(modes.combine(pilots).value[0])
    # The rest need only be known to the accuracy of the whole.
    stopgap, settings = run.stopgap, run.settings
    try:
        with run.aiming_at(abs_error=max(settings.abs_error, settings.rel_error * known)):
            settled = rest.settled(modes.method)
            other = Candidate(settled, rest, 0) if settled else dominant_candidate(rest, run, whole=True)
    finally:
        run.stopgap = stopgap
    return Candidate(added(modes, other.plan), problem, _rehearsed(modes, run) + other.forecast, other.proved)


def _best(candidates: list[Candidate]) -> Candidate:
    return min(candidates, key=lambda candidate: candidate.forecast)


def escalate(
    problem: Static, run: Run, rivals: Callable[[CutSearch, float], list[Candidate]], *, whole: bool
) -> list[Candidate]:
    """Search with ever more work, while that is small beside what the best candidate would need.

    `rivals` gives the candidates after each search. With `whole`, every source samples the whole system.
    """
    search = CutSearch(problem, run)
    work = CUT_SEARCH_WORK
    hidden = negligible = max(run.settings.rel_error, FINEST_ERROR) / 2
    safer = [cache(partial(way, problem, run)) for way in ([by_modes] if whole else [by_modes, in_two_parts])]

    def with_modes(candidates: list[Candidate]) -> list[Candidate]:
        for way in safer:
            best = _best(candidates)
            if best.proved and best.forecast <= QUICK_WORK:
                break
            other = way()
            if other is None:
                continue
            if other.forecast <= max(QUICK_WORK, PROOF_PRICE * best.forecast):
                candidates = [candidate for candidate in candidates if candidate.proved]
            candidates = [*candidates, other]
        return candidates

    search.deepen(work, negligible, hidden=hidden)
    candidates = with_modes(rivals(search, work))
    patience = PATIENCE
    with run.sharing_time(SEARCH_TIME), suppress(OutOfTime):
        while _best(candidates).forecast > patience * work and work * ESCALATION <= LAST_WORK:
            before = _best(candidates).forecast
            work *= ESCALATION
            negligible /= FINER
            if not (search.family and search.family.complete):
                search.deepen(work, negligible, hidden=hidden)
            candidates = with_modes(rivals(search, work))
            patience = PATIENCE if _best(candidates).forecast < before / 2 else DISCOURAGEMENT * patience
    return candidates


def dominant_candidate(problem: Static, run: Run, *, whole: bool) -> Candidate:
    return _best(escalate(problem, run, lambda search, _: [with_remainder(search)], whole=whole))


def plan_dominant(method: DominantCuts, problem: Static, run: Run) -> Plan:
    problem = problem.simplified
    return problem.settled(method.name) or dominant_candidate(problem, run, whole=False).plan
