"""One decision diagram, evaluated at many moments."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from relmc._diagrams.compile import compacted, diagram_of
from relmc._logic.base import Logic
from relmc._logic.diagram import Diagram
from relmc._logic.rewriting import reduced
from relmc._types import Floats, Ints
from relmc._work import MOMENT_DECISION_SHARE, MOMENT_INPUT_WORK
from relmc_c.diagrams.diagram import evaluate_moments
from relmc_c.runtime.budget import Budget

FAILING, WORKING, FAILURES = range(3)
CELLS_AT_ONCE = 1_000_000  # inputs times moments held at once
MIN_MOMENTS = 8  # at once, however large the system, to share the cost of a call
MAX_MOMENTS = 1024  # at once, so that slow inputs leave room to notice the deadline


@dataclass(frozen=True)
class Solved:
    """A logic as the diagram of its independent `modules`, and that of the `core` which joins them."""

    modules: Diagram
    core: Diagram

    @staticmethod
    def of(logic: Logic, budget: Callable[[], Budget], max_nodes: int) -> "Solved | None":
        """None if either of its two steps, each with a budget of its own, runs out."""
        none = np.zeros(logic.size, bool)
        reduction = reduced(logic, none, none, collapse=True)
        core = diagram_of(reduction.logic, budget(), max_nodes=max_nodes)
        core = core and compacted(core, budget())
        return Solved(reduction.diagram, core) if core else None

    @property
    def cost(self) -> float:
        """The rough work of one moment among many."""
        return MOMENT_DECISION_SHARE * (self.modules.cost + self.core.cost) + MOMENT_INPUT_WORK * self.modules.size

    def over(
        self, times: Floats, inputs: Callable[[Floats], Floats], rows: Ints, budget: Callable[[], Budget] = Budget
    ) -> Floats:
        """The system's layers at each time, from those that `inputs` gives for the `rows` of its components."""
        outputs = np.arange(self.core.size, dtype=np.intc)
        cells = int(rows.max(initial=0)) + 1 + self.core.size
        at_once = min(max(CELLS_AT_ONCE // cells, MIN_MOMENTS), MAX_MOMENTS)
        found: list[Floats] = []
        while len(found) * at_once < len(times):
            start = len(found) * at_once
            layers = inputs(times[start : start + at_once])
            modules = evaluate_moments(self.modules.decisions, self.modules.roots, layers, rows, budget())
            if modules is None:
                continue  # asking for the next budget ends a run that is out of time
            core = evaluate_moments(self.core.decisions, self.core.roots[:1], modules, outputs, budget())
            if core is not None:
                found.append(core[:, 0])
        return np.concatenate(found, axis=1)
