"""Sampling between a lower and an upper bound on the structure (Kumamoto 4, Huseby 2 and 6)."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from relmc._diagrams.compile import diagram_of
from relmc._engine.plan import Plan, Recipe
from relmc._engine.run import Run
from relmc._errors import LimitError, OptionError, suggestion
from relmc._logic.circuit import AND, FALSE, OR, TRUE, Builder
from relmc._logic.diagram import Diagram
from relmc._systems.base import items_of, names_of
from relmc._types import Ints
from relmc.methods._base import Method, check_choice
from relmc.methods._static.problem import Static
from relmc.methods._static.strata import NEGLIGIBLE_TAIL, Counts, conditional_source, failure_counts, stratified
from relmc.methods._static.trees import Tree, between, disjoint_tree, factored_tree
from relmc_c.static.conditional import InsideDiagram

SAME_TREES = 1e-14  # a relative gap this small is the rounding between two trees of the same function
COUNTS_PAST_MEAN = 50  # about how far the table of failure counts goes beyond their mean
CHEAP_COUNT_CELLS = 1e7  # of that table, up to which k-out-of-n bounds are tried unasked


@dataclass(frozen=True, kw_only=True)
class Bounds(Method):
    """Samples only the states that two simpler systems disagree on.

    Parameters
    ----------
    construction : {"tightest", "disjoint", "k-out-of-n", "factoring"}, default "tightest"
        Where the bounds come from: disjoint cut sets and path sets (Huseby, section 2.1), the number of failed
        components (2.2), or fixing components until the rest is series-parallel (2.3). By default, whichever leaves the
        smallest gap.
    cut_sets, path_sets : sequence of sequences of names, optional
        Your own sets, in place of a construction. They may overlap, and are checked against the system.

    Notes
    -----
    One simpler system fails only where this one does, with probability L, and another wherever this one does, with
    probability U. The estimate is ``L + (U - L) s``, where s is the share of failures among N states drawn between the
    two, and its variance is ``(U - Q) (Q - L) / N`` (Kumamoto, section 4; Huseby, section 2). Failure probabilities are
    carried throughout, since differences of reliabilities cancel. It is good when a series-parallel system is close to
    yours.

    It serves independent components at one moment: `failure_probability` and `exceedance_probability`, and also
    `unreliability` without repair and `unavailability` without dependence. The system must be coherent.

    Examples
    --------
    >>> import relmc
    >>> bridge = relmc.Network([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [0, 3])
    >>> model = relmc.Model(bridge, 0.001)
    >>> method = relmc.methods.Bounds(construction="factoring")
    >>> estimate = relmc.failure_probability(model, method=method, rng=1)
    >>> print(f"{estimate.value:.1e}")
    2.0e-06
    """

    name = "bounds"
    construction: Literal["tightest", "disjoint", "k-out-of-n", "factoring"] = "tightest"
    cut_sets: Sequence[Sequence[Hashable]] = ()
    path_sets: Sequence[Sequence[Hashable]] = ()

    def __post_init__(self) -> None:
        check_choice(self, "construction", ["tightest", "disjoint", "k-out-of-n", "factoring"])
        for option in ("cut_sets", "path_sets"):
            sets = tuple(names_of(members, option) for members in items_of(getattr(self, option), option))
            object.__setattr__(self, option, sets)
        if (self.cut_sets or self.path_sets) and self.construction != "tightest":
            raise OptionError("give bounds either a construction or your own sets, not both")


@dataclass(frozen=True)
class BoundsSum(Method):
    """Bounds by factoring, and strata by the number of failures among the components factored.

    Notes
    -----
    This joins `Bounds` and `Sum`, as Huseby outlines in section 6. One set D of components is fixed as working for one
    bound and as failed for the other. Neither bound then depends on D, and only the states between them with some but
    not all of D failed need be sampled. It is good where `Bounds` is.

    It serves independent components at one moment: `failure_probability` and `exceedance_probability`, and also
    `unreliability` without repair and `unavailability` without dependence. The system must be coherent.

    Examples
    --------
    >>> import relmc
    >>> bridge = relmc.Network([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [0, 3])
    >>> model = relmc.Model(bridge, 0.001)
    >>> method = relmc.methods.BoundsSum()
    >>> estimate = relmc.failure_probability(model, method=method, rng=1)
    >>> print(f"{estimate.value:.1e}")
    2.0e-06
    """

    name = "bounds-sum"


@dataclass(frozen=True)
class Region:
    """The system fails for certain with probability `lower`, and may with `gap` more; `sampler` draws those states."""

    construction: str
    lower: float
    gap: float
    sampler: Callable[[], tuple[Ints, Recipe]]
    beyond: float = 0.0


def _between_trees(construction: str, lower: Tree, upper: Tree) -> Region:
    gap = upper.probability - lower.probability
    if not gap > SAME_TREES * upper.probability:
        gap = 0.0
    return Region(construction, lower.probability, gap, lambda: between(lower, upper))


def _by_counts(problem: Static, run: Run) -> Region:
    counts, first, certain = failure_counts(problem, run)
    sure, gap = float(counts.masses[certain:].sum()), float(counts.masses[first:certain].sum())
    return Region("k-out-of-n", sure, gap, lambda: (counts.components, counts.picker(first, certain)), counts.beyond)


def _by_given_sets(method: Bounds, problem: Static, folded: Static, run: Run) -> Region:
    index = {name: place for place, name in enumerate(problem.names)}
    kept = {name: place for place, name in enumerate(folded.names)}
    builder = Builder(folded.size)
    sides = []
    for sets, cuts in ((method.cut_sets, True), (method.path_sets, False)):
        states = np.full((len(sets), problem.size), not cuts)
        gates = []
        for state, members in zip(states, sets, strict=True):
            for name in map(str, members):
                if name not in index:
                    raise OptionError(f"{name!r} is not a component{suggestion(name, index)}")
            state[[index[str(name)] for name in members]] = cuts
            # A component folded away is certain, or irrelevant and then may be left out of the set.
            nodes = [kept.get(str(n), _fixed(problem, index[str(n)], cuts)) for n in members]
            gates.append(builder.gate(AND if cuts else OR, nodes))
        wrong = np.flatnonzero(problem.logic.fails(states) != cuts)
        if len(wrong):
            raise OptionError(f"{list(sets[wrong[0]])} is not a {'cut' if cuts else 'path'} set of the system")
        sides.append(builder.gate(OR if cuts else AND, gates))

    def diagram(top: int) -> Diagram:
        found = diagram_of(builder.circuit(top), run.budget(), ordered=True)
        run.check()
        if found is None:
            raise LimitError("the given sets are too many to compute their bounds exactly; give fewer")
        return found

    lower = diagram(sides[0])
    region = diagram(builder.gate(AND, [sides[1], builder.negation(sides[0])]))
    values = region.values(folded.q, folded.p)
    sampler = np.empty(0, np.intc), Recipe(InsideDiagram, region.decisions, values, region.root)
    sure = float(lower.probabilities(folded.q, folded.p)[0][0])
    return Region("given sets", sure, float(values[region.root, 0]), lambda: sampler)


def _fixed(problem: Static, component: int, in_cut: bool) -> int:
    if problem.q[component] == 0:
        return FALSE
    return TRUE if problem.p[component] == 0 or in_cut else FALSE


def _constructed(construction: str, problem: Static, run: Run) -> Region:
    if construction == "k-out-of-n":
        return _by_counts(problem, run)
    disjoint = [disjoint_tree(problem, run, lower=lower) for lower in (True, False)]
    if construction == "disjoint":
        return _between_trees(construction, *disjoint)
    factored = [factored_tree(problem, tree, run, lower=tree is disjoint[0])[0] for tree in disjoint]
    if construction == "factoring":
        return _between_trees(construction, *factored)
    regions = [
        _between_trees("factoring", *factored),
        _between_trees("disjoint", *disjoint),
        _between_trees("disjoint cuts and factoring", disjoint[0], factored[1]),
        _between_trees("factoring and disjoint paths", factored[0], disjoint[1]),
    ]
    if problem.size * (problem.q.sum() + COUNTS_PAST_MEAN) < CHEAP_COUNT_CELLS:
        regions.append(_by_counts(problem, run))
    return min(regions, key=lambda region: region.gap)


def plan_bounds(method: Bounds, problem: Static, run: Run) -> Plan:
    folded = problem.folded
    if settled := folded.settled(method.name):
        return settled
    given = method.cut_sets or method.path_sets
    region = _by_given_sets(method, problem, folded, run) if given else _constructed(method.construction, folded, run)
    sources = [conditional_source(folded, *region.sampler())] if region.gap else []
    plan = stratified(method.name, region.lower, region.beyond, [region.gap for _ in sources], sources)
    plan.diagnostics["construction"] = region.construction
    return plan


def plan_bounds_sum(method: BoundsSum, problem: Static, run: Run) -> Plan:
    problem = problem.folded
    if settled := problem.settled(method.name):
        return settled
    (lower, working), (upper, failed) = (
        factored_tree(problem, disjoint_tree(problem, run, lower=side), run, lower=side) for side in (True, False)
    )
    # With one set D for both bounds, neither depends on D, and the count of failures in D is independent of them.
    factored = working | failed
    region = _between_trees("factoring", lower.given(factored, False), upper.given(factored, True))
    if not region.gap:
        return stratified(method.name, region.lower, 0, [], [])
    counts = Counts.of(problem, np.array(sorted(factored), np.intc), NEGLIGIBLE_TAIL * region.lower, run)
    others, picker = region.sampler()
    strata = counts.strata(1, len(factored))
    sources = [conditional_source(problem, np.append(others, counts.components), picker, pick) for _, pick in strata]
    sure = region.lower + region.gap * float(counts.masses[len(factored) :].sum())
    plan = stratified(method.name, sure, region.gap * counts.beyond, [region.gap * m for m, _ in strata], sources)
    plan.diagnostics |= {"factored": [problem.names[c] for c in sorted(factored)] if problem.names else len(factored)}
    return plan
