"""Which methods there are for each form of problem, and how each is asked whether it applies."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from relmc import methods
from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._errors import MethodError
from relmc._planner import auto_gates, auto_histories, auto_lives, auto_static
from relmc.methods._base import Declined, Method
from relmc.methods._dynamic import endless
from relmc.methods._dynamic import plans as steering
from relmc.methods._forcing import method as forcing
from relmc.methods._life import direct as life_direct
from relmc.methods._life import exact as life_exact
from relmc.methods._life import multilevel as life_multilevel
from relmc.methods._life.problem import Lifetime
from relmc.methods._repair import biasing, chain, histories, multilevel
from relmc.methods._repair.problem import Dynamic
from relmc.methods._static import alone, bounds, direct, dominant, exact, permutation, strata, tilting, union
from relmc.methods._static.problem import Static, needs_monotone

Form = TypeVar("Form")


def no_objection(problem: object) -> None:
    return None


@dataclass(frozen=True)
class Solver(Generic[Form]):
    """A method, how it plans for one form of problem, and why it might not apply."""

    method: type[Method]
    plan: Callable[[Any, Form, Run], Plan | Declined]
    objection: Callable[[Form], str | None] = no_objection


@dataclass(frozen=True)
class Family(Generic[Form]):
    solvers: Sequence[Solver[Form]]

    def offers(self, method: Method) -> bool:
        return any(isinstance(method, solver.method) for solver in self.solvers)

    def applicable(self, problem: Form) -> list[str]:
        return [solver.method.name for solver in self.solvers if solver.objection(problem) is None]

    def plan(
        self, method: Method, problem: Form, run: Run, others: Callable[[], Iterable[str]] = tuple
    ) -> Plan | Declined:
        """`others` names the methods of another family that apply, for the message of a refusal."""
        objection: str | None = "it does not answer this question for this kind of model"
        for solver in self.solvers:
            if isinstance(method, solver.method) and (objection := solver.objection(problem)) is None:
                return solver.plan(method, problem, run)
        raise refusal(method, str(objection), list(dict.fromkeys([*self.applicable(problem), *others()])))


def refusal(method: Method, objection: str, others: Sequence[str]) -> MethodError:
    return MethodError(f"{method.name} does not apply: {objection}. These do: {', '.join(others)}", others)


STATIC = Family[Static](
    [
        Solver(methods.Auto, auto_static.plan_auto),
        Solver(methods.Simulation, auto_static.plan_auto),
        Solver(methods.Exact, exact.plan_exact),
        Solver(methods.Direct, direct.plan_direct),
        Solver(methods.Dagger, direct.plan_dagger),
        Solver(methods.Coverage, union.plan_coverage, needs_monotone),
        Solver(methods.Union, union.plan_union, needs_monotone),
        Solver(methods.Bounds, bounds.plan_bounds, needs_monotone),
        Solver(methods.Sum, strata.plan_sum),
        Solver(methods.BoundsSum, bounds.plan_bounds_sum, needs_monotone),
        Solver(methods.Permutation, permutation.plan_permutation, needs_monotone),
        Solver(methods.Destruction, permutation.plan_destruction, needs_monotone),
        Solver(methods.DominantCuts, dominant.plan_dominant),
        Solver(methods.Splitting, alone.plan_splitting),
        Solver(methods.Tilting, tilting.plan_tilting, tilting.needs_sum),
    ]
)
LIVES = Family[Lifetime](
    [
        Solver(methods.Auto, auto_lives.plan_auto),
        Solver(methods.Simulation, auto_lives.plan_auto),
        Solver(methods.Exact, life_exact.plan_exact, life_exact.needs_plain_mean),
        Solver(methods.Direct, life_direct.plan_direct),
        Solver(methods.LessInformation, life_direct.plan_less_information, life_direct.needs_exponential),
        Solver(methods.Multilevel, life_multilevel.plan_multilevel, life_multilevel.needs_coherent_mean),
    ]
)
HISTORIES = Family[Dynamic](
    [
        Solver(methods.Auto, auto_histories.plan_auto, auto_histories.needs_an_answer),
        Solver(methods.Simulation, auto_histories.plan_auto, histories.needs_steady_state),
        Solver(methods.Exact, chain.plan_exact, chain.needs_chain),
        Solver(methods.Direct, histories.plan_plain, histories.needs_steady_state),
        Solver(methods.Crude, histories.plan_plain, histories.needs_steady_state),
        Solver(methods.Analog, histories.plan_plain, histories.needs_markov),
        Solver(methods.FreeFlightCrude, histories.plan_plain, histories.needs_flights),
        Solver(methods.FreeFlight, histories.plan_plain, histories.needs_flights),
        Solver(methods.Weighted, histories.plan_weighted, histories.needs_only_own_rates),
        Solver(methods.FailureBiasing, biasing.plan_biasing, biasing.needs_exponential_lives),
        Solver(methods.ForcedCuts, forcing.plan_forcing, forcing.needs_cut_sets),
        Solver(methods.Multilevel, multilevel.plan_multilevel, multilevel.needs_coherent_mean),
    ]
)
GATED = Family[Dynamic](
    [
        Solver(methods.Auto, auto_gates.plan_auto, auto_histories.needs_an_answer),
        Solver(methods.Simulation, auto_gates.plan_auto, histories.needs_steady_state),
        Solver(methods.Exact, chain.plan_exact, chain.needs_chain),
        Solver(methods.Direct, endless.plan_plain, histories.needs_steady_state),
        Solver(methods.Crude, endless.plan_plain, histories.needs_steady_state),
        Solver(methods.Analog, endless.plan_plain, histories.needs_markov),
        Solver(methods.FreeFlightCrude, endless.plan_plain, histories.needs_flights),
        Solver(methods.FreeFlight, endless.plan_plain, histories.needs_flights),
        Solver(methods.Weighted, histories.plan_weighted, histories.needs_only_own_rates),
        Solver(methods.FailureBiasing, steering.plan_steering, steering.needs_steering),
        Solver(methods.ForcedCuts, forcing.plan_forcing, forcing.needs_cut_sets),
        Solver(methods.Multilevel, multilevel.plan_multilevel, forcing.needs_cut_sets),
    ]
)
