"""What a method hands to the engine: sources of independent draws, and how their means make the answer."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import field
from typing import Any

import numpy as np

from relmc._dataclass import dataclass
from relmc._engine.reading import Reading, total, unknown
from relmc._statistics import margin, student_quantile
from relmc._types import Floats
from relmc._work import LANES as LANES
from relmc_c.engine.driver import merge

PROBABILITY = (0.0, 1.0)  # what an answer of each kind is certain to lie between
POSITIVE = (0.0, math.inf)
ANY = (-math.inf, math.inf)
BLOCK_WORK = 250_000  # large beside the start of a block's stream, and small enough to share out among threads
MIN_DRAWS = 256  # before a variance is believed ...
MIN_REPLICATES = 32  # ... or only so many, if each draw is itself a mean of many samples
HEAVIEST_SHARE = 0.1  # of the variance, that one weighted draw may carry
HARMLESS_SHIFT = 1e-5  # a draw that stands out but moves the mean by under this share does no harm
MAX_LOG_CEILING = 200  # a ceiling on weights this high says nothing, and its square is still a number


class Recipe:
    """A call to be made once for each thread or worker. It pickles; recipes among its arguments are made first."""

    def __init__(self, make: Callable[..., Any], *args: Any, **keywords: Any) -> None:
        self.make = make
        self.args = args
        self.keywords = keywords

    def __call__(self) -> Any:
        keywords = {name: _made(value) for name, value in self.keywords.items()}
        return self.make(*map(_made, self.args), **keywords)


def _made(argument: Any) -> Any:
    return argument() if isinstance(argument, Recipe) else argument


@dataclass(frozen=True)
class Source:
    """A kernel and what is known of its scores.

    One sample's score may be as low as `floor` and as high as `ceiling` without any such sample having been seen, and
    the interval allows for that. Where either is None, the scores' skewness and their mean stand in for it.
    """

    recipe: Recipe
    cost: float  # the rough work of a draw, which sets the size of a block
    floor: float | Floats | None = 0.0
    ceiling: float | Floats | None = 1.0
    width: int = 1
    samples_per_draw: int = 1
    granule: int = 1  # blocks are best a multiple of this many draws
    min_draws: int = MIN_DRAWS
    weighted: bool = False  # one huge score would cast doubt on the variance
    harmless: float = 0.0  # but not if it moves the mean by less than this share
    watched: slice | None = None  # the outputs for which that holds, if others only serve as checks
    alike: bool = False  # the outputs are had in the same way, so a heavy draw in one speaks for all
    signed: bool = False  # scores may be negative, and all may be zero
    blind_spot: Callable[[int], float | Floats] | None = None  # what this many samples may have missed altogether
    unseen_share: Callable[[int], float] | None = None  # the same, as a multiple of the mean
    opaque: bool = False  # the scores are a user's function: the blind spot has either sign, and alone gives a scale
    local: bool = False  # it calls a function of the user's that need not pickle, so no executor gets it
    advance: Callable[["Tally", int, Any], Iterator[None]] | None = None  # for draws in Python: see jobs.py

    def block_draws(self, most: float = math.inf) -> int:
        draws = max(1, round(BLOCK_WORK / self.cost / self.granule)) * self.granule
        return max(1, int(min(draws, most // self.granule * self.granule or most)))


class Tally:
    """The moments of a source's draws so far, on a stream of its own."""

    def __init__(self, source: Source, stream: int, block_draws: int) -> None:
        self.source = source
        self.stream = stream
        self.block_draws = block_draws
        self.blocks = 0
        self.work = 0
        self.moments = np.zeros((source.width, 4))  # of each output: mean, deviation, skew and largest size

    @property
    def draws(self) -> int:
        return self.blocks * self.block_draws

    @property
    def samples(self) -> int:
        return self.draws * self.source.samples_per_draw

    @property
    def cost(self) -> float:
        return self.work / self.draws if self.blocks else self.source.cost

    @property
    def mean(self) -> Floats:
        return self.moments[:, 0]

    @property
    def deviation(self) -> Floats:
        return self.moments[:, 1]

    @property
    def effective_draws(self) -> float:
        """Kish's effective sample size of the first output."""
        return float(self.draws / (1 + (self.deviation[0] / self.mean[0]) ** 2)) if self.mean[0] else 0.0

    def add(self, moments: Floats, work: Any) -> None:
        merge(self.moments, self.draws, moments, self.block_draws)
        self.blocks += len(moments)
        self.work += int(work.sum())

    @property
    def _pooled_deviation(self) -> Floats:
        seen = self.mean != 0
        spreads = self.deviation[seen] / self.mean[seen]
        return np.asarray(abs(self.mean) * math.sqrt(np.mean(spreads**2) if seen.any() else 0))

    @property
    def trusted(self) -> bool:
        if not (self.source.weighted and self.blocks):
            return True
        mean, deviation, _, largest = self.moments[self.source.watched or slice(None)].T
        harmless = max(HARMLESS_SHIFT, self.source.harmless)
        spread = deviation * math.sqrt(HEAVIEST_SHARE * self.draws)
        if self.source.alike:
            spread = self._pooled_deviation * math.sqrt(HEAVIEST_SHARE * self.draws * len(mean))
        return bool(np.all(largest - abs(mean) <= np.maximum(spread, harmless * self.draws * abs(mean))))

    def reading(self, confidence: float) -> Reading:
        source, draws = self.source, self.draws
        mean, deviation, skew, largest = self.moments.T.copy()
        if draws < 2:
            nothing = unknown(source.width, -math.inf if source.signed else 0, math.inf)
            return Reading(mean, nothing.error, nothing.below + abs(mean), nothing.above)
        if source.alike:
            deviation = np.maximum(deviation, self._pooled_deviation)
        error = deviation / math.sqrt(draws - 1)
        quantile = student_quantile(confidence, draws - 1)
        fall, rise = np.maximum(-skew, 0) / draws, np.maximum(skew, 0) / draws
        # Draws that all agree have not shown that none can differ, by at least their own size.
        down = abs(mean) if source.floor is None else mean - source.floor
        up = abs(mean) if source.ceiling is None else source.ceiling - mean
        fall, rise = np.maximum(fall, down / self.samples), np.maximum(rise, up / self.samples)
        blind = source.blind_spot(self.samples) if source.blind_spot else 0
        if source.unseen_share:
            blind = blind + abs(mean) * source.unseen_share(self.samples)
        # Where nothing was seen, nothing is known of the scale.
        if source.ceiling is None and not source.signed:
            rise[largest == 0] = math.inf
        if source.opaque and not np.any(blind):
            rise[largest == 0] = fall[largest == 0] = math.inf
        below = margin(error, fall, quantile) + (blind if source.opaque else 0)
        above = margin(error, rise, quantile) + blind
        return Reading(mean, error, below if source.signed else np.minimum(below, mean), above)


