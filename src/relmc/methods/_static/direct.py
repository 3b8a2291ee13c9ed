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
    """Dagger sampling (Kumamoto, section 5). `simplify` merges independent modules first."""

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
