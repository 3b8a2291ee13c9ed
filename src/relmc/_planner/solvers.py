"""Which methods there are for each form of problem, and how each is asked whether it applies."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from relmc import methods
from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._errors import MethodError
from relmc.methods._base import Auto, Declined, Exact, Method, Simulation

if TYPE_CHECKING:
    from relmc.methods._life.problem import Lifetime
    from relmc.methods._repair.problem import Dynamic
    from relmc.methods._static.problem import Static

Form = TypeVar("Form")


def no_objection(problem: object) -> None:
    return None


class Solver(NamedTuple, Generic[Form]):
    """A method, how it plans for one form of problem, and why it might not apply."""

    method: type[Method]
    plan: Callable[[Any, Form, Run], Plan | Declined]
    objection: Callable[[Form], str | None] = no_objection


class Family(Generic[Form]):
    """Its solvers come from a generator, so that a method's modules are loaded only when the search gets that far."""

    def __init__(self, solvers: Callable[[], Iterator[Solver[Form]]]) -> None:
        self._solvers = solvers

    def offers(self, method: Method) -> bool:
        if isinstance(method, Auto | Simulation | Exact):  # which every family has
            return True
        return any(isinstance(method, solver.method) for solver in self._solvers())

    def applicable(self, problem: Form) -> list[str]:
        return [solver.method.name for solver in self._solvers() if solver.objection(problem) is None]

    def plan(
        self, method: Method, problem: Form, run: Run, others: Callable[[], Iterable[str]] = tuple
    ) -> Plan | Declined:
        """`others` names the methods of another family that apply, for the message of a refusal."""
        objection: str | None = "it does not answer this question for this kind of model"
        for solver in self._solvers():
            if isinstance(method, solver.method) and (objection := solver.objection(problem)) is None:
                return solver.plan(method, problem, run)
        raise refusal(method, str(objection), list(dict.fromkeys([*self.applicable(problem), *others()])))


def refusal(method: Method, objection: str, others: Sequence[str]) -> MethodError:
    return MethodError(f"{method.name} does not apply: {objection}. These do: {', '.join(others)}", others)


def _static() -> Iterator[Solver["Static"]]:
    from relmc._planner import auto_static
    from relmc.methods._static import exact

    yield Solver(methods.Auto, auto_static.plan_auto)
    yield Solver(methods.Simulation, auto_static.plan_auto)
    yield Solver(methods.Exact, exact.plan_exact)

    from relmc.methods._static import alone, bounds, direct, dominant, permutation, shared, strata, tilting, union
    from relmc.methods._static.problem import needs_monotone

    yield Solver(methods.Direct, direct.plan_direct)
    yield Solver(methods.Dagger, direct.plan_dagger)
    yield Solver(methods.Coverage, union.plan_coverage, needs_monotone)
    yield Solver(methods.Union, union.plan_union, needs_monotone)
    yield Solver(methods.Bounds, bounds.plan_bounds, needs_monotone)
    yield Solver(methods.Sum, strata.plan_sum)
    yield Solver(methods.BoundsSum, bounds.plan_bounds_sum, needs_monotone)
    yield Solver(methods.Permutation, permutation.plan_permutation, needs_monotone)
    yield Solver(methods.Destruction, permutation.plan_destruction, needs_monotone)
    yield Solver(methods.DominantCuts, dominant.plan_dominant)
    yield Solver(methods.Splitting, alone.plan_splitting)
    yield Solver(methods.SharedEvents, shared.plan_shared, shared.needs_gates)
    yield Solver(methods.Tilting, tilting.plan_tilting, tilting.needs_sum)


def _lives() -> Iterator[Solver["Lifetime"]]:
    from relmc._planner import auto_lives
    from relmc.methods._life import direct as life_direct
    from relmc.methods._life import exact as life_exact

    yield Solver(methods.Auto, auto_lives.plan_auto)
    yield Solver(methods.Simulation, auto_lives.plan_auto)
    yield Solver(methods.Exact, life_exact.plan_exact, life_exact.needs_plain_mean)
    yield Solver(methods.Direct, life_direct.plan_direct)
    yield Solver(methods.LessInformation, life_direct.plan_less_information, life_direct.needs_exponential)

    from relmc.methods._life import multilevel as life_multilevel

    yield Solver(methods.Multilevel, life_multilevel.plan_multilevel, life_multilevel.needs_coherent_mean)


def _histories() -> Iterator[Solver["Dynamic"]]:
    from relmc._planner import auto_histories
    from relmc.methods._repair import chain, histories

    yield Solver(methods.Auto, auto_histories.plan_auto, auto_histories.needs_an_answer)
    yield Solver(methods.Simulation, auto_histories.plan_auto, histories.needs_steady_state)
    yield Solver(methods.Exact, chain.plan_exact, chain.needs_chain)
    yield Solver(methods.Direct, histories.plan_plain, histories.needs_steady_state)
    yield Solver(methods.Crude, histories.plan_plain, histories.needs_steady_state)
    yield Solver(methods.Analog, histories.plan_plain, histories.needs_markov)
    yield Solver(methods.FreeFlightCrude, histories.plan_plain, histories.needs_flights)
    yield Solver(methods.FreeFlight, histories.plan_plain, histories.needs_flights)
    yield Solver(methods.Weighted, histories.plan_weighted, histories.needs_only_own_rates)

    from relmc.methods._forcing import method as forcing
    from relmc.methods._repair import biasing, multilevel

    yield Solver(methods.FailureBiasing, biasing.plan_biasing, biasing.needs_exponential_lives)
    yield Solver(methods.ForcedCuts, forcing.plan_forcing, forcing.needs_cut_sets)
    yield Solver(methods.Multilevel, multilevel.plan_multilevel, multilevel.needs_coherent_mean)


def _gated() -> Iterator[Solver["Dynamic"]]:
    from relmc._planner import auto_gates, auto_histories
    from relmc.methods._dynamic import endless
    from relmc.methods._dynamic import plans as steering
    from relmc.methods._forcing import method as forcing
    from relmc.methods._repair import chain, histories, multilevel

    yield Solver(methods.Auto, auto_gates.plan_auto, auto_histories.needs_an_answer)
    yield Solver(methods.Simulation, auto_gates.plan_auto, histories.needs_steady_state)
    yield Solver(methods.Exact, chain.plan_exact, chain.needs_chain)
    yield Solver(methods.Direct, endless.plan_plain, histories.needs_steady_state)
    yield Solver(methods.Crude, endless.plan_plain, histories.needs_steady_state)
    yield Solver(methods.Analog, endless.plan_plain, histories.needs_markov)
    yield Solver(methods.FreeFlightCrude, endless.plan_plain, histories.needs_flights)
    yield Solver(methods.FreeFlight, endless.plan_plain, histories.needs_flights)
    yield Solver(methods.Weighted, histories.plan_weighted, histories.needs_only_own_rates)
    yield Solver(methods.FailureBiasing, steering.plan_steering, steering.needs_steering)
    yield Solver(methods.ForcedCuts, forcing.plan_forcing, forcing.needs_cut_sets)
    yield Solver(methods.Multilevel, multilevel.plan_multilevel, forcing.needs_cut_sets)


STATIC = Family(_static)
LIVES = Family(_lives)
HISTORIES = Family(_histories)
GATED = Family(_gated)
