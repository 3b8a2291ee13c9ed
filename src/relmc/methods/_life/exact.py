"""The mean life from one decision diagram."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from relmc._diagrams.moments import WORKING, Solved
from relmc._engine.plan import Plan
from relmc._engine.run import OutOfTime, Run
from relmc._errors import MethodError
from relmc._laws.lives import chances_by, continuation_of
from relmc._quadrature import POINTS, area_under
from relmc._types import Floats
from relmc._work import LAW_WORK
from relmc.methods._base import Exact, integrated
from relmc.methods._life import cells
from relmc.methods._life.problem import Lifetime
from relmc.methods._static.exact import too_large

EVALUATIONS = 1000  # about what a quadrature takes, besides a panel for each knot
QUADRATURE_FACTOR = 4  # times the work allowed for the diagram, that its evaluations may take


def _life_law(problem: Lifetime, solved: Solved, run: Run) -> Callable[[Floats], Floats]:
    """From times to the chances that the system has failed by each, and that it has not."""
    laws = list({id(life): life for life in problem.lives}.values())
    row_of = {id(life): row for row, life in enumerate(laws)}
    rows = np.array([row_of[id(life)] for life in problem.lives], np.intc)

    def inputs(times: Floats) -> Floats:
        found = np.empty((2, len(laws), len(times)))
        for row, life in enumerate(laws):
            run.check()
            found[:, row] = chances_by(life, times)
        return found

    return lambda times: solved.over(times, inputs, rows, run.budget)


def _mean(problem: Lifetime, law: Callable[[Floats], Floats]) -> Plan:
    """The integral of the reliability."""
    area = area_under(lambda times: law(times)[WORKING], problem.knots, until=(OutOfTime,))
    if area.value == math.inf:
        return integrated(math.inf, 0)
    # An error in one component's survival moves the system's by no more, and only while the system may be alive.
    continued = Counter(continuation_of(life) for life in problem.lives)
    tails = sum(min(count * error, area.beyond(end)) for (end, error), count in continued.items())
    return integrated(area.value, area.error + tails)


def needs_plain_mean(problem: Lifetime) -> str | None:
    if problem.joint or not problem.logic.monotone:
        return "it needs a coherent system with independent lives"
    return "it gives a mean, and not a curve" if problem.times is not None else None


def try_exact(problem: Lifetime, run: Run, work: float, max_nodes: int = Exact.max_nodes) -> Plan | None:
    if settled := problem.settled(Exact.name):
        return settled
    solved = Solved.of(problem.logic, lambda: run.budget(work), max_nodes)
    if solved is None:
        return None
    evaluations = (cells.CELL_EVALUATIONS if problem.of else EVALUATIONS) + POINTS * len(problem.knots)
    if (solved.cost + LAW_WORK * len(set(map(id, problem.lives)))) * evaluations > QUADRATURE_FACTOR * work:
        return None
    law = _life_law(problem, solved, run)
    return cells.plan_cells(law, problem.of, problem.knots, run) if problem.of else _mean(problem, law)


def plan_exact(method: Exact, problem: Lifetime, run: Run) -> Plan:
    plan = try_exact(problem, run, math.inf, method.max_nodes)
    if plan is None and problem.of and try_exact(replace(problem, of=None), run, math.inf, method.max_nodes):
        raise MethodError("exact does not apply: the function of the life rises and falls too often; use auto")
    if plan is None:
        raise too_large(method, run)
    return plan
