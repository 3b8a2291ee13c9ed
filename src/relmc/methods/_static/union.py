"""The estimators that force cut sets to fail: Ross's union estimator and Kumamoto's coverage."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from relmc._diagrams.cuts import all_cuts
from relmc._diagrams.family import CutFamily, SetList
from relmc._engine.plan import LANES, MAX_LOG_CEILING, MIN_REPLICATES, Plan, Recipe, Source
from relmc._engine.run import Run
from relmc._errors import LimitError, OptionError, suggestion
from relmc._logic.base import Logic
from relmc._logic.weighted import WeightedSum
from relmc._types import Floats, real
from relmc._work import COUNTED_NODES_PER_NS, MAX_COUNTED_NODES, UNION_WORK
from relmc.methods._base import Method, check_count
from relmc.methods._static.problem import Static
from relmc_c.static import picker
from relmc_c.static.union import Union as UnionKernel

MAX_CUT_SETS = 5_000_000  # that are listed unless the user allows more, which bounds the memory
MAX_TABLED_PAIRS = 250_000  # in an alias table; it is quadratic in the cut sets, so more are drawn row by row


@dataclass(frozen=True, kw_only=True)
class Union(Method):
    """Ross's estimator, lambda / W, with the options of his section 3.1 in any mix.

    Parameters
    ----------
    antithetic : bool, default False
        Whether states come in pairs, from uniforms U and 1 - U. Section 3.1.1 flips the states themselves, which is
        biased unless every probability is 1/2.
    stratified : bool, default False
        Whether the cut sets are drawn from equal slices of their total probability. Unlike the proportional strata of
        section 3.1.2, these pool the unlikely sets and leave none out.
    tilt : float or mapping of str to float, optional
        The failure probabilities to sample with (section 3.1.3): one for all components, or a mapping by name. Each
        lies strictly between 0 and 1.
    max_cut_sets : int, default 5000000
        The number of minimal cut sets beyond which it gives up with `LimitError`.

    Notes
    -----
    Let lambda be the sum of the minimal cut sets' probabilities. A sample draws one set in proportion to its
    probability, fails its members, draws the other components, and scores ``lambda / W``, where W counts the sets that
    have failed. It is good when lambda is near the answer, as it is when failure is rare. In a `MultiValued` system the
    experiments stand in for the cut sets, and W is the return (section 3.2).

    It serves independent components at one moment: `failure_probability` and `exceedance_probability`, and also
    `unreliability` without repair and `unavailability` without dependence. The system must be coherent, and all its
    minimal cut sets are listed.

    Examples
    --------
    >>> import relmc
    >>> bridge = relmc.Network([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [0, 3])
    >>> model = relmc.Model(bridge, 0.001)
    >>> method = relmc.methods.Union(stratified=True, antithetic=True)
    >>> estimate = relmc.failure_probability(model, method=method, rng=1)
    >>> print(f"{estimate.value:.1e}")
    2.0e-06
    """

    name = "union"
    antithetic: bool = False
    stratified: bool = False
    tilt: float | Mapping[str, float] | None = field(default=None, hash=False)
    max_cut_sets: int = MAX_CUT_SETS

    def __post_init__(self) -> None:
        check_count(self, "max_cut_sets")
        if self.tilt is None:
            return
        given = self.tilt.values() if isinstance(self.tilt, Mapping) else [self.tilt]
        for value in given:
            real(value, "a tilted probability", high=1, strict=True, error=OptionError)


@dataclass(frozen=True, kw_only=True)
class Coverage(Method):
    """Kumamoto's coverage estimator: D1 - 2 D2 / coverage, over pairs of cut sets.

    Parameters
    ----------
    max_cut_sets : int, default 5000000
        The number of minimal cut sets beyond which it gives up with `LimitError`.

    Notes
    -----
    D1 is the sum of the minimal cut sets' probabilities, and D2 that over their pairs. A sample draws a pair in
    proportion to its probability, fails its members and draws the other components; the coverage counts the sets that
    have failed (Kumamoto, section 6, with the state's probability that eq. 44 lacks). Pairs come from an alias table up
    to 250,000 of them, and row by row beyond. It is good when D1 is small; otherwise it can be worse than `Direct`.

    It serves independent components at one moment: `failure_probability` and `exceedance_probability`, and also
    `unreliability` without repair and `unavailability` without dependence. The system must be coherent, and all its
    minimal cut sets are listed.

    Examples
    --------
    >>> import relmc
    >>> bridge = relmc.Network([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], [0, 3])
    >>> model = relmc.Model(bridge, 0.001)
    >>> method = relmc.methods.Coverage()
    >>> estimate = relmc.failure_probability(model, method=method, rng=1)
    >>> print(f"{estimate.value:.1e}")
    2.0e-06
    """

    name = "coverage"
    max_cut_sets: int = MAX_CUT_SETS

    def __post_init__(self) -> None:
        check_count(self, "max_cut_sets")


def listed_cuts(logic: Logic, limit: int, method: str, run: Run) -> tuple[CutFamily, SetList]:
    family = all_cuts(logic, run.budget())
    sets = family.listed(run.budget()) if family and family.count <= limit else None
    run.check()
    if family is None:
        raise LimitError(f"{method} needs all minimal cut sets, and they do not fit in memory; try dominant-cuts")
    if sets is None:
        raise LimitError(
            f"the system has {family.count:.6g} minimal cut sets, more than {method}'s max_cut_sets={limit}"
        )
    return family, sets


def union_source(problem: Static, chooser: Recipe, family: CutFamily | None, total: float, **options: Any) -> Source:
    counter = family and Recipe(family.kernel)
    recipe = Recipe(UnionKernel, problem.structure, picker=chooser, family=counter, q=problem.q, total=total, **options)
    cost = problem.state_cost + UNION_WORK
    if family:
        cost += min(len(family.rows), MAX_COUNTED_NODES) / COUNTED_NODES_PER_NS
    # The set drawn has failed, so W is at least 1.
    return Source(recipe, cost, ceiling=total, granule=LANES)


def _tilted(method: Union, problem: Static, folded: Static, inverted: bool) -> Floats:
    if not isinstance(method.tilt, Mapping):
        given = dict.fromkeys(problem.names, method.tilt)
    else:
        given = {str(name): value for name, value in method.tilt.items()}
    components = set(problem.names)
    for name in given:
        if name not in components:
            raise OptionError(f"tilt names {name!r}, which is not a component{suggestion(name, problem.names)}")
    chosen = np.array([given.get(name) for name in folded.names], float)
    return np.where(np.isnan(chosen), folded.q, 1 - chosen if inverted else chosen)


def plan_union(method: Union, problem: Static, run: Run) -> Plan:
    true = problem.folded
    if settled := true.settled(method.name):
        return settled
    returns = isinstance(problem.logic, WeightedSum) and problem.logic.of_returns
    drawn = true if method.tilt is None else replace(true, q=_tilted(method, problem, true, returns))
    if returns:
        # Section 3.2: the experiments stand in for the cut sets, and W is the return.
        assert isinstance(true.logic, WeightedSum)
        family = None
        sets = SetList(true.logic.starts, true.logic.members)
        weights = sets.products(drawn.q) * true.logic.weights
        least_count = true.logic.limit + 1
    else:
        family, sets = listed_cuts(true.logic, method.max_cut_sets, method.name, run)
        weights = sets.products(drawn.q)
        least_count = 1
    total = float(weights.sum())
    if method.tilt is not None and ((weights == 0) & (sets.products(true.q) > 0)).any():
        raise OptionError("the tilted probabilities are so small that some cut sets would never be drawn; raise them")
    if not total:
        return Plan.known(method.name, 0.0, reason="every cut set's probability is under 1e-308")
    if method.stratified:
        likeliest = np.argsort(-weights, kind="stable")
        sets, weights = sets.taken(likeliest), weights[likeliest]
    chooser = Recipe(picker.StratifiedSet if method.stratified else picker.OneSet, sets.starts, sets.members, weights)
    true_q = None if method.tilt is None else true.q
    source = union_source(
        drawn, chooser, family, total, true_q=true_q, antithetic=method.antithetic, whole_rows=method.stratified
    )
    per_draw = (2 if method.antithetic else 1) * (LANES if method.stratified else 1)
    source = replace(source, cost=source.cost * per_draw, samples_per_draw=per_draw, ceiling=total / least_count)
    if method.stratified:
        source = replace(source, granule=1, min_draws=MIN_REPLICATES)
    if method.tilt is not None:
        # No weight exceeds that of a set's own members, times the larger ratio of every other component.
        larger = np.maximum(true.q / drawn.q, true.p / (1 - drawn.q))
        ratios = sets.products(true.q / drawn.q / larger) * np.exp(min(np.log(larger).sum(), MAX_LOG_CEILING))
        source = replace(source, ceiling=total / least_count * float(ratios.max()), weighted=not method.stratified)
    notes = {"cut_sets": len(sets), "lambda": total} if family else {"experiments": len(sets)}
    return Plan(method.name, [source], diagnostics=notes)


def _pair_table(sets: SetList, q: Floats) -> tuple[Any, Floats]:
    used, columns = np.unique(sets.members, return_inverse=True)
    holds = np.zeros((len(sets), len(used)))
    holds[sets.owners, columns] = 1
    logs = holds * np.log(q[used])
    first, second = np.triu_indices(len(sets), 1)
    joint = logs.sum(axis=1)[:, None] + np.einsum("ji,ki->jk", 1 - holds, logs)
    return np.stack([first, second], axis=1).astype(np.intc), np.exp(joint[first, second])


def plan_coverage(method: Coverage, problem: Static, run: Run) -> Plan:
    problem = problem.folded
    if settled := problem.settled(method.name):
        return settled
    family, sets = listed_cuts(problem.logic, method.max_cut_sets, method.name, run)
    singles = sets.products(problem.q)
    d1 = float(singles.sum())
    if len(sets) ** 2 <= 2 * MAX_TABLED_PAIRS or not d1:
        pairs, weights = _pair_table(sets if d1 else SetList.of([]), problem.q)
        d2 = float(weights.sum())
        chooser = Recipe(picker.TabledPair, sets.starts, sets.members, pairs, weights)
    else:
        by_rows = picker.PairByRows(sets.starts, sets.members, singles, family.kernel(), problem.q)
        others = by_rows.row_sums(run.budget())
        run.check()
        assert others is not None
        weights = singles * others
        d2 = float(weights.sum()) / 2
        chooser = Recipe(picker.PairByRows, sets.starts, sets.members, weights, Recipe(family.kernel), problem.q)
    notes = {"cut_sets": len(sets), "d1": d1, "d2": d2}
    if not d2:
        return Plan.known(method.name, d1, **notes)
    # Both sets of the pair drawn have failed, so the coverage is at least 2.
    source = replace(union_source(problem, chooser, family, 2 * d2), ceiling=d2)
    return Plan(method.name, [source], lambda parts: -parts[0] + d1, notes)
