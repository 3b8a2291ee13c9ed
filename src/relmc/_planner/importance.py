"""Chooses how the components' importance is found."""

import math
from dataclasses import replace

from relmc._engine.plan import Plan
from relmc._engine.run import OutOfTime, Run
from relmc._planner.auto_static import choose
from relmc._planner.solvers import refusal
from relmc._problems.problem import Problem
from relmc._types import Floats
from relmc._work import EXACT_NODES, EXACT_WORK
from relmc.methods import Auto, Direct, DominantCuts, Exact, Method, SharedEvents, Simulation, Splitting, Tilting
from relmc.methods._static.alone import splitting_candidate
from relmc.methods._static.assumptions import relying_on_monotone
from relmc.methods._static.candidate import Candidate
from relmc.methods._static.direct import direct_source
from relmc.methods._static.dominant import dominant_candidate
from relmc.methods._static.exact import too_large
from relmc.methods._static.importance import criticality_plan, exact_conditionals
from relmc.methods._static.measures import Measures, exact_measures, of_the_folded, sampled_measures, with_errors
from relmc.methods._static.problem import Static
from relmc.methods._static.shared import needs_gates, shared_candidate
from relmc.methods._static.tilting import as_sum, needs_sum, tilted_source

METHODS = Auto, Simulation, Exact, Direct, DominantCuts, SharedEvents, Splitting, Tilting
DIAGRAM_WORK = 2 * EXACT_WORK  # sampling for every component is slower than for the probability alone


def _objection(kind: type[Method], problem: Static) -> str | None:
    if issubclass(kind, Tilting):
        return needs_sum(problem)
    return needs_gates(problem) if issubclass(kind, SharedEvents) else None


def solve(problem: Problem, method: Method, run: Run) -> tuple[Floats, Measures]:
    """The components' probabilities, and their measures."""
    static = Static.at(problem, problem.times[0] if problem.times else None)
    objection = _objection(type(method), static)
    if objection or not isinstance(method, METHODS):
        names = [kind.name for kind in METHODS if not _objection(kind, static)]
        raise refusal(method, objection or "it does not show which components its failures are owed to", names)
    try:
        with run.interrupting():
            return static.q, with_errors(_exactly(static, method, run) or _by_sampling(static, method, run), static)
    except OutOfTime:
        return static.q, Measures.unknown(run.nothing(method.name), static)


def _exactly(problem: Static, method: Method, run: Run) -> Measures | None:
    if not isinstance(method, Auto | Exact):
        return None
    work, nodes = (math.inf, method.max_nodes) if isinstance(method, Exact) else (DIAGRAM_WORK, EXACT_NODES)
    found = exact_conditionals(problem, run.budget(work), nodes)
    if found is None and problem.folded.size < problem.size:
        found = of_the_folded(exact_conditionals(problem.folded, run.budget(work), nodes), problem)
    if found is None:
        if isinstance(method, Exact):
            raise too_large(method, run)
        return None
    estimate = run.sample(Plan.known(Exact.name, found.probability, algorithm="decision diagram"))[1][0]
    return exact_measures(estimate, found, problem)


def _candidate(problem: Static, method: Method, run: Run) -> Candidate:
    if isinstance(method, Tilting):
        summed = as_sum(problem.folded) or problem.folded
        return Candidate(problem.folded.settled(method.name) or Plan(method.name, [tilted_source(summed)]), summed, 0)
    problem = problem.simplified
    if settled := problem.settled(method.name):
        return Candidate(settled, problem, 0)
    if isinstance(method, Direct):
        return Candidate(Plan(method.name, [direct_source(problem)]), problem, 0)
    if isinstance(method, Splitting):
        return splitting_candidate(method, problem, run, observable=True)
    if isinstance(method, SharedEvents):
        return shared_candidate(problem, run, observable=True)
    if isinstance(method, DominantCuts):
        return dominant_candidate(problem, run, whole=True)
    return choose(problem, run, exact=False, observable=True)


def _by_sampling(problem: Static, method: Method, run: Run) -> Measures:
    candidate = _candidate(problem, method, run)
    if not candidate.plan.sources:
        return Measures.unknown(run.sample(relying_on_monotone(candidate.plan, problem.logic))[1][0], problem)
    plan = relying_on_monotone(criticality_plan(candidate, run.settings.confidence), problem.logic)
    standing, estimates = run.sample(plan)
    estimate = replace(estimates[0], converged=all(each.converged for each in estimates))
    return sampled_measures(estimate, standing.reading[1:], candidate.problem, problem)
