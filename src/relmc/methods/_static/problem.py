"""The static question: the probability that a logic is true, for independent inputs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relmc._diagrams.extremes import smallest_cut
from relmc._engine.plan import Plan, Recipe
from relmc._engine.run import Run
from relmc._logic.base import Logic
from relmc._logic.reduction import Reduction
from relmc._logic.rewriting import reduced
from relmc._types import Floats

STRUCTURE_WORK = 5e7  # what a method may spend on the smallest cut set or path set


@dataclass(frozen=True)
class Static:
    """`p` is 1 - `q`, kept apart for its digits. `names` are the inputs', until modules are merged."""

    logic: Logic
    q: Floats
    p: Floats
    names: tuple[str, ...] = ()
    parent: "tuple[Static, Reduction] | None" = None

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
        return (self.logic.cost + float(np.minimum(2 + 1500 * self.q, 80).sum())) / 512

    def smallest_cut(self, run: Run) -> int:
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
