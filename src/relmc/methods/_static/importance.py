"""Each component's part in the probability of failure: exactly from a diagram, or from the failed samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from relmc._diagrams.compile import diagram_of
from relmc._engine.plan import LANES, MIN_REPLICATES, Plan, Recipe, Source
from relmc._engine.reading import Reading
from relmc._logic.base import Logic
from relmc._logic.circuit import TOWARD, Circuit
from relmc._logic.diagram import Diagram
from relmc._logic.rewriting import reduced
from relmc._statistics import normal_quantile, student_quantile
from relmc._types import Bools, Floats
from relmc._work import CRITICALITY_INPUT_WORK, CRITICALITY_ROWS
from relmc.methods._static.candidate import Candidate
from relmc.methods._static.problem import Static
from relmc_c.runtime.budget import Budget
from relmc_c.static.criticality import Criticality

CANCELLED = 1e-3  # a conditional probability this small beside the whole is computed afresh
MIN_ROWS = 64  # before a variance is believed, where a draw is a row of states


@dataclass(frozen=True)
class Conditionals:
    """The probability of failure, its derivatives, and its value given that each component has failed or works."""

    probability: float
    birnbaum: Floats
    if_failed: Floats
    if_working: Floats


@dataclass(frozen=True)
class Weighed:
    """A weighted sum of the probabilities of the roots of a `core`, whose inputs are the roots of the `modules`."""

    modules: Diagram
    core: Diagram
    weights: Floats

    @staticmethod
    def of(logic: Logic, budget: Budget, max_nodes: int) -> "Weighed | None":
        """Components that are certain stay in the diagram, since they have an importance too."""
        none = np.zeros(logic.size, bool)
        reduction = reduced(logic, none, none, collapse=True)
        core = diagram_of(reduction.logic, budget, max_nodes=max_nodes)
        return None if core is None else Weighed(reduction.diagram, core, np.ones(1))

    def of_roots(self, q: Floats, p: Floats) -> Floats:
        return self.core.probabilities(*self.modules.probabilities(q, p))[0]

    def total(self, q: Floats, p: Floats) -> float:
        return float((self.of_roots(q, p) * self.weights).sum())

    def conditionals(self, q: Floats, p: Floats, budget: Budget) -> Conditionals | None:
        value = self.total(q, p)
        birnbaum = self.modules.slopes(q, p, self.core.slopes(*self.modules.probabilities(q, p), self.weights))
        given = {True: value + p * birnbaum, False: value - q * birnbaum}
        for failed, values in given.items():
            for i in np.flatnonzero(values < CANCELLED * value):
                if budget.halted:
                    return None
                budget.spend(0)
                only = np.arange(len(q)) == i
                values[i] = self.total(np.where(only, float(failed), q), np.where(only, float(not failed), p))
        return Conditionals(value, birnbaum, given[True], given[False])


def exact_conditionals(problem: Static, budget: Budget, max_nodes: int) -> Conditionals | None:
    solved = Weighed.of(problem.logic, budget, max_nodes)
    return solved.conditionals(problem.q, problem.p, budget) if solved else None


def _negated(problem: Static) -> Bools:
    logic = problem.logic
    if isinstance(logic, Circuit):
        return np.array(logic.polarity[: logic.size]) > TOWARD
    return np.full(logic.size, not logic.monotone)


def _watched(source: Source, problem: Static) -> Source:
    batch = LANES if source.granule == LANES else 1
    recipe = Recipe(Criticality, source.recipe, problem.odds, _negated(problem).view(np.uint8), batch)
    return replace(
        source,
        recipe=recipe,
        cost=batch * source.cost + CRITICALITY_ROWS * problem.logic.cost + CRITICALITY_INPUT_WORK * problem.size,
        width=source.width + 2 * problem.size,
        samples_per_draw=batch * source.samples_per_draw,
        granule=1,
        min_draws=MIN_ROWS if batch > 1 else MIN_REPLICATES,
        signed=True,
    )


def criticality_plan(candidate: Candidate, confidence: float) -> Plan:
    """Its outputs are the probability and then the criticality of each of the candidate's inputs."""
    inner = candidate.plan
    size = candidate.problem.size
    z = normal_quantile(confidence)
    negated = _negated(candidate.problem)
    negated_odds = np.where(negated, candidate.problem.odds, 0)

    def combine(parts: Sequence[Reading]) -> Reading:
        whole = inner.combine([part[: -2 * size] for part in parts]).clipped(0, 1)
        if not whole.value[0]:
            return Reading.joined(
                [whole, Reading(np.zeros(size), np.full(size, np.inf), negated.astype(float), np.ones(size))]
            )
        scaled = [part * (1 / whole.value[0]) for part in parts]
        share = np.sum([part.value[-2 * size : -size] for part in scaled], axis=0)
        variance, square, rise, fall = np.zeros((4, size))
        for part, source in zip(scaled, sources, strict=True):
            own, others = part[-2 * size : -size], part[-size:]
            # The delta method for a ratio; the covariance follows from the variance of the two parts' sum.
            covariance = (part.error[0] ** 2 - own.error**2 - others.error**2) / 2
            added = ((1 - share) * own.error) ** 2 + (share * others.error) ** 2 - 2 * share * (1 - share) * covariance
            added = np.maximum(added, 0)
            t = student_quantile(confidence, source.min_draws - 1)
            variance = variance + added
            square = square + t * t * added
            unseen, unseen_others = (np.maximum(side.above - z * side.error, 0) for side in (own, others))
            rise = np.hypot(rise, unseen * abs(1 - share))
            fall = np.hypot(fall, unseen_others * abs(share) + negated_odds * unseen)
        error, margin = (np.sqrt(np.nan_to_num(values, nan=np.inf)) for values in (variance, square))
        below = np.where(negated, margin + fall, np.minimum(margin + fall, share))
        return Reading.joined(
            [whole, Reading(share, error, below, np.minimum(margin + rise, np.maximum(1 - share, 0)))]
        )

    def bias(parts: Sequence[Reading]) -> tuple[Floats, Floats]:
        """Probability that may have been missed could be owed to any component."""
        own = [part[: -2 * size] for part in parts]
        below, above = inner.room(own)
        share = np.full(size, np.nan_to_num(above / inner.combine(own).value[0]))
        return np.append(below, share), np.append(above, share)

    def scale(reading: Reading) -> Floats:
        return np.append(reading.value[0], np.maximum(abs(reading.value[1:]), 1))

    sources = [_watched(source, candidate.problem) for source in inner.sources]
    return Plan(
        inner.method,
        sources,
        combine=combine,
        diagnostics=inner.diagnostics,
        describe=inner.describe,
        limits=(-np.inf, 1),
        scale=scale,
        bias=bias,
        doubt=inner.doubt,
    )


def to_components(inner: Static, original: Static) -> tuple["np.typing.NDArray[np.intp]", Floats]:
    """For each original component, the input it feeds (or -1), and that input's derivative by its probability."""
    owners, factors = np.arange(inner.size), np.ones(inner.size)
    while inner is not original:
        assert inner.parent is not None
        inner, reduction = inner.parent
        factors = reduction.diagram.slopes(inner.q, inner.p, factors)
        nodes = np.full(reduction.size + len(reduction.modules), -1)
        nodes[list(reduction.outputs)] = owners
        for node in range(len(nodes) - 1, reduction.size - 1, -1):
            nodes[list(reduction.modules[node - reduction.size].inputs)] = nodes[node]
        owners = nodes[: reduction.size]
    return owners, factors
