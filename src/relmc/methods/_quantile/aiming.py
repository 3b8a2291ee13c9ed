"""A quantile from one short stretch of a curve, which pilots move along their own slope until it holds the level."""

import math
from collections.abc import Callable

import numpy as np

from relmc._engine.plan import Plan
from relmc._engine.run import Run
from relmc._types import Floats
from relmc._work import PILOT_WORK
from relmc.methods._quantile.band import CELLS_IN_ERROR, inverted
from relmc.methods._quantile.problem import EARLIEST, LATEST, Quantile

REACH = 1.25  # from the middle of the stretch to either end; one set of branches serves so much
CENTRED = 0.08  # the logarithm of the quantile over that middle, at which the stretch stays
CELLS = (50, 4000)  # the fewest and the most
MAX_MOVES = 16
LONGEST_MOVE = math.log(1e4)
BLIND_MOVE = math.log(30)  # where a pilot saw no failure, or nothing else
NEARLY_ALL = 0.99
SLOPES = (0.3, 30)  # of the logarithm of the hazard so far on that of time, between which a pilot's is believed
PILOT_DRAWS = 64


def plan_aimed(curve: Callable[[Floats], Plan | None], problem: Quantile, run: Run) -> Plan | None:
    """None if there is no curve, or the pilots do not settle."""
    wanted = math.log(-math.log1p(-problem.level))
    early, late = math.log(EARLIEST), math.log(LATEST)
    middle = math.log(problem.guess)
    for _ in range(MAX_MOVES):
        allowed = max(run.settings.rel_error, run.settings.abs_error / math.exp(middle))
        cells = int(np.clip(2 * math.log(REACH) * CELLS_IN_ERROR / allowed, *CELLS))
        grid = math.exp(middle) * np.geomspace(1 / REACH, REACH, cells)
        plan = curve(grid)
        if plan is None:
            return None
        pilots = [
            run.pilot(source, PILOT_WORK, min_draws=min(PILOT_DRAWS, source.min_draws)) for source in plan.sources
        ]
        first, last = run.standing(plan, pilots).reading.value[[0, -1]]
        if not last > 0:
            move = BLIND_MOVE
        elif first > NEARLY_ALL:
            move = -BLIND_MOVE
        else:
            low, high = np.log(-np.log1p(-np.clip([first, last], last * REACH ** (-2 * SLOPES[1]), NEARLY_ALL)))
            slope = float(np.clip((high - low) / (2 * math.log(REACH)), *SLOPES))
            move = float(np.clip((wanted - (low + high) / 2) / slope, -LONGEST_MOVE, LONGEST_MOVE))
        if abs(move) < CENTRED and plan.sources:
            return inverted(plan, grid, problem.level, run)
        # Only a move well beyond the stretch is sure enough to rule a side out.
        if abs(move) > 2 * math.log(REACH):
            early, late = (middle, late) if move > 0 else (early, middle)
        middle = middle + move if early < middle + move < late else (middle + (late if move > 0 else early)) / 2
    return None
