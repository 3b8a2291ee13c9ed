"""The frequency of failures over a mission, for a method that builds on it."""

from relmc._diagrams.moments import Solved
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._problems.problem import Problem
from relmc._work import EXACT_NODES, EXACT_WORK, QUICK_WORK
from relmc.methods._average.problem import Average
from relmc.methods._average.quadrature import plan_average, renewal_error


def frequency_by_quadrature(problem: Problem, time: float, run: Run) -> Reading | None:
    """For independent components. None if that is not quick."""
    if problem.components.renewal_work > QUICK_WORK:
        return None
    solved = Solved.of(problem.logic, lambda: run.budget(EXACT_WORK), EXACT_NODES)
    average = solved and Average.of(problem, time, run.check)
    if not (solved and average):
        return None
    plan = plan_average(average, solved, QUICK_WORK, run, may_sample=False)
    if plan is None:
        return None
    error = renewal_error(average, solved, run) if average.is_renewed else 0.0
    return plan.read([]).widened(error, error)
