"""Quantiles of the time to the first failure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from relmc._engine.allocation import CLEAR
from relmc._engine.options import Options
from relmc._engine.plan import Plan, assuming
from relmc._engine.reading import Reading
from relmc._engine.run import OutOfTime, Run
from relmc._errors import OptionError
from relmc._model.model import Model
from relmc._questions.asking import answer, as_method, over_time, running, warn_if_unconverged
from relmc._questions.lifetime import is_static, life_problem, unreliability_at
from relmc._results.estimate import Estimate
from relmc._statistics import normal_quantile
from relmc._types import Floats, real
from relmc.methods import Analog, Auto, Crude, Direct, Method, Simulation, _life, _repair
from relmc.methods._base import plan_with
from relmc.methods._life.laws import as_law
from relmc.methods._life.problem import POSITIVE, Lifetime
from relmc.methods._repair.biasing import needs_exponential_lives
from relmc.methods._repair.problem import Dynamic
from relmc_c.runtime.budget import now

CELLS = 2000
SHORTEST, LONGEST = 1e-150, 1e150
SHRINKING = 12  # the next pair of probes lies this many times closer to the guess than the bracket is wide
LAST_REACH = 0.97  # of the accuracy asked for, so that the last pair is inside it
NEAR_ONE = 1e-7  # of a level, within which the ROUNDING of an unreliability shows in the quantile's digits
ROUNDING = 1e-15
FIRST_DRAWS = 4096  # of a pilot, which then grows, so that a run out of time has some band to show


def lifetime_quantile(
    model: Model, level: float, *, method: str | Method = "auto", **options: Unpack[Options]
) -> Estimate:
    """The time by which the system has failed with probability `level`: 0.1 gives the B10 life."""
    chosen = as_method(method)
    problem = life_problem(model, chosen)
    level = real(level, "the level", high=1, strict=True, error=OptionError)
    with running(options) as run:
        automatic = isinstance(chosen, Auto | Simulation)
        plain_only = not is_static(problem) and (isinstance(problem, Lifetime) or needs_exponential_lives(problem))
        if isinstance(chosen, Direct | Crude | Analog) or (automatic and (plain_only or run.settings.samples)):
            plain = Direct() if automatic else chosen
            estimate = answer(run, plain, lambda: _from_a_curve(plain, problem, level, run), limits=POSITIVE)[0]
        elif run.settings.samples:
            raise OptionError(f"a quantile by {chosen.name} takes many runs, so give an accuracy and not samples")
        else:
            estimate = _Search(run, chosen, problem, level).result()
    warn_if_unconverged([estimate])
    return over_time(model, [estimate], "time")[0]


def _crossings(grid: Floats, curve: Reading, level: float) -> tuple[float, float, float]:
    """The last time surely before the quantile, the first at which the curve is past it, and the first surely so."""
    times = np.concatenate([[0], grid, [math.inf]])
    before, at, after = (
        int(np.searchsorted(np.maximum.accumulate(c), level)) for c in (curve.high, curve.value, curve.low)
    )
    return float(times[before]), float(times[at + 1]), float(times[after + 1])


def _from_a_curve(method: Method, problem: Lifetime | Dynamic, level: float, run: Run) -> Plan:
    """Invert the band of a curve, on a grid that pilots narrow down until its cells are small beside the accuracy."""

    def curve(grid: Floats) -> Plan:
        timed = replace(problem, times=grid)
        if isinstance(timed, Lifetime):
            return plan_with(_life.SOLVERS, method, timed, run)
        return plan_with(_repair.SOLVERS, method, timed, run)

    if settled := problem.settled(method.name):
        return settled
    low, high, needed = SHORTEST, _horizon(problem), 30 / min(level, 1 - level)
    draws, so_far = min(needed, FIRST_DRAWS), None
    while True:
        grid = np.geomspace(low, high, CELLS)
        try:
            band = run.pilot(curve(grid).sources[0], 0, min_draws=math.ceil(draws)).reading(1 - 1e-6)
        except OutOfTime:
            if so_far is None:
                raise
            return _unfinished(method, *so_far)
        before, at, after = _crossings(grid, band, level)
        so_far = before or (0.0 if low == SHORTEST else low), min(at, high), after
        if draws < needed:
            draws = min(8 * draws, needed)
            continue
        if at == math.inf and high < LONGEST:
            high = min(high * (2 if isinstance(problem, Dynamic) else LONGEST), LONGEST)
            continue
        if before == grid[-1] or after == SHORTEST:
            return Plan.known(method.name, math.inf if before else 0.0)
        low, high, draws = before or low, min(after, 10 * at), 4 * draws
        allowed = max(run.settings.rel_error, run.settings.abs_error / at)
        if math.log(high / low) < CELLS * allowed / 10:
            break
    grid = np.geomspace(low, high, CELLS)
    z = normal_quantile(run.settings.confidence)

    def combine(parts: Sequence[Reading]) -> Reading:
        before, at, after = _crossings(grid, parts[0], level)
        at = min(at, high)
        return Reading(*np.array([[at], [(after - before) / 2 / z], [at - before], [after - at]]))

    return Plan(method.name, curve(grid).sources, combine, limits=POSITIVE)


def _unfinished(method: Method, before: float, at: float, after: float) -> Plan:
    """What the pilots showed, if there was no time for more."""
    reading = Reading(*np.array([[at], [math.inf], [at - before], [after - at]]))
    return Plan(method.name, [], lambda _: reading, limits=POSITIVE)


def _horizon(problem: Lifetime | Dynamic) -> float:
    """A first guess at the quantile's scale: the median of the components' median lives."""
    lives = {id(b): getattr(b, "life", None) or as_law(b) for b in problem.model._behaviours}.values()
    medians = [median for life in list(lives)[:200] if 0 < (median := float(life.ppf(0.5))) < math.inf]
    return float(np.median(medians)) if medians else 1.0


def _log_odds(probability: float) -> float:
    return math.log(probability) - math.log1p(-probability)


@dataclass(frozen=True)
class _Probe:
    time: float
    estimate: Estimate


class _Search:
    """Closes in on the quantile with runs at single times, each only as accurate as the bracket needs."""

    def __init__(self, run: Run, method: Method, problem: Lifetime | Dynamic, level: float) -> None:
        self.run, self.method, self.problem, self.level = run, method, problem, level
        self.before: _Probe | None = None
        self.after: _Probe | None = None
        self.samples, self.ran = 0, method.name
        self.exact = 1 - level > NEAR_ONE
        self.rounding = 0.0 if self.exact else ROUNDING
        self.notes: dict[str, Any] = {}

    def probe(self, time: float, accuracy: float) -> None:
        """Run until this time is clearly before or after the quantile, or is known to within the accuracy."""
        room = min(self.level, 1 - self.level)
        with self.run.aiming_at(rel_error=0, abs_error=accuracy * room, versus=self.level):
            estimate = unreliability_at(self.run, self.method, self.problem, [time])[0]
        self.samples += estimate.samples
        self.exact &= estimate.exact
        self.ran = estimate.method
        self.notes = assuming(self.notes, *estimate.diagnostics.get("assumptions", ()))
        if not estimate.converged:
            self.notes |= {key: value for key, value in estimate.diagnostics.items() if key == "doubt"}
            raise OutOfTime
        probe, (low, high) = _Probe(time, estimate), estimate.interval
        if estimate.value + CLEAR * (high - estimate.value) + self.rounding < self.level:
            self.before = probe
        elif estimate.value - CLEAR * (estimate.value - low) - self.rounding >= self.level:
            self.after = probe

    def bracket(self) -> float | None:
        """Returns the quantile if it is 0 or infinite."""
        down = up = _horizon(self.problem)
        self.probe(up, 0.1)
        factor = 2.0
        while not (self.before and self.after):
            if (up if self.before else 1 / down) >= LONGEST:
                return math.inf if self.before else 0.0
            if not self.before:
                self.probe(down := down / factor, 0.1)
            if not self.after:
                self.probe(up := up * factor, 0.1)
            factor *= 1.5 if isinstance(self.problem, Dynamic) and self.before and not self.exact else factor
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
        settings, last_width = self.run.settings, math.inf
        patience = 1.0  # falls while probes are too near the level to tell
        while True:
            assert self.before and self.after
            start, end = self.before.time, self.after.time
            width, middle, line = math.log(end / start), math.sqrt(start) * math.sqrt(end), self.guess()
            value = line[0] if line else middle
            allowed = 1e-12 if self.exact else max(settings.rel_error, settings.abs_error / value)
            if end - start <= 2 * allowed * value or not start < middle < end:
                return start, value, end
            if line is None or width > 0.8 * last_width:
                # No slope to go by, or it misled: cut the bracket, at points of which one must be clear of the level.
                rise = (self.after.estimate.value - self.before.estimate.value) / min(self.level, 1 - self.level)
                for share in (0.5, 0.25, 0.75):
                    self.probe(start * math.exp(width * share), patience * min(0.1, rise / 12))
                    if (self.before.time, self.after.time) != (start, end):
                        break
                else:
                    patience /= 2
                last_width = math.inf
                continue
            reach = max(LAST_REACH * math.log1p(allowed), width / SHRINKING)
            accuracy = patience * min(0.1, reach * line[1] * max(self.level, 1 - self.level) / 2 / CLEAR)
            # If one end is near enough already, the whole of the width that is allowed goes to the other.
            earliest = min(max(value / math.exp(reach), start), end / math.exp(2 * reach))
            for time in (earliest, earliest * math.exp(2 * reach)):
                if self.before.time * (1 + 1e-14) < time < self.after.time * (1 - 1e-14):
                    self.probe(time, accuracy)
            last_width = width

    def result(self) -> Estimate:
        run, converged = self.run, True
        try:
            extreme = self.bracket()
            low, value, high = self.narrow() if extreme is None else (extreme,) * 3
        except OutOfTime:
            low, high = self.before.time if self.before else 0.0, self.after.time if self.after else math.inf
            value, converged = math.sqrt(low * high) if self.before and self.after else math.nan, False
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
