"""The renewal equation of one component, on a lattice.

With F the life and G the repair, the failures are M = F + M * G * F, and the component is down with the chance
M * (1 - G). Each law's mass is shared between its two nearest points so as to keep its mean. The step then need only
resolve the cycle, however brief the repair, and the error falls as its square, which Richardson's rule takes out.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relmc._dataclass import dataclass
from relmc._laws.lives import Life, chances_by, knots_of
from relmc._types import Floats, distinct

DOWN, UP, INTENSITY = range(3)  # the rows of a solution
GAUSS_NODES = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1])
GAUSS_WEIGHTS = np.array([5, 8, 5]) / 18
GRADED = 16 * 1.3 ** -np.arange(110.0)  # in steps: pieces for a law that is singular at 0, or far briefer than a step
TAILS = 10.0 ** -np.arange(2.0, 15)
LEVELS = np.concatenate([TAILS, np.linspace(0.04, 0.96, 24), 1 - TAILS])  # pieces for a law narrower than a step
PADDING = 4  # of the transforms, so that little wraps around ...
DAMPING = 1e-4  # ... and that little is damped by this for each length of the lattice


class Cells(NamedTuple):
    """Over each step: the means of the chances to be over and not, and of the latter times the step's part gone."""

    over: Floats
    lasting: Floats
    moment: Floats

    @staticmethod
    def of(law: Life, step: float, count: int) -> "Cells":
        marks = np.concatenate([np.append(knots_of(law), law.ppf(LEVELS)) / step, GRADED])
        edges = distinct(np.append(np.arange(count + 1.0), marks[marks < count]))
        starts, widths = edges[:-1], np.diff(edges)
        owners = starts.astype(np.intp)
        points = starts[:, None] + widths[:, None] * GAUSS_NODES
        over, lasting = (chances.reshape(points.shape) for chances in chances_by(law, step * points.ravel()))
        parts = over, lasting, lasting * (points - owners[:, None])
        return Cells(*(np.bincount(owners, widths * (part @ GAUSS_WEIGHTS), count).astype(float) for part in parts))

    def doubled(self) -> "Cells":
        """For steps twice as long."""
        moment = (self.moment[::2] + self.moment[1::2] + self.lasting[1::2]) / 4
        return Cells((self.over[::2] + self.over[1::2]) / 2, (self.lasting[::2] + self.lasting[1::2]) / 2, moment)

    @property
    def masses(self) -> Floats:
        return np.where(self.over < 0.5, np.diff(self.over, prepend=0), -np.diff(self.lasting, prepend=1))

    @property
    def stays(self) -> Floats:
        """The chance to last so many steps, smoothed as the masses are."""
        return np.asarray(self.lasting - self.moment + np.append(0, self.moment[:-1]))


Scheme = Callable[[Sequence[Cells], float, int], Floats]  # from laws' cells, the step and the points to the rows


def transformed(series: Sequence[Floats], count: int) -> NDArray[np.complex128]:
    """Of their first so many terms, such that products are convolutions."""
    damped = np.array([terms[:count] for terms in series]) * DAMPING ** (np.arange(count) / count)
    return np.fft.rfft(damped, PADDING * (count - 1))


def rows_from(transforms: Sequence[NDArray[np.complex128]], count: int) -> Floats:
    rows = np.fft.irfft(transforms, PADDING * (count - 1))[:, :count] / DAMPING ** (np.arange(count) / count)
    rows[INTENSITY, 0] *= 2  # the first point stands for half a step
    return np.asarray(rows)


def renewed(laws: Sequence[Cells], step: float, count: int) -> Floats:
    """For a life, a repair and, if it differs, the first life. The row UP leaves out the first life itself."""
    life, repair, *first = laws
    series = [life.masses, repair.masses, life.stays, repair.stays, *(law.masses for law in first)]
    failing, mending, working, waiting, *first_failing = transformed(series, count)
    failures = (first_failing[0] if first else failing) / (1 - failing * mending)
    return rows_from([failures * waiting, failures * mending * working, failures / step], count)


@dataclass(frozen=True)
class Lattice:
    """Rows at even steps from 0 to the horizon: the best, and one from steps twice as long that shows its error."""

    horizon: float
    fine: Floats
    coarse: Floats

    @staticmethod
    def of(scheme: Scheme, laws: Sequence[Life], horizon: float, steps: int) -> "Lattice":
        """`steps` is a multiple of 4."""
        step = horizon / steps
        cells = [Cells.of(law, step, steps + 4) for law in laws]
        solutions = [scheme(cells, step, steps + 1)]
        for stride in (2, 4):
            cells = [each.doubled() for each in cells]
            solutions.append(scheme(cells, stride * step, steps // stride + 1))
        finest, middle, coarsest = solutions
        return Lattice(horizon, (4 * finest[:, ::2] - middle) / 3, (4 * middle[:, ::2] - coarsest) / 3)

    def plus(self, row: int, function: Callable[[Floats], Floats]) -> "Lattice":
        """With a function of time added to one row."""
        fine, coarse = self.fine.copy(), self.coarse.copy()
        values = function(np.linspace(0, self.horizon, fine.shape[1]))
        fine[row] += values
        coarse[row] += values[::2]
        return Lattice(self.horizon, fine, coarse)

    @property
    def steps(self) -> int:
        """Of the coarse rows."""
        return int(self.coarse.shape[1] - 1)

    def at(self, times: Floats, *, coarse: bool = False) -> Floats:
        """By the cubic through the four nearest points."""
        rows = self.coarse if coarse else self.fine
        places = times / self.horizon * (rows.shape[1] - 1)
        first = np.clip(places.astype(np.intp) - 1, 0, rows.shape[1] - 4)
        x = places - first
        weights = (
            (1 - x) * (x - 2) * (x - 3) / 6,
            x * (x - 2) * (x - 3) / 2,
            x * (1 - x) * (x - 3) / 2,
            x * (x - 1) * (x - 2) / 6,
        )
        return np.asarray(np.maximum(sum(weight * rows[:, first + j] for j, weight in enumerate(weights)), 0))
