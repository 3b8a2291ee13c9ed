"""The renewal equation of one component, on a lattice.

With F the life and G the repair, the failures are M = F + M * G * F, and the component is down with the chance
M * (1 - G). Each law's mass is shared between its two nearest points so as to keep its mean. The step then need only
resolve the cycle, however brief the repair, and the error falls as its square, which Richardson's rule takes out.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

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


class _Cells(NamedTuple):
    """Over each step: the means of the chances to be over and not, and of the latter times the step's part gone."""

    over: Floats
    lasting: Floats
    moment: Floats

    @staticmethod
    def of(law: Life, step: float, count: int) -> "_Cells":
        marks = np.concatenate([np.append(knots_of(law), law.ppf(LEVELS)) / step, GRADED])
        edges = distinct(np.append(np.arange(count + 1.0), marks[marks < count]))
        starts, widths = edges[:-1], np.diff(edges)
        owners = starts.astype(np.intp)
        points = starts[:, None] + widths[:, None] * GAUSS_NODES
        over, lasting = (chances.reshape(points.shape) for chances in chances_by(law, step * points.ravel()))
        parts = over, lasting, lasting * (points - owners[:, None])
        return _Cells(*(np.bincount(owners, widths * (part @ GAUSS_WEIGHTS), count).astype(float) for part in parts))

    def doubled(self) -> "_Cells":
        """For steps twice as long."""
        moment = (self.moment[::2] + self.moment[1::2] + self.lasting[1::2]) / 4
        return _Cells((self.over[::2] + self.over[1::2]) / 2, (self.lasting[::2] + self.lasting[1::2]) / 2, moment)

    @property
    def masses(self) -> Floats:
        return np.where(self.over < 0.5, np.diff(self.over, prepend=0), -np.diff(self.lasting, prepend=1))

    @property
    def stays(self) -> Floats:
        """The chance to last so many steps, smoothed as the masses are."""
        return np.asarray(self.lasting - self.moment + np.append(0, self.moment[:-1]))


def _solved(life: _Cells, repair: _Cells, step: float, first_lives: Floats) -> Floats:
    """`first_lives` is the chance that the first life outlasts each point."""
    count = len(first_lives)
    length = PADDING * (count - 1)
    damping = DAMPING ** (np.arange(count) / count)
    series = np.array([life.masses, repair.masses, life.stays, repair.stays])[:, :count]
    failing, mending, working, waiting = np.fft.rfft(series * damping, length)
    failures = failing / (1 - failing * mending)
    solution = np.fft.irfft([failures * waiting, failures * mending * working, failures / step], length)
    solution = solution[:, :count] / damping
    solution[UP] += first_lives
    solution[INTENSITY, 0] *= 2  # the first point stands for half a step
    return np.asarray(solution)


@dataclass(frozen=True)
class Lattice:
    """Rows at even steps from 0 to the horizon: the best, and one from steps twice as long that shows its error."""

    horizon: float
    fine: Floats
    coarse: Floats

    @staticmethod
    def of(life: Life, repair: Life, horizon: float, steps: int) -> "Lattice":
        """`steps` is a multiple of 4."""
        step = horizon / steps
        lives, repairs = (_Cells.of(law, step, steps + 4) for law in (life, repair))
        first_lives = chances_by(life, np.linspace(0, horizon, steps + 1))[1]
        solutions = [_solved(lives, repairs, step, first_lives)]
        for stride in (2, 4):
            lives, repairs = lives.doubled(), repairs.doubled()
            solutions.append(_solved(lives, repairs, stride * step, first_lives[::stride]))
        finest, middle, coarsest = solutions
        return Lattice(horizon, (4 * finest[:, ::2] - middle) / 3, (4 * middle[:, ::2] - coarsest) / 3)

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
