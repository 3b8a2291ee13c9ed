"""Methods for the life of a system whose components are not repaired and age independently of its state."""

from relmc.methods._base import Auto, Direct, Exact, Simulation, Solver
from relmc.methods._life import direct, exact, multilevel
from relmc.methods._life.problem import Lifetime

SOLVERS: list[Solver[Lifetime]] = [
    Solver(Auto, exact.plan_auto),
    Solver(Simulation, exact.plan_auto),
    Solver(Exact, exact.plan_exact, exact.needs_plain_mean),
    Solver(Direct, direct.plan_direct),
    Solver(direct.LessInformation, direct.plan_less_information, direct.needs_exponential),
    Solver(multilevel.Multilevel, multilevel.plan_multilevel, multilevel.needs_coherent_mean),
]
