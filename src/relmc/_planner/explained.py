"""The share of a system's or a study's failures in which one of the listed cut sets has failed."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from relmc._diagrams.compile import diagram_of
from relmc._diagrams.family import CutFamily, SetList
from relmc._diagrams.modular import ReducedDiagram
from relmc._engine.plan import Plan, Recipe
from relmc._engine.reading import Reading
from relmc._engine.run import OutOfTime, Run
from relmc._logic.circuit import AND, Builder, Circuit
from relmc._logic.rewriting import reduced
from relmc._results.quantity import Quantity
from relmc._statistics import margin, normal_quantile
from relmc._types import Floats
from relmc._work import EXACT_NODES, SET_NODE_WORK
from relmc.methods._static.exact import try_exact
from relmc.methods._static.finding import Finder
from relmc.methods._static.problem import Static
from relmc_c.runtime.budget import Budget
from relmc_c.static.explained import count_explained

FAMILY_WORK = 1e9  # on making the listed sets into families
DIAGRAM_WORK = 5e7  # on a diagram of the system, where the search for cut sets left none
EXACT_SHARE_WORK = 1e8  # on the exact probability of the listed sets, over all event trees
GATE_PASSES = 5  # that a family's gates go through on the way to that
DRAWS = 32_768  # of failed states from diagrams: the interval is then within 0.006 of the value
DRAW_WORK = 3e8  # on those; fewer are drawn from a large system
MIN_DRAWS = 512
PATH_WORK = 5  # of one, for each input ...
MARK_WORK = 0.02  # ... and for each node of the family
OVERLAP = 3  # times the probability of failing, that the sets' probabilities may add up to for the union estimator
SAMPLING_WORK = 1.5e8  # on each estimate, where there is no diagram
MAX_SPLITTING_WORK = 1e9  # of the fewest populations that give an interval
MAX_SPLIT_STATE_WORK = 2000  # of one state: a larger system would take too long over the levels
UNKNOWN = Quantity(math.nan, (0.0, 1.0))


class _Masses(NamedTuple):
    """Of failing with a listed set and without any: each its low end, its value and its high end."""

    listed: Floats
    rest: Floats

    @staticmethod
    def known(listed: float, rest: float) -> "_Masses":
        return _Masses(np.full(3, listed), np.full(3, rest))

    @staticmethod
    def unknown() -> "_Masses":
        return _Masses(np.array([0, math.nan, 1]), np.array([0, math.nan, 1]))

    def times(self, factor: float) -> "_Masses":
        return _Masses(factor * self.listed, factor * self.rest)


class _Solved(NamedTuple):
    """A system with its listed sets, whose frequency of failing is known from its diagram."""

    problem: Static
    family: CutFamily
    diagram: ReducedDiagram
    initiating: float
    frequencies: Floats  # of each root


def explained(finders: Sequence[Finder], lists: Sequence[SetList], complete_down_to: float, run: Run) -> Quantity:
    """For a list that is not complete. Its sets are in the order of each finder's listing."""
    if not any(map(len, lists)):
        return Quantity(0.0, (0.0, 0.0))
    try:
        parts = _parts(finders, lists, complete_down_to, run)
    except OutOfTime:
        return UNKNOWN
    listed, rest = np.sum(parts, axis=0)
    low, value, high = (listed / (listed + rest[::-1])).tolist()
    return Quantity(value, (0.0 if math.isnan(low) else low, 1.0 if math.isnan(high) else high))


def _parts(finders: Sequence[Finder], lists: Sequence[SetList], unfound: float, run: Run) -> list[_Masses]:
    budget = run.budget(FAMILY_WORK)
    parts, solved, unsolved = [], [], []
    for finder, sets in zip(finders, lists, strict=True):
        problem = finder.problem
        if finder.whole and not finder.whole.count:
            continue
        family = CutFamily.of_listing(sets, problem.size, budget)
        diagram = finder.diagram or _diagram_of(problem, run)
        if family is None:
            parts.append(_Masses.unknown().times(finder.frequency))
        elif diagram is None:
            unsolved.append((finder, family))
        else:
            frequencies = finder.frequency * diagram.probabilities(problem.q, problem.p)
            frequency = float(frequencies.sum())
            if not len(sets) or (finder.whole and finder.whole.count == len(sets)):
                parts.append(_Masses.known(frequency, 0) if len(sets) else _Masses.known(0, frequency))
            elif frequency:
                solved.append(_Solved(problem, family, diagram, finder.frequency, frequencies))
    if solved:
        parts.append(_exactly(solved, run) or _drawn(solved, run))
    for finder, family in unsolved:
        masses = _Masses.unknown()
        with suppress(OutOfTime):
            masses = _sampled(finder, family, min(unfound / finder.frequency, 1), 1 / len(unsolved), run)
        parts.append(masses.times(finder.frequency))
    return parts or [_Masses.unknown()]


def _diagram_of(problem: Static, run: Run) -> ReducedDiagram | None:
    none = np.zeros(problem.size, bool)
    reduction = reduced(problem.logic, none, none, collapse=True)
    diagram = diagram_of(reduction.logic, run.budget(DIAGRAM_WORK), max_nodes=EXACT_NODES)
    return ReducedDiagram(diagram, reduction) if diagram else None


