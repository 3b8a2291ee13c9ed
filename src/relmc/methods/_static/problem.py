"""The static question: the probability that a logic is true, for independent inputs."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from relmc._dataclass import dataclass
from relmc._engine.plan import LANES, Plan, Recipe
from relmc._engine.run import Run
from relmc._errors import MethodError
from relmc._logic.base import Logic
from relmc._logic.reduction import Reduction
from relmc._logic.rewriting import reduced
from relmc._logic.weighted import WeightedSum
from relmc._problems.problem import Problem
from relmc._types import Floats
from relmc._work import INPUT_FAILURES_WORK, INPUT_ROW_WORK, MAX_INPUT_ROW_WORK, STRUCTURE_WORK


@dataclass(frozen=True)
class Static:
    """`p` is 1 - `q`, kept apart for its digits. `names` are the inputs', until modules are merged."""

    logic: Logic
    q: Floats
    p: Floats
    names: tuple[str, ...] = ()
    parent: "tuple[Static, Reduction] | None" = None
    errors: Floats | None = None  # of the inputs' probabilities, where those come from the renewal equation

    @staticmethod
    def at(problem: Problem, time: float | None, check: Callable[[], None] = lambda: None) -> "Static":
        """The problem at one moment."""
        if not problem.traits.independent:
            raise MethodError(
                f"this question needs independent components, and the model has {problem.traits.dependence}; "
                "unavailability and unreliability allow for that"
            )
        states = problem.components.states(time, check)
        if states is None:
            if time == math.inf and problem.traits.periodic:
                raise MethodError(
                    "a component keeps to a schedule, and never settles; unavailability gives its average"
                )
            raise MethodError(
                "a component's state at this time can only be simulated: it has no steady state, a time that is not "
                "exponential beside a rate that follows the calendar, or a mix of upkeep; unavailability simulates it"
            )
        q, p, errors = states
        if isinstance(problem.logic, WeightedSum) and problem.logic.of_returns:
            q, p = p, q  # its inputs are set where components work
        return Static(problem.logic, q, p, problem.components.names, errors=errors)

    def error_of(self, probability: float) -> float:
        """How far the `errors` of the inputs could move an answer of this size."""
        if self.errors is None:
            return 0.0
        unsure = self.errors > 0
        errors, q, p = self.errors[unsure], self.q[unsure], self.p[unsure]
        # No state's probability moves by more than the product of its factors' moves.
        relative = float(np.sum(errors / np.minimum(q, p)))
        if self.logic.monotone and probability > 0:
            # Raising each input to one power raises a coherent system's answer to no smaller a power.
            power = float(np.max(-np.log1p(-np.minimum(errors / q, 1)) / np.maximum(-np.log(q + errors), 0)))
            relative = min(relative, -math.log(probability) * power) if power < 1 else relative
        return float(np.fmin(errors.sum(), probability * np.expm1(relative)))

    def _reduced(self, collapse: bool) -> "Static":
        reduction = reduced(self.logic, self.p == 0, self.q == 0, collapse=collapse)
        names = () if collapse or not self.names else tuple(self.names[j] for j in reduction.outputs)
        q, p = reduction.probabilities(self.q, self.p)
        problem = Static(reduction.logic, q, p, names, (self, reduction))
        # A module's probability can underflow to 0, which no kernel expects.
        return problem if q.all() and p.all() else problem._reduced(collapse)

    @cached_property
    def folded(self) -> "Static":
        """Without the components that are certain or irrelevant."""
        return self._reduced(collapse=False)

    @cached_property
    def simplified(self) -> "Static":
        """Folded, and with each independent module as one component."""
        return self._reduced(collapse=True)

    @property
    def size(self) -> int:
        return self.logic.size

    @property
    def odds(self) -> Floats:
        return self.q / self.p

    @property
    def log_q(self) -> Floats:
        return np.where(self.q < 0.5, np.log(self.q), np.log1p(-np.minimum(self.p, 0.5)))

    @property
    def log_p(self) -> Floats:
        return np.where(self.p < 0.5, np.log(self.p), np.log1p(-np.minimum(self.q, 0.5)))

    @property
    def structure(self) -> Recipe:
        return Recipe(self.logic.structure)

    @property
    def stepper(self) -> Recipe:
        return Recipe(self.logic.stepper)

    @property
    def state_cost(self) -> float:
        """The rough work of drawing and evaluating one state, among a row of them."""
        draws = np.minimum(INPUT_ROW_WORK + INPUT_FAILURES_WORK * self.q, MAX_INPUT_ROW_WORK)
        return (self.logic.cost + float(draws.sum())) / LANES

    def smallest_cut(self, run: Run) -> int:
        from relmc._diagrams.extremes import smallest_cut

        return smallest_cut(self.logic, run.budget(STRUCTURE_WORK))

    def settled(self, method: str) -> Plan | None:
        """The answer, if the logic is a constant."""
        if self.logic.constant is None:
            return None
        reason = "the system has failed for certain" if self.logic.constant else "the system cannot fail"
        return Plan.known(method, float(self.logic.constant), reason=reason)


def needs_monotone(problem: Static) -> str | None:
    if problem.folded.logic.monotone:
        return None
    return "it needs a coherent system, and in this one a failure can mend the whole"
