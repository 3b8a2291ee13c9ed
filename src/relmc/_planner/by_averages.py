"""Means over time of independent components: by a diagram and a quadrature, or from random moments."""

import math
from typing import TYPE_CHECKING

from relmc._engine.plan import POSITIVE, PROBABILITY, Plan
from relmc._engine.run import OutOfTime, Run
from relmc._planner.by_moments import leaves_renewals
from relmc._planner.carrying_out import Answer, carry_out, one_by_one
from relmc._planner.caveats import in_the_limit
from relmc._planner.solvers import STATIC
from relmc._problems.problem import Problem
from relmc._work import EXACT_NODES, EXACT_WORK
from relmc.methods._base import Auto, Declined, Direct, Exact, Method, Simulation, allowing, integrated, is_too_rough
from relmc.methods._static.exact import too_large
from relmc_c.processes.process import Measure

if TYPE_CHECKING:
    from relmc.methods._average.problem import Average

DIAGRAM_WORK = 10 * EXACT_WORK  # one diagram serves a whole mission, so it is worth more than at one moment
BRIEF_DIAGRAM_WORK = 2 * EXACT_WORK  # where forcing cut sets could answer too
QUADRATURE_WORK = 4 * DIAGRAM_WORK  # once the diagram is paid for
BRIEF_QUADRATURE_WORK = 2 * DIAGRAM_WORK  # a fit seldom needs a quarter of what it is allowed


def claims(problem: Problem, method: Method) -> list[float]:
    if problem.measure == Measure.FIRST or not problem.traits.independent:
        return []
    if problem.measure == Measure.FAILURES:
        return list(problem.times)
    # What never settles is down at a late, random moment as often as it is on average.
    unsettled = [math.inf] if math.inf in problem.times and problem.traits.periodic else []
    if problem.measure == Measure.DOWN:
        return unsettled if STATIC.offers(method) else []
    return [time for time in problem.times if time < math.inf] + unsettled


def solve(problem: Problem, method: Method, run: Run) -> Answer:
    together = _together(problem, method, run)

    from relmc.methods._average.problem import Average

    def prepare(time: float) -> Plan | Declined:
        if time in together:
            return together[time]
        if time < math.inf and leaves_renewals(problem, method):
            return Declined.TOO_LARGE
        average = Average.of(problem, time, run.check)
        return (
            Declined.TOO_LARGE
            if average is None
            else _plan(average, problem.traits.has_lives, time < math.inf, method, run)
        )

    def ask(time: float) -> Answer:
        limits = POSITIVE if problem.measure == Measure.FAILURES else PROBABILITY
        answer = carry_out(lambda: prepare(time), method, run, limits=limits)
        if time < math.inf or isinstance(answer, Declined):
            return answer
        return [in_the_limit(problem, answer[0])]

    return one_by_one(problem.times, ask, run)


def _together(problem: Problem, method: Method, run: Run) -> dict[float, Plan]:
    """The times of a curve that one quadrature over the renewal equation serves well."""
    times = [time for time in problem.times if 0 < time < math.inf]
    wanted = isinstance(method, Auto | Exact) and problem.logic.monotone and problem.components.renewals
    if len(times) < 2 or not wanted or leaves_renewals(problem, method):
        return {}
    from relmc._diagrams.moments import Solved
    from relmc.methods._average.curves import averages_to

    try:
        nodes = method.max_nodes if isinstance(method, Exact) else EXACT_NODES
        solved = Solved.of(problem.logic, lambda: run.budget(BRIEF_DIAGRAM_WORK), nodes)
        found = averages_to(problem, times, solved, QUADRATURE_WORK, run) if solved else {}
    except OutOfTime:
        return {}
    plans = {time: integrated(float(each.value[0]), float(each.half_width[0])) for time, each in found.items()}
    return {time: plan for time, plan in plans.items() if not is_too_rough(plan, run.settings)}


def _plan(problem: "Average", has_lives: bool, is_mission: bool, method: Method, run: Run) -> Plan | Declined:
    """Components with lives can be left to the histories; any others cannot."""
    if isinstance(method, Auto | Exact) and (problem.logic.monotone or not problem.failures):
        if isinstance(method, Exact):
            diagram_work = quadrature_work = math.inf
            nodes = method.max_nodes
        else:
            may_force = has_lives and problem.logic.monotone
            diagram_work = BRIEF_DIAGRAM_WORK if may_force else DIAGRAM_WORK
            quadrature_work = BRIEF_QUADRATURE_WORK if may_force and is_mission else QUADRATURE_WORK
            nodes = EXACT_NODES
        from relmc._diagrams.moments import Solved

        solved = Solved.of(problem.logic, lambda: run.budget(diagram_work), nodes)
        run.check()
        may_sample = not problem.failures and (not has_lives or (problem.is_scheduled and isinstance(method, Auto)))
        from relmc.methods._average.quadrature import plan_average, renewal_error

        if solved and (plan := plan_average(problem, solved, quadrature_work, run, may_sample=may_sample)):
            if not problem.is_renewed:
                return plan
            error = renewal_error(problem, solved, run)
            plan = allowing(plan, lambda _: error)
            if not (has_lives and isinstance(method, Auto) and is_too_rough(plan, run.settings)):
                return plan
        if isinstance(method, Exact) and not has_lives:
            raise too_large(method, run)
    if has_lives or not isinstance(method, Auto | Simulation | Direct):
        return Declined.TOO_LARGE
    from relmc.methods._average.sampling import plan_states, states_error

    plan = plan_states(problem)
    error = states_error(problem) if problem.is_renewed else 0.0
    return allowing(plan, lambda _: error) if problem.is_renewed else plan
