"""The answer at one moment for many sets of parameters: from a diagram, or from cut sets and what they leave out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from relmc._diagrams.family import CutFamily
from relmc._diagrams.pruning import composed, pruned, stakes
from relmc._engine.plan import LANES, Recipe
from relmc._engine.run import OutOfTime, Run
from relmc._logic.base import Logic
from relmc._logic.diagram import FIRST_INPUT, Diagram
from relmc._problems.varying import Varying
from relmc._results.estimate import Estimate
from relmc._types import Floats
from relmc._uncertain.draws import Draws
from relmc._work import CUT_SEARCH_WORK, LAW_WORK, MOMENT_DECISION_SHARE, QUICK_WORK
from relmc.methods._static.blind_spot import BlindSpot
from relmc.methods._static.problem import Static
from relmc.methods._static.search import CutSearch
from relmc.methods._static.splitting import Levels, splitting_source
from relmc.methods._static.union import union_source
from relmc.methods._uncertain.answers import Answers, Response, finished
from relmc_c.diagrams.diagram import evaluate_moments
from relmc_c.static.picker import FamilySet

LEAST, MOST = 1e-300, 1 - 1e-16  # of a probability that a sampler is given, since none expects a certain input
UNION_DRAWS = 4 * LANES  # for one set: where failure is rare, nearly all score alike
SMALL_REST = 0.02  # of the answer: if the cut sets leave out more, each set of parameters gets a search of its own
TELLING_SHARE = 0.5  # that they must explain to be the stand-in
SEARCH_WORK = 4 * CUT_SEARCH_WORK  # one search serves all sets
SURE_POPULATIONS = 64  # of splitting, that the sets of the shortest run have in all
DROPPED_SHARE = 0.5  # of the error allowed, that the stakes of the decisions left out of a stand-in add up to
STAND_IN_NODES = 4000  # beyond which a stand-in costs more than the corrections that it saves ...
STAND_IN_SHARE = 0.01  # ... unless they are under this share of the whole
TYPICAL_SETS = 10  # at which the stakes are taken ...
HIGH_POWERS = 2, 4  # ... and at these power means, where large sets of like components weigh as they do in the mean
HIGH_DISCOUNT = 0.3  # on the stakes there


@dataclass(frozen=True)
class Diagrammed(Response):
    """A frequency times a weighted sum of a diagram's roots."""

    inputs: Varying
    diagram: Diagram
    weights: Floats
    frequency: float

    @property
    def cost(self) -> float:  # type: ignore[override]
        return MOMENT_DECISION_SHARE * self.diagram.cost + LAW_WORK * len(self.inputs.kinds)

    def answers(self, draws: Draws, run: Run) -> Answers:
        diagram, states = self.diagram, self.inputs.states(draws)
        roots = evaluate_moments(diagram.decisions, diagram.roots, states, self.inputs.rows, run.budget())
        if roots is None:
            raise OutOfTime
        return Answers.known((roots[0] * self.weights[:, None]).sum(0) * draws.of(self.frequency))


@dataclass(frozen=True)
class Found:
    """The likeliest cut sets of a simplified logic, whose inputs are the roots of `modules`."""

    logic: Logic
    modules: Diagram
    family: CutFamily
    levels: Levels | None  # of splitting, for the rest; None if there is none
    blind_spot: BlindSpot | None
    share: float  # of the answer, that they explain

    @property
    def diagram(self) -> Diagram:
        """Read as decisions, a family's nodes give the chance that the first of its sets to be met is whole."""
        size, rows = self.family.size, self.family.rows[2:]
        places = np.append([0, 1], FIRST_INPUT + size + np.arange(len(rows))).astype(np.intc)
        decisions = np.column_stack([FIRST_INPUT + rows[:, 0], places[rows[:, 1:]]]).astype(np.intc)
        return composed([self.modules, Diagram(size, decisions, places[[self.family.root]])])

    @property
    def unseen(self) -> float:
        """The share of the answer that splitting may miss."""
        if self.blind_spot is None or self.levels is None:
            return 0.0
        return self.blind_spot(SURE_POPULATIONS * LANES) / self.levels.probability

    def estimate(self, q: Floats, p: Floats, run: Run) -> tuple[float, float] | None:
        """A value and its standard error, from a few draws; None if those will not do."""
        q, p = (np.clip(each, LEAST, 1) for each in self.modules.probabilities(q, p))
        problem, family = Static(self.logic, np.minimum(q, MOST), p), self.family
        mass = family.total(problem.q)
        if not mass:
            return None
        union = union_source(problem, Recipe(FamilySet, Recipe(family.kernel), problem.q), family, mass)
        covered = run.pilot(union, 0, min_draws=UNION_DRAWS).reading(run.settings.confidence)
        value, error = float(covered.value[0]), float(covered.error[0])
        if self.levels is not None and self.blind_spot is not None:
            rest = float(
                run.pilot(splitting_source(problem, self.levels, family, value, self.blind_spot), 0, min_draws=1).mean[
                    0
                ]
            )
            if rest > max(SMALL_REST, run.settings.rel_error) * value:
                return None
            value, error = value + rest, error + rest
        run.release()
        return (value, error) if 2 * error <= run.settings.rel_error * value else None


