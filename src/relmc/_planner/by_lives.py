"""The first failure of a system that is never repaired, from its components' lives."""

import math

from relmc._engine.run import Run
from relmc._errors import MethodError
from relmc._planner.carrying_out import Answer, accepted
from relmc._planner.over_time import at_finite_times, in_one_run
from relmc._planner.solvers import HISTORIES, LIVES, STATIC
from relmc._problems.problem import Problem
from relmc._results.estimate import Estimate
from relmc.methods._base import Method
from relmc.methods._life.laws import Vectorised
from relmc.methods._life.problem import Lifetime
from relmc.methods._static.problem import Static
from relmc_c.processes.process import Measure


def suits(problem: Problem, method: Method) -> bool:
    """Whether neither the problem nor the method is one of states that change each other's rates."""
    if problem.traits.joint:
        return True
    only_histories = HISTORIES.offers(method) and not LIVES.offers(method)
    return problem.traits.independent and not (problem.traits.repaired or only_histories)


def claims(problem: Problem, method: Method) -> tuple[float, ...]:
    wanted = problem.traits.joint or (problem.measure == Measure.FIRST and suits(problem, method))
    return problem.times if wanted else ()


def solve(problem: Problem, method: Method, run: Run) -> Answer:
    # Without repair, a coherent system is down if it has ever failed.
    stays_down = problem.measure == Measure.DOWN and math.inf not in problem.times and problem.traits.coherent
    if problem.measure != Measure.FIRST and not stays_down:
        raise MethodError("with dependent lives, ask for the unreliability, the mean life or a quantile")
    lifetime = Lifetime(problem)

    def static_methods() -> list[str]:
        return STATIC.applicable(Static.at(problem, problem.times[-1])) if lifetime.is_static else []

    return at_finite_times(lifetime, problem.times, method, run, static_methods)


def mean_life(problem: Problem, method: Method, run: Run) -> Estimate:
    return accepted(in_one_run(Lifetime(problem, of=Vectorised(problem.of) if problem.of else None), method, run))[0]