def _exactly(solved: Sequence[_Solved], run: Run) -> _Masses | None:
    budget = run.budget(EXACT_SHARE_WORK)
    if budget.spend(GATE_PASSES * SET_NODE_WORK * sum(len(each.family.rows) for each in solved)):
        return None
    listed = rest = 0.0
    for problem, family, _, initiating, frequencies in solved:
        circuit = family.circuit()
        if not problem.logic.monotone:
            if not isinstance(problem.logic, Circuit):
                return None
            builder = Builder(problem.size)
            tops = [builder.include(each, range(problem.size)) for each in (problem.logic, circuit)]
            circuit = builder.circuit(builder.gate(AND, tops))
        whole = float(frequencies.sum())
        if len(frequencies) > 1:
            # Where a file lets sequences happen together, the total counts each, and so must this.
            either = _probability(problem, budget)
            if either is None or not math.isclose(initiating * either, whole):
                return None
        both = _probability(Static(circuit, problem.q, problem.p), budget)
        if both is None:
            return None
        listed += initiating * both
        rest += max(whole - initiating * both, 0)
    return _Masses.known(listed, rest)


def _probability(problem: Static, budget: Budget) -> float | None:
    plan = problem.simplified.settled("") or try_exact(problem.simplified, budget, EXACT_NODES)
    return None if plan is None else float(plan.read([]).value[0])


def _drawn(solved: Sequence[_Solved], run: Run) -> _Masses:
    """Each draw picks an event tree by its frequency of failing, so that the count is binomial."""
    frequencies = np.array([each.frequencies.sum() for each in solved])
    total = float(frequencies.sum())
    costs = [PATH_WORK * each.problem.size + MARK_WORK * len(each.family.rows) for each in solved]
    draws = int(np.clip(DRAW_WORK / (frequencies / total @ costs), MIN_DRAWS, DRAWS))
    count = 0
    generator = run.generator()
    for each, own in zip(solved, generator.multinomial(draws, frequencies / total), strict=True):
        if own:
            count += _count(each, generator.multinomial(own, each.frequencies / each.frequencies.sum()).tolist(), run)
    share = count / draws
    error = math.sqrt(share * (1 - share) / draws)
    jumps = np.array([share, 1 - share]) / draws
    below, above = margin(np.full(2, error), jumps, normal_quantile(run.settings.confidence))
    shares = np.clip([share - below, share, share + above], 0, 1)
    return _Masses(total * shares, total * (1 - shares[::-1]))


def _count(solved: _Solved, draws: Sequence[int], run: Run) -> int:
    """Of so many states in which each root has failed, those in which a listed set has."""
    diagram, family = solved.diagram.over_originals(), solved.family.kernel()
    values = diagram.values(solved.problem.q, solved.problem.p)
    count = 0
    for root, own in zip(diagram.roots.tolist(), draws, strict=True):
        if own:
            stream, budget = run.stream(), run.budget()
            drawn, found = count_explained(diagram.decisions, values, root, family, own, run.key, stream, budget)
            if drawn < own:
                raise OutOfTime
            count += found
    return count


def _sampled(finder: Finder, family: CutFamily, unfound: float, effort: float, run: Run) -> _Masses:
    """The listed sets by the union estimator, and the rest from the whole or by splitting."""
    from relmc.methods._static.union import union_source
    from relmc_c.static.picker import FamilySet

    problem = finder.problem
    work = effort * SAMPLING_WORK
    listed = np.zeros(3)
    if mass := family.total(problem.q):
        union = union_source(problem, Recipe(FamilySet, Recipe(family.kernel), problem.q), family, mass)
        listed = _ends(_reading(Plan("", [union]), work, run))
    if plan := _plan_for_whole(problem.simplified, run):
        whole = _ends(_reading(plan, work, run))
        return _Masses(listed, np.maximum(whole - listed[::-1], 0))
    if split := _by_splitting(problem, family, unfound, work, run):
        # Where sets often fail together, the union estimator is the rougher.
        return _Masses(_ends(split[1]) if mass > OVERLAP * split.value[2] else listed, _ends(split[0]))
    return _Masses(listed, np.array([0, math.nan, 1]))


def _plan_for_whole(problem: Static, run: Run) -> Plan | None:
    """Where the probability of failing is quick to estimate without a search."""
    from relmc._planner import auto_long
    from relmc.methods import Auto
    from relmc.methods._static.sharing import Sharing
    from relmc.methods._static.tilting import as_sum, tilted_source

    if plan := problem.settled("") or auto_long.plan(Auto(), problem, run):
        return plan
    if problem.size > 1 and (summed := as_sum(problem)):
        return Plan("", [tilted_source(summed)])
    if isinstance(problem.logic, Circuit):
        sharing = Sharing(problem, run)
        if sharing.fits(SAMPLING_WORK) and sharing.is_promising():
            candidate = sharing.candidate(SAMPLING_WORK)
            return candidate.plan if candidate.forecast < MAX_SPLITTING_WORK else None
    return None


def _by_splitting(problem: Static, family: CutFamily, unfound: float, work: float, run: Run) -> Reading | None:
    """Of failing without a listed set, with one, and at all."""
    from relmc.methods._static.blind_spot import BlindSpot
    from relmc.methods._static.splitting import place_levels, splitting_source

    levels = place_levels(problem, run) if problem.state_cost <= MAX_SPLIT_STATE_WORK else None
    if levels is None:
        return None
    allowed = run.settings.rel_error * levels.probability
    blind_spot = BlindSpot(problem, levels.heats, levels.probabilities, unfound, allowed)
    source = splitting_source(problem, levels, family, levels.probability, blind_spot)
    if source.cost * source.min_draws > MAX_SPLITTING_WORK:
        return None
    return _reading(Plan("", [source]), work, run)


def _reading(plan: Plan, work: float, run: Run) -> Reading:
    tallies = [run.pilot(source, work / len(plan.sources), min_draws=source.min_draws) for source in plan.sources]
    return run.standing(plan, tallies).reading


def _ends(reading: Reading) -> Floats:
    return np.concatenate([reading.low, reading.value, reading.high])
