"""Chooses a method for the static question, by counted work alone."""

import math
from typing import TYPE_CHECKING

from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._logic.circuit import Circuit
from relmc._work import CUT_SEARCH_WORK, EXACT_NODES, EXACT_WORK, PILOT_WORK, QUICK_WORK
from relmc.methods._base import Auto, Direct, Exact, Simulation
from relmc.methods._static.candidate import Candidate
from relmc.methods._static.exact import try_exact
from relmc.methods._static.problem import Static
from relmc.methods._static.tilting import Tilting, as_sum, tilted_source

if TYPE_CHECKING:
    from relmc.methods._static.search import CutSearch

TELLING_DRAWS = 5  # effective ones: a pilot that saw fewer has not shown a low variance
EXACT_PASSES = 1000  # rows' worth of work that a circuit adds to EXACT_WORK, since any method must pass over its gates
MAX_PASS_WORK = 1e6  # of such a row, so that a huge circuit does not hold up sampling for long
FEW_CUTS_WORK = 1e7  # a tree whose cut sets are all had for this is not worth preparing for shared-events
TILTING_WORK = 4 * QUICK_WORK  # tilting suits a sum so well that it is taken up to here without a search


def _rehearsed(plan: Plan, problem: Static, run: Run) -> Candidate:
    standing = run.rehearse(plan, PILOT_WORK)
    seen = standing.tallies[0].effective_draws >= TELLING_DRAWS or standing.excess <= 1
    return Candidate(plan, problem, standing.forecast() if seen else math.inf)


def _chosen(candidates: list[Candidate], preface: str) -> Candidate:
    best = min(reversed(candidates), key=lambda candidate: candidate.forecast)
    forecasts: dict[str, float] = {}
    for candidate in candidates:
        forecasts[candidate.plan.method] = min(candidate.forecast, forecasts.get(candidate.plan.method, math.inf))
    if len(forecasts) == 1:
        why = f"a pilot showed that {best.plan.method} would be quick"
    elif best.forecast == math.inf:
        why = "no pilot saw enough failures to tell which method is best"
    else:
        why = f"of {', '.join(forecasts)}, pilots showed that {best.plan.method} needs the least work"
    best.plan.diagnostics |= {"reason": preface + why, "forecast_work": forecasts}
    return best


def choose(problem: Static, run: Run, *, exact: bool, observable: bool = False) -> Candidate:
    """For a simplified problem. An `observable` plan adds up sources that each show their failed samples."""

    def solved(work: float) -> Candidate | None:
        plan = try_exact(problem, run.budget(work), EXACT_NODES) if exact else None
        if plan is None:
            return None
        plan.diagnostics["reason"] = "the system is small enough to solve exactly"
        return Candidate(plan, problem, 0)

    exact_work = EXACT_WORK
    if isinstance(problem.logic, Circuit):
        exact_work += EXACT_PASSES * min(problem.logic.cost, MAX_PASS_WORK)
    if answer := solved(exact_work):
        return answer
    preface = "an exact answer would take too long; " if exact else ""
    from relmc.methods._static.direct import direct_source

    candidates = [_rehearsed(Plan(Direct.name, [direct_source(problem)]), problem, run)]
    if candidates[0].forecast < QUICK_WORK:
        return _chosen(candidates, preface)
    if problem.size > 1 and (summed := as_sum(problem)):
        candidates.append(_rehearsed(Plan(Tilting.name, [tilted_source(summed)]), summed, run))
        if candidates[-1].forecast < TILTING_WORK:
            return _chosen(candidates, preface)

    from relmc._diagrams.cuts import all_cuts
    from relmc.methods._static.sharing import Sharing

    sharing = Sharing(problem, run, observable=observable) if isinstance(problem.logic, Circuit) else None
    many_cuts = sharing is not None and (exact or all_cuts(problem.logic, run.budget(FEW_CUTS_WORK)) is None)
    if sharing and many_cuts and sharing.fits(CUT_SEARCH_WORK) and sharing.is_promising():
        candidates.append(sharing.candidate(CUT_SEARCH_WORK))
        if candidates[-1].forecast < QUICK_WORK:
            return _chosen(candidates, preface)

    from relmc.methods._static.alone import by_splitting
    from relmc.methods._static.dominant import escalate, with_remainder

    def rivals(search: "CutSearch", work: float) -> list[Candidate]:
        if work > EXACT_WORK and (answer := solved(work)):
            return [answer]
        dominant = with_remainder(search)
        alone = [by_splitting(search, observable=observable)] if dominant.forecast > QUICK_WORK else []
        found = [*candidates, dominant, *alone]
        if sharing and min(candidate.forecast for candidate in found) > QUICK_WORK and sharing.fits(work):
            found.append(sharing.candidate(work))
        return found

    finalists = escalate(problem, run, rivals, whole=observable)
    return _chosen(finalists, preface) if len(finalists) > 1 else finalists[0]


def plan_auto(method: Auto | Simulation, problem: Static, run: Run) -> Plan:
    problem = problem.simplified
    exact = isinstance(method, Auto)
    return problem.settled(Exact.name if exact else Direct.name) or choose(problem, run, exact=exact).plan
