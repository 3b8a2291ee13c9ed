"""Conditioning on the number of failed components (Huseby, section 3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relmc._diagrams.extremes import disjoint_sets, smallest_path
from relmc._engine.plan import LANES, Plan, Recipe, Source
from relmc._engine.reading import Reading, total
from relmc._engine.run import Run
from relmc._errors import LimitError
from relmc._types import Floats, Ints
from relmc._work import STRUCTURE_WORK
from relmc.methods._base import Method
from relmc.methods._static.problem import Static
from relmc_c.static.conditional import Conditional, GivenCount

MAX_COUNT_CELLS = 50_000_000  # counts times components, which is 400 MB
MAX_STRATA = 24  # each needs its fewest draws, however little it adds
ROW_DRAW_WORK = 2e4  # draws that cost more are not rounded up to whole rows, which would make blocks too long
NEGLIGIBLE_TAIL = 1e-13  # of a lower bound on the answer: larger counts are bounded, not sampled


@dataclass(frozen=True)
class Sum(Method):
    """Strata by the number of failed components.

    Notes
    -----
    The law of the number S of failures is computed exactly, and the answer is the sum over s of
    ``P(S = s) P(failed | S = s)`` (Huseby, section 3). Strata whose answer is known are not sampled. The others get
    samples by their share of the variance, and not by their mass as in eq. 3.3, which starves those that matter. It is
    good when many of the states with few failures fail the system.

    It serves independent components at one moment: `failure_probability` and `exceedance_probability`, and also
    `unreliability` without repair and `unavailability` without dependence. The system need not be coherent.

    Examples
    --------
    >>> import relmc
    >>> bridge = relmc.Network([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [0, 3])
    >>> model = relmc.Model(bridge, 0.001)
    >>> method = relmc.methods.Sum()
    >>> estimate = relmc.failure_probability(model, method=method, rng=1)
    >>> print(f"{estimate.value:.1e}")
    2.0e-06
    """

    name = "sum"


@dataclass(frozen=True)
class Counts:
    """The law of the number of failures among some components, as far as it matters; `beyond` bounds the rest."""

    components: Ints
    table: Floats
    masses: Floats
    beyond: float

    @staticmethod
    def of(problem: Static, components: Ints, negligible: float, run: Run) -> "Counts":
        """Eq. 2.21 in logarithms, one count at a time."""
        log_odds = (problem.log_q - problem.log_p)[components]
        log_none = problem.log_p[components].sum()
        rows = [np.zeros(len(components) + 1)]
        beyond = 0.0
        while len(rows) <= len(components):
            if len(rows) * len(components) > MAX_COUNT_CELLS:
                raise LimitError(f"the table of failure counts would pass {MAX_COUNT_CELLS:,} cells; try method='auto'")
            run.check()
            rows.append(np.append(np.logaddexp.accumulate((log_odds + rows[-1][1:])[::-1])[::-1], -np.inf))
            # The law is log-concave, so past its mode a geometric series bounds the tail.
            ratio = math.exp(min(rows[-1][0] - rows[-2][0], 0))
            beyond = math.exp(log_none + rows[-1][0]) * ratio / (1 - ratio) if ratio < 1 else math.inf
            if beyond <= negligible:
                break
        table = np.array(rows)
        return Counts(components, table, np.exp(log_none + table[:, 0]), beyond if len(rows) <= len(components) else 0)

    def picker(self, first: int, stop: int) -> Recipe:
        return Recipe(GivenCount, self.components, self.table[:stop], first, self.masses[first:stop])

    def strata(self, first: int, stop: int) -> list[tuple[float, Recipe]]:
        """The counts from first up to stop, the low ones each alone and the others pooled; each with its mass."""
        counts = first + np.flatnonzero(self.masses[first:stop])
        if not len(counts):
            return []
        alone = MAX_STRATA // 2
        pools = [*counts[:alone, None], *np.array_split(counts[alone:], MAX_STRATA - alone)]
        return [(float(self.masses[pool].sum()), self.picker(pool[0], pool[-1] + 1)) for pool in pools if len(pool)]


def conditional_source(problem: Static, conditioned: Ints, *pickers: Recipe) -> Source:
    free_q = problem.q.copy()
    free_q[conditioned] = 0
    cost = problem.state_cost + sum(recipe().cost for recipe in pickers)
    granule = LANES if cost < ROW_DRAW_WORK else 1
    return Source(Recipe(Conditional, problem.structure, free_q, *pickers), cost, granule=granule)


def stratified(method: str, sure: float, beyond: float, masses: Sequence[float], sources: Sequence[Source]) -> Plan:
    """Eq. 1.5, plus what fails for certain, with room for what was too unlikely to sample."""

    def combine(parts: Sequence[Reading]) -> Reading:
        weighed = [part.clipped(0, 1) * mass for part, mass in zip(parts, masses, strict=True)]
        return total([Reading.known(sure), *weighed]).widened(above=beyond if sources else 0)

    return Plan(method, sources, combine, {"lower": sure, "upper": min(1, sure + sum(masses) + beyond)})


def failure_counts(problem: Static, run: Run) -> tuple[Counts, int, int]:
    """The law of the count, the first count that can fail the system, and the first that must."""
    cuts = disjoint_sets(problem.logic, -problem.log_q, run.budget(STRUCTURE_WORK), cuts=True)
    at_least = max((float(problem.q[cut].prod()) for cut in cuts), default=0.0)
    counts = Counts.of(problem, np.arange(problem.size, dtype=np.intc), NEGLIGIBLE_TAIL * at_least, run)
    first = problem.smallest_cut(run)
    most = problem.size - smallest_path(problem.logic, run.budget(STRUCTURE_WORK))
    return counts, first, most + 1


def plan_sum(method: Sum, problem: Static, run: Run) -> Plan:
    problem = problem.folded
    if settled := problem.settled(method.name):
        return settled
    if problem.logic.monotone:
        counts, first, certain = failure_counts(problem, run)
    else:
        counts = Counts.of(problem, np.arange(problem.size, dtype=np.intc), 0, run)
        first, certain = 0, problem.size + 1
    strata = counts.strata(first, certain)
    sources = [conditional_source(problem, counts.components, recipe) for _, recipe in strata]
    plan = stratified(method.name, float(counts.masses[certain:].sum()), counts.beyond, [m for m, _ in strata], sources)
    plan.diagnostics |= {"smallest_cut": first, "smallest_path": problem.size + 1 - certain, "strata": len(strata)}
    return plan
