"""The cumulative hazard of any law as a table; relmc_c/draws/hazards.pyx describes the form."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from relmc._dataclass import dataclass
from relmc._laws.lives import Life, chances_by, knots_of
from relmc._laws.standard import Fixed, Gamma, Lognormal, Uniform, Weibull
from relmc._types import Floats, Ints, distinct
from relmc_c.draws import hazards as kernels

TABLE_ERROR = 2e-4  # of a hazard from a table, relatively; the tests hold it
TOLERANCE = 1e-5  # of log H at a piece's quarter points, beside its rise: the slope is off by some ten times that
NOISE = 1e-7  # an error in log H that is left alone, however flat the piece
LEAST, MOST = 1e-280, 60.0  # of H; times outside are never met
MAX_HALVINGS = 36
NARROWEST = 1e-10  # piece, in the logarithm of time: close to a law's greatest time, H is all rounding
MAX_PLACES = 100_000
OFFSET_DIGITS = 1e-9  # of a law's least time: any closer to it, the distance has too few digits left
LEVELS = np.concatenate(
    [10.0 ** -np.array([40, 20, 12, 8, 5, 3]), np.linspace(0.02, 0.98, 25), 1 - 0.1 ** np.arange(2, 15)]
)
OUTWARD = 2.0 ** np.arange(-2, 6)  # steps in the logarithm of time, beyond those quantiles
STRATA = np.concatenate([np.arange(0, 4, 0.25), np.arange(4.0, 41)])  # of H, within which a draw is never tilted
POWERS = np.arange(0.5, 6.1, 0.5)  # of its length, by which a repair may be favoured
MILD = 0.15  # the share of draws that favour length even for the power 0, in case its tail is heavy
UNTILTED, BY_LENGTH = 0.06, 0.06  # the shares that do not follow a higher power, which may be misjudged
EARLY = np.array([1e-8, 1e-6])  # levels of H between which its slope at age 0 is taken


class Table(NamedTuple):
    places: Floats
    logs: Floats
    bulges: Floats


STRAIGHT = Table(np.array([-1.0, 1.0]), np.array([-1.0, 1.0]), np.zeros(2))


def has_hazard(law: Life) -> bool:
    """False for a time that is certain."""
    return not isinstance(law, Fixed)


@dataclass(frozen=True)
class HazardTables:
    """`rows[i]` are the numbers of component i's life and repair among the laws tabled, or -1."""

    rows: Ints
    spans: Ints
    scalings: Floats
    table: Table

    @staticmethod
    def of(amounts: Sequence[Life | None]) -> "HazardTables | None":
        """For each component's life and then its repair. None if a law is too ragged to be tabled."""
        numbers: dict[Life, int] = {}
        for law in {id(law): law for law in amounts}.values():
            if law is not None and has_hazard(law):
                numbers.setdefault(law, len(numbers))
        tables = [STRAIGHT]
        places = {id(STRAIGHT): (0, len(STRAIGHT.places))}
        end = len(STRAIGHT.places)
        spans, scalings = [], []
        for law in numbers:
            table, *scaling = _standardised(law)
            if table is None:
                return None
            if id(table) not in places:
                places[id(table)] = end, end + len(table.places)
                end += len(table.places)
                tables.append(table)
            spans.append(places[id(table)])
            scalings.append(scaling)
        return HazardTables(
            rows=np.array([-1 if law is None else numbers.get(law, -1) for law in amounts], np.intc).reshape(-1, 2),
            spans=np.array(spans, np.intc).reshape(-1, 2),
            scalings=np.array(scalings, float).reshape(-1, 3),
            table=Table(*map(np.concatenate, zip(*tables, strict=True))),
        )

    def kernel(self, tops: Floats | None = None, tilts: Floats | None = None) -> kernels.Hazards:
        return kernels.Hazards(self.spans, self.scalings, *self.table, STRATA, tops, tilts)

    def tops(self) -> Floats:
        """For each law, the time that ends each stratum."""
        return self.kernel().times(STRATA[1:])

    def tilts(self, longest: float) -> Floats:
        """By law: the covering tilt, the mild one, and one for each power. No time counts for more than `longest`."""
        chances = -np.diff(np.exp(-STRATA))
        tops = self.tops()

        def favoured(times: Floats, power: float) -> Floats:
            weights = chances * (times / times[:, -1:]) ** power
            return np.asarray(weights / weights.sum(axis=1, keepdims=True))

        counted = np.minimum(tops, longest)
        by_length = favoured(counted, 1)
        rows = [favoured(tops, 1), (1 - MILD) * chances + MILD * by_length]
        for power in POWERS:
            guided = (1 - UNTILTED - BY_LENGTH) * favoured(counted, power)
            rows.append(UNTILTED * chances + BY_LENGTH * by_length + guided)
        return np.pad(np.cumsum(np.stack(rows, axis=1), axis=2), [(0, 0), (0, 0), (1, 0)])

    def moment_roots(self, power: int) -> Floats:
        """For each law, roughly, the time whose power is the mean of that power."""
        tops = self.tops()
        return np.asarray(tops[:, -1] * ((tops / tops[:, -1:]) ** power @ -np.diff(np.exp(-STRATA))) ** (1 / power))

    def least_early_slope(self) -> float:
        """Of log H on log age among the lives, at age 0: a Weibull's shape. Under 1 the hazard is infinite there."""
        lives = distinct(self.rows[:, 0][self.rows[:, 0] >= 0])
        ages = self.kernel().times(EARLY)[lives] - self.scalings[lives, :1]
        slopes = math.log(EARLY[1] / EARLY[0]) / np.log(ages[:, 1] / ages[:, 0])
        return float(slopes[slopes > 0].min(initial=math.inf))


