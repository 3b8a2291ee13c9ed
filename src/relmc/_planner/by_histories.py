"""Any measure of any process, from its histories or its Markov chain."""

import math

from relmc._engine.run import Run
from relmc._planner.by_moments import is_moment
from relmc._planner.carrying_out import accepted, share_of_time
from relmc._planner.over_time import at_finite_times, in_one_run
from relmc._planner.solvers import STATIC
from relmc._problems.problem import Problem
from relmc._results.estimate import Estimate
from relmc.methods._base import Method
from relmc.methods._life.laws import Vectorised
from relmc.methods._repair.problem import Dynamic
from relmc.methods._static.problem import Static
from relmc_c.processes.process import Measure


def claims(problem: Problem, method: Method) -> tuple[float, ...]:
    return problem.times


def solve(problem: Problem, method: Method, run: Run) -> list[Estimate]:
    problem.components.require_lives()

    def static_methods() -> list[str]:
        last = problem.times[-1]
        return STATIC.applicable(Static.at(problem, last)) if is_moment(problem, last) else []

    finite = [time for time in problem.times if time < math.inf]
    steady: list[Estimate] = []
    if math.inf in problem.times:
        measure = Measure.DOWN if problem.measure == Measure.DOWN_TIME else problem.measure
        # All the finite times may well be had from one run.
        with run.sharing_time(share_of_time(1, 2) if finite else 1):
            final = problem.about(problem.logic, problem.components.in_the_end())
            steady = accepted(in_one_run(Dynamic(final, measure), method, run, static_methods))
    return at_finite_times(Dynamic(problem, problem.measure), finite, method, run, static_methods) + steady


def mean_life(problem: Problem, method: Method, run: Run) -> Estimate:
    dynamic = Dynamic(problem, Measure.FIRST, of=Vectorised(problem.of) if problem.of else None)
    return accepted(in_one_run(dynamic, method, run))[0]
