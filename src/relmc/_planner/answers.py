"""The planner's doors: one for each kind of answer."""

from relmc._engine.run import Run
from relmc._planner import quantiles, routes
from relmc._planner.by_moments import at_each_moment
from relmc._planner.carrying_out import accepted
from relmc._planner.caveats import following_failures, never_falling
from relmc._problems.problem import Problem
from relmc._results.estimate import Estimate
from relmc.methods import Method
from relmc_c.processes.process import Measure


def probabilities(problem: Problem, method: Method, run: Run) -> list[Estimate]:
    """For independent components only, at each of the times or for fixed probabilities."""
    return accepted(at_each_moment(problem, method, run))


def curve(problem: Problem, method: Method, run: Run) -> list[Estimate]:
    """Any measure, at each of the times."""
    if problem.measure in (Measure.DOWN, Measure.DOWN_TIME):
        return routes.solve(problem, method, run)
    problem.components.require_lives()
    estimates = routes.solve(problem, method, run)
    return following_failures(problem, never_falling(estimates) if problem.measure == Measure.FIRST else estimates)


def mean_life(problem: Problem, method: Method, run: Run) -> Estimate:
    problem.components.require_lives()
    return following_failures(problem, [routes.mean_life(problem, method, run)])[0]


def quantile(problem: Problem, level: float, method: Method, run: Run) -> Estimate:
    problem.components.require_lives()
    return following_failures(problem, [quantiles.solve(problem, level, method, run)])[0]
