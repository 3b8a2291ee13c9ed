"""The logic of weighted sums, in whole numbers so that every algorithm draws the line in the same place."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from relmc._logic.base import Logic
from relmc._logic.circuit import AND, AT_LEAST, FALSE, OR, TRUE, Builder, Circuit, constant
from relmc._logic.diagram import FAILS, FIRST_INPUT, WORKS, Diagram
from relmc._logic.reduction import Reduction
from relmc._logic.simplify import simplify
from relmc._types import Bools, distinct
from relmc._work import DIAGRAM_GATE_WORK, SUM_MEMBER_WORK, SUM_WORK, TERM_NODE_WORK, TERM_WORK
from relmc_c.runtime.budget import Budget
from relmc_c.structures import weighted as kernel

ON_THE_LINE = 1e-12  # a sum this close to the line, relative to it, is on the line
MAX_CIRCUIT_NODES = 1_000_000  # of a diagram that is turned into gates, which are Python objects
WEIGHT_DIGITS = 13  # of the largest weight, within which all may turn out to be decimals ...
DECIMAL_ERROR = 1e-15  # ... but for this relative rounding
SMALLEST_SCALE = 1e-290  # keeps the power of ten for those digits finite
EXACT_SUM = 2**53  # up to here doubles add whole numbers exactly
MAX_SUM = 2**61  # of the whole weights, which leaves room in the kernels' 64 bits


class WeightedSum(Logic):
    """True when the weights of the terms whose inputs are all set add up to more than `limit`.

    In a sum `of_returns`, inputs are set where components work.
    """

    def __init__(
        self, size: int, terms: Sequence[Sequence[int]], weights: Sequence[int], limit: int, of_returns: bool = False
    ) -> None:
        super().__init__(size)
        self.terms = terms
        self.limit = limit
        self.of_returns = of_returns
        self.weights: NDArray[np.int64] = np.array(weights, np.int64)
        self.starts = np.cumsum([0, *map(len, terms)], dtype=np.intc)
        self.members = np.fromiter(chain(*terms), np.intc)

    @cached_property
    def plain(self) -> bool:
        """Whether term i is just input i."""
        return len(self.terms) == self.size and all(list(term) == [i] for i, term in enumerate(self.terms))

    @property
    def cost(self) -> float:
        return SUM_WORK + SUM_MEMBER_WORK * len(self.members)

    def structure(self) -> kernel.WeightedSum:
        return kernel.WeightedSum(self.size, self.starts, self.members, self.weights, self.limit)

    def term_diagram(self, budget: Budget, max_nodes: int) -> Diagram | None:
        """A diagram over the terms, heaviest first, with a node for each weight still needed."""
        order = np.argsort(-self.weights, kind="stable").astype(np.intc)
        after = self.weights.sum() - np.cumsum(self.weights[order])
        if not 0 <= self.limit < self.weights.sum():
            root = FAILS if self.limit < 0 else WORKS
            return Diagram(len(order), np.empty((0, 3), np.intc), np.array([root], np.intc), order)
        slack = np.array([self.limit])
        levels = []
        count = 0
        for term, rest in zip(order.tolist(), after.tolist(), strict=True):
            count += len(slack)
            if count > max_nodes or budget.spend(TERM_WORK + TERM_NODE_WORK * len(slack)):
                return None
            outcomes = np.stack([slack - self.weights[term], slack], axis=1)
            slack = distinct(outcomes[(outcomes >= 0) & (outcomes < rest)])
            # Nodes are counted from the top here, as negative numbers, until their total is known.
            open_nodes = -1 - count - np.searchsorted(slack, outcomes)
            children = np.where(outcomes < 0, FAILS, np.where(outcomes >= rest, WORKS, open_nodes))
            levels.append(np.column_stack([np.full(len(children), FIRST_INPUT + term), children]).astype(np.intc))
        decisions = np.concatenate(levels)[::-1].copy()
        end = FIRST_INPUT + len(order) + count
        decisions[decisions < 0] += end
        return Diagram(len(order), decisions, np.array([end - 1], np.intc), order)

    def as_circuit(self, budget: Budget) -> Circuit | None:
        diagram = self.term_diagram(budget, MAX_CIRCUIT_NODES)
        if diagram is None or budget.spend(DIAGRAM_GATE_WORK * len(diagram.decisions)):
            return None
        builder = Builder(self.size)
        nodes = [FALSE, TRUE, *(builder.gate(AND, term) for term in self.terms)]
        for test, high, low in diagram.decisions.tolist():
            nodes.append(builder.gate(OR, [builder.gate(AND, [nodes[test], nodes[high]]), nodes[low]]))
        return builder.circuit(nodes[diagram.root])


def reduce_sum(logic: WeightedSum, failed: Bools, working: Bools, collapse: bool) -> Reduction:
    fixed, dropped = set(np.flatnonzero(failed).tolist()), set(np.flatnonzero(working).tolist())
    limit = logic.limit
    terms, weights = [], []
    for term, weight in zip(logic.terms, logic.weights.tolist(), strict=True):
        if weight and dropped.isdisjoint(term):
            if rest := [member for member in term if member not in fixed]:
                terms.append(rest)
                weights.append(weight)
            else:
                limit -= weight
    if not 0 <= limit < sum(weights):
        return Reduction(constant(0, limit < 0), logic.size, [])
    if collapse:
        weights = [min(weight, limit + 1) for weight in weights]
    if collapse and (len(set(weights)) == 1 or limit >= sum(weights) - min(weights)):
        builder = Builder(logic.size)
        need = limit // weights[0] + 1 if len(set(weights)) == 1 else len(weights)
        circuit = builder.circuit(builder.gate(AT_LEAST, [builder.gate(AND, term) for term in terms], need))
        return simplify(circuit, failed, working, collapse=True)
    used = sorted(set(chain(*terms)))
    number = {member: place for place, member in enumerate(used)}
    unit = math.gcd(*weights)
    terms = [[number[member] for member in term] for term in terms]
    weights = [weight // unit for weight in weights]
    return Reduction(WeightedSum(len(used), terms, weights, limit // unit), logic.size, used)


def _whole(weights: Sequence[float], line: float) -> tuple[list[int], float, float]:
    """The weights as integers, exactly if they have few decimals; and the line and its tolerance on the same scale."""
    # A weight far past the line counts for no more than one just past it, and would cost the others their digits.
    values = np.minimum(weights, 2 * line) if line > 0 else np.sign(weights)
    if line.is_integer() and (values == np.rint(values)).all() and values.sum() < EXACT_SUM:
        return values.astype(np.int64).tolist(), line, 0
    largest = max(float(values.max()), line, SMALLEST_SCALE)
    for decimals in range(-math.floor(math.log10(largest)), WEIGHT_DIGITS - math.ceil(math.log10(largest))):
        scaled, scaled_line = values * 10.0**decimals, line * 10.0**decimals
        if scaled.sum() < MAX_SUM and (np.abs(scaled - np.rint(scaled)) <= DECIMAL_ERROR * scaled).all():
            break
    else:
        scale = MAX_SUM / 2 / max(float((values / largest).sum()), 1)
        scaled, scaled_line = values / largest * scale, line / largest * scale
    return np.rint(scaled).astype(np.int64).tolist(), scaled_line, ON_THE_LINE * scaled_line


def falling_short(weights: Sequence[float], threshold: float) -> WeightedSum:
    """The working weight is under the threshold; that is, the failed weight exceeds what can be spared."""
    whole, line, tolerance = _whole(weights, threshold)
    return WeightedSum(len(whole), [[i] for i in range(len(whole))], whole, sum(whole) - math.ceil(line - tolerance))


def exceeding(size: int, terms: Sequence[Sequence[int]], values: Sequence[float], level: float) -> WeightedSum:
    whole, line, tolerance = _whole(values, max(level, 0.0))
    limit = min(math.floor(line + tolerance), sum(whole)) if level >= 0 else -1
    return WeightedSum(size, terms, whole, limit, of_returns=True)
