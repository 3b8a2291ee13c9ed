"""A quantile from one set of plain lives."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from relmc._engine.plan import POSITIVE, Plan
from relmc._engine.reading import Reading
from relmc._engine.run import OutOfTime, Run
from relmc._statistics import normal_quantile
from relmc._types import Floats
from relmc.methods._quantile.problem import EARLIEST, LATEST, Quantile

CELLS = 2000  # times of the curve, which cost next to nothing beside the lives
CELLS_IN_ERROR = 10  # the grid is fine enough when the error allowed spans so many
LIVES_BEYOND = 30  # on the scarcer side of the quantile, for a pilot to place it
FIRST_LIVES = 4096  # of a pilot, which then grows, so that a run out of time has some band to show
FAST_GROWTH = 8  # of the pilots, until they have those lives ...
GROWTH = 4  # ... and from then on, so that each halves the band
PILOT_CONFIDENCE = 1 - 1e-6  # the final grid lies within a pilot's band, which so must all but never miss
WIDEST = 10  # times the estimate, where a band has no upper end
DEAR_STEP = 2  # by which the grid's end grows, where later times cost more


def _crossings(grid: Floats, curve: Reading, level: float) -> tuple[float, float, float]:
    """The last time surely before the quantile, the first at which the curve is past it, and the first surely so."""
    times = np.concatenate([[0], grid, [math.inf]])
    before, at, after = (
        int(np.searchsorted(np.maximum.accumulate(c), level)) for c in (curve.high, curve.value, curve.low)
    )
    return float(times[before]), float(times[at + 1]), float(times[after + 1])


def plan_band(method: str, curve: Callable[[Floats], Plan], problem: Quantile, run: Run) -> Plan:
    """Invert the band of a curve, on a grid that pilots narrow down until its cells are small beside the accuracy."""
    level = problem.level
    low, high = EARLIEST, problem.guess
    needed = LIVES_BEYOND / problem.room
    draws = min(needed, FIRST_LIVES)
    so_far = None
    while True:
        grid = np.geomspace(low, high, CELLS)
        try:
            band = run.pilot(curve(grid).sources[0], 0, min_draws=math.ceil(draws)).reading(PILOT_CONFIDENCE)
        except OutOfTime:
            if so_far is None:
                raise
            return _unfinished(method, *so_far)
        before, at, after = _crossings(grid, band, level)
        so_far = before or (0.0 if low == EARLIEST else low), min(at, high), after
        if draws < needed:
            draws = min(FAST_GROWTH * draws, needed)
            continue
        if at == math.inf and high < LATEST:
            high = min(high * (DEAR_STEP if problem.late_is_dear else LATEST), LATEST)
            continue
        if before == grid[-1] or after == EARLIEST:
            return Plan.known(method, math.inf if before else 0.0)
        low, high = before or low, min(after, WIDEST * at)
        draws *= GROWTH
        allowed = max(run.settings.rel_error, run.settings.abs_error / at)
        if math.log(high / low) < CELLS * allowed / CELLS_IN_ERROR:
            break
    grid = np.geomspace(low, high, CELLS)
    return inverted(replace(curve(grid), method=method), grid, level, run)


def inverted(curve: Plan, grid: Floats, level: float, run: Run) -> Plan:
    """The quantile is in the interval just if the curve's own interval holds the level there."""
    z = normal_quantile(run.settings.confidence)

    def combine(parts: Sequence[Reading]) -> Reading:
        before, at, after = _crossings(grid, curve.read(parts), level)
        at = min(at, grid[-1])
        return Reading(*np.array([[at], [(after - before) / 2 / z], [at - before], [after - at]]))

    return Plan(curve.method, curve.sources, combine, curve.diagnostics, limits=POSITIVE, doubt=curve.doubt)


def _unfinished(method: str, before: float, at: float, after: float) -> Plan:
    """What the pilots showed, if there was no time for more."""
    reading = Reading(*np.array([[at], [math.inf], [at - before], [after - at]]))
    return Plan(method, [], lambda _: reading, limits=POSITIVE)
