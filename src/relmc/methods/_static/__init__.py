"""Methods for the probability of failure with independent components, at one moment."""

from relmc.methods._base import Auto, Direct, Exact, Simulation, Solver
from relmc.methods._static import auto, bounds, direct, dominant, exact, permutation, splitting, strata, tilting, union
from relmc.methods._static.problem import Static, needs_monotone

SOLVERS: list[Solver[Static]] = [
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
    Solver(splitting.Splitting, dominant.plan_splitting),
    Solver(tilting.Tilting, tilting.plan_tilting, tilting.needs_sum),
]
