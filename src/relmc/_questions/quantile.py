"""Quantiles of the time to the first failure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from relmc._engine.options import Options
from relmc._engine.plan import Plan
from relmc._engine.reading import Reading, normal_quantile
from relmc._engine.run import OutOfTime, Run
from relmc._errors import OptionError
from relmc._model import Model
from relmc._questions.asking import answer, as_method, running, warn_if_unconverged
from relmc._questions.lifetime import is_static, life_problem, unreliability_at
from relmc._results import Estimate
from relmc._types import Floats, real
from relmc.methods import Analog, Auto, Crude, Direct, Method, Simulation, _life, _repair
from relmc.methods._base import plan_with
from relmc.methods._life.laws import as_law
from relmc.methods._life.problem import POSITIVE, Lifetime
from relmc.methods._repair.biasing import needs_exponential_lives
from relmc.methods._repair.problem import Dynamic
from relmc_c.budget import now

CELLS = 2000
SHORTEST, LONGEST = 1e-150, 1e150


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
    return estimate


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
    low, high, draws = SHORTEST, _horizon(problem), 30 / min(level, 1 - level)
    while True:
        grid = np.geomspace(low, high, CELLS)
        band = run.pilot(curve(grid).sources[0], 0, min_draws=math.ceil(draws)).reading(1 - 1e-6)
        before, at, after = _crossings(grid, band, level)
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


def _horizon(problem: Lifetime | Dynamic) -> float:
    """A first guess at the quantile's scale: the median of the components' median lives."""
    lives = {id(b): getattr(b, "life", None) or as_law(b) for b in problem.model._behaviours}.values()
    medians = [median for life in list(lives)[:200] if 0 < (median := float(life.ppf(0.5))) < math.inf]
    return float(np.median(medians)) if medians else 1.0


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
        self.samples, self.exact, self.ran = 0, True, method.name

    def probe(self, time: float, accuracy: float, *, final: bool = False) -> None:
        room = min(self.level, 1 - self.level)
        with self.run.aiming_at(rel_error=0, abs_error=accuracy * room, versus=None if final else self.level):
            estimate = unreliability_at(self.run, self.method, self.problem, [time])[0]
        self.samples, self.exact, self.ran = (
            self.samples + estimate.samples,
            self.exact and estimate.exact,
            estimate.method,
        )
        if not estimate.converged:
            raise OutOfTime
        # Twice the margin, so that a bracket built from many probes is still all but certain.
        if 2 * estimate.interval[1] - estimate.value < self.level:
            self.before = _Probe(time, estimate)
        elif 2 * estimate.interval[0] - estimate.value >= self.level:
            self.after = _Probe(time, estimate)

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

    def crossing(self, first: float, second: float) -> float:
        """Where the line through two probabilities, at the bracket's ends, meets the level; log-odds on log time."""
        assert self.before and self.after
        low, level, high = (math.log(value / (1 - value)) for value in (first, self.level, second))
        return float(self.before.time * (self.after.time / self.before.time) ** ((level - low) / (high - low)))

    def narrow(self) -> tuple[float, float, float]:
        settings, spread, last_width = self.run.settings, 4.0, math.inf
        while True:
            assert self.before and self.after
            (start, first), (end, second) = ((probe.time, probe.estimate) for probe in (self.before, self.after))
            width, middle = math.log(end / start), math.sqrt(start * end)
            allowed = 1e-13 if self.exact else max(settings.rel_error, settings.abs_error / middle)
            if width <= (20 if self.exact else 2) * allowed:
                return start, middle, end
            if not 0 < first.interval[0] <= second.interval[1] < 1 or width > 0.7 * last_width:
                # No slope to go by, or it misled: cut the bracket, at points of which one must be clear of the level.
                for share in (0.5, 0.25, 0.75):
                    self.probe(start * (end / start) ** share, min(0.1, (second.value - first.value) / self.level / 20))
                    if (self.before.time, self.after.time) != (start, end):
                        break
                last_width, spread = math.inf, 1.5 * spread
                continue
            gap = math.log(second.value / first.value * (1 - first.value) / (1 - second.value))
            guess, needed = self.crossing(first.value, second.value), min(0.8 * allowed * gap / width, 0.03)
            margins = max(first.half_width, second.half_width) / min(self.level, 1 - self.level)
            if not self.exact and gap <= 20 * needed and margins <= 1.2 * needed:
                low, high = (self.crossing(first.interval[side], second.interval[side]) for side in (1, 0))
                return low, guess, high
            accuracy = max(needed, gap / 60)
            step = min(spread, 6) * accuracy * width / gap
            for time in (max(guess / math.exp(step), start), min(guess * math.exp(step), end)):
                if self.before.time <= time <= self.after.time:
                    self.probe(time, accuracy, final=accuracy == needed)
            last_width = width if gap > 20 * needed else math.inf

    def result(self) -> Estimate:
        run, converged = self.run, True
        try:
            extreme = self.bracket()
            low, value, high = self.narrow() if extreme is None else (extreme,) * 3
        except OutOfTime:
            low, high = self.before.time if self.before else 0.0, self.after.time if self.after else math.inf
            value, converged = math.sqrt(low * high) if self.before and self.after else math.nan, False
        exact = self.exact and converged
        return replace(
            run.nothing(self.ran),
            value=high if exact else value,
            std_error=0.0 if exact or low == high else (high - low) / 2 / normal_quantile(run.settings.confidence),
            interval=(high, high) if exact else (low, high),
            exact=exact,
            converged=converged,
            samples=self.samples,
            seconds=now() - run.started,
        )