def _standardised(law: Life) -> tuple[Table | None, float, float, float]:
    """A table that laws of one family share, and this one's least time, shift and scale."""
    match law:
        case Weibull(shape, scale):
            return STRAIGHT, 0.0, math.log(scale), 1 / shape
        case Lognormal(mu, sigma):
            return _standard_table(Lognormal(0, 1)), 0.0, mu, sigma
        case Gamma(shape, scale):
            return _standard_table(Gamma(shape, 1)), 0.0, math.log(scale), 1.0
        case Uniform(low, high):
            return _standard_table(Uniform(0, 1)), low, math.log(high - low), 1.0
    low = float(law.ppf(0.0))
    return _tabled(law, low), low, 0.0, 1.0


@lru_cache(maxsize=64)
def _standard_table(law: Life) -> Table | None:
    return _tabled(law, 0.0)


def _tabled(law: Life, low: float) -> Table | None:
    """Pieces are halved until a quadratic fits each."""

    def log_hazard(places: Floats) -> Floats:
        failed, working = chances_by(law, low + np.exp(places.ravel()))
        hazard = np.where(failed < 0.5, -np.log1p(-failed), -np.log(working))
        return np.asarray(np.log(np.clip(hazard, LEAST, MOST)).reshape(places.shape))

    distances = np.append(law.ppf(LEVELS), knots_of(law)) - low
    places = np.log(distances[(distances > low * OFFSET_DIGITS) & (distances < math.inf)])
    if not len(places):
        return None
    places = np.concatenate([places, places.min() - OUTWARD, places.max() + OUTWARD])
    places = distinct(np.maximum(places, math.log(low * OFFSET_DIGITS)) if low else places)
    starts, widths = places[:-1], np.diff(places)
    pieces = []
    for halvings in range(MAX_HALVINGS + 1):
        first, early, middle, late, last = log_hazard(starts + widths * np.linspace(0, 1, 5)[:, None])
        rise, bulge = last - first, middle - (first + last) / 2
        error = np.maximum(abs(first + rise / 4 + 0.75 * bulge - early), abs(last - rise / 4 + 0.75 * bulge - late))
        counts = (first < math.log(STRATA[-1])) & (last > math.log(LEAST) / 2)
        rough = counts & (error > TOLERANCE * rise + NOISE) & (widths > NARROWEST) & (halvings < MAX_HALVINGS)
        pieces.append(np.array([starts, first, bulge])[:, ~rough])
        starts, widths = np.append(starts[rough], starts[rough] + widths[rough] / 2), np.tile(widths[rough] / 2, 2)
        if not len(starts):
            break
        if len(starts) + sum(piece.shape[1] for piece in pieces) > MAX_PLACES:
            return None
    found = np.concatenate([*pieces, [places[-1:], log_hazard(places[-1:]), [0.0]]], axis=1)
    if np.isnan(found).any():
        return None
    places, logs, bulges = found[:, np.unique(found[0], return_index=True)[1]]
    logs = np.maximum.accumulate(logs)
    room = np.diff(logs, append=logs[-1]) / 4  # a larger bulge would make H fall
    return Table(places.copy(), logs, np.clip(bulges, -room, room))
