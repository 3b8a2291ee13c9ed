"""Prepares the sampling of a tree's shared nodes, and settles by pilots how many of them to steer.

A plan has two sources. One estimates the probability. The other estimates an upper bound on it, with bounded scores,
and the interval reaches up to that. The more nodes are steered, the less slack is left between the two.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import takewhile

import numpy as np

from relmc._engine.allocation import Standing
from relmc._engine.plan import LANES, Plan, Recipe, Source
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._logic.circuit import Circuit
from relmc._logic.contexts import in_context
from relmc._logic.reduction import Reduction
from relmc._statistics import normal_quantile
from relmc._types import Floats
from relmc._work import PILOT_WORK, QUICK_WORK, SHARED_SAMPLE_WORK, VOTE_CELL_WORK
from relmc.methods._static.candidate import Candidate, accuracy_at
from relmc.methods._static.cones import Cones, cones_of
from relmc.methods._static.guides import Guide, between, bounding_guide, guide_with, pruned
from relmc.methods._static.orientation import oriented
from relmc.methods._static.problem import Static
from relmc.methods._static.rails import BATCH, Rails, rails_of
from relmc_c.static.completion import Completion
from relmc_c.static.shared import SharedEvents
from relmc_c.static.shared_bound import SharedBound

WORTH_SIMPLIFYING = 0.9  # of a circuit: one that its contexts leave larger has few new modules
USUAL_CELLS = 5  # of the votes' tables for each wire, that any method would take as long over
CLOSE_BOUND = 30  # times the plain estimate: a tree with so low a bound is tried before any search for cut sets
PRUNING = 0.1  # of the error allowed, that the bound may rise by for the sake of short cones
NEAR_BOUND = 0.15  # the way from the bound at which two certain inputs of a gate no longer mask each other's share
FIRST_SHARE = 0.03  # of the error allowed: a node that the top owes more is steered at first ...
FINER = 30  # ... then one that it owes this many times less ...
FINER_ROUNDS = 4  # ... so many times, and at last every node
SLACK = 0.5  # of the error allowed, that may be seen to lie between the two sources
CLEAR_GAP = 2.5  # standard errors, that chance does not explain
NEARLY_THERE = 1.25  # times the error allowed: a pilot this accurate has shown that no more slack matters
FEWEST_DRAWS = 1024  # of the estimate, whose interval may lie all on one side; they cost little beside the set-up
PILOT_DRAWS = 512
PILOT_GROWTH = 4
LONGEST_PILOT = QUICK_WORK / 8  # of one source, in looking for slack
GENEROSITY = 2  # times the work of a sample that may go to steering more, where pilots cannot tell the slack
FINEST_ERROR = 1e-9  # no plan aims at a smaller relative error
ROUNDING = 1e-12  # of the bound


def _in_context(problem: Static) -> Static:
    assert isinstance(problem.logic, Circuit)
    circuit = in_context(problem.logic)
    folded = Static(
        circuit, problem.q, problem.p, parent=(problem, Reduction(circuit, problem.size, range(problem.size)))
    )
    return folded.simplified if circuit.cost < WORTH_SIMPLIFYING * problem.logic.cost else folded


def _bracketed(parts: Sequence[Reading]) -> Reading:
    estimate, bound = parts
    return replace(estimate, above=np.maximum(estimate.above, bound.high - estimate.value))


class Sharing:
    """A circuit made ready in stages, so that a planner can look before it spends more."""

    method = "shared-events"

    def __init__(self, problem: Static, run: Run, *, observable: bool = False) -> None:
        self.original = problem
        self.run = run
        self.observable = observable
        self._final: Candidate | None = None  # one that more work would not better

    @cached_property
    def problem(self) -> Static:
        problem = _in_context(self.original)
        # An input's blame for working is weighted by its odds, which must not be large.
        return oriented(problem) if self.observable else problem

    @cached_property
    def rails(self) -> Rails:
        assert isinstance(self.problem.logic, Circuit)
        return rails_of(self.problem.logic, self.problem.q, self.problem.p)

    @cached_property
    def plain(self) -> Guide:
        return guide_with(self.rails, np.ones(self.rails.size))

    @cached_property
    def bound(self) -> Guide:
        least = bounding_guide(self.rails, self.plain, self.run)
        return pruned(self.rails, least, PRUNING * self._accuracy(least.top))

    @cached_property
    def guides(self) -> list[Guide]:
        return [self.plain, between(self.rails, self.bound, 1 / 2), self.bound]

    @cached_property
    def _shares(self) -> Floats:
        guides = [*self.guides, between(self.rails, self.bound, NEAR_BOUND)]
        return np.asarray(np.max([guide.shares for guide in guides], axis=0))

    def _accuracy(self, value: float) -> float:
        """The relative error that is allowed in an answer of this size."""
        return min(max(accuracy_at(self.run, value) if value else 1.0, FINEST_ERROR), 1.0)

    def fits(self, work: float) -> bool:
        """Whether its at-least gates are narrow enough for a pilot of this much work."""
        if self.problem.logic.constant is not None:
            return True
        return self.rails.vote_cells <= USUAL_CELLS * len(self.rails.inputs) + work / VOTE_CELL_WORK

    def is_promising(self) -> bool:
        return self.problem.logic.constant is not None or self.bound.top <= CLOSE_BOUND * self.plain.top

    def _ever_finer(self, max_work: float) -> Iterator[Cones]:
        """Ways to steer. The first is coarser than usual if it must be, to fit."""

        def steering(least: float) -> Cones | None:
            chosen, heeded = self._shares > least, self._shares > max(least, first)
            return cones_of(self.rails, self.bound, chosen, heeded, max_work, self.run)

        first = FIRST_SHARE * self._accuracy(self.bound.top)
        least = first
        while (cones := steering(least)) is None:
            least *= FINER
        yield cones
        for finer in [*(first / FINER**j for j in range(1, FINER_ROUNDS)), -1] if least == first else []:
            if (following := steering(finer)) is None:
                return
            if len(following.steps) > len(cones.steps):
                cones = following
                yield cones

    def _cost(self, cones: Cones) -> float:
        return SHARED_SAMPLE_WORK + (float(self.rails.work.sum(dtype=float)) + len(self.guides) * cones.work) / BATCH

    def plan(self, cones: Cones) -> Plan:
        problem = self.problem
        assert isinstance(problem.logic, Circuit)
        structure = completion = None
        if self.observable:
            structure = problem.structure
            completion = Recipe(Completion, problem.q, problem.p, *problem.logic.arrays, self.rails.nodes[cones.order])
        granule = LANES if self.observable else BATCH
        limit = min(self.bound.top * (1 + ROUNDING), 1.0)
        estimate = Recipe(SharedEvents, cones.recipe(self.guides), structure, completion)
        upper = Recipe(SharedBound, cones.recipe([self.bound]), structure)
        # The upper source allows for unseen failures, but not for a component that no sample has yet blamed.
        unseen_blame = limit if self.observable else None
        sources = [
            Source(estimate, self._cost(cones), ceiling=unseen_blame, granule=granule, min_draws=FEWEST_DRAWS),
            Source(upper, SHARED_SAMPLE_WORK + cones.work / BATCH, floor=None, ceiling=limit, granule=granule),
        ]
        notes = {"shared": len(cones.order), "steered": int(np.count_nonzero(cones.copy_counts)), "upper_bound": limit}
        return Plan(self.method, sources, _bracketed, notes, limits=(0.0, limit))

    def _has_slack(self, standing: Standing) -> bool:
        estimate, upper = standing.parts
        gap = upper.value[0] - estimate.value[0] - CLEAR_GAP * math.hypot(estimate.error[0], upper.error[0])
        return bool(standing.excess > 1 and gap > SLACK * self._accuracy(estimate.value[0]) * estimate.value[0])

    def _rehearsed(self, plan: Plan) -> Standing:
        """Until it shows slack, or shows that there is none, or has taken long enough."""
        work = PILOT_WORK
        while True:
            standing = self.run.rehearse(plan, work, min_draws=PILOT_DRAWS)
            work = PILOT_GROWTH * max(work, standing.tallies[0].work)
            if self._has_slack(standing) or standing.excess <= NEARLY_THERE or work > LONGEST_PILOT:
                return standing

    def _forecast(self, standing: Standing) -> float:
        """The work for the variance of each source, and for ruling out scores as high as the bound."""
        value = float(standing.parts[0].value[0])
        if not value:
            return math.inf
        accuracy = self._accuracy(value)
        draws = normal_quantile(self.run.settings.confidence) ** 2 / accuracy  # if the scores did not vary
        work = sum(t.cost * draws * (1 + (t.deviation[0] / value) ** 2 / accuracy) for t in standing.tallies)
        return float(work + standing.tallies[1].cost * draws * max(self.bound.top / value - 1, 0))

    def candidate(self, work: float) -> Candidate:
        """The best plan in whose shortest pilot the steering takes no more than this work."""
        if self._final:
            return self._final
        if settled := self.problem.settled(self.method):
            return Candidate(settled, self.problem, 0)
        if not self.bound.top:
            return Candidate(Plan.known(self.method, 0.0), self.problem, 0)
        ways = self._ever_finer(work / (PILOT_DRAWS / BATCH) / (len(self.guides) + 1))
        for cones in ways:
            standing = self._rehearsed(self.plan(cones))
            if not self._has_slack(standing):
                break
        if standing.excess > NEARLY_THERE:
            affordable = GENEROSITY * self._cost(cones)
            if finer := list(takewhile(lambda way: self._cost(way) <= affordable, ways)):
                standing = self._rehearsed(self.plan(finer[-1]))
        estimate, upper = standing.parts
        if self._has_slack(standing) and upper.low[0] > estimate.high[0] * (1 + self._accuracy(estimate.value[0])):
            return Candidate(standing.plan, self.problem, math.inf)
        self._final = Candidate(standing.plan, self.problem, self._forecast(standing))
        return self._final