def cut_sets_for(logic: Logic, q: Floats, run: Run) -> Found | None:
    """None if they explain too little."""
    reference = Static(logic, q, 1 - q)
    if reference.simplified.logic.constant is not None:
        return None
    search = CutSearch(reference.simplified, run)
    negligible = min(run.settings.rel_error, SMALL_REST / 2) / 2  # a loose accuracy must not leave each set a search
    search.deepen(SEARCH_WORK, negligible, whole_first=False, hidden=negligible)
    if search.family is None or not search.mass:
        return None
    steps, problem = [], search.problem
    while problem.parent is not None:
        problem, reduction = problem.parent
        steps.append(reduction.diagram)
    modules, family = composed(steps[::-1]), search.family
    if family.complete:
        return Found(search.problem.logic, modules, family, None, None, 1.0)
    if search.levels is None:
        return None
    share = 1 - search.rest / search.levels.probability
    blind_spot = search.blind_spot(run.settings.rel_error * search.levels.probability)
    found = Found(search.problem.logic, modules, family, search.levels, blind_spot, share)
    return found if share >= TELLING_SHARE else None


@dataclass(frozen=True)
class Sampled(Response):
    """A frequency times a probability that has no diagram. `solve` is the planner's way to one."""

    inputs: Varying
    logic: Logic
    frequency: float
    found: Found | None
    solve: Callable[[Static, Run], Estimate]
    is_exact = False

    @property
    def is_quick(self) -> bool:
        return self.found is not None and self.found.share >= 1 - SMALL_REST

    @property
    def cost(self) -> float:  # type: ignore[override]
        if not (self.is_quick and self.found):
            return QUICK_WORK
        return UNION_DRAWS * self.logic.cost / LANES + (self.found.levels.work if self.found.levels else 0)

    def answers(self, draws: Draws, run: Run) -> Answers:
        states = self.inputs.states(draws)[:, self.inputs.rows]
        rows = []
        for q, p in np.ascontiguousarray(states.transpose(2, 0, 1)):
            if self.is_quick and self.found and (quick := self.found.estimate(q, p, run)):
                rows.append([*quick, quick[0] * self.found.unseen, 0.0])
            else:
                rows.append(np.ravel(Answers.of([finished(self.solve(Static(self.logic, q, p), run), run)])).tolist())
        return Answers(*np.array(rows).T).times(draws.of(self.frequency))


def power_mean(inputs: Varying, states: Floats, power: float) -> Floats:
    """Of each input's chance of being failed. One that is uncertain is kept off 0 and 1, so that it is not folded."""
    largest = states[0].max(axis=1)
    q = (largest * np.mean((states[0] / np.maximum(largest, LEAST)[:, None]) ** power, axis=1) ** (1 / power))[
        inputs.rows
    ]
    q[inputs.unsettled] = np.clip(q[inputs.unsettled], LEAST, MOST)
    return np.asarray(q)


def stand_in_for(parts: Sequence[Diagrammed | Sampled], draws: Draws, far: Draws, run: Run) -> list[Diagrammed] | None:
    """The decisions on which the total mostly rests, judged by some plain sets and by all those `far` in the tails.

    None if a part has no diagram at all.
    """
    whole = []
    for part in parts:
        if isinstance(part, Diagrammed):
            whole.append(part)
        elif part.found:
            whole.append(Diagrammed(part.inputs, part.found.diagram, np.ones(1), part.frequency))
        else:
            return None
    scores = _scores(whole, draws, far, run)
    ordered = np.sort(np.concatenate(scores))
    dropped = int(np.searchsorted(np.cumsum(ordered), DROPPED_SHARE * run.settings.rel_error, "right"))
    dropped = max(dropped, len(ordered) - max(STAND_IN_NODES, int(STAND_IN_SHARE * len(ordered))))
    least = ordered[dropped] if dropped < len(ordered) else np.inf
    small = []
    for part, own in zip(whole, scores, strict=True):
        diagram, inputs = pruned(part.diagram, own >= least)
        if diagram.roots.any():
            small.append(replace(part, inputs=part.inputs.only(inputs), diagram=diagram))
    return small


def _scores(parts: Sequence[Diagrammed], draws: Draws, far: Draws, run: Run) -> list[Floats]:
    """Each decision's largest stake, as a share of the total."""
    points = []
    for part in parts:
        states = part.inputs.states(draws)
        frequency = float(np.mean(draws.of(part.frequency)))
        high = [power_mean(part.inputs, states, power) for power in HIGH_POWERS]
        own = [(frequency, (q, 1 - q)) for q in high]
        for sets, count in ((draws, TYPICAL_SETS), (far, far.count)) if far.count else ((draws, TYPICAL_SETS),):
            columns = (states if sets is draws else part.inputs.states(sets))[:, :, :count][:, part.inputs.rows]
            frequencies = np.broadcast_to(sets.of(part.frequency), sets.count)
            own += [(frequencies[j], (columns[0, :, j], columns[1, :, j])) for j in range(count)]
        points.append(own)
    scores = [np.zeros(len(part.diagram.decisions)) for part in parts]
    for number, at_once in enumerate(zip(*points, strict=True)):
        run.check()
        found = [
            stakes(part.diagram, size * part.weights, *point)
            for part, (size, point) in zip(parts, at_once, strict=True)
        ]
        if total := sum(value for value, _ in found):
            discount = HIGH_DISCOUNT if number < len(HIGH_POWERS) else 1
            for score, (_, moves) in zip(scores, found, strict=True):
                np.maximum(score, moves * (discount / total), out=score)
    return scores
