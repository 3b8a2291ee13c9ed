"""The union estimator over very many small sets: all the cut sets, or a cover with a proved bound on the rest."""

import math

import numpy as np

from relmc._diagrams.cover import Cover, Coverer, coverers
from relmc._diagrams.family import CutFamily
from relmc._engine.plan import Plan, Recipe
from relmc._engine.run import Run
from relmc._logic.graph import Graph
from relmc._work import PILOT_WORK, QUICK_WORK
from relmc.methods._static.candidate import Candidate
from relmc.methods._static.dominant import DominantCuts
from relmc.methods._static.problem import Static
from relmc.methods._static.union import union_source
from relmc_c.runtime.budget import Budget
from relmc_c.static.picker import FamilySet, OneSet

REST_SHARE = 0.4  # of the error allowed, that the bound may take; the bound is loose, so the true bias is far less
LEAST_STEP, MOST_STEP = 4, 1e6  # by which the threshold falls from one search to the next
AIM_PAST = 3  # a finer search leaves more classes out, so the rest falls more slowly than the threshold
LISTED_PER_NODE = 4  # sets; a list of no more is worth its memory, since a draw from it passes over nothing
TELLING_DRAWS = 5  # effective ones: a pilot that saw fewer has not shown that its method will do


def rehearsed(plan: Plan, problem: Static, run: Run) -> Candidate | None:
    """None if a pilot sees too few failures."""
    pilot = run.rehearse(plan, PILOT_WORK)
    seen = pilot.tallies[0].effective_draws >= TELLING_DRAWS or pilot.excess <= 1
    return Candidate(plan, problem, pilot.forecast()) if seen else None


def _union_plan(problem: Static, family: CutFamily, run: Run) -> Plan:
    mass = family.total(problem.q)
    sets = family.listed(run.budget()) if family.count <= LISTED_PER_NODE * len(family.rows) else None
    if sets is None:
        chooser = Recipe(FamilySet, Recipe(family.kernel), problem.q)
    else:
        chooser = Recipe(OneSet, sets.starts, sets.members, sets.products(problem.q))
    notes = {"cut_sets": family.count, "complete": family.complete, "lambda": mass}
    return Plan(DominantCuts.name, [union_source(problem, chooser, family, mass)], diagnostics=notes)


def by_whole_family(problem: Static, family: CutFamily | None, run: Run) -> Candidate | None:
    if family is None or not 0 < family.total(problem.q) < math.inf:
        return None
    return rehearsed(_union_plan(problem, family, run), problem, run)


def _allowed_rest(run: Run, probability: float) -> float:
    return REST_SHARE * max(run.settings.abs_error, run.settings.rel_error * min(probability, 1))


def _cover_plan(problem: Static, cover: Cover, run: Run) -> Plan:
    """A sample in which a set has failed but the network has not scores nothing, so the sets need not be cuts."""
    plan = _union_plan(problem, cover.family(problem.size), run)
    plan.bias = lambda _: (0, cover.rest)
    plan.diagnostics["remainder_bound"] = cover.rest
    return plan


def by_cover(problem: Static, run: Run, budget: Budget) -> Candidate | None:
    """None if the budget ends before the rest is small enough, or if too few of the sets fail the network."""
    assert isinstance(problem.logic, Graph)
    for coverer in coverers(problem.logic, problem.q):
        if candidate := _refined(coverer, problem, run, budget):
            return candidate
    return None


def _refined(coverer: Coverer, problem: Static, run: Run, budget: Budget) -> Candidate | None:
    threshold = math.inf
    found = 0.0  # by the last pilot
    while cover := coverer.cover(threshold, budget):
        mass = float(cover.sets.products(problem.q).sum())
        allowed = _allowed_rest(run, found or mass or cover.rest)
        if mass and cover.rest <= allowed:
            plan = _cover_plan(problem, cover, run)
            pilot = run.rehearse(plan, PILOT_WORK)
            if pilot.tallies[0].effective_draws < TELLING_DRAWS:
                return None
            found = float(pilot.reading.value[0])
            allowed = _allowed_rest(run, found)
            if cover.rest <= allowed:
                return Candidate(plan, problem, pilot.forecast())
        elif mass and budget.work > QUICK_WORK:
            run.rehearse(_cover_plan(problem, cover, run), PILOT_WORK)  # an answer, should time end in the next search
        if not (allowed and cover.rest):
            return None
        threshold = cover.largest_left / np.clip(AIM_PAST * cover.rest / allowed, LEAST_STEP, MOST_STEP)
    return None
