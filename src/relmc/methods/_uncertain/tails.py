"""What a stand-in misses far out in one parameter's tail, which no set of a short correction would reach.

Such a tail can carry the mean: a rare bad batch, or many like components that share a vague rate. The model is tried
there, and what it gives beyond the stand-in is added to that, so that the sampling is drawn there too.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from relmc._engine.run import Run
from relmc._types import Floats
from relmc._uncertain.draws import Draws
from relmc._uncertain.varied import Varied
from relmc._work import LAW_WORK
from relmc.methods._uncertain.answers import Answers, Response

FIRST_PROBE = 4.3  # a score that one set in 100,000 passes: what has not shown by then hardly moves a mean
PROBES = np.array([1.0, 1.7, 2.4, 3.1, 3.7, FIRST_PROBE, 5.0, 5.8, 6.8, 8.0])  # along a tail in which something showed
NOTICED = 1.25  # times the stand-in, that an answer must be to count as more than noise and a rough fit
NEGLIGIBLE = 1e-5  # of the typical answer: a tail that could add less to the mean is left alone
FLOOR = 1e-3  # of the typical answer, that an excess is raised by so that it has a logarithm
BOUNDED = 1.05  # a parameter that moves less than this from a score of 2 to the first probe has no tail on that side
SHARED = 3  # times the weight, in choosing which tails to try, for a parameter that enters a cut set more than once

Tail = tuple[Varied, int]  # a parameter, and the sign of its score


@dataclass(frozen=True)
class Patch:
    """The logarithm of the excess and the `floor`, by the parameter's value times its sign."""

    tail: Tail
    places: Floats
    logs: Floats
    floor: float
    is_logarithmic: bool
    peak: float  # the score from which it adds most to the mean

    def excess(self, draws: Draws) -> Floats:
        parameter, sign = self.tail
        places = _places(draws.of(parameter), sign, self.is_logarithmic)
        return np.asarray(np.maximum(np.exp(np.interp(places, self.places, self.logs)) - self.floor, 0))


def _places(values: Floats, sign: int, is_logarithmic: bool) -> Floats:
    return np.asarray(sign * (np.log(np.maximum(values, np.finfo(float).tiny)) if is_logarithmic else values))


@dataclass(frozen=True)
class Patched(Response):
    plain: Response
    patches: Sequence[Patch]
    most: float

    @property
    def cost(self) -> float:  # type: ignore[override]
        return self.plain.cost + LAW_WORK * len(self.patches)

    def answers(self, draws: Draws, run: Run) -> Answers:
        values = self.plain.answers(draws, run).values + sum(patch.excess(draws) for patch in self.patches)
        return Answers.known(np.minimum(values, self.most))


def tails_of(names: Mapping[Varied, str], shared: Collection[Varied]) -> list[Tail]:
    """The longest first."""
    draws = Draws(names, np.tile([-FIRST_PROBE, -2, 0, 2, FIRST_PROBE], (len(names), 1)))
    lengths: dict[Tail, float] = {}
    for parameter in names:
        least, low, middle, high, most = np.maximum(abs(draws.of(parameter)), np.finfo(float).tiny).tolist()
        for sign, near, far in ((-1, low, least), (1, high, most)):
            if not 1 / BOUNDED < far / near < BOUNDED:
                lengths[parameter, sign] = abs(math.log(far) - math.log(middle)) * (
                    SHARED if parameter in shared else 1
                )
    return sorted(lengths, key=lambda tail: -lengths[tail])


def patches_for(
    stand_in: Response, tails: Sequence[Tail], names: Mapping[Varied, str], model: Callable[[Floats], Floats], run: Run
) -> list[Patch]:
    """`model` answers for scores by parameter and set, with NaN where it could not."""
    from scipy.special import ndtr

    rows = {parameter: row for row, parameter in enumerate(names)}

    def excesses(chosen: Sequence[Tail], probes: Floats) -> Floats:
        """By tail and probe, with every other parameter at its median."""
        grid = np.zeros((len(names), len(chosen), len(probes)))
        for place, (parameter, sign) in enumerate(chosen):
            grid[rows[parameter], place] = sign * probes
        scores = grid.reshape(len(names), -1)
        found, rough = model(scores), stand_in.answers(Draws(names, scores), run).values
        return np.where(np.isfinite(found) & (found > NOTICED * rough), found - rough, 0).reshape(len(chosen), -1)

    if not tails:
        return []
    typical = float(stand_in.answers(Draws(names, np.zeros((len(names), 1))), run).values[0])
    first = excesses(tails, np.array([FIRST_PROBE]))[:, 0]
    # What shows at the first probe may have begun at the bulk, or go on growing beyond.
    showing = [tail for tail, excess in zip(tails, first, strict=True) if excess * ndtr(-2) > NEGLIGIBLE * typical]
    patches = []
    for tail, excess in zip(showing, excesses(showing, PROBES) if showing else (), strict=True):
        masses = excess * ndtr(-np.append(0, PROBES[:-1]))
        if masses.sum() <= NEGLIGIBLE * typical:
            continue
        parameter, sign = tail
        along = np.zeros((len(names), len(PROBES) + 1))
        along[rows[parameter], 1:] = sign * PROBES
        values = Draws(names, along).of(parameter)
        is_logarithmic = bool(values.min() > 0)
        places, firsts = np.unique(_places(values, sign, is_logarithmic), return_index=True)
        floor = FLOOR * (typical or float(excess[excess > 0].min()))
        logs = np.log(np.append(0, excess)[firsts] + floor)
        patches.append(Patch(tail, places, logs, floor, is_logarithmic, sign * float(PROBES[np.argmax(masses)])))
    return patches


def sets_around(patches: Sequence[Patch], names: Mapping[Varied, str], each: int, rng: np.random.Generator) -> Floats:
    """Scores by parameter and set: so many sets about the peak of each patch."""
    rows = {parameter: row for row, parameter in enumerate(names)}
    scores = rng.standard_normal((len(names), len(patches), each))
    for place, patch in enumerate(patches):
        scores[rows[patch.tail[0]], place] += patch.peak
    return scores.reshape(len(names), -1)
