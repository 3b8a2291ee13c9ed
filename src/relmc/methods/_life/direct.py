"""Direct sampling of lives, and Kumamoto's less-information estimator."""

import numpy as np

from relmc._dataclass import dataclass
from relmc._diagrams.extremes import smallest_cut
from relmc._engine.plan import Plan, Recipe, Source
from relmc._engine.run import Run
from relmc._laws.lives import Life
from relmc._laws.standard import as_rates
from relmc._work import FACTORS_PER_RATE, INTEGRAL_FACTOR_WORK, KEPT_INTEGRAL_WORK, STRUCTURE_WORK
from relmc.methods._base import Direct, Method
from relmc.methods._life.problem import Lifetime, life_plan
from relmc_c.lives.less_information import LessInformation as LessInformationKernel
from relmc_c.lives.less_information import remembers_all


@dataclass(frozen=True)
class LessInformation(Method):
    """For exponential lives: the probability of failure by each time, given which components failed first.

    Notes
    -----
    A sample keeps only the component whose failure failed the system, and the set of those that failed before it. It
    scores ``P(T <= t)`` given that much (Kumamoto, section 7.4, eq. 54), so the variance is no more than that of
    `Direct`. The integral is taken in logarithms, since it cancels when expanded into exponentials.

    It serves `unreliability`, at one time or as a curve, for a coherent system with independent exponential lives and
    no repair.

    Examples
    --------
    >>> import relmc
    >>> model = relmc.Model(relmc.k_out_of_n(2, "a", "b", "c"), [relmc.Exponential(k / 1000) for k in (1, 2, 3)])
    >>> estimate = relmc.unreliability(model, 100, method=relmc.methods.LessInformation(), rng=1)
    >>> exact = relmc.unreliability(model, 100, method="exact")
    >>> abs(estimate.value / exact.value - 1) < 0.03
    True
    """

    name = "less-information"


def plan_direct(method: Method, problem: Lifetime, run: Run) -> Plan:
    if settled := problem.settled(Direct.name):
        return settled
    return problem.guarded(life_plan(Direct.name, problem.source(), problem.times, problem.of), run)


def needs_exponential(problem: Lifetime) -> str | None:
    if problem.times is None or problem.joint or not problem.logic.monotone:
        return "it gives the unreliability of a coherent system with independent lives"
    components = problem.whole.components
    for name, behaviour in zip(components.names, components.behaviours, strict=True):
        if not isinstance(behaviour, Life):
            continue
        rates = as_rates(behaviour)
        if rates is None or len(rates.rates) > 1:
            return f"it needs exponential lives, and {name!r} has {behaviour}"
    return None


def plan_less_information(method: LessInformation, problem: Lifetime, run: Run) -> Plan:
    if settled := problem.settled(method.name):
        return settled
    assert problem.times is not None
    logic = problem.logic
    rates = np.array([1 / life.mean for life in problem.lives])
    recipe = Recipe(LessInformationKernel, Recipe(logic.stepper), rates, problem.times)
    ceiling = recipe().largest_scores(smallest_cut(logic, run.budget(STRUCTURE_WORK)))
    cost = KEPT_INTEGRAL_WORK
    if not remembers_all(logic.size, len(problem.times)):
        factors = min(logic.size, FACTORS_PER_RATE * len(set(rates)))
        cost = INTEGRAL_FACTOR_WORK * factors * len(problem.times)
    source = Source(recipe, cost, ceiling=ceiling, width=len(problem.times))
    begun = np.where(problem.times > 0, 1.0, 0.0)
    return Plan(method.name, [source], lambda parts: parts[0] * begun)
