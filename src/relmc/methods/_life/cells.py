"""The mean of a function of a life whose law is known, at any rarity.

Time is cut into cells. Each has an exact probability, and the function's least and greatest value there bracket what
it adds, wherever in the cell that probability lies. The cells that leave the widest bracket are halved.

The least and greatest are those of some probes, so this suits a function that seldom turns. One that follows the
calendar, such as `t % 720 < 8`, slips between them and is left to sampling.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from relmc._dataclass import dataclass
from relmc._diagrams.moments import FAILING, WORKING
from relmc._engine.plan import ANY, Plan
from relmc._engine.reading import Reading
from relmc._engine.run import Run
from relmc._quadrature import GOLDEN, LONGEST
from relmc._types import Bools, Floats, distinct
from relmc.methods._base import QUADRATURE
from relmc.methods._life.laws import PROBED, Vectorised

PROBES = 32  # of the function in each cell
WIDE = 5.0  # the logarithm of a cell's end over its start, far from the median life
NARROW = 0.03  # and within REACH of it
REACH = 25.0  # in the logarithm of time
CELL_EVALUATIONS = 4000  # about what the law is asked for
MAX_TIME_CELLS = 200_000  # which bounds the memory, and the calls of the function
MAX_CELL_HALVINGS = 80  # enough to close in on a jump to the last digit of its time
HEADROOM = 4  # the bracket is made this much tighter than was asked, since that costs little
UNDEFINED = 1e-12  # the function need have no value at times this unlikely
FRINGE = UNDEFINED / 100  # a cell that is likelier, and where the function's values end, is halved
FAR = 1e-250  # a tail that still adds to the mean here shows no sign of ending
UNSETTLED = 1e-6  # the share of the mean that may come from there
MAX_TURNS = 8  # cells in which the function both rises and falls
NO_TURN = 1e-9  # a smaller change, beside the function's size, is no turn
SURVEY = 50_000  # further probes, each for an equal share of the lives


@dataclass(frozen=True)
class _Cells:
    """Each of `edges` but the first ends a cell. `values` has the function's least, mean and greatest in each,
    and whether it turns there."""

    edges: Floats
    law: Floats
    values: Floats

    @property
    def masses(self) -> Floats:
        early = self.law[FAILING, 1:] < 0.5
        masses: Floats = np.where(early, np.diff(self.law[FAILING]), -np.diff(self.law[WORKING]))
        return np.maximum(masses, 0)

    @property
    def undefined(self) -> Bools:
        return np.asarray(~np.isfinite(self.values).all(axis=0) & (self.masses > 0))

    @property
    def parts(self) -> Floats:
        return np.where(np.isfinite(self.values).all(axis=0), self.values[:3], 0) * self.masses

    @property
    def turns(self) -> int:
        return int(self.values[3].sum())


def _probed(of: Vectorised, starts: Floats, ends: Floats) -> Floats:
    times = starts[:, None] * (ends / starts)[:, None] ** np.linspace(0, 1, PROBES)
    times = np.clip(times, np.nextafter(starts, math.inf)[:, None], ends[:, None])
    values = of.probe(times.ravel()).reshape(times.shape)
    steps = np.diff(values)
    noise = NO_TURN * abs(values).max(axis=1)
    turning = (steps.max(axis=1) > noise) & (steps.min(axis=1) < -noise)
    return np.array([values.min(axis=1), values.mean(axis=1), values.max(axis=1), turning])


def _first_cells(law: Callable[[Floats], Floats], of: Vectorised, knots: Sequence[float]) -> _Cells:
    wide = np.arange(-LONGEST, LONGEST + 1, WIDE)
    failed = law(np.exp(wide))[FAILING]
    median = wide[np.searchsorted(failed, failed[-1] / 2)]
    logs = np.append(wide, median + np.arange(-REACH, REACH, NARROW))
    # A life can end at a knot exactly, which then needs a cell to itself.
    edges = distinct(np.concatenate([np.exp(logs[abs(logs) <= LONGEST]), knots, np.nextafter(knots, 0)]))
    edges = edges[edges >= math.exp(-LONGEST)]
    at_edges = law(edges)
    at_edges[:, 0] = 0, 1
    cells = _Cells(edges, at_edges, np.zeros((4, len(edges) - 1)))
    possible = cells.masses > 0
    cells.values[:, possible] = _probed(of, edges[:-1][possible], edges[1:][possible])
    return cells


def _halved(
    cells: _Cells, chosen: "np.typing.NDArray[np.intp]", law: Callable[[Floats], Floats], of: Vectorised
) -> _Cells:
    starts, ends = cells.edges[chosen], cells.edges[chosen + 1]
    middles = np.clip(np.sqrt(starts) * np.sqrt(ends), starts, ends)
    values = cells.values.copy()
    values[:, chosen] = _probed(of, starts, middles)
    return _Cells(
        np.insert(cells.edges, chosen + 1, middles),
        np.insert(cells.law, chosen + 1, law(middles), axis=1),
        np.insert(values, chosen + 1, _probed(of, middles, ends), axis=1),
    )


def _beside(marked: Bools) -> Bools:
    return np.convolve(marked, np.ones(3), "same") > 0


def _is_unsettled(cells: _Cells) -> bool:
    """Whether the mean was still growing where the law or the function ran out."""
    edge = _beside(cells.undefined)
    edge[[0, -1]] = True
    edge |= np.minimum(cells.law[FAILING, 1:], cells.law[WORKING, :-1]) < FAR
    sizes = abs(cells.parts[1])
    return bool(sizes[edge].sum() > UNSETTLED * sizes.sum())


def _missed(cells: _Cells, of: Vectorised) -> float:
    """The mean distance by which the function lies outside its cell's bracket, at times spread as the lives are."""
    reached = np.append(0, np.cumsum(cells.masses))
    levels = (np.arange(SURVEY) + 0.5) / SURVEY * reached[-1]
    cell = np.minimum(np.searchsorted(reached, levels, "right") - 1, len(reached) - 2)
    starts, ends = cells.edges[cell], cells.edges[cell + 1]
    times = starts * (ends / starts) ** (GOLDEN * np.arange(SURVEY) % 1)
    values = of.probe(np.clip(times, np.nextafter(starts, math.inf), ends))
    outside = np.maximum(cells.values[0, cell] - values, values - cells.values[2, cell])
    return float(outside[outside > NO_TURN * abs(values)].sum()) / SURVEY


