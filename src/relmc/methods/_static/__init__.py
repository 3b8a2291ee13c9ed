"""Methods for the probability of failure with independent components, at one moment."""

from dataclasses import replace

from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc.methods._base import Auto, Direct, Exact, Method, Simulation, Solver
from relmc.methods._static import (
    alone,
    auto,
    bounds,
    direct,
    dominant,
    exact,
    permutation,
    splitting,
    strata,
    tilting,
    union,
)
from relmc.methods._static.assumptions import relying_on_monotone
from relmc.methods._static.problem import Static, needs_monotone

FOR_ANY_FUNCTION = Exact.name, Direct.name, direct.Dagger.name


def _declaring(solver: Solver[Static]) -> Solver[Static]:
    """The solver, with a note wherever its answer needs the system to be monotone."""

    def plan(method: Method, problem: Static, run: Run) -> Plan:
        made = solver.plan(method, problem, run)
        # A monotone function is found to be constant by trying only its two ends.
        by_its_ends = not made.sources and problem.simplified.logic.constant is not None
        relied = by_its_ends or made.method not in FOR_ANY_FUNCTION
        return relying_on_monotone(made, problem.logic) if relied else made

    return replace(solver, plan=plan)


_SOLVERS: list[Solver[Static]] = [
    Solver(Auto, auto.plan_auto),
    Solver(Simulation, auto.plan_auto),
    Solver(Exact, exact.plan_exact),
    Solver(Direct, direct.plan_direct),
    Solver(direct.Dagger, direct.plan_dagger),
    Solver(union.Coverage, union.plan_coverage, needs_monotone),
    Solver(union.Union, union.plan_union, needs_monotone),
    Solver(bounds.Bounds, bounds.plan_bounds, needs_monotone),
    Solver(strata.Sum, strata.plan_sum),
    Solver(bounds.BoundsSum, bounds.plan_bounds_sum, needs_monotone),
    Solver(permutation.Permutation, permutation.plan_permutation, needs_monotone),
    Solver(permutation.Destruction, permutation.plan_destruction, needs_monotone),
    Solver(dominant.DominantCuts, dominant.plan_dominant),
    Solver(splitting.Splitting, alone.plan_splitting),
    Solver(tilting.Tilting, tilting.plan_tilting, tilting.needs_sum),
]
SOLVERS = [_declaring(solver) for solver in _SOLVERS]
