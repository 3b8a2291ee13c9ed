"""Ever more of a logic's light cut sets, by whichever search proves quicker on it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from relmc._diagrams.circuits import input_order
from relmc._diagrams.cuts import MAX_ALLOWANCE, cuts_within, least_weight, shared_cuts_within, uses_flows
from relmc._diagrams.family import CutFamily, SetList
from relmc._diagrams.proofs import proof_search
from relmc._diagrams.sums import sum_cuts
from relmc._logic.base import Logic
from relmc._logic.circuit import Circuit
from relmc._logic.graph import Graph
from relmc._logic.weighted import WeightedSum
from relmc._types import Floats, Ints
from relmc_c.diagrams.proofs import ProofSearch
from relmc_c.runtime.budget import Budget

TIED = 1e-9  # weights this close differ only by rounding
ROUNDING = 1e-6  # of a grain
FLOW_UNIT, DIAGRAM_UNIT = 64, 8  # whole numbers to one unit of weight; diagrams are reused more if they are coarse
FIRST_WORK = 3e7  # that a step is allowed at least
SMALL_WORK = 3e6  # a step that takes less is too short, whatever the last one took
LEAST_GROWTH, MOST_GROWTH = 2, 8  # of the work from one step to the next, so that all before the last cost little
PATIENCE = 4  # times the work, for a step that failed and cannot be shortened
RIVAL_SHARE = 1 / 3  # of that work, for a search that has not been the quicker
FIRST_STEP, LEAST_STEP = 1.0, 0.2  # of weight
SHORTER = 3  # times, that a step is made after it failed


class Light(NamedTuple):
    """Minimal cut sets. Any that is missing weighs at least `reach`, or has more members than were asked for."""

    family: CutFamily
    reach: float


class Deepening:
    """An input weighs `weights` and stands for `sizes` members. If there is a `grain`, weights are multiples of it."""

    def __init__(self, logic: Logic, weights: Floats, sizes: Ints, max_order: int, grain: float | None) -> None:
        self.logic = logic
        self.weights = weights
        self.sizes = sizes
        self.max_order = max_order
        self.grain = grain
        self.reach = 0.0
        self._step = 0.0
        self._work = 0.0  # of the last step
        self._allowed = FIRST_WORK
        self._proofs: ProofSearch | None = None
        self._searches: list[Callable[[float, Budget], Light | None]] = [self._by_whole_weights]
        if isinstance(logic, Circuit):
            self._searches.insert(0, self._by_proofs)
        elif isinstance(logic, WeightedSum) and logic.plain:
            self._searches = [self._by_sums]
        elif isinstance(logic, Graph) and logic.shares_inputs:
            self._searches.insert(0, self._by_shared_flows)

    def advance(self, goal: float, budget: Budget) -> Light | None:
        """One step, to no more than the goal. None if the budget does not hold one."""
        if isinstance(self.logic, Circuit) and self._proofs is None:
            self._proofs = proof_search(self.logic, self.weights, self.sizes, budget)
        while self._searches and budget.left > self._work and not budget.spend(0):
            allowance = min(self.reach + self._step, goal) + TIED
            is_shortest = self._step < (self.grain or SHORTER * LEAST_STEP)
            had_all = self._allowed >= budget.left
            if light := self._race(allowance, budget, is_shortest):
                self.reach = light.reach
                if self.grain:
                    grains = max(np.ceil(light.reach / self.grain - ROUNDING), allowance // self.grain + 1)
                    self.reach = float(self.grain * grains)
                return Light(light.family, self.reach)
            if not is_shortest:
                self._step /= SHORTER
            elif had_all:
                break
            else:
                self._allowed *= PATIENCE
        return None

    def _race(self, allowance: float, budget: Budget, is_shortest: bool) -> Light | None:
        for place, search in enumerate(list(self._searches)):
            if budget.spend(0):
                break
            part = budget.part(self._allowed * (RIVAL_SHARE if place else 1))
            light = search(allowance, part)
            budget.spend(part.work)
            if light is not None:
                if part.work < max(SMALL_WORK, 0 if place else LEAST_GROWTH * self._work):
                    self._step = max(2 * self._step, self.grain or FIRST_STEP)
                self._work = part.work
                self._allowed = max(FIRST_WORK, MOST_GROWTH * part.work)
                self._searches.remove(search)
                self._searches.insert(0, search)
                return light
            if is_shortest and part.work > FIRST_WORK and not part.spend(0):  # it was memory that ran out
                self._searches.remove(search)
        return None

    def _by_proofs(self, allowance: float, budget: Budget) -> Light | None:
        assert self._proofs is not None and isinstance(self.logic, Circuit)
        found = self._proofs.sets(allowance, self.max_order, budget)
        if found is None:
            return None
        reach = self._proofs.least_left
        complete = reach == math.inf and not self._proofs.left_by_order
        family = CutFamily.minimal_of(SetList.ending_at(*found), input_order(self.logic), complete, budget)
        return Light(family, reach) if family else None

    def _by_sums(self, allowance: float, budget: Budget) -> Light | None:
        assert isinstance(self.logic, WeightedSum)
        found = sum_cuts(self.logic, self.weights, allowance, budget)
        return found and Light(*found)

    def _by_shared_flows(self, allowance: float, budget: Budget) -> Light | None:
        assert isinstance(self.logic, Graph)
        unit = FLOW_UNIT / (self.grain or 1)
        weights = np.floor(self.weights * unit + (ROUNDING if self.grain else 0)).astype(np.intc)
        whole = int(min(allowance * unit, MAX_ALLOWANCE))
        family = shared_cuts_within(self.logic, weights, whole, budget)
        return None if family is None else Light(family, math.inf if family.complete else (whole + 1) / unit)

    def _by_whole_weights(self, allowance: float, budget: Budget) -> Light | None:
        """They are rounded down, so that a set is never lighter than they say."""
        unit = 1 / self.grain if self.grain else FLOW_UNIT if uses_flows(self.logic) else DIAGRAM_UNIT
        weights = np.floor(self.weights * unit + (ROUNDING if self.grain else 0)).astype(np.intc)
        whole = int(min(allowance * unit, MAX_ALLOWANCE))
        if not self.reach and uses_flows(self.logic):
            whole = max(whole, least_weight(self.logic, weights, budget))
        family = cuts_within(self.logic, weights, whole, budget)
        if family is None:
            return None
        return Light(family, math.inf if family.complete else max(whole + 1, family.next_weight) / unit)