def assuming(diagnostics: Mapping[str, Any], *assumptions: str) -> dict[str, Any]:
    known = tuple(dict.fromkeys([*diagnostics.get("assumptions", ()), *assumptions]))
    return {**diagnostics, "assumptions": known} if known else dict(diagnostics)


@dataclass
class Plan:
    """With no sources, `combine([])` is the exact answer."""

    method: str
    sources: Sequence[Source]
    combine: Callable[[Sequence[Reading]], Reading] = total
    diagnostics: dict[str, Any] = field(default_factory=dict)
    describe: Callable[[Sequence[Tally]], dict[str, Any]] | None = None  # diagnostics that come from the samples
    limits: tuple[float, float] = PROBABILITY  # what the answer is certain to lie between
    scale: Callable[[Reading], Floats] | None = None  # what rel_error is relative to, if not the value
    bias: Callable[[Sequence[Reading]], tuple[Any, Any]] | None = None  # room below and above, if the draws show a need
    doubt: str | None = None  # a reason not to trust the interval, however narrow

    @staticmethod
    def known(method: str, value: float | Floats, **diagnostics: Any) -> "Plan":
        return Plan(method, [], lambda _: Reading.known(value), diagnostics, limits=ANY)

    def assume(self, assumption: str) -> "Plan":
        """Record something that the interval rests on and that nothing proves."""
        self.diagnostics = assuming(self.diagnostics, assumption)
        return self

    def because(self, reason: str) -> "Plan":
        """Record why this plan was chosen, unless it already says why it is all that was needed."""
        self.diagnostics.setdefault("reason", reason)
        return self

    def room(self, parts: Sequence[Reading]) -> tuple[Any, Any]:
        return self.bias(parts) if self.bias else (0, 0)

    def read(self, parts: Sequence[Reading]) -> Reading:
        return self.combine(parts).widened(*self.room(parts)).clipped(*self.limits)
