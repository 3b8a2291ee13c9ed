"""The sequences of one event tree, exactly and all at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from relmc._diagrams.bundles import bundle_diagram
from relmc._engine.run import Run
from relmc._logic.bundle import Bundle
from relmc._types import Floats, Ints
from relmc._work import EXACT_NODES, EXACT_WORK
from relmc.methods._base import Auto, Exact, Method
from relmc.methods._static.importance import Weighed

MIN_SEQUENCES = 4  # that an event tree is allowed the work of, since its systems are most of that however few it has
MAX_SEQUENCES = 40  # a longer event tree mostly repeats the same few systems


@dataclass(frozen=True)
class Exactly:
    """What a job needs of an event tree, and pickles. The sequences at the `counted` places make its total."""

    bundle: Bundle
    q: Floats
    p: Floats
    counted: Sequence[int]
    method: Method
    groups: Mapping[str, Ints]  # of inputs, whose importance is wanted

    def solved(self, run: Run) -> Weighed | None:
        """None if it is too large, or the method is not to be exact."""
        if isinstance(self.method, Exact):
            budget, nodes = run.budget(), self.method.max_nodes
        elif isinstance(self.method, Auto):
            sequences = min(max(len(self.bundle.roots), MIN_SEQUENCES), MAX_SEQUENCES)
            budget, nodes = run.budget(sequences * EXACT_WORK), EXACT_NODES
        else:
            return None
        simple, reduction = self.bundle.simplified()
        core = bundle_diagram(simple, budget, nodes)
        run.check()
        weights = np.zeros(len(simple.roots))
        weights[list(self.counted)] = 1
        return None if core is None else Weighed(reduction.diagram, core, weights)


def probabilities(tree: Exactly, run: Run) -> Floats | None:
    solved = tree.solved(run)
    return None if solved is None else solved.of_roots(tree.q, tree.p)
