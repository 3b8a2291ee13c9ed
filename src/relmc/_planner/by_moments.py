"""Independent components make each moment a static question, wherever their own states have a closed form."""

import math

import numpy as np

from relmc._engine.plan import Plan
from relmc._engine.run import OutOfTime, Run
from relmc._planner import auto_long
from relmc._planner.carrying_out import Answer, carry_out, one_by_one
from relmc._planner.solvers import STATIC
from relmc._problems.problem import Problem
from relmc._work import EXACT_NODES, EXACT_WORK, PILOT_WORK
from relmc.methods import Auto, Direct, Exact, Simulation
from relmc.methods._base import Declined, Method, allowing, is_too_rough
from relmc.methods._static.assumptions import relying_on_monotone
from relmc.methods._static.exact import try_exact
from relmc.methods._static.problem import Static
from relmc_c.processes.process import Measure

FOR_ANY_FUNCTION = Exact.name, Direct.name, "dagger"  # the methods that do not need a system to be monotone
WORK_PER_TIME = 1e8  # about what a static method takes for each time of a curve
RENEWAL_WORK = 1e9  # on one lattice for each law
SCHEDULED_RENEWAL_WORK = 1e10


def is_moment(problem: Problem, time: float) -> bool:
    """Whether the measure there is the chance of being down, for independent components with known states."""
    if time == math.inf:
        momentary = problem.measure in (Measure.DOWN, Measure.DOWN_TIME) and not problem.traits.periodic
    else:
        momentary = problem.measure == Measure.DOWN
    return momentary and problem.traits.independent and problem.components.has_states(time)


def leaves_renewals(problem: Problem, method: Method) -> bool:
    """Whether components that need the renewal equation are left to the histories.

    Those are a second route to the answer, and the quicker one where thousands of laws differ.
    """
    if not (problem.components.renewals and problem.traits.has_lives):
        return False
    # Histories are slow to show one moment of a plant on a schedule.
    most = SCHEDULED_RENEWAL_WORK if problem.traits.periodic and problem.measure == Measure.DOWN else RENEWAL_WORK
    too_many = isinstance(method, Auto) and problem.components.renewal_work > most
    return too_many or isinstance(method, Simulation | Direct)


def claims(problem: Problem, method: Method) -> list[float]:
    if not STATIC.offers(method):
        return []
    if problem.measure == Measure.FIRST:
        from relmc._planner import by_lives
        from relmc.methods._life.problem import Lifetime

        return list(problem.times) if by_lives.suits(problem, method) and Lifetime(problem).is_static else []
    renewed = problem.traits.independent and leaves_renewals(problem, method)
    return [time for time in problem.times if is_moment(problem, time) and not (renewed and time < math.inf)]


def times_apart(problem: Problem) -> bool:
    """The renewal equation can be too rough at one time alone, far in a tail or at a jump."""
    return problem.measure == Measure.DOWN and bool(problem.components.renewals)


def solve(problem: Problem, method: Method, run: Run) -> Answer:
    if problem.measure == Measure.FIRST and _one_run_serves(problem, method, run):
        return Declined.TOO_LARGE
    return at_each_moment(problem, method, run, may_decline=isinstance(method, Auto) and problem.traits.has_lives)


def at_each_moment(problem: Problem, method: Method, run: Run, *, may_decline: bool = False) -> Answer:
    """With no times, the one answer for fixed probabilities."""

    def prepare(time: float | None) -> Plan | Declined:
        static = Static.at(problem, time, run.check)
        plan = _plan(static, method, run)
        if isinstance(plan, Declined) or static.errors is None:
            return plan
        plan = allowing(plan, static.error_of)
        return Declined.TOO_LARGE if may_decline and is_too_rough(plan, run.settings) else plan

    def ask(time: float | None) -> Answer:
        answer = carry_out(lambda: prepare(time), method, run)
        if time != math.inf or isinstance(answer, Declined):
            return answer
        from relmc._planner.caveats import in_the_limit

        return [in_the_limit(problem, answer[0])]

    return one_by_one(problem.times, ask, run) if problem.times else ask(None)


def _plan(problem: Static, method: Method, run: Run) -> Plan | Declined:
    """With a note wherever the answer needs the system to be monotone."""
    plan = auto_long.plan(method, problem, run) or STATIC.plan(method, problem, run)
    if isinstance(plan, Declined):
        return plan
    # A monotone function is found to be constant by trying only its two ends.
    by_its_ends = not plan.sources and problem.simplified.logic.constant is not None
    return relying_on_monotone(plan, problem.logic) if by_its_ends or plan.method not in FOR_ANY_FUNCTION else plan


def _one_run_serves(problem: Problem, method: Method, run: Run) -> bool:
    """Whether a whole curve of unreliability is best had from one set of sampled lives."""
    if len(problem.times) == 1:
        return False
    if not isinstance(method, Auto | Simulation):
        return isinstance(method, Direct)
    from relmc.methods._life.direct import plan_direct
    from relmc.methods._life.problem import Lifetime

    try:
        last = Static.at(problem, problem.times[-1]).simplified
        if isinstance(method, Auto) and try_exact(last, run.budget(EXACT_WORK), EXACT_NODES):
            return False
        plan = plan_direct(method, Lifetime(problem, np.array([time for time in problem.times if time])), run)
        return bool(plan.sources) and run.rehearse(plan, PILOT_WORK).forecast() < WORK_PER_TIME * len(problem.times)
    except OutOfTime:
        return True
