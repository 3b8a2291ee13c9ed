"""Averages from random times: as a check on a quadrature, or with a random state drawn at each."""

from collections.abc import Sequence

import numpy as np

from relmc._dataclass import dataclass
from relmc._diagrams.moments import CELLS_AT_ONCE, FAILING, Solved
from relmc._engine.plan import LANES, MIN_DRAWS, Plan, Recipe, Source
from relmc._engine.run import Run
from relmc._problems.courses.base import Course
from relmc._problems.solutions.base import SAFETY
from relmc._quadrature import POINTS, Panels, panel_points
from relmc._statistics import normal_quantile
from relmc._types import Floats, distinct
from relmc._work import INTERPOLATION_WORK, NUMPY_INPUT_WORK
from relmc.methods._average.problem import Average
from relmc.methods._base import QUADRATURE, Direct
from relmc_c.engine.foreign import Foreign

BATCH_WORK = 1e6  # of one call of Python
SCAN_WORK = 5e7  # the least that is spent on random times
THOROUGH_WORK = 1e9  # up to here, allow for anything at all in the times not seen
LONG_WORK = 1e10  # past this, say what the interval cannot allow for, and how to do without it
MIN_BATCH = 8  # times in one call, however slow each is
PEAK_PANELS = 256  # over a mission, besides a course's own breaks, in which its peak is looked for
PEAK_POINTS = 200_000  # with more, only the ends and the middle of each panel are looked at
STOPGAP_DRAWS = 128  # enough for an interval, and few enough for a slow function
DECLARE = "give TimeDependent its period or breaks"


@dataclass(frozen=True)
class _Residuals:
    """What a fit misses at random times. Its mean is the error of the fit's own, however poor the fit."""

    problem: Average
    solved: Solved
    fit: Panels | None

    def __call__(self, rng: "np.random.Generator", count: int) -> Floats:
        times = self.problem.horizon * rng.random(count)
        down = self.solved.over(times, self.problem.inputs, self.problem.rows)[FAILING]
        return np.asarray(down - self.fit(times) if self.fit else down)


@dataclass(frozen=True)
class _States:
    problem: Average

    def __call__(self, rng: "np.random.Generator", count: int) -> Floats:
        q = self.problem.inputs(self.problem.horizon * rng.random(count))[FAILING][self.problem.rows].T
        return self.problem.logic.fails(np.ascontiguousarray(rng.random(q.shape) < q)).astype(float)


def _peak(course: Course, horizon: float) -> float:
    """The most likely that the component is to be down, as far as its own panels show."""
    breaks = course.breaks(horizon)
    edges = np.linspace(0, horizon, PEAK_PANELS + 1)
    if breaks is not None:
        edges = distinct(np.append(edges, breaks[(breaks > 0) & (breaks < horizon)]))
    starts, widths = edges[:-1], np.diff(edges)
    points = panel_points(starts, widths)
    if len(starts) * POINTS > PEAK_POINTS:
        points = points[:, :: POINTS // 2]
    return float(course.states(points.ravel())[0].max())


def _ceilings(problem: Average, solved: Solved, unknown: Sequence[int], run: Run) -> tuple[float, float]:
    """How likely the system could be down at a time not seen: if all the unknown components are, or any one is."""
    if not problem.logic.monotone:
        return 1.0, 1.0
    peaks = []
    for course in problem.courses:
        run.check()
        peaks.append(_peak(course, problem.horizon))
    suspects = np.flatnonzero(np.isin(problem.rows, unknown))

    def inputs(cases: Floats) -> Floats:
        """Case -1 has every suspect down, and case j the j-th alone."""
        q = np.repeat(np.take(peaks, problem.rows)[:, None], len(cases), axis=1)
        q[suspects] = np.where((cases < 0) | (cases == np.arange(len(suspects))[:, None]), 1, q[suspects])
        return np.array([q, 1 - q])

    components = np.arange(len(problem.rows), dtype=np.intc)
    down = solved.over(np.arange(-1.0, len(suspects)), inputs, components, run.budget)[FAILING]
    return float(down[0]), float(down[1:].max() if len(suspects) else down[0])


def plan_times(problem: Average, solved: Solved, fit: Panels, unknown: Sequence[int], run: Run) -> Plan:
    """The fit's mean, corrected at random times. The `unknown` courses may do anything between the times seen."""
    mean = float(fit.parts.sum()) / problem.horizon
    highest = float(abs(fit.series).sum(axis=1).max())
    cost = problem.cost + solved.cost + INTERPOLATION_WORK
    settings = run.settings
    allowed = max(settings.abs_error, settings.rel_error * mean)

    def fits_in(work: float, ceiling: float) -> bool:
        return cost * ceiling * normal_quantile(settings.confidence) ** 2 / 2 <= work * allowed

    plan = Plan(QUADRATURE, [], lambda parts: parts[0] + mean, {"algorithm": "decision diagram and random times"})
    ceiling, one_down = _ceilings(problem, solved, unknown, run)
    if unknown and not settings.samples and not fits_in(THOROUGH_WORK, ceiling):
        if not fits_in(LONG_WORK, one_down):
            ceiling = highest
            plan.doubt = f"a spell too brief to have been seen could outweigh so small an average; {DECLARE}"
        elif one_down < ceiling / 2:
            ceiling = one_down
            plan.assume(f"a spell too brief to have been seen takes down one component at a time; {DECLARE}")
    batch = max(int(BATCH_WORK / cost), MIN_BATCH)
    source = Source(
        Recipe(Foreign, _Residuals(problem, solved, fit), batch, int(cost)),
        cost,
        floor=-highest,
        ceiling=ceiling,
        granule=batch,
        min_draws=max(int(SCAN_WORK / cost), MIN_DRAWS),
        signed=True,
        local=True,
    )
    plan.sources = [source]
    return plan


def keep_a_stopgap(problem: Average, solved: Solved, run: Run) -> None:
    """A few random times, to fall back on if the time ends during a quadrature: a user's function may be slow."""
    cost = problem.cost + solved.cost
    recipe = Recipe(Foreign, _Residuals(problem, solved, None), STOPGAP_DRAWS, int(cost))
    run.rehearse(Plan(Direct.name, [Source(recipe, cost, granule=STOPGAP_DRAWS, local=True)]), 0)


def plan_states(problem: Average) -> Plan:
    """Plain sampling of a time and then of the state at it, which needs no diagram."""
    cost = problem.cost + NUMPY_INPUT_WORK * problem.logic.size + problem.logic.cost / LANES
    batch = max(min(int(BATCH_WORK / cost), CELLS_AT_ONCE // max(problem.logic.size, 1)), MIN_BATCH)
    recipe = Recipe(Foreign, _States(problem), batch, int(cost))
    return Plan(Direct.name, [Source(recipe, cost, granule=batch, local=True)])


def states_error(problem: Average) -> float:
    """How far the lattices of the renewal equation could move the average: by no more than all the components'."""
    edges = problem.breaks()[0]
    middles = (edges[:-1] + edges[1:]) / 2
    gaps = abs(problem.inputs(middles)[FAILING] - problem.coarser().inputs(middles)[FAILING]) @ np.diff(edges)
    return SAFETY * float(np.nan_to_num(gaps, nan=np.inf)[problem.rows].sum()) / problem.horizon
