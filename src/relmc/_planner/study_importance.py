"""The importance of components and groups in a study: that in each event tree, weighted by its frequency."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from relmc._engine.run import Run
from relmc._planner import groups, importance, studies
from relmc._planner.carrying_out import share_of_time
from relmc._planner.groups import Extremes
from relmc._problems.sequences import Branching
from relmc._results.estimate import Estimate
from relmc._results.sums import scaled
from relmc._types import Floats, Ints
from relmc.methods import Exact, Method
from relmc.methods._static.importance import Conditionals
from relmc.methods._static.measures import Measures, exact_measures, with_errors
from relmc.methods._static.problem import Static
from relmc.methods._static.sequences import Exactly

ENDS = np.array([[-1], [0], [1]])  # the rows of a measure: its low end, its value and its high end
Members = Callable[[Branching], Mapping[str, Ints]]  # the inputs of each group in an event tree


class Term(NamedTuple):
    """An event tree, or one sampled sequence of it. The measures and the groups' extremes are given its initiator."""

    branching: Branching
    measures: Measures
    extremes: Mapping[str, Extremes]

    @property
    def frequency(self) -> Estimate:
        return scaled(self.measures.estimate, self.branching.frequency)


def _exactly(tree: Exactly, run: Run) -> tuple[Conditionals, dict[str, Extremes]] | None:
    solved = tree.solved(run)
    found = solved.conditionals(tree.q, tree.p, run.budget()) if solved else None
    run.check()
    if solved is None or found is None:
        return None
    return found, {name: groups.exact_extremes(solved, tree.q, tree.p, own, run) for name, own in tree.groups.items()}


def terms(branchings: Iterable[Branching], sequences: int, members: Members, method: Method, run: Run) -> list[Term]:
    """Those that there was no time for are missing."""
    progress = studies.Progress(run, sequences, method)
    found = []
    waiting: list[tuple[Branching, int]] = []
    counted = (branching for branching in branchings if branching.counted)
    for branching, exact in studies.each_exactly(_exactly, counted, method, run, members):
        if exact is None:
            waiting += [(branching, place) for place in branching.counted]
            continue
        value = exact[0].probability
        q, p, errors = branching.states
        static = Static(branching.bundle.any_of(branching.counted), q, p, errors=errors)
        measures = exact_measures(run.known(Exact.name, value), exact[0], static)
        found.append(Term(branching, with_errors(measures, static), exact[1]))
        progress.add(len(branching.counted), branching.frequency * value)
    for done, (branching, place) in enumerate(waiting):
        problem, own = branching.problem(place), members(branching)
        with run.sharing_time(share_of_time(1, len(waiting) - done)):
            with run.sharing_time(share_of_time(1, 1 + len(own))):
                measures = importance.solve(problem, method, run)[1]
            run.release()
            found.append(Term(branching, measures, groups.extremes_of(problem, own, method, run)))
        progress.add(1, found[-1].frequency.value)
    return found


def weighted(found: Sequence[Term], total: Estimate, places: Mapping[str, int]) -> tuple[Floats, Floats, Measures]:
    """Each named input's probability, its chance of being failed in an accident, and its measures.

    Where an input is a flag, the event tree does not depend on it. Its probability is that where it weighs most.
    """
    size = len(places)
    whole = np.float64(total.value)
    q = np.full(size, math.nan)
    is_read = np.zeros(size, bool)
    sums = np.zeros((5, 3, size))  # of the Birnbaum, criticality and diagnostic measures, Q1 / Q and Q0 / Q
    unread = np.zeros(size)  # the share of the total that does not depend on each
    for term in sorted(found, key=lambda term: np.nan_to_num(term.frequency.value)):
        own, states = term.measures, term.branching.states
        columns = np.array([places[name] for name in term.branching.components.names], np.intp)
        is_free = (states.q > 0) & (states.p > 0)
        q[columns] = np.where(is_free | ~is_read[columns], states.q, q[columns])
        is_read[columns] |= is_free
        if term.frequency.interval[1] == 0:
            continue
        weight = term.frequency.value / whole
        free = columns[is_free]
        shares = own.criticality, np.minimum(states.q * own.raw, 1), own.raw, 1 / own.rrw[::-1]
        added = np.array([term.branching.frequency * own.birnbaum, *(weight * share for share in shares)])
        if len(found) > 1:  # the weight is a sampled frequency over a sampled total
            blur = term.frequency.half_width / np.float64(term.frequency.value) + total.half_width / whole
            added[1:] += ENDS * blur * abs(added[1:])
        sums[:, :, free] += added[:, :, is_free]
        unread += np.where(np.isin(np.arange(size), free), 0, weight)
    sums[3:] += unread
    sums[:, :, ~is_read] = math.nan
    birnbaum, criticality, diagnostic, raised, lowered = sums
    measures = Measures(total, birnbaum, np.minimum(criticality, 1), raised, 1 / np.maximum(lowered[::-1], 0))
    return q, np.minimum(diagnostic, 1), measures
