"""A quantile from runs at single times, which reaches any rarity that they do."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from relmc._dataclass import dataclass
from relmc._engine.allocation import CLEAR
from relmc._engine.plan import assuming
from relmc._engine.run import OutOfTime, Run
from relmc._results.estimate import Estimate
from relmc._statistics import normal_quantile
from relmc.methods._quantile.problem import LATEST, Quantile
from relmc_c.runtime.budget import now

ROUGH = 0.1  # the accuracy of a probe that need only say on which side of the quantile it is
FIRST_STEP = 2.0  # the factor between the guess and the next times tried
CAUTION = 1.5  # the growth of the steps toward later times, where overshooting is dear; otherwise they are squared
SHRINKING = 12  # the next pair of probes lies this many times closer to the guess than the bracket is wide
PROGRESS = 0.8  # a bracket that keeps more of its width shows that the line through its ends misled
LAST_REACH = 0.97  # of the accuracy asked for, so that the last pair is inside it
EXACT_WIDTH = 1e-12  # of the bracket of an exact quantile
APART = 1e-14  # times any closer are one
NEAR_ONE = 1e-7  # of a level, within which the ROUNDING of an unreliability shows in the quantile's digits
ROUNDING = 1e-15  # of a probability from a diagram
CUTS = (0.5, 0.25, 0.75)  # shares of a bracket, of which one must be clear of the level


def _log_odds(probability: float) -> float:
    return math.log(probability) - math.log1p(-probability)


@dataclass(frozen=True)
class _Probe:
    time: float
    estimate: Estimate


class Search:
    """Closes in on the quantile with runs at single times, each only as accurate as the bracket needs."""

    def __init__(self, method: str, unreliability: Callable[[float], Estimate], problem: Quantile, run: Run) -> None:
        self.unreliability = unreliability
        self.problem = problem
        self.level = problem.level
        self.run = run
        self.before: _Probe | None = None
        self.after: _Probe | None = None
        self.samples = 0
        self.ran = method
        self.exact = 1 - problem.level > NEAR_ONE
        self.rounding = 0.0 if self.exact else ROUNDING
        self.notes: dict[str, Any] = {}

    def probe(self, time: float, accuracy: float) -> None:
        """Run until this time is clearly before or after the quantile, or is known to within the accuracy."""
        with self.run.aiming_at(rel_error=0, abs_error=accuracy * self.problem.room, versus=self.level):
            estimate = self.unreliability(time)
        self.samples += estimate.samples
        self.exact &= estimate.exact
        self.ran = estimate.method
        self.notes = assuming(self.notes, *estimate.diagnostics.get("assumptions", ()))
        if not estimate.converged:
            self.notes |= {key: value for key, value in estimate.diagnostics.items() if key == "doubt"}
            raise OutOfTime
        probe = _Probe(time, estimate)
        low, high = estimate.interval
        if estimate.value + CLEAR * (high - estimate.value) + self.rounding < self.level:
            self.before = probe
        elif estimate.value - CLEAR * (estimate.value - low) - self.rounding >= self.level:
            self.after = probe

    def bracket(self) -> float | None:
        """Returns the quantile if it is 0 or infinite."""
        down = up = self.problem.guess
        self.probe(up, ROUGH)
        factor = FIRST_STEP
        while not (self.before and self.after):
            if (up if self.before else 1 / down) >= LATEST:
                return math.inf if self.before else 0.0
            if not self.before:
                down /= factor
                self.probe(down, ROUGH)
            if not self.after:
                up *= factor
                self.probe(up, ROUGH)
            factor *= CAUTION if self.problem.late_is_dear and self.before and not self.exact else factor
        return None

    def guess(self) -> tuple[float, float] | None:
        """Where the line through the bracket's ends meets the level, and its slope; in log-odds on log time."""
        assert self.before and self.after
        first, second = self.before.estimate.value, self.after.estimate.value
        if not 0 < first < second < 1:
            return None
        slope = (_log_odds(second) - _log_odds(first)) / math.log(self.after.time / self.before.time)
        return self.before.time * math.exp((_log_odds(self.level) - _log_odds(first)) / slope), slope

    def narrow(self) -> tuple[float, float, float]:
        """The bracket is the interval. A line through it only says where to look: the curve may have a corner."""
        settings = self.run.settings
        last_width = math.inf
        patience = 1.0  # falls while probes are too near the level to tell
        while True:
            assert self.before and self.after
            start, end = self.before.time, self.after.time
            width = math.log(end / start)
            middle = math.sqrt(start) * math.sqrt(end)
            line = self.guess()
            value = line[0] if line else middle
            allowed = EXACT_WIDTH if self.exact else max(settings.rel_error, settings.abs_error / value)
            if end - start <= 2 * allowed * value or not start < middle < end:
                return start, value, end
            if line is None or width > PROGRESS * last_width:
                # No slope to go by, or it misled: cut the bracket.
                rise = (self.after.estimate.value - self.before.estimate.value) / self.problem.room
                for share in CUTS:
                    self.probe(start * math.exp(width * share), patience * min(ROUGH, rise / SHRINKING))
                    if (self.before.time, self.after.time) != (start, end):
                        break
                else:
                    patience /= 2
                last_width = math.inf
                continue
            reach = max(LAST_REACH * math.log1p(allowed), width / SHRINKING)
            accuracy = patience * min(ROUGH, reach * line[1] * max(self.level, 1 - self.level) / 2 / CLEAR)
            # If one end is near enough already, the whole of the width that is allowed goes to the other.
            earliest = min(max(value / math.exp(reach), start), end / math.exp(2 * reach))
            for time in (earliest, earliest * math.exp(2 * reach)):
                if self.before.time * (1 + APART) < time < self.after.time * (1 - APART):
                    self.probe(time, accuracy)
            last_width = width

    def result(self) -> Estimate:
        run = self.run
        converged = True
        try:
            extreme = self.bracket()
            low, value, high = self.narrow() if extreme is None else (extreme,) * 3
        except OutOfTime:
            low = self.before.time if self.before else 0.0
            high = self.after.time if self.after else math.inf
            value = math.sqrt(low * high) if self.before and self.after else math.nan
            converged = False
        exact = self.exact and converged
        nothing = run.nothing(self.ran)
        return replace(
            nothing,
            diagnostics={**nothing.diagnostics, **self.notes},
            value=high if exact else value,
            std_error=0.0 if exact or low == high else (high - low) / 2 / normal_quantile(run.settings.confidence),
            interval=(high, high) if exact else (low, high),
            exact=exact,
            converged=converged,
            samples=self.samples,
            seconds=now() - run.started,
        )
