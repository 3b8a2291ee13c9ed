"""Methods for plants with repair, spares or load sharing."""

from relmc.methods._base import Auto, Direct, Exact, Simulation, Solver
from relmc.methods._life.multilevel import Multilevel
from relmc.methods._repair import auto, biasing, chain, histories
from relmc.methods._repair.problem import Dynamic

SOLVERS: list[Solver[Dynamic]] = [
    Solver(Auto, auto.plan_auto, auto.needs_an_answer),
    Solver(Simulation, auto.plan_auto, histories.needs_steady_state),
    Solver(Exact, chain.plan_exact, chain.needs_chain),
    Solver(Direct, histories.plan_plain, histories.needs_steady_state),
    Solver(histories.Crude, histories.plan_plain, histories.needs_steady_state),
    Solver(histories.Analog, histories.plan_plain, histories.needs_markov),
    Solver(histories.FreeFlightCrude, histories.plan_plain, histories.needs_flights),
    Solver(histories.FreeFlight, histories.plan_plain, histories.needs_flights),
    Solver(histories.Weighted, histories.plan_weighted, histories.needs_flights),
    Solver(biasing.FailureBiasing, biasing.plan_biasing, biasing.needs_exponential_lives),
    Solver(Multilevel, auto.plan_multilevel, auto.needs_coherent_mean),
]
