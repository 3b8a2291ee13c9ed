"""The frequency of failures over missions, for a method that builds on it."""

from relmc._diagrams.moments import Solved
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._problems.problem import Problem
from relmc._work import EXACT_NODES, EXACT_WORK, QUICK_WORK
from relmc.methods._average.curves import averages_to


def frequencies_by_quadrature(problem: Problem, times: list[float], run: Run) -> Reading | None:
    """For independent components. None if that is not quick."""
    if problem.components.renewal_work > QUICK_WORK:
        return None
    solved = Solved.of(problem.logic, lambda: run.budget(EXACT_WORK), EXACT_NODES)
    found = averages_to(problem, times, solved, QUICK_WORK, run) if solved else {}
    return Reading.joined([found[time] for time in times]) if len(found) == len(times) else None