def plan_cells(law: Callable[[Floats], Floats], of: Vectorised, knots: Sequence[float], run: Run) -> Plan | None:
    """None if the function is too restless to be bracketed."""
    cells = _first_cells(law, of, knots)
    endless = float(law(np.array([math.inf]))[WORKING, 0])
    after = endless * float(of(np.array([math.inf]))[0]) if endless else 0.0
    for _ in range(MAX_CELL_HALVINGS):
        if cells.turns > MAX_TURNS:
            return None
        least, mean, greatest = cells.parts
        allowed = max(run.settings.abs_error, run.settings.rel_error * abs(mean.sum() + after)) / HEADROOM
        gaps = greatest - least
        rough = (gaps > allowed / len(gaps)) & (gaps.sum() > 2 * allowed)
        # A function may be undefined at one end of the lives alone, which only the cells beside a defined one can show.
        fringe = cells.undefined & _beside(~cells.undefined) & (cells.masses > FRINGE)
        chosen = np.flatnonzero(fringe if fringe.any() or _is_unsettled(cells) else rough)
        if not len(chosen) or len(gaps) + len(chosen) > MAX_TIME_CELLS:
            break
        cells = _halved(cells, chosen, law, of)
    missing = np.where(cells.undefined, cells.masses, 0)
    if missing.sum() > UNDEFINED:
        worst = int(missing.argmax())
        of(np.geomspace(cells.edges[worst], cells.edges[worst + 1], PROBES))  # which says what is wrong
    missed = _missed(cells, of)
    if missed > allowed:
        return None
    least, mean, greatest = cells.parts.sum(axis=1)
    reading = Reading.known(mean + after).widened(max(mean - least, 0) + missed, max(greatest - mean, 0) + missed)
    plan = Plan(QUADRATURE, [], lambda _: reading, {"algorithm": "decision diagram and cells of time"}, limits=ANY)
    if _is_unsettled(cells) or missing.sum() > UNDEFINED:
        plan.doubt = "the function grows as fast as the life's tail falls, so its mean may be infinite"
    return plan.assume(PROBED)
