"""How many more draws each source should get."""

from collections.abc import Sequence

import numpy as np

from relmc._dataclass import dataclass
from relmc._engine.options import Settings
from relmc._engine.plan import Plan, Tally
from relmc._engine.reading import Reading
from relmc._types import Floats

CLEAR = 2  # margins from a level, beyond which a run that may stop at any round is all but surely on that side
MAX_EXCESS = 1e100  # an excess is kept between this and its inverse, so that its square is a number
BESIDE_BIAS = 0.1  # where a bias alone is too wide, sampling stops once it adds only this share to it


@dataclass(frozen=True)
class Standing:
    """Where a plan stands: its reading, its worst output, and that output's half-width over the one allowed."""

    plan: Plan
    tallies: Sequence[Tally]
    parts: Sequence[Reading]
    reading: Reading
    worst: int
    excess: float

    @staticmethod
    def of(plan: Plan, tallies: Sequence[Tally], settings: Settings) -> "Standing":
        parts = [tally.reading(settings.confidence) for tally in tallies]
        reading = plan.read(parts)
        excess = excesses(plan, reading, settings)
        return Standing(plan, tallies, parts, reading, int(excess.argmax()), float(excess.max()))

    @property
    def samples(self) -> int:
        return sum(tally.samples for tally in self.tallies)

    @property
    def trusted(self) -> bool:
        return all(tally.trusted for tally in self.tallies)

    def _width_with(self, kept: Sequence[int]) -> float:
        """The worst half-width if all the other sources were known exactly."""
        parts = [part if j in kept else Reading.known(part.value) for j, part in enumerate(self.parts)]
        width = float(self.plan.combine(parts).widened(*self.plan.room(self.parts)).half_width[self.worst])
        return np.inf if np.isnan(width) else width

    def shares(self) -> tuple[Floats, float]:
        """Each source's share of the squared sampling margin, and the share of the half-width that is bias."""
        count = len(self.parts)
        whole = self._width_with(range(count))
        # Where an answer is a ratio, fewer unknowns can yet leave it wider, even without end.
        fixed = min(self._width_with([]), whole)
        if count == 1:
            return np.ones(1), fixed / whole if 0 < whole < np.inf else 0.0
        if not 0 < whole < np.inf:
            blind = np.array([np.isinf(part.above).any() or not part.value.any() for part in self.parts])
            return _normalised(np.where(blind, 1.0, 0.0)), 0.0
        alone = np.minimum([self._width_with([j]) for j in range(count)], whole)
        return _normalised((np.maximum(alone - fixed, 0) / whole) ** 2), fixed / whole

    def ideal_draws(self) -> tuple[Floats, bool]:
        """The cheapest draws that would reach the accuracy (Aslett, eq. 4), and whether any could."""
        shares, fixed = self.shares()
        draws, costs = np.array([(max(tally.draws, 1), tally.cost) for tally in self.tallies]).T
        excess = max(min(self.excess, MAX_EXCESS), 1 / MAX_EXCESS)
        allowed = max(1 / excess - fixed, BESIDE_BIAS * fixed)
        variances = shares * draws * ((1 - fixed) / allowed) ** 2
        return np.sqrt(variances / costs) * np.sqrt(variances * costs).sum(), allowed < 1 - fixed

    def forecast(self) -> float:
        """The work that a fresh run would take, judging by these draws."""
        ideal = np.maximum(self.ideal_draws()[0], [tally.source.min_draws for tally in self.tallies])
        return float(ideal @ [tally.cost for tally in self.tallies])


def _normalised(weights: Floats) -> Floats:
    """Shares in proportion to the weights, or equal ones if there is no weight."""
    return weights / weights.sum() if weights.any() else np.full(len(weights), 1 / len(weights))


def excesses(plan: Plan, reading: Reading, settings: Settings) -> Floats:
    scale = abs(reading.value) if plan.scale is None else plan.scale(reading)
    allowed = np.maximum(settings.abs_error, settings.rel_error * scale if settings.rel_error else 0)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # nothing may be allowed, or nothing known
        excess = np.nan_to_num(reading.half_width / allowed, nan=np.inf, posinf=np.inf)
        if settings.versus is not None:
            facing = np.where(reading.value < settings.versus, reading.above, reading.below)
            excess = np.fmin(excess, CLEAR * facing / abs(reading.value - settings.versus))
    return np.where(reading.half_width == 0, 0, excess)
