"""Averages to many times from one quadrature, for independent components whose breaks are all known."""

from collections.abc import Sequence

import numpy as np

from relmc._diagrams.moments import Solved
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._problems.problem import Problem
from relmc._quadrature import POINTS, fit
from relmc._types import distinct
from relmc.methods._average.problem import Average
from relmc.methods._average.quadrature import LATTICE_TOLERANCE, REFINEMENT, integrand, renewal_errors

WIDEST = 64  # from the first time of one quadrature to its last; an earlier one needs finer lattices


def averages_to(whole: Problem, times: Sequence[float], solved: Solved, work: float, run: Run) -> dict[float, Reading]:
    """For those of these finite times above 0 that can be had so."""
    found: dict[float, Reading] = {}
    waiting = np.array(sorted(times))
    while len(waiting):
        waiting, own = np.split(waiting, [np.searchsorted(waiting, waiting[-1] / WIDEST)])
        problem = Average.of(whole, float(own[-1]), run.check)
        if problem is None or problem.functions:
            break
        breaks, unknown = problem.breaks()
        edges, points = distinct(np.append(breaks, own)), work / (problem.cost + solved.cost)
        if unknown or len(edges) * POINTS * REFINEMENT > points:
            break
        panels = fit(integrand(problem, solved, run), edges, LATTICE_TOLERANCE, points)
        last = np.searchsorted(panels.starts, own) - 1
        totals, errors = np.cumsum(panels.parts)[last], np.cumsum(panels.errors)[last]
        errors += renewal_errors(problem, solved, edges, run)[np.searchsorted(edges, own) - 1]
        for time, total, error in zip(own.tolist(), totals, errors, strict=True):
            found[time] = Reading.known(total / time).widened(error / time, error / time)
    return found
