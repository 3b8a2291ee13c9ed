"""The two kinds of independent replicate, and how their means make a distribution.

The first evaluates a stand-in on many sets of parameters. The second corrects that: it sorts a pool of sets by the
stand-in, cuts it into cells, has the model answer for one set of each cell, and gives the whole cell that set's ratio
of answer to stand-in. The mean's correction is unbiased. A quantile's is so as far as the ratio varies alike throughout
a cell, and the cells are narrow around the levels asked for.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._results.distribution import Distribution
from relmc._types import Floats, distinct
from relmc._uncertain.draws import Draws
from relmc._uncertain.varied import Varied
from relmc.methods._uncertain.answers import Response
from relmc.methods._uncertain.drivers import normal_scores
from relmc.methods._uncertain.scores import Proposal

MEAN, NOISE, SLACK, DOUBT, UNEXPLAINED, FIRST_BAR = range(6)  # of a replicate's outputs; thresholds follow
BARS = 30
BAR_TAIL = 5e-4  # the share of the answers on either side of the histogram
WIDE = 10  # a histogram whose ends are further apart than this factor is logarithmic
STEPS_PER_ERROR = 8  # thresholds within the relative error allowed
THRESHOLDS = 1024, 32_768  # at least and at most
BEYOND = 0.1  # of the pilot's range of logarithms, that the thresholds reach on either side of it ...
LEAST_BEYOND = 0.02  # ... and this further, since the pilot is a stand-in's
TIED = 1e-12  # answers this close differ by rounding
WINDOW = 0.25  # in normal scores: the cell of a level reaches so far to either side
HEAVY_STEP = 0.005  # of the weight, from which sets with one answer get cells of their own
DEFENCE = 0.1  # of the mean, that a set counts as at least in being chosen from its cell


@dataclass(frozen=True)
class Layout:
    """What the replicates count. The pilot's `centre` and `expected` shares are control variates for the weights."""

    thresholds: Floats
    edges: Floats
    centre: float
    expected: Floats
    pilot: Floats  # its answers, in order

    @staticmethod
    def of(values: Floats, centre: float, rel_error: float) -> "Layout":
        pilot = np.sort(values)
        thresholds = _thresholds(pilot, rel_error)
        low, high = np.quantile(pilot, [BAR_TAIL, 1 - BAR_TAIL])
        edges = (np.geomspace if is_wide(low, high) else np.linspace)(low * (1 - TIED), high * (1 + TIED), BARS + 1)
        edges = np.array([low, high]) * [1 - TIED, 1 + TIED] if high <= low * (1 + TIED) else edges
        bare = Layout(thresholds, edges, centre, np.zeros(0), pilot)
        return Layout(thresholds, edges, centre, bare.shares(pilot, np.ones(len(pilot))), pilot)

    @property
    def first_threshold(self) -> int:
        return FIRST_BAR + len(self.edges) - 1

    @property
    def width(self) -> int:
        return self.first_threshold + len(self.thresholds)

    def shares(self, values: Floats, weights: Floats) -> Floats:
        """The weight in each bar, and that at or below each threshold."""
        order = np.argsort(values)
        ordered, below = values[order], np.append(0, np.cumsum(weights[order])) / len(values)
        ends = np.searchsorted(ordered, self.edges, "right")
        ends[0] = np.searchsorted(ordered, self.edges[0], "left")
        counts = np.cumsum(np.bincount(np.searchsorted(self.thresholds, ordered), minlength=len(self.thresholds) + 1))
        return np.concatenate([np.diff(below[ends]), below[counts[:-1]]])

    def distribution(self, whole: Reading, limits: tuple[float, float], slack: float) -> Distribution:
        own = whole[self.first_threshold :]
        slack += max(float(whole.value[SLACK]), 0)
        noise = math.sqrt(max(float(whole.value[NOISE]), 0))
        return Distribution.of(self.thresholds, own.value, own.error, (own.low, own.high), limits, slack, noise)


def is_wide(low: float, high: float) -> bool:
    return bool(0 < WIDE * low < high)


def _thresholds(pilot: Floats, rel_error: float) -> Floats:
    """Evenly by their logarithms, and close on either side of each answer that recurs."""
    atoms = distinct(pilot[1:][pilot[1:] == pilot[:-1]])
    positive = pilot[pilot > 0]
    if not len(positive):
        return np.zeros(1)
    low, high = np.log(positive[[0, -1]])
    beyond = BEYOND * (high - low) + LEAST_BEYOND
    count = int(np.clip((high - low + 2 * beyond) * STEPS_PER_ERROR / max(rel_error, TIED), *THRESHOLDS))
    even = np.exp(np.linspace(low - beyond, high + beyond, count))
    return distinct(np.concatenate([[0], even, atoms * (1 - TIED), atoms * (1 + TIED)]))


