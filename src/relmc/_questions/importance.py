"""Which components matter."""

import math
from dataclasses import replace
from typing import Unpack

import numpy as np

from relmc._engine.options import Options
from relmc._engine.plan import Plan
from relmc._engine.run import OutOfTime, Run
from relmc._model.model import Model
from relmc._questions.asking import as_method, check_model, running, warn_if_unconverged
from relmc._questions.probability import one_time, static_problem
from relmc._results.estimate import Estimate
from relmc._results.importance import ComponentImportance, Importance, Quantity
from relmc._types import Floats
from relmc.methods import Auto, Direct, DominantCuts, Exact, Method, Simulation, Splitting, Tilting
from relmc.methods._base import refusal
from relmc.methods._static.alone import splitting_candidate
from relmc.methods._static.assumptions import relying_on_monotone
from relmc.methods._static.auto import EXACT_NODES, EXACT_WORK, choose
from relmc.methods._static.candidate import Candidate
from relmc.methods._static.direct import direct_source
from relmc.methods._static.dominant import dominant_candidate
from relmc.methods._static.exact import too_large
from relmc.methods._static.importance import Conditionals, criticality_plan, exact_conditionals, to_components
from relmc.methods._static.problem import Static
from relmc.methods._static.tilting import as_sum, needs_sum, tilted_source

METHODS = Auto, Simulation, Exact, Direct, DominantCuts, Splitting, Tilting
ROUNDING = 1e-15  # of a probability from a diagram
BLURRED = 1e-6  # of that probability: a smaller difference keeps under nine digits


def importance(
    model: Model, time: float | None = None, *, method: str | Method = "auto", **options: Unpack[Options]
) -> Importance:
    """Every component's importance, for independent components in their state at `time`.

    Sampling stops when the failure probability is accurate and every criticality is known to within `rel_error`,
    taken as an absolute error. It says nothing of components whose probability is exactly 0 or 1.
    """
    check_model(model)
    chosen, problem = as_method(method), static_problem(model, None if time is None else one_time(time))
    objection = needs_sum(problem) if isinstance(chosen, Tilting) else None
    if objection or not isinstance(chosen, METHODS):
        names = [kind.name for kind in METHODS if kind is not Tilting or not needs_sum(problem)]
        raise refusal(chosen, objection or "it does not show which components its failures are owed to", names)
    with running(options) as run:
        try:
            result = _exactly(run, chosen, problem) or _by_sampling(run, chosen, problem)
        except OutOfTime:
            result = _ranked(run.nothing(chosen.name), problem, *np.full((4, 3, problem.size), math.nan))
    warn_if_unconverged([result.estimate])
    return result


def _exactly(run: Run, method: Method, problem: Static) -> Importance | None:
    if not isinstance(method, Auto | Exact):
        return None
    work, nodes = (math.inf, method.max_nodes) if isinstance(method, Exact) else (2 * EXACT_WORK, EXACT_NODES)
    found = exact_conditionals(problem, run.budget(work), nodes)
    if found is None and problem.folded.size < problem.size:
        found = _of_the_folded(exact_conditionals(problem.folded, run.budget(work), nodes), problem)
    if found is None:
        if isinstance(method, Exact):
            raise too_large(method, run)
        return None
    estimate = run.sample(Plan.known(Exact.name, found.probability, algorithm="decision diagram"))[1][0]
    with np.errstate(all="ignore"):
        whole = np.float64(found.probability)
        measures = found.birnbaum, problem.q * found.birnbaum / whole, found.if_failed / whole, whole / found.if_working
        birnbaum, criticality, raw, rrw = (np.tile(values, (3, 1)) for values in measures)
        # A difference far smaller than the probability itself is only known to within the rounding of that.
        rounding = np.outer([-1, 0, 1], ROUNDING * (abs(found.birnbaum) < BLURRED * whole))
        return _ranked(estimate, problem, birnbaum + rounding * whole, criticality + rounding * problem.q, raw, rrw)


def _of_the_folded(found: Conditionals | None, problem: Static) -> Conditionals | None:
    if found is None:
        return None
    owners = to_components(problem.folded, problem)[0]
    known = np.where((problem.q > 0) & (problem.p > 0), 0, math.nan)
    birnbaum, if_failed, if_working = (
        np.append(values, absent)[owners] + known
        for values, absent in (
            (found.birnbaum, 0),
            (found.if_failed, found.probability),
            (found.if_working, found.probability),
        )
    )
    return Conditionals(found.probability, birnbaum, if_failed, if_working)


def _candidate(run: Run, method: Method, problem: Static) -> Candidate:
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
    if isinstance(method, DominantCuts):
        return dominant_candidate(problem, run, whole=True)
    return choose(problem, run, exact=False, observable=True)


def _by_sampling(run: Run, method: Method, problem: Static) -> Importance:
    candidate = _candidate(run, method, problem)
    if not candidate.plan.sources:
        estimate = run.sample(relying_on_monotone(candidate.plan, problem.logic))[1][0]
        return _ranked(estimate, problem, *np.full((4, 3, problem.size), math.nan))
    standing, estimates = run.sample(
        relying_on_monotone(criticality_plan(candidate, run.settings.confidence), problem.logic)
    )
    estimate = replace(estimates[0], converged=all(each.converged for each in estimates))
    owners, factors = to_components(candidate.problem, problem)
    shares = standing.reading[1:]
    inner = np.column_stack([np.array([shares.low, shares.value, shares.high]) / candidate.problem.q, np.zeros(3)])
    with np.errstate(all="ignore"):
        relative = np.sort(inner[:, owners] * factors, axis=0)  # the Birnbaum importance over the probability
        relative[:, (problem.q == 0) | (problem.p == 0) | (not estimate.value > 0)] = math.nan
        criticality = np.minimum(problem.q * relative, 1)
        _mark_essential(problem, criticality)
        # A product of two intervals lies between the products of their ends.
        ends = relative[[0, 2], None] * np.array(estimate.interval)[:, None]
        birnbaum = np.array([ends.min(axis=(0, 1)), relative[1] * estimate.value, ends.max(axis=(0, 1))])
        return _ranked(
            estimate,
            problem,
            birnbaum,
            criticality,
            np.maximum(np.round(1 + problem.p * relative, 14), 0),
            1 / (1 - criticality),
        )


def _mark_essential(problem: Static, criticality: Floats) -> None:
    """A component in every cut set has a criticality of exactly 1."""
    suspects = np.flatnonzero(criticality[1] > 0.999) if problem.logic.monotone else ()
    structure = problem.logic.structure()
    for i in suspects:
        if not structure.fails(((np.arange(problem.size) != i) & (problem.q > 0))[None])[0]:
            criticality[:, i] = 1


def _ranked(
    estimate: Estimate, problem: Static, birnbaum: Floats, criticality: Floats, raw: Floats, rrw: Floats
) -> Importance:
    """Each measure has rows for its low end, its value and its high end."""
    measures = birnbaum, criticality, criticality, np.minimum(problem.q * raw, 1), raw, rrw
    columns = [[Quantity(value, (low, high)) for low, value, high in measure.T.tolist()] for measure in measures]
    rows = [ComponentImportance(*row) for row in zip(problem.names, problem.q.tolist(), *columns, strict=True)]
    order = np.lexsort((-np.nan_to_num(birnbaum[1]), -np.nan_to_num(criticality[1])))
    return Importance(estimate, tuple(rows[j] for j in order))
