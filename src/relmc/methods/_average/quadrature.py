"""Averages by a decision diagram and quadrature, with random times where that cannot be shown to be enough."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from relmc._diagrams.moments import FAILING, FAILURES, Solved
from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._problems.solutions.base import NOISE, SAFETY, Approximate
from relmc._quadrature import EXACT_ERROR, MAX_POINTS, POINTS, TOLERANCE, Panels, fit
from relmc._types import Floats
from relmc.methods._average.problem import Average
from relmc.methods._average.sampling import keep_a_stopgap, plan_times
from relmc.methods._base import integrated

SURVEY_PANELS = 1024  # over a mission with a user's function, whatever it declares
SURVEY_TOLERANCE = 1e-7  # where random times will judge the fit anyway
LATTICE_TOLERANCE = 3e-9  # a finer fit would only follow the corners between a lattice's cubics
SURVEY_WORK = 5e8  # on such a fit
STOPGAP_WORK = 1e7  # from here on, a short max_time could end the quadrature
REFINEMENT = 4  # times its first points that a fit is likely to need
UNDECLARED = 1e-5  # a panel this narrow, beside its distance from any break, has closed in on a jump
GOOD_ENOUGH = 10  # a quadrature whose error is this many times under the one allowed needs no random times


def integrand(problem: Average, solved: Solved, run: Run) -> Callable[[Floats], Floats]:
    def system(times: Floats) -> Floats:
        layers = solved.over(times, problem.inputs, problem.rows, run.budget)
        return np.asarray(layers[FAILURES if problem.failures else FAILING])

    return system


def renewal_error(problem: Average, solved: Solved, run: Run) -> float:
    """How far the lattices of the renewal equation could move the average."""
    return float(renewal_errors(problem, solved, problem.breaks()[0], run)[-1]) / problem.horizon


def renewal_errors(problem: Average, solved: Solved, edges: Floats, run: Run) -> Floats:
    """The same for the integral up to each edge after the first."""
    if not problem.is_renewed:
        return np.zeros(len(edges) - 1)
    fine, coarse = (
        Panels.of(integrand(each, solved, run), edges[:-1], np.diff(edges)) for each in (problem, problem.coarser())
    )
    gaps = np.cumsum(np.nan_to_num(abs(fine.parts - coarse.parts), nan=np.inf))
    # A component that is hardly ever down is known only to within the noise of its transforms.
    means = (np.cumsum(problem.inputs(edges)[FAILING], axis=1) / np.arange(1, len(edges) + 1))[:, 1:]
    noise = sum(
        NOISE * course.largest / row
        for course, row in zip(problem.courses, means, strict=True)
        if isinstance(course, Approximate) and course.largest
    )
    return np.asarray(np.nan_to_num(SAFETY * gaps + noise * np.cumsum(fine.parts), nan=np.inf, posinf=np.inf))


def _fitted(problem: Average, solved: Solved, edges: Floats, tolerance: float, points: float, run: Run) -> Panels:
    if any(not given.is_formula for given in problem.functions) or tolerance == SURVEY_TOLERANCE:
        count = min(SURVEY_PANELS, max(int(points / POINTS / REFINEMENT / 2), 1))
        # A jump that was not declared is far easier to find within one period than over them all.
        periods = [given.period for given in problem.functions if given.period and not given.is_formula]
        spans = {problem.horizon, *(min(pick(periods), problem.horizon) for pick in (min, max) if periods)}
        edges = np.concatenate([edges, *(np.linspace(0, span, count + 1) for span in spans)])
    tolerance = max(tolerance, LATTICE_TOLERANCE) if problem.is_renewed else tolerance
    return fit(integrand(problem, solved, run), edges, tolerance, points)


def _found_a_jump(panels: Panels, breaks: Floats) -> bool:
    following = np.clip(np.searchsorted(breaks, panels.starts), 1, len(breaks) - 1)
    distance = np.minimum(panels.starts - breaks[following - 1], breaks[following] - panels.starts)
    return bool((panels.widths < UNDECLARED * distance).any())


def _by_periods(problem: Average, solved: Solved, points: float, run: Run) -> Plan | None:
    """For more periods than could be integrated one by one."""
    period = problem.period()
    if period is None or period >= problem.horizon:
        return None
    whole, rest = divmod(problem.horizon, period)
    value = error = 0.0
    spans = [(period, whole)]
    if rest:
        spans.append((rest, 1))
    for span, count in spans:
        part = replace(problem, horizon=span)
        breaks, unknown = part.breaks()
        if unknown or len(breaks) * POINTS * REFINEMENT > points:
            return None
        panels = _fitted(part, solved, breaks, TOLERANCE, points, run)
        if _found_a_jump(panels, breaks):
            return None
        value += count * panels.parts.sum()
        error += count * panels.errors.sum()
    return integrated(value / problem.horizon, error / problem.horizon)


def plan_average(problem: Average, solved: Solved, work: float, run: Run, *, may_sample: bool) -> Plan | None:
    """None if the quadrature would take more than the work, and histories are a better way than random times."""
    if not problem.horizon:
        layers = solved.over(np.zeros(1), problem.inputs, problem.rows, run.budget)
        return Plan.known("exact", float(layers[-1 if problem.failures else FAILING, 0]), algorithm="decision diagram")
    point_cost = problem.cost + solved.cost
    points = min(work / point_cost, MAX_POINTS)
    breaks, unknown = problem.breaks()
    if not problem.failures and (problem.functions or len(breaks) * POINTS * point_cost > STOPGAP_WORK):
        keep_a_stopgap(problem, solved, run)
    most_points = MAX_POINTS * REFINEMENT if work == math.inf else points
    affordable = len(breaks) * POINTS * REFINEMENT <= most_points
    if (unknown or not affordable) and (plan := _by_periods(problem, solved, points, run)):
        return plan
    if affordable and not unknown:
        panels = _fitted(problem, solved, breaks, TOLERANCE, points, run)
        value, error = panels.parts.sum() / problem.horizon, panels.errors.sum() / problem.horizon
        promised = [row for row, course in enumerate(problem.courses) if course in problem.functions]
        if promised and _found_a_jump(panels, breaks):
            return plan_times(problem, solved, panels, promised, run)
        if error <= max(EXACT_ERROR, run.settings.rel_error / GOOD_ENOUGH) * value or not may_sample:
            return integrated(value, error)
    if not may_sample:
        return None
    points = min(points, SURVEY_WORK / point_cost)
    edges = breaks if len(breaks) * POINTS * 2 <= points else breaks[[0, -1]]
    return plan_times(problem, solved, _fitted(problem, solved, edges, SURVEY_TOLERANCE, points, run), unknown, run)
