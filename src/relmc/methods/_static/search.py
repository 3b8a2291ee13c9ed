"""Finds the likeliest cut sets: by a search that misses none down to some probability, and from sampled failures."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from relmc._diagrams.cuts import all_cuts, deepening, uses_flows
from relmc._diagrams.family import CutFamily, SetList
from relmc._engine.plan import LANES
from relmc._engine.run import Run
from relmc._logic.function import Function
from relmc._types import Words
from relmc.methods._static.blind_spot import BlindSpot
from relmc.methods._static.orientation import oriented
from relmc.methods._static.problem import Static
from relmc.methods._static.splitting import POPULATIONS, Levels, explore, place_levels
from relmc_c.runtime.budget import Budget

MAX_MERGED = 20_000  # sets; a larger family gains little from a few hundred more
MAX_GROWN = 10 * MAX_MERGED  # sets that a family may grow to by merging, which lists them
SMALL_GRAPH = 20  # inputs, up to which all the cut sets are tried first; flows suit a larger graph better
FLOW_UNIT, DIAGRAM_UNIT = 64, 3  # integer weights to one unit of -log q; diagrams are reused more if they are coarse
NO_GAIN = 1e-12  # a smaller share added to the mass is rounding
PAYING = 5  # learning goes on while it explains one part in so many of the rest


class CutSearch:
    """A search by falling probability that can be taken up again with more work."""

    def __init__(self, problem: Static, run: Run) -> None:
        self.problem = oriented(problem)
        self.run = run
        self.family: CutFamily | None = None
        self.mass = 0.0  # the sum of the sets' probabilities
        self.last_gain = 1.0  # the share of that which the last step added
        self.unfound = 1.0  # no cut set outside the family is likelier
        self._searched_mass = 0.0
        self._learned = False  # the family came from samples, and may lack sets that the search has since found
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

    def blind_spot(self, allowed: float, unwatched: float = 0.0) -> BlindSpot:
        assert self.levels is not None
        return BlindSpot(self.problem, self.levels.heats, self.levels.probabilities, self.unfound, allowed, unwatched)

    def _keep(self, family: CutFamily, *, learned: bool = False) -> None:
        mass = family.total(self.problem.q)
        if mass > self.mass or family.complete:
            self.family = family
            self.mass = mass
            self._rest = None
            self._learned = learned
        if family.complete:
            self.unfound = 0

    def deepen(self, work: float, negligible: float, *, whole_first: bool = True, hidden: float = math.inf) -> None:
        """Go on until the work is spent, or a step adds under a `negligible` share.

        Even then it goes on while a short run of splitting could lose more than a `hidden` share.
        """
        logic = self.problem.logic
        flows = uses_flows(logic)
        if whole_first and (not flows or logic.size <= SMALL_GRAPH):
            whole = all_cuts(logic, self.run.budget(work / 2))
            if whole:
                self._keep(whole)
                return
        unit = FLOW_UNIT if flows else DIAGRAM_UNIT
        costs = -self.problem.log_q
        # Weights are rounded down, so that a set is never likelier than its weight says.
        weights = np.floor(costs * unit).astype(np.intc)
        step = round(unit * max(1.0, np.median(costs) / 2))
        family = None
        unfound = self.unfound
        enough = False
        for allowance, family in deepening(logic, weights, step, self.run.budget(work), self._next):
            self._next = allowance
            unfound = math.exp(-max(allowance - step + 1, family.next_weight) / unit)
            self._keep(family)
            mass = family.total(self.problem.q)
            if mass > self._searched_mass * (1 + NO_GAIN):
                self.last_gain = 1 - self._searched_mass / mass
                self._searched_mass = mass
            enough = family.complete or (mass > 0 and max(self.last_gain, unfound / mass) < negligible)
            if family.complete or (enough and self._leaves_little(unfound, hidden * min(mass, 1))):
                break
        if family and not family.complete and (not self._learned or self._merged(family)):
            self.unfound = unfound
        if not enough and isinstance(logic, Function):
            self._try_smallest(self.run.budget(work / 2))
        if enough or not logic.monotone or (self.family and (self.family.complete or self.family.count > MAX_MERGED)):
            return
        if self.levels:
            self._learn(self.levels, self.run.budget(work), negligible)

    def _leaves_little(self, unfound: float, allowed: float) -> bool:
        if allowed == math.inf or self.levels is None:
            return True
        return replace(self.blind_spot(allowed), unfound=unfound).samples_needed() <= POPULATIONS * LANES

    def _try_smallest(self, budget: Budget) -> None:
        """Trial by probability is held up by the many sets of likely components, and may never reach unlikely pairs."""
        logic = self.problem.logic
        families = [family for _, family in deepening(logic, np.ones(logic.size, np.intc), 1, budget)]
        if families and families[-1].complete:
            self._keep(families[-1])
        elif families:
            self._merged(families[-1])

    def _merged(self, family: CutFamily) -> bool:
        """Add its sets to the family, if they are few enough."""
        sets = family.listed(self.run.budget()) if family.count <= MAX_MERGED else None
        return sets is not None and self._unite(sets.lists())

    def _unite(self, cuts: list[list[int]]) -> bool:
        if self.family and self.family.count > MAX_GROWN:
            return False
        known = self.family.listed(self.run.budget()) if self.family else SetList.of([])
        if known is None:
            return False
        order = np.arange(self.problem.size, dtype=np.intc)
        family = CutFamily.minimal_of(SetList.of(known.lists() + cuts), order, False, self.run.budget())
        if family is not None:
            self._keep(family, learned=True)
        return family is not None

    def _learn(self, levels: Levels, budget: Budget, negligible: float) -> None:
        """Shrink failed states that the family does not explain to cut sets, for as long as that pays."""
        if self.family is None:
            self._add(levels.failed_states, budget)
        elif self.rest <= negligible * self.mass:
            return
        paying = True
        while self.family is not None:
            before = self.mass
            rest, states = explore(self.problem, levels, self.family, self.run)
            self._rest = rest
            if not paying or rest <= negligible * self.mass or budget.spend(levels.work):
                return
            self._add(states, budget)
            paying = self.mass - before > rest / PAYING
            self._rest = rest

    def _add(self, states: Words, budget: Budget) -> None:
        problem = self.problem
        cuts = []
        structure = problem.logic.stepper()
        lanes = np.unpackbits(states.view(np.uint8), axis=1, bitorder="little").T[: LANES // 2]
        for state in lanes[self.run.generator().permutation(len(lanes))]:
            failed = np.flatnonzero(state).astype(np.intc)
            cut = structure.shrink(failed[np.argsort(problem.q[failed])], True, budget)
            if cut is None:
                break
            cuts.append(cut.tolist())
        self._unite(cuts)