@dataclass(frozen=True)
class Pool:
    """A replicate of the first kind. It draws only the parameters that the stand-in reads."""

    names: Mapping[Varied, str]
    stand_in: Response
    proposal: Proposal
    layout: Layout
    size: int

    def drawn(self, run: Run) -> tuple[Draws, Floats, Floats]:
        """Some sets, their weights, and the stand-in's answers."""
        scores, weights = self.proposal.draw(self.size, run.generator())
        draws = Draws(self.names, scores)
        return draws, weights, self.stand_in.answers(draws, run).values

    def __call__(self, _: object, run: Run) -> Floats:
        _, weights, values = self.drawn(run)
        layout, surplus = self.layout, weights.mean() - 1
        outputs = np.zeros(layout.width)
        outputs[MEAN] = np.mean(weights * values) - surplus * layout.centre
        outputs[FIRST_BAR:] = layout.shares(values, weights) - surplus * layout.expected
        return outputs


@dataclass(frozen=True)
class Correction:
    """A replicate of the second kind, in which the `model` answers for about so many `cells`."""

    pool: Pool
    model: Response
    others: Mapping[Varied, str]  # the parameters that only the model reads
    levels: Sequence[float]
    cells: int
    rel_error: float  # of each of the model's answers, if they are sampled

    def __call__(self, _: object, run: Run) -> Floats:
        draws, weights, rough = self.pool.drawn(run)
        order = np.argsort(rough, kind="stable")
        weights, rough = weights[order] / len(order), rough[order]
        starts = self._starts(weights, rough)
        sizes = np.diff(starts, append=len(order))
        claims = weights * (rough / (np.sum(weights * rough) or 1) + DEFENCE)
        totals = np.add.reduceat(claims, starts)
        passed = np.cumsum(claims)
        chosen = np.searchsorted(passed, passed[starts + sizes - 1] - totals * run.generator().random(len(starts)))
        chosen = np.clip(chosen, starts, starts + sizes - 1)
        further = run.generator().standard_normal((len(self.others), len(chosen)))
        sets = Draws({**draws.names, **self.others}, np.vstack([draws.scores[:, order[chosen]], further]))
        with run.aiming_at(rel_error=self.rel_error, abs_error=0.0, samples=None):
            found = self.model.answers(sets, run)
        own, answer = np.repeat(rough[chosen], sizes), np.repeat(found.values, sizes)
        imputed = np.where(own > 0, rough / own * answer, answer)
        layout, masses = self.pool.layout, np.add.reduceat(weights, starts)
        scale = np.where(found.values > 0, found.values, np.inf)
        gaps = normal_scores(found.values, layout.pilot) - normal_scores(rough[chosen], layout.pilot)
        outputs = np.zeros(layout.width)
        outputs[MEAN] = np.sum((found.values - rough[chosen]) * weights[chosen] * totals / claims[chosen])
        outputs[NOISE] = np.mean((found.errors / scale) ** 2)
        outputs[SLACK] = np.mean(found.slacks / scale)
        outputs[DOUBT] = found.doubts.mean()
        outputs[UNEXPLAINED] = np.sum(masses * gaps**2)
        weights = weights * len(order)
        outputs[FIRST_BAR:] = layout.shares(imputed, weights) - layout.shares(rough, weights)
        return outputs

    def _starts(self, weights: Floats, rough: Floats) -> "np.typing.NDArray[np.intp]":
        """Each level gets a window, and the other cells share the sets and the mean about equally."""
        from scipy.special import ndtr, ndtri

        below = np.cumsum(weights) / weights.sum()
        owed = np.cumsum(weights * rough)
        owed = owed / owed[-1] if owed[-1] else below
        centres = ndtri(np.array(self.levels))[:, None]
        spare = max(self.cells - 2 * len(self.levels) - 1, 2)
        parts = max(spare // (2 * max(len(self.levels), 1)), 0) | 1  # odd, so that a level is in the middle of one
        windows = ndtr(centres + np.linspace(-WINDOW, WINDOW, parts + 1) * math.sqrt(parts))
        even = np.searchsorted((below + owed) / 2, np.linspace(0, 1, max(spare // 2, 2) + 1)[1:-1])
        is_inside = ((below[even] > windows[:, :1]) & (below[even] < windows[:, -1:])).any(axis=0)
        steps = np.flatnonzero(np.diff(rough, prepend=-1, append=np.inf))
        is_heavy = np.diff(np.append(0, below)[steps]) > HEAVY_STEP
        is_step = is_heavy & (np.diff(steps) > 1)  # many sets share its answer, and it has a ratio of its own
        edges = [np.searchsorted(below, windows.ravel()), even[~is_inside], steps[:-1][is_step], steps[1:][is_step]]
        starts = distinct(np.concatenate([[0], *edges]))
        return starts[starts < len(weights)].astype(np.intp)
