"""The likeliest cut sets by the union estimator, and the remainder by splitting.

The two cover each other's weakness. Splitting can lose a failure mode that is negligible where failure is common and
dominant where it is rare, but such a mode consists of likely cut sets, which the search finds. What the search leaves
out is a mass of unlikely ones, which is what splitting sees best.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from relmc._diagrams.cuts import all_cuts, deepening, uses_flows
from relmc._diagrams.family import CutFamily, SetList
from relmc._engine.plan import LANES, Plan, Recipe, Source
from relmc._engine.reading import Reading, normal_quantile
from relmc._engine.run import Run
from relmc._logic.circuit import NOT, Builder, Circuit, Gate
from relmc._logic.reduction import Reduction
from relmc.methods._base import Method
from relmc.methods._static.direct import direct_source
from relmc.methods._static.problem import Static
from relmc.methods._static.splitting import Levels, Splitting, place_levels, splitting_source
from relmc.methods._static.union import union_source
from relmc_c.budget import Budget
from relmc_c.picker import FamilySet

FIRST_WORK = 1e8
LAST_WORK = 2e10
PILOT_WORK = 3e6
ESCALATION = 4


@dataclass(frozen=True)
class DominantCuts(Method):
    """Finds the likeliest cut sets without listing all, and estimates both their union and what they leave out."""

    name = "dominant-cuts"


@dataclass(frozen=True)
class Candidate:
    """A plan, the problem that its kernels see, and the work it is expected to take."""

    plan: Plan
    problem: Static
    forecast: float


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
        self.mass = self.last_gain = 0.0  # the sum of the sets' probabilities, and what the last step added to it
        self.unfound = 1.0  # no cut set outside the family is likelier
        self._sampled = False
        self._next: int | None = None

    @cached_property
    def levels(self) -> Levels | None:
        return place_levels(self.problem, self.run)

    def _keep(self, family: CutFamily) -> bool:
        mass = family.total(self.problem.q)
        if grew := mass > self.mass * (1 + 1e-12):
            self.last_gain = mass - self.mass
        if grew or family.complete:
            self.family, self.mass, self._sampled = family, mass, False
        if family.complete:
            self.unfound = 0
        return grew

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
            if family.root and self._sampled:
                self.mass = 0  # the search has caught up with the samples, and replaces them
            if self._keep(family) and max(self.last_gain, self.unfound) < negligible * self.mass:
                break
        if self.family is None and logic.monotone and self.levels:
            self._shrink_samples(self.levels, self.run.budget(work))

    def _shrink_samples(self, levels: Levels, budget: Budget) -> None:
        states = np.unpackbits(levels.failed_states.view(np.uint8), axis=1).T
        structure, cuts = self.problem.logic.stepper(), []
        for state in states[self.run.generator().permutation(LANES)]:
            failed = np.flatnonzero(state).astype(np.intc)
            if (cut := structure.shrink(failed[np.argsort(self.problem.q[failed])], True, budget)) is None:
                break
            cuts.append(cut.tolist())
        order = np.arange(self.problem.size, dtype=np.intc)
        if cuts and (family := CutFamily.minimal_of(SetList.of(cuts), order, False, self.run.budget())):
            self._keep(family)
            self._sampled = True

    def _union(self, family: CutFamily) -> Source:
        chooser = Recipe(FamilySet, Recipe(family.kernel), self.problem.q)
        return union_source(self.problem, chooser, family, self.mass)

    def _splitting_work(self, source: Source, share: float) -> float:
        """Splitting's variance is about proportional to its levels; `share` is the part of the answer it must find."""
        assert self.levels is not None
        settings = self.run.settings
        per_draw = share * (3 * share + 1) * len(self.levels.heats) / source.samples_per_draw
        accuracy = max(settings.rel_error, settings.abs_error / self.levels.probability)
        allowed = accuracy * max(self.levels.probability, min(self.mass, 1))
        to_see = self.levels.samples_to_see(allowed) / source.samples_per_draw if self.unfound > allowed else 0
        draws = per_draw * (normal_quantile(settings.confidence) / accuracy) ** 2
        return source.cost * max(source.min_draws, draws, to_see)

    def candidate(self) -> Candidate:
        family, problem, name = self.family, self.problem, DominantCuts.name
        if family is None:
            alone = self.splitting()
            return replace(alone, plan=replace(alone.plan, method=name))
        notes = {"cut_sets": family.count, "complete": family.complete, "lambda": self.mass}
        if not self.mass:
            return Candidate(Plan.known(name, 0.0, **notes), problem, 0)
        union = self._union(family)
        pilot = self.run.standing(Plan(name, [union]), [self.run.pilot(union, PILOT_WORK, block_work=FIRST_WORK)])
        if family.complete:
            return Candidate(Plan(name, [union], diagnostics=notes), problem, pilot.forecast())
        if self.levels is None:
            # No failure could be provoked, so all that is known of the remainder is that plain sampling misses it.
            plan = Plan(name, [union, direct_source(problem)], lambda p: p[0].widened(above=p[1].high), notes)
            return Candidate(plan, problem, math.inf)
        covered, last_gain = float(pilot.reading.value[0]), self.last_gain / self.mass
        rest = self.levels.probability * (1 - family.kernel().share_failed(self.levels.failed_states))
        remainder = splitting_source(problem, self.levels, family, covered + rest, self.unfound)

        def combine(parts: Sequence[Reading]) -> Reading:
            # If splitting lost listed modes, it lost their unlisted neighbours too: allow one more step's worth.
            return (parts[0] + parts[1][0]).widened(above=last_gain * _shortfall(parts[0], parts[1][1]))

        plan = Plan(name, [union, remainder], combine, notes, lambda t: {"remainder": float(t[1].mean[0])})
        # The pilot's few states can miss a remainder, which is seldom far smaller than the search's last step.
        share = max(rest / (covered + rest) if rest else 0, last_gain / (2 if self._sampled else 20))
        return Candidate(plan, problem, pilot.forecast() * (1 - share) ** 2 + self._splitting_work(remainder, share))

    def splitting(self, population: int | None = None, *, observable: bool = False) -> Candidate:
        """Splitting alone. The cut sets found only check it: what it misses of them goes into its interval."""
        problem, levels, family = self.problem, self.levels, self.family
        if levels is None:
            notes = {"levels": 0, "note": "no failure was seen at any level, so there was nothing to split"}
            return Candidate(Plan(Splitting.name, [direct_source(problem)], diagnostics=notes), problem, math.inf)
        known = Reading.known(0)
        if family and self.mass:
            known = self.run.pilot(self._union(family), PILOT_WORK, block_work=FIRST_WORK).reading(0.95)
        cheap = family is not None and len(family.rows) * 6 * len(levels.heats) < levels.work
        guard = family if cheap and not observable else None
        source = splitting_source(problem, levels, guard, float(known.value[0]), self.unfound, population)
        source = replace(source, min_draws=32)

        def combine(parts: Sequence[Reading]) -> Reading:
            return parts[0][2].widened(above=_shortfall(known, parts[0][1 if guard else 2]))

        plan = Plan(
            Splitting.name, [source], combine, {"levels": len(levels.heats), "population": source.samples_per_draw}
        )
        return Candidate(plan, problem, self._splitting_work(source, 1))


