"""Finds the minimal cut sets of one system or event tree: all of them if that is quick, and otherwise the likeliest.

A set's cost is minus the logarithm of its probability or, after an initiating event, of its frequency.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relmc._diagrams.compile import diagram_of
from relmc._diagrams.cuts import all_cuts
from relmc._diagrams.deepening import TIED, Deepening, Light
from relmc._diagrams.family import MAX_FAMILY_NODES, CutFamily
from relmc._diagrams.modular import Modules, ReducedDiagram
from relmc._diagrams.sums import sum_cuts
from relmc._engine.run import Run
from relmc._logic.base import Logic
from relmc._logic.circuit import Circuit
from relmc._logic.reduction import Reduction
from relmc._logic.rewriting import reduced
from relmc._logic.weighted import WeightedSum
from relmc._types import Floats
from relmc._work import DIAGRAM_GATE_WORK
from relmc.methods._static.problem import Static
from relmc_c.diagrams.sieve import Sieve

PLAIN_WORK = 5e7  # on all the sets, before modules are looked for
MODULE_WORK = 5e8  # on the modules' own sets
DIAGRAM_WORK = 3e8  # on the diagram from which all the sets follow ...
FEW_INPUTS, FEW_INPUTS_FACTOR = 200, 2.5  # ... and more for a small circuit, with which it seldom fails
GATE_PASSES = 4  # that a long circuit is allowed besides
MINIMAL_WORK = 8e8  # on the sets of a diagram that has been built
SEARCH_WORK = 5e8  # on the likeliest sets
PURSUIT_GROWTH = 4  # of all these from one round to the next, where a limit was asked for
LAST_ROUND = 4**6  # times the first: about an hour, by when any search has filled its memory


class Wanted(NamedTuple):
    """The `max_count` cheapest sets within the limits."""

    max_order: int | None
    max_cost: float
    max_count: int


class Holding(NamedTuple):
    """The sets of a sieve up to a cost."""

    sieve: Sieve
    max_cost: float


class _Core(NamedTuple):
    """A logic over modules, whose inputs are all false while everything works."""

    logic: Logic
    modules: Modules
    reduction: Reduction


class Finder:
    """No input of the `problem` is certain. `frequency` is that of the initiating event.

    Once all the sets are known they are the `whole`. If a `diagram` was built on the way, it is kept.
    """

    def __init__(self, problem: Static, wanted: Wanted, frequency: float = 1.0) -> None:
        self.problem = problem
        self.wanted = wanted
        self.frequency = frequency
        self.base = -math.log(frequency)
        self.costs = -problem.log_q
        self.max_order = min(wanted.max_order or problem.size, problem.size)
        self.whole: CutFamily | None = None
        self.diagram: ReducedDiagram | None = None
        nothing = Light(CutFamily.constant(problem.size, False, complete=False), 0.0)
        self._by_cost = self._by_order = nothing
        self._has_enough = self._has_many_small = False
        self._core: _Core | None = None
        self._deepenings: dict[bool, Deepening] = {}
        if problem.logic.constant is not None:
            self.whole = CutFamily.constant(problem.size, problem.logic.constant)

    @cached_property
    def _rising_costs(self) -> Floats:
        return np.sort(self.costs)

    @property
    def order_reached(self) -> int:
        """Every set of up to so many members is held; -1 if not even the empty one has been ruled out."""
        return self.max_order if self.whole else int(min(self._by_order.reach - 1, self.max_order))

    @property
    def reach(self) -> float:
        """No set within the order wanted that is not held is cheaper."""
        if self.order_reached == self.max_order or self._by_cost.reach > self._dearest + TIED:
            return math.inf
        return self.base + max(self._by_cost.reach, float(self._rising_costs[: self.order_reached + 1].sum()))

    @property
    def _dearest(self) -> float:
        return float(self._rising_costs[::-1][: self.max_order].sum())

    def order_under(self, cost: float) -> int:
        """Any set of up to so many members is cheaper than this."""
        return int(np.searchsorted(np.cumsum(self._rising_costs[::-1]), cost - self.base - TIED))

    @property
    def is_done(self) -> bool:
        return self._has_enough or self.reach == math.inf or self.reach > self.wanted.max_cost

    def holdings(self) -> list[Holding]:
        """Together they have each set that is held once."""

        def sieve(family: CutFamily, min_order: int, max_order: int) -> Sieve:
            return Sieve(family.kernel(), self.costs, self.base, min_order, max_order)

        if self.whole:
            return [Holding(sieve(self.whole, 0, self.max_order), math.inf)]
        order = self.order_reached
        return [
            Holding(sieve(self._by_order.family, 0, order), math.inf),
            Holding(sieve(self._by_cost.family, order + 1, self.max_order), self.base + self._by_cost.reach - TIED),
        ]

    def try_whole(self, run: Run, effort: float = 1.0) -> None:
        """`effort` multiplies the allowances."""
        self.whole = self.whole or all_cuts(self.problem.logic, run.budget(effort * PLAIN_WORK))
        if self.whole or not (core := self._made_core(run)):
            return
        logic = core.reduction.logic
        work = effort * DIAGRAM_WORK
        if isinstance(logic, WeightedSum) and logic.plain:
            found = sum_cuts(logic, np.ones(logic.size), math.inf, run.budget(work))
            self.whole = core.modules.opened(found[0], run.budget()) if found else None
            return
        if isinstance(logic, Circuit):
            work *= FEW_INPUTS_FACTOR if logic.size <= FEW_INPUTS else 1
            work += effort * GATE_PASSES * DIAGRAM_GATE_WORK * len(logic.gates)
        if diagram := diagram_of(logic, run.budget(work), ordered=True, max_nodes=MAX_FAMILY_NODES):
            self.diagram = ReducedDiagram(diagram, core.reduction)
            family = core.modules.family_of(diagram, run.budget(effort * MINIMAL_WORK))
            self.whole = family and core.modules.opened(family, run.budget())

    def _made_core(self, run: Run) -> _Core | None:
        """None if there is no time for it, or if simplifying has settled the matter."""
        if self._core is None:
            logic = self.problem.logic
            none = np.zeros(logic.size, bool)
            run.check()
            reduction = reduced(logic, none, none, collapse=True)
            if reduction.logic.constant is not None:
                self.whole = CutFamily.constant(logic.size, reduction.logic.constant)
                return None
            modules = Modules.of(reduction, run.budget(MODULE_WORK))
            if modules is None:
                reduction = Reduction(logic, logic.size, range(logic.size))
                modules = Modules.of(reduction, run.budget())
            logic = reduction.logic
            if modules and isinstance(logic, Circuit) and modules.negated.any():
                logic = modules.at_rest(logic)
            self._core = _Core(logic, modules, reduction) if modules else None
        return self._core

    def search(self, run: Run, effort: float = 1.0) -> None:
        """By order, where that is limited and says something that the costs do not, and then by cost."""
        is_even = len(self.costs) and self._rising_costs[0] == self._rising_costs[-1] > TIED
        if self.wanted.max_order and not (self.is_done or is_even or self._has_many_small):
            for light in self._steps(run, effort, by_order=True, grain=1.0, goal=self.max_order):
                self._by_order = light
                self._has_many_small = self._is_enough(self.holdings()[0], run)
                if self.is_done or self._has_many_small:
                    break
        if not self.is_done:
            goal = min(self.wanted.max_cost - self.base, self._dearest)
            for light in self._steps(run, effort, by_order=False, grain=self.costs[0] if is_even else None, goal=goal):
                self._by_cost = light
                sieve = Sieve(light.family.kernel(), self.costs, 0.0, 0, self.max_order)
                self._has_enough = self._is_enough(Holding(sieve, light.reach - TIED), run)
                if self.is_done:
                    break

    def _is_enough(self, holding: Holding, run: Run) -> bool:
        count = holding.sieve.counted(holding.max_cost, self.wanted.max_count, run.budget())
        return count is not None and count >= self.wanted.max_count

    def _steps(self, run: Run, effort: float, *, by_order: bool, grain: float | None, goal: float) -> Iterator[Light]:
        core = self._made_core(run)
        if core is None:
            return
        if by_order not in self._deepenings:
            sizes = core.modules.least(np.ones(self.problem.size))
            weights = sizes if by_order else core.modules.least(self.costs)
            self._deepenings[by_order] = Deepening(core.logic, weights, sizes.astype(np.intc), self.max_order, grain)
        heaviest = self.problem.size if by_order else self._dearest
        budget = run.budget(effort * SEARCH_WORK)
        while light := self._deepenings[by_order].advance(goal, budget):
            family = core.modules.opened(light.family, run.budget())
            if family is None:
                return
            if family.complete or (self.max_order == self.problem.size and light.reach > heaviest + TIED):
                self.whole = replace(family, complete=True)
                return
            yield Light(family, light.reach)


def pursue(finders: Sequence[Finder], run: Run) -> None:
    """Ever longer searches, until each has what is wanted. It raises OutOfTime."""
    effort = PURSUIT_GROWTH
    while effort <= LAST_ROUND and (waiting := [finder for finder in finders if not finder.is_done]):
        for finder in waiting:
            finder.search(run, effort)
            if not finder.is_done:
                finder.try_whole(run, effort / 2)
        effort *= PURSUIT_GROWTH
