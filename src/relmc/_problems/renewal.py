"""The course of a component that is repaired to new, for any laws of life and repair."""

import copy
import math
from collections.abc import Callable

import numpy as np

from relmc._laws.standard import as_rates
from relmc._model.behaviours import Behaviour, Repairable
from relmc._problems.courses import Course, course_of
from relmc._problems.lattice import DOWN, UP, Lattice
from relmc._processes.hazards import has_hazard
from relmc._types import Floats
from relmc._work import LATTICE_READING_WORK

Check = Callable[[], None]  # called before each lattice, and may raise

FIRST_STEPS = 512
MOST_STEPS = 1 << 18
SPARE_STEPS = 1 << 15  # shared among all the laws, for digits that were not asked for
AIM = 2e-9  # the relative error that those are spent on, for an answer that is exact as printed
ENOUGH = 2e-5  # and the one that any number of steps is spent on
RESOLUTION = 8  # steps within the spread of a cycle; with fewer, all lattices could smooth the same waves away
SAFETY = 5  # the error over the gap between two lattices, where it falls as slowly as the step to the power 0.3
NOISE = 1e-11  # of the transforms, beside the largest value
FAINT = 1e-3  # of the largest value: smaller ones are judged as if they were this large
QUARTILES = (0.25, 0.75)
SETTLING_CYCLES = 16  # a shorter horizon is solved without first asking whether an earlier one had settled
EARLY_SHARE = 1 / 300  # of a mission or a few cycles: what comes before has no lattice of its own
PANEL_STEPS = 8  # of the coarse lattice, that one panel of a quadrature may span


def is_renewal(behaviour: Behaviour) -> bool:
    """Whether it has no closed form, and each cycle is like the last: rates that follow the calendar are not."""
    if not isinstance(behaviour, Repairable) or course_of(behaviour, "", 1.0) is not None:
        return False
    return all((rates := as_rates(law)) is None or len(rates.rates) == 1 for law in (behaviour.life, behaviour.repair))