def _shortfall(known: Reading, found: Reading) -> float:
    """How much of a known probability an estimate fails to find, if that is clearly more than chance."""
    gap = float(known.value[0] - found.value[0])
    return gap if gap > 2 * math.hypot(known.below[0], found.above[0]) + 1e-9 * known.value[0] else 0.0


def escalation(search: CutSearch) -> Iterator[tuple[float, Candidate]]:
    """Candidates from ever longer searches, each with the work that the next would be given."""
    work, negligible = FIRST_WORK, max(search.run.settings.rel_error, 1e-4) / 2
    while True:
        search.deepen(work, negligible)
        work, negligible = work * ESCALATION, negligible / 10
        yield work, search.candidate()
        if work > LAST_WORK or (search.family and search.family.complete):
            return


def dominant_candidate(problem: Static, run: Run) -> Candidate:
    for work, candidate in escalation(CutSearch(problem, run)):
        if candidate.forecast < 2 * work:
            break
    return candidate


def splitting_candidate(method: Splitting, problem: Static, run: Run, *, observable: bool = False) -> Candidate:
    search = CutSearch(problem, run)
    search.deepen(FIRST_WORK / 2, 0.1)
    return search.splitting(method.population, observable=observable)


def plan_dominant(method: DominantCuts, problem: Static, run: Run) -> Plan:
    problem = problem.simplified
    return problem.settled(method.name) or dominant_candidate(problem, run).plan


def plan_splitting(method: Splitting, problem: Static, run: Run) -> Plan:
    problem = problem.simplified
    return problem.settled(method.name) or splitting_candidate(method, problem, run).plan
