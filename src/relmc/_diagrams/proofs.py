"""The light cut sets of a circuit by a search from its top; see relmc_c/diagrams/proofs.pyx."""

from itertools import chain

import numpy as np

from relmc._logic.circuit import AGAINST, NOT, TOWARD, XOR, Circuit
from relmc._types import Floats, Ints
from relmc_c.diagrams.proofs import ProofSearch
from relmc_c.runtime.budget import Budget

NONE = -1
SOFTNESS = np.geomspace(1, 0.3, 60)  # of each round of sharing out costs, for weights of about ...
USUAL_WEIGHT = 4  # ... this; on large trees the bound is then within a few per cent of the best
SHARE_STEP = 2  # in units of the softness; at 6 the shares swing
VOTE_WORK = 3000  # making one gate ready for the search


class _Votes:
    """A circuit with its negations at the inputs. Each of its nodes is a pair: that for true and that for false."""

    def __init__(self, circuit: Circuit) -> None:
        size = circuit.size
        self.needs = [0] * (2 * size)
        self.children: list[list[int]] = [[]] * (2 * size)
        self.opposites = [*range(size, 2 * size), *range(size)]
        pairs = [(node, size + node) for node in range(size)]
        for (kind, need, inputs), sign in zip(circuit.gates, circuit.polarity[size:], strict=True):
            own = [pairs[child] for child in inputs]
            if kind == NOT:
                pairs.append(own[0][::-1])
            elif kind == XOR:
                pairs.append(self._parity(own))
            else:
                pairs.append(self._vote(need, own, sign))
        self._add(1, [pairs[-1][0]])

    def _add(self, need: int, children: list[int]) -> int:
        self.needs.append(need)
        self.children.append(children)
        self.opposites.append(NONE)
        return len(self.needs) - 1

    def _paired(self, true: int, false: int) -> tuple[int, int]:
        if NONE not in (true, false):
            self.opposites[true], self.opposites[false] = false, true
        return true, false

    def _vote(self, need: int, inputs: list[tuple[int, int]], sign: int) -> tuple[int, int]:
        true = self._add(need, [pair[0] for pair in inputs]) if sign & TOWARD else NONE
        false = self._add(len(inputs) + 1 - need, [pair[1] for pair in inputs]) if sign & AGAINST else NONE
        return self._paired(true, false)

    def _parity(self, inputs: list[tuple[int, int]]) -> tuple[int, int]:
        (odd, even), *others = inputs
        for true, false in others:
            odd, even = self._paired(
                self._add(1, [self._add(2, [odd, false]), self._add(2, [even, true])]),
                self._add(1, [self._add(2, [odd, true]), self._add(2, [even, false])]),
            )
        return odd, even


def proof_search(circuit: Circuit, weights: Floats, sizes: Ints, budget: Budget) -> ProofSearch:
    """Ready to search. Its bounds hold even if the budget ends before they are good."""
    votes = _Votes(circuit)
    budget.spend(VOTE_WORK * (len(votes.needs) - 2 * circuit.size))
    search = ProofSearch(
        weights,
        sizes,
        needs=np.array(votes.needs, np.intc),
        starts=np.cumsum([0, *map(len, votes.children)], dtype=np.intc),
        children=np.fromiter(chain.from_iterable(votes.children), np.intc),
        opposites=np.array(votes.opposites, np.intc),
    )
    scale = float(weights.mean()) / USUAL_WEIGHT
    for softness in SOFTNESS if scale else ():
        if budget.spend(0):
            break
        search.improve_shares(scale * softness, SHARE_STEP, budget)
    return search
