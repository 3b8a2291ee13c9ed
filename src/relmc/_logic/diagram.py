"""Decision diagrams as arrays; relmc_c/diagrams/diagram.pyx describes the numbering."""

import numpy as np

from relmc._dataclass import dataclass
from relmc._types import Floats, Ints
from relmc._work import DECISION_WORK
from relmc_c.diagrams import diagram as kernel

WORKS, FAILS, FIRST_INPUT = 0, 1, 2


@dataclass(frozen=True)
class Diagram:
    """One or more functions of `size` inputs. If `order` is given, every path tests inputs only, in that order."""

    size: int
    decisions: Ints
    roots: Ints
    order: Ints | None = None

    @property
    def root(self) -> int:
        return int(self.roots[0])

    @property
    def cost(self) -> float:
        return DECISION_WORK * len(self.decisions)

    def values(self, q: Floats, p: Floats) -> Floats:
        return kernel.evaluate(self.decisions, q, p)

    def probabilities(self, q: Floats, p: Floats) -> tuple[Floats, Floats]:
        """Each root's probability of failing, and of working."""
        failing, working = np.minimum(self.values(q, p)[self.roots], 1).T.copy()
        return failing, working

    def slopes(self, q: Floats, p: Floats, of_roots: Floats) -> Floats:
        """The derivatives of a result by the inputs' failure probabilities, given those by the roots'."""
        values = self.values(q, p)
        slopes = np.zeros(len(values))
        np.add.at(slopes, self.roots, of_roots)
        kernel.differentiate(self.decisions, values, slopes)
        return slopes[FIRST_INPUT : FIRST_INPUT + self.size]

    def negated(self) -> "Diagram":
        """An ordered diagram with "works" and "fails" exchanged."""
        decisions, roots = (np.where(nodes < FIRST_INPUT, 1 - nodes, nodes) for nodes in (self.decisions, self.roots))
        return Diagram(self.size, decisions, roots, self.order)

    def levels(self) -> Ints:
        """Each input's place in the order."""
        assert self.order is not None
        return np.argsort(self.order).astype(np.intc)
