"""Direct and dagger sampling."""

from dataclasses import dataclass

from relmc._engine.plan import LANES, MIN_REPLICATES, Plan, Recipe, Source
from relmc._engine.run import Run
from relmc._work import DAGGER_FACTOR
from relmc.methods._base import Direct, Method
from relmc.methods._static.problem import Static
from relmc_c.static import direct as kernels

DAGGER_TRIALS = 8192  # of one replicate; the longer it is, the rarer the failures that it spreads evenly
DAGGER_REPLICATES = 64  # that a given number of samples is cut into: the trials of one are correlated


@dataclass(frozen=True, kw_only=True)
class Dagger(Method):
    """Dagger sampling: one random number decides a component's state in many trials.

    Parameters
    ----------
    simplify : bool, default True
        Whether each independent module is first merged into one component.

    Notes
    -----
    A component with failure probability q fails in at most one of each ``floor(1 / q)`` trials, and one uniform number
    says which (Kumamoto, section 5). The trials are then negatively correlated, so in a coherent system the variance is
    below that of `Direct`. It gains most where there are many single points of failure. The interval comes from
    independent replicates.

    It serves independent components at one moment: `failure_probability` and `exceedance_probability`, and also
    `unreliability` without repair and `unavailability` without dependence. The system need not be coherent.

    Examples
    --------
    >>> import relmc
    >>> bridge = relmc.Network([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [0, 3])
    >>> model = relmc.Model(bridge, 0.2)
    >>> method = relmc.methods.Dagger()
    >>> estimate = relmc.failure_probability(model, method=method, rng=1)
    >>> print(f"{estimate.value:.2f}")
    0.09
    """

    name = "dagger"
    simplify: bool = True


def direct_source(problem: Static) -> Source:
    return Source(Recipe(kernels.Direct, problem.structure, problem.q), problem.state_cost, granule=LANES)


def plan_direct(method: Direct, problem: Static, run: Run) -> Plan:
    if method.simplify:
        problem = problem.simplified
    return problem.settled(method.name) or Plan(method.name, [direct_source(problem)])


def plan_dagger(method: Dagger, problem: Static, run: Run) -> Plan:
    problem = problem.simplified if method.simplify else problem.folded
    trials = DAGGER_TRIALS
    if run.settings.samples:
        trials = max(1, min(trials, run.settings.samples // DAGGER_REPLICATES))
    recipe = Recipe(kernels.Dagger, problem.structure, problem.q, trials)
    source = Source(
        recipe, DAGGER_FACTOR * trials * problem.state_cost, samples_per_draw=trials, min_draws=MIN_REPLICATES
    )
    return problem.settled(method.name) or Plan(method.name, [source], diagnostics={"trials_per_replicate": trials})