class Renewal:
    """Lattices up to the powers of 4, each made when it is first needed. `laws` is how many such there are."""

    def __init__(self, behaviour: Repairable, laws: int) -> None:
        self.life, self.repair = behaviour.life, behaviour.repair
        self.cycle = self.life.mean + self.repair.mean
        self._spread = math.hypot(*(float(np.ptp(law.ppf(QUARTILES))) for law in (self.life, self.repair)))
        self._spare_steps = SPARE_STEPS // laws
        self._lattices: dict[float, Lattice] = {}

    def lattice(self, horizon: float, check: Check) -> Lattice:
        if horizon not in self._lattices:
            self._lattices[horizon] = self._settled(horizon, check) or self._solved(horizon, check)
        return self._lattices[horizon]

    def _solved(self, horizon: float, check: Check) -> Lattice:
        steps = FIRST_STEPS
        while steps < MOST_STEPS and RESOLUTION * horizon > steps * self._spread:
            steps *= 2
        while True:
            check()
            lattice = Lattice.of(self.life, self.repair, horizon, steps)
            late = lattice.coarse[DOWN, lattice.steps // 4 :]
            gaps = abs(lattice.fine[DOWN, ::2][lattice.steps // 4 :] - late)
            error = float(np.nan_to_num(gaps / (abs(late) + FAINT * late.max())).max())
            if steps >= MOST_STEPS or error <= (AIM if steps < self._spare_steps else ENOUGH):
                break
            steps = min(4 * steps, MOST_STEPS)
        if RESOLUTION * horizon > steps * self._spread:
            return Lattice(horizon, lattice.fine, np.full_like(lattice.coarse, math.inf))
        return lattice

    def _settled(self, horizon: float, check: Check) -> Lattice | None:
        """The steady state, if an earlier lattice had reached it or none can be had that goes so far."""
        if not horizon > SETTLING_CYCLES * self.cycle:
            return None
        earlier = self.lattice(horizon / 4, check)
        limit = np.array([[self.repair.mean], [self.life.mean], [1.0]]) / self.cycle
        # A mission reads a lattice from a sixteenth of its horizon on.
        late = np.concatenate([rows[:, rows.shape[1] // 4 :] for rows in (earlier.fine, earlier.coarse)], axis=1)
        distance = abs(late - limit).max(axis=1, keepdims=True)
        if (distance <= ENOUGH * limit).all() or RESOLUTION * horizon > MOST_STEPS * self._spread:
            return Lattice(horizon, np.tile(limit, 9), np.tile(limit + distance, 5))
        return None

    def state(self, time: float, check: Check) -> tuple[float, float, float]:
        """The chances of being down and up, and their error."""
        if not self.life.cdf(time):
            return 0.0, 1.0, 0.0
        if not time:
            return 1.0, 0.0, 0.0
        found = self._read(self.lattice(power_of_four(time), check), time)
        if not found[2] <= SAFETY * ENOUGH * min(found[:2]):
            # A chance that rises steeply is lost in the noise of a lattice that goes much further.
            return min(found, self._read(self.lattice(time, check), time), key=lambda state: state[2])
        return found

    def _read(self, lattice: Lattice, time: float) -> tuple[float, float, float]:
        # Two lattices can agree at one time by chance, or at the middle of a jump, but not beside it too.
        times = np.clip(time + lattice.horizon / lattice.steps * np.array([0, -1, -0.5, 0.5, 1]), 0, lattice.horizon)
        fine, coarse = lattice.at(times), lattice.at(times, coarse=True)
        row = DOWN if fine[DOWN, 0] < 0.5 else UP
        chance = min(float(fine[row, 0]), 1)
        gap = float(np.nan_to_num(abs(fine[row] - coarse[row]), nan=1).max())
        error = min(SAFETY * gap + NOISE * float(lattice.fine[row].max()), 1)
        return (chance, 1 - chance, error) if row == DOWN else (1 - chance, chance, error)


def power_of_four(time: float) -> float:
    """The first that is no earlier."""
    mantissa, exponent = math.frexp(time)
    exponent -= 1 if mantissa == 0.5 else 0
    return math.ldexp(1, exponent + exponent % 2)


class Renewing(Course):
    """A renewal over a mission, from lattices that are each 16 times as long as the last."""

    cost = LATTICE_READING_WORK

    def __init__(self, renewal: Renewal, horizon: float, check: Check) -> None:
        self.has_intensity = has_hazard(renewal.life)
        # A chance that rises steeply is lost in the noise of a lattice that goes much further.
        is_steep = renewal.life.cdf(horizon) < FAINT * renewal.life.cdf(power_of_four(horizon))
        self._lattices = [renewal.lattice(horizon if is_steep else power_of_four(horizon), check)]
        while self._lattices[0].horizon > EARLY_SHARE * min(horizon, SETTLING_CYCLES * renewal.cycle):
            self._lattices.insert(0, renewal.lattice(self._lattices[0].horizon / 16, check))
        self.largest = float(self._lattices[-1].fine[DOWN].max()) if renewal.life.cdf(horizon) else 0.0
        self.is_coarse = False

    def coarser(self) -> "Renewing":
        """The same from longer steps; how far an answer moves with that shows its error."""
        other = copy.copy(self)
        other.is_coarse = True
        return other

    def _rows(self, times: Floats) -> Floats:
        found = np.empty((3, len(times)))
        numbers = np.searchsorted([lattice.horizon for lattice in self._lattices[:-1]], times)
        for number, lattice in enumerate(self._lattices):
            if (chosen := numbers == number).any():
                found[:, chosen] = lattice.at(times[chosen], coarse=self.is_coarse)
        return found

    def states(self, times: Floats) -> tuple[Floats, Floats]:
        down, up, _ = self._rows(times)
        down, up = np.minimum(down, 1), np.minimum(up, 1)
        return np.where(down < 0.5, down, 1 - up), np.where(down < 0.5, 1 - down, up)

    def rates(self, times: Floats) -> Floats | None:
        if not self.has_intensity:
            return None
        down, up, intensity = self._rows(times)
        working = np.where(down < 0.5, 1 - down, np.minimum(up, 1))
        return np.where(working > 0, intensity / working, 0)

    def breaks(self, horizon: float) -> Floats:
        grids = [
            np.linspace(0, lattice.horizon, max(lattice.steps // PANEL_STEPS, 1) + 1) for lattice in self._lattices
        ]
        return np.concatenate(grids)

    def limit(self) -> None:
        return None
