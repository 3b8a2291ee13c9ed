"""Finds the likeliest cut sets: by a search that misses none down to some probability, and from sampled failures."""

import math
from functools import cached_property

import numpy as np

from relmc._diagrams.cuts import all_cuts, deepening, uses_flows
from relmc._diagrams.family import CutFamily, SetList
from relmc._engine.plan import LANES
from relmc._engine.run import Run
from relmc._logic.circuit import NOT, Builder, Circuit, Gate
from relmc._logic.reduction import Reduction
from relmc._types import Words
from relmc.methods._static.problem import Static
from relmc.methods._static.splitting import Levels, explore, place_levels
from relmc_c.budget import Budget

FIRST_WORK = 1e8
MAX_MERGED = 20_000  # sets; a larger family gains little from a few hundred more


def _oriented(problem: Static) -> Static:
    """Negate the inputs that are likelier true, so that in a tree with NOT gates the rare events are the true ones."""
    logic, flipped = problem.logic, np.flatnonzero(problem.q > 0.5).tolist()
    if logic.monotone or not flipped or not isinstance(logic, Circuit):
        return problem
    builder, inputs, outputs = Builder(logic.size), list(range(logic.size)), list(range(logic.size))
    for number, node in enumerate(flipped):
        inputs[node], outputs[node] = builder.negation(node), logic.size + number
    circuit = builder.circuit(builder.include(logic, inputs))
    reduction = Reduction(circuit, logic.size, outputs, [Gate(NOT, 0, (node,)) for node in flipped])
    return Static(circuit, *reduction.probabilities(problem.q, problem.p), parent=(problem, reduction))


class CutSearch:
    """A search by falling probability that can be taken up again with more work."""

    def __init__(self, problem: Static, run: Run) -> None:
        self.problem, self.run = _oriented(problem), run
        self.family: CutFamily | None = None
        self.mass = 0.0  # the sum of the sets' probabilities
        self.last_gain = 1.0  # the share of that which the last step added
        self.unfound = 1.0  # no cut set outside the family is likelier
        self._searched_mass = 0.0
        self._rest: float | None = None
        self._next: int | None = None

    @property
    def stalled(self) -> bool:
        """Whether the family owes more to samples than to the search."""
        return self._searched_mass < self.mass / 2

    @cached_property
    def levels(self) -> Levels | None:
        return place_levels(self.problem, self.run)

    @property
    def rest(self) -> float:
        """A rough probability of failing by no set of the family."""
        assert self.levels is not None and self.family is not None
        if self._rest is not None:
            return self._rest
        return self.levels.probability * (1 - self.family.kernel().share_failed(self.levels.failed_states))

    def _keep(self, family: CutFamily) -> None:
        mass = family.total(self.problem.q)
        if mass > self.mass or family.complete:
            self.family, self.mass, self._rest = family, mass, None
        if family.complete:
            self.unfound = 0

    def deepen(self, work: float, negligible: float, *, whole_first: bool = True) -> None:
        """Go on until the work is spent, or a step adds under a `negligible` share."""
        logic, flows = self.problem.logic, uses_flows(self.problem.logic)
        if whole_first and (not flows or logic.size <= 20) and (whole := all_cuts(logic, self.run.budget(work / 2))):
            self._keep(whole)
            return
        # Diagrams are reused more when weights are coarse; flows do not care.
        unit, costs = 64 if flows else 3, -self.problem.log_q
        weights, step = np.rint(costs * unit).astype(np.intc), round(unit * max(1.0, np.median(costs) / 2))
        for allowance, family in deepening(logic, weights, step, self.run.budget(work), self._next):
            self._next, self.unfound = allowance, math.exp(-max(allowance - step + 1, family.next_weight) / unit)
            self._keep(family)
            if (mass := family.total(self.problem.q)) > self._searched_mass * (1 + 1e-12):
                self.last_gain, self._searched_mass = 1 - self._searched_mass / mass, mass
            if family.complete or (mass and max(self.last_gain, self.unfound / mass) < negligible):
                return
        if logic.monotone and self.levels and (self.family is None or self.family.count <= MAX_MERGED):
            self._learn(self.levels, self.run.budget(work), negligible)

    def _learn(self, levels: Levels, budget: Budget, negligible: float) -> None:
        """Shrink failed states that the family does not explain to cut sets, for as long as that pays."""
        if self.family is None:
            self._add(levels.failed_states, budget)
        elif self.rest <= negligible * self.mass:
            return
        paying = True
        while self.family is not None:
            before, (rest, states) = self.mass, explore(self.problem, levels, self.family, self.run)
            self._rest = rest
            if not paying or rest <= negligible * self.mass or budget.spend(levels.work):
                return
            self._add(states, budget)
            paying, self._rest = self.mass - before > rest / 5, rest

    def _add(self, states: Words, budget: Budget) -> None:
        problem, known = self.problem, self.family and self.family.listed(self.run.budget())
        structure, cuts = problem.logic.stepper(), known.lists() if known else []
        lanes = np.unpackbits(states.view(np.uint8), axis=1, bitorder="little").T[: LANES // 2]
        for state in lanes[self.run.generator().permutation(len(lanes))]:
            failed = np.flatnonzero(state).astype(np.intc)
            if (cut := structure.shrink(failed[np.argsort(problem.q[failed])], True, budget)) is None:
                break
            cuts.append(cut.tolist())
        order = np.arange(problem.size, dtype=np.intc)
        if family := CutFamily.minimal_of(SetList.of(cuts), order, False, self.run.budget()):
            self._keep(family)
