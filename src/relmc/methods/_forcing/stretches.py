"""Stretches of time, each sampled apart, and where in them a branch should start."""

import math

import numpy as np

from relmc._dataclass import dataclass
from relmc._types import Floats, distinct
from relmc.methods._forcing.odds import Odds
from relmc_c.processes.process import Measure

WIDEST = 1.6  # from a stretch's first time to its last: a branch that aims at the last still serves the first
INSIDE = 12  # equal cells of a stretch
TOWARD_ZERO = 8.0 ** -np.arange(2, 10)  # shares of the mission: cells for a hazard that is infinite at its start
NEAREST = 1 / 8  # of the shortest stay: the first cell before a time; each earlier one is twice as long
FINEST = 1e-13  # of a time, below which cells have no digits
EARLIER = 0.1  # the least share of the branches that start before a stretch
EVEN = 0.02  # of the branches start in all cells alike
DURING = 3  # the share of an outage itself, beside that of the time before it in which a distance grows e-fold
BRIEF = 0.2  # of its period: a longer outage is met often enough by chance
MAX_OUTAGES = 3000  # of one schedule, that get cells of their own
MAX_EPOCHS = 200  # that get cells of their own


@dataclass(frozen=True)
class Stretch:
    """A measure from `start` to each of `times`, or DOWN at each. A `steady` one is a sample of the long run."""

    measure: Measure
    start: float
    times: Floats
    steady: bool = False
    repeats_only: bool = False  # of FAILURES, all but a history's first
    culprits: int = 0  # if any, the total is also scored by each of so many
    blur: float = 0.0  # if not 0, DOWN_TIME is over so long before each time, and not from the start

    @property
    def horizon(self) -> float:
        return math.inf if self.steady else float(self.times[-1])

    def cells(self, odds: Odds) -> tuple[Floats, Floats]:
        """Rows of a start, an end and the number of the time aimed at; and a first guess at their chances."""
        if self.steady:
            edges = np.append(self.start, self.times)
            cells = np.column_stack([edges[:-1], edges[1:], np.arange(len(self.times))])
            if odds.process.plans.outage_shares.any():
                edges, nearness = _around_outages(odds, edges)
                aims = np.searchsorted(self.times, edges[1:])
                return np.column_stack([edges[:-1], edges[1:], aims]), _favouring(np.diff(edges), nearness)
            return cells, np.diff(edges) / (edges[-1] - edges[0])
        if self.measure == Measure.DOWN or self.blur:
            aimed = [_cells(odds, time - self.blur, time, aim) for aim, time in enumerate(self.times.tolist())]
        else:
            aimed = [_cells(odds, self.start, self.horizon, len(self.times) - 1)]
        cells, chances = (np.concatenate(arrays) for arrays in zip(*aimed, strict=True))
        return cells, chances / len(aimed)


def stretches_to(measure: Measure, times: Floats) -> list[Stretch]:
    """For times that are sorted, distinct and above 0."""
    found = []
    start = 0.0
    while len(times):
        own, times = np.split(times, [np.searchsorted(times, WIDEST * times[0], "right")])
        found.append(Stretch(measure, start, own))
        start = float(own[-1])
    return found


def _cells(odds: Odds, start: float, end: float, aim: int) -> tuple[Floats, Floats]:
    """For failures from `start` to `end`, whose cut sets may have begun to go down at any time before."""
    process = odds.process
    shortest, longest = odds.stay_range
    nearest = max(NEAREST * min(shortest, end), FINEST * end)
    before = start - nearest * 2.0 ** np.arange(math.ceil(math.log2(max(start / nearest, 1))))
    epochs = process.epochs[process.epochs < end]
    parts = [np.linspace(start, end, INSIDE + 1), before, end * TOWARD_ZERO, epochs[: MAX_EPOCHS + 1]]
    edges = distinct(np.concatenate(parts))
    edges, nearness = _around_outages(odds, edges[edges >= 0])
    middles, widths = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
    early = middles < start
    reach = shortest if start == end else longest
    chances = widths / (1 + np.maximum(start - middles, 0) / reach)
    if early.any() and not early.all():
        chances[early] *= max(1, EARLIER * chances.sum() / chances[early].sum())
    if not process.constant_rates:
        # A brief spell of high rates may hold most of the failures.
        totals = process.rates[:, 0].sum(axis=1)[np.searchsorted(process.epochs, middles) - 1]
        if totals.any():
            chances *= 1 + totals / np.average(totals, weights=chances)
    cells = np.column_stack([edges[:-1], edges[1:], np.full(len(widths), aim)])
    return cells, (1 - EVEN) * _favouring(chances, nearness) + EVEN / len(chances)


def _around_outages(odds: Odds, edges: Floats) -> tuple[Floats, Floats]:
    """With more edges before the outages that the calendar plans, and a weight for each cell by its nearness to one.

    A failure must last into such an outage, so each doubling of the time before it gets the same share.
    """
    finest = NEAREST * odds.stay_range[0]
    marks, plans = [edges], []
    for first, period, duration in odds.process.plans.schedules:
        rounds = max(math.floor((edges[0] - first) / period), 0), math.floor((edges[-1] - first) / period) + 2
        if duration and finest + duration < period * BRIEF and rounds[1] - rounds[0] < MAX_OUTAGES:
            least = max(finest, duration / 4)
            leads = least * 2.0 ** np.arange(math.ceil(math.log2(period / 2 / least)))
            marks.append(np.add.outer(first + period * np.arange(*rounds), [*-leads, 0, duration]).ravel())
            plans.append((first, period, duration, least))
    edges = distinct(np.clip(np.concatenate(marks), edges[0], edges[-1]))
    middles, nearness = (edges[:-1] + edges[1:]) / 2, np.zeros(len(edges) - 1)
    for first, period, duration, least in plans:
        is_during = (middles > first) & ((middles - first) % period < duration)
        ahead = np.where(middles < first, first - middles, (first - middles) % period)
        nearness += np.where(is_during, DURING / duration, 1 / (ahead + least))
    return edges, nearness


def _favouring(chances: Floats, nearness: Floats) -> Floats:
    near = chances * nearness
    return np.asarray((chances / chances.sum() + near / near.sum()) / 2 if near.any() else chances / chances.sum())
