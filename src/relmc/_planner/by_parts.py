"""Independent parts are solved apart, and like parts once.

Parts in series survive together, so that serves the first failure. At one moment, so does any vote among parts.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from relmc._engine.allocation import CLEAR
from relmc._engine.run import OutOfTime, Run
from relmc._errors import LimitError
from relmc._planner.carrying_out import Answer, share_of_time
from relmc._problems.parts import Kind, Parts
from relmc._problems.problem import Problem
from relmc._quadrature import EXACT_ERROR, fit
from relmc._results.estimate import Estimate
from relmc._types import Floats
from relmc.methods._base import Auto, Declined, Exact, Method, Simulation
from relmc.methods._repair.joining import joined, together
from relmc.methods._repair.problem import Dynamic
from relmc_c.processes.process import Measure

Solve = Callable[[Problem, Method, Run], list[Estimate]]

SMALL_PART = 6  # components without memory, whose chain is solved at once
MAX_SMALL_KINDS = 500  # more would take longer than sampling the whole
MAX_SAMPLED_KINDS = 3  # each takes as long as the whole would, so more than these are sampled as one
ROUGH = 0.25  # the relative error of a first look at which side of a level the answer is on
MAX_LIFE_KINDS = 4  # whose exact curves are integrated for the mean life ...
MIN_LIFE_SIZE = 12  # ... in a plant of more components than its own chain would take with ease
LIFE_TIMES = 16.0 ** np.arange(-12, 40)  # among which lives end
LIFE_TAIL = 1e-13  # the chance of a life outside the times integrated over


def claims(problem: Problem, method: Method) -> list[float]:
    if not isinstance(method, Auto | Simulation | Exact) or problem.measure not in (Measure.FIRST, Measure.DOWN):
        return []
    if not problem.traits.has_lives:
        return []
    # Parts on a schedule are down together in step, however late.
    return [time for time in problem.times if time < math.inf or not problem.traits.periodic]


def solve(problem: Problem, method: Method, run: Run, solve_part: Solve) -> Answer:
    parts = None if run.settings.samples else Parts.of(problem)
    if parts is None or (problem.measure == Measure.FIRST and parts.need > 1):
        return Declined.TOO_LARGE
    kinds = parts.kinds()
    small, others = _by_size(kinds, method)
    if len(others) > MAX_SAMPLED_KINDS and not isinstance(method, Exact):
        if not small or parts.need > 1:
            return Declined.TOO_LARGE
        others = [parts.joined(others)]
    counts = [len(kind.parts) for kind in [*small, *others]]
    known = [solve_part(kind.problem, method, run) for kind in small]
    settings = run.settings

    def solved(rel_error: float, abs_error: float) -> list[Estimate]:
        # What is known exactly leaves its share of the error allowed to the rest.
        if known and parts.need == 1:
            least = min(joined(each, counts[: len(known)], 1).value for each in zip(*known, strict=True))
            abs_error = max(abs_error, rel_error * least) if least > 0 else abs_error
        sampled: list[list[Estimate]] = []
        for kind in others:
            share = abs_error / len(others) / len(kind.parts)
            time = run.sharing_time(share_of_time(1, len(others) - len(sampled)))
            with time, run.aiming_at(rel_error=rel_error / parts.need, abs_error=share, versus=None):
                sampled.append(solve_part(kind.problem, method, run))
        return [joined(each, counts, parts.need) for each in zip(*known, *sampled, strict=True)]

    if settings.versus is not None and others:
        rough = solved(ROUGH, settings.abs_error)
        if all(is_clear(estimate, settings.versus) for estimate in rough):
            return rough
    return solved(settings.rel_error, settings.abs_error)


def _by_size(kinds: Sequence[Kind], method: Method) -> tuple[list[Kind], list[Kind]]:
    """Those that will be solved exactly and at once, and the others."""
    if isinstance(method, Simulation) or len(kinds) > MAX_SMALL_KINDS:
        return [], list(kinds)
    is_small = [_is_small(kind.problem) for kind in kinds]
    return (
        [kind for kind, small in zip(kinds, is_small, strict=True) if small],
        [kind for kind, small in zip(kinds, is_small, strict=True) if not small],
    )


def _is_small(part: Problem) -> bool:
    if part.traits.independent and not part.traits.repaired:
        return part.logic.size <= SMALL_PART
    dynamic = Dynamic(part, part.measure)
    by_count = bool(dynamic.votes) and dynamic.process.is_symmetric
    return part.traits.memoryless and (part.logic.size <= SMALL_PART or by_count)


def is_clear(estimate: Estimate, level: float) -> bool:
    low, high = estimate.interval
    facing = high - estimate.value if estimate.value < level else estimate.value - low
    return CLEAR * facing < abs(estimate.value - level)


def mean_life(problem: Problem, method: Method, run: Run, solve_part: Solve) -> Estimate | Declined:
    """The integral of the product of the parts' exact curves."""
    wanted = isinstance(method, Auto | Exact) and problem.logic.size > MIN_LIFE_SIZE and not problem.of
    parts = Parts.of(problem) if wanted else None
    if parts is None or parts.need > 1:
        return Declined.TOO_LARGE
    kinds = parts.kinds()
    if isinstance(method, Auto) and (len(kinds) > MAX_LIFE_KINDS or _by_size(kinds, method)[1]):
        return Declined.TOO_LARGE
    counts = [len(kind.parts) for kind in kinds]
    last: list[Estimate] = []

    def surviving(times: Floats) -> Floats:
        asked, places = np.unique(times, return_inverse=True)
        curves = [solve_part(kind.problem.at(asked.tolist()), method, run) for kind in kinds]
        if not all(estimate.exact for curve in curves for estimate in curve):
            raise LimitError
        last[:] = [curve[-1] for curve in curves]
        failed = np.array([[estimate.value for estimate in curve] for curve in curves])
        return np.asarray(np.exp(counts @ np.log1p(-np.minimum(failed, 1)))[places])

    try:
        edges = [0.0]
        for time in LIFE_TIMES.tolist():
            alive = float(surviving(np.array([time]))[0])
            edges += [time] if alive < 1 - LIFE_TAIL else []
            if alive < LIFE_TAIL:
                break
        panels = fit(surviving, edges, EXACT_ERROR / 2) if alive < LIFE_TAIL and edges[1] > LIFE_TIMES[0] else None
    except (LimitError, OutOfTime):
        return Declined.TOO_LARGE
    if panels is None or panels.errors.sum() > EXACT_ERROR * panels.parts.sum():
        return Declined.TOO_LARGE
    mean = float(panels.parts.sum())
    return together(last, counts, mean, (mean, mean), 0.0)
