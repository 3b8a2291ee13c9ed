"""The course of a component that is repaired to new, for any laws of life and repair."""

import math

import numpy as np

from relmc._laws.derived import remaining
from relmc._model.upkeep import Maintained
from relmc._problems.courses.base import Course
from relmc._problems.solutions.base import NOISE, SAFETY, Approximate, Check, Solution, power_of_four
from relmc._problems.solutions.lattice import DOWN, UP, Lattice, renewed
from relmc._processes.hazards import has_hazard
from relmc._types import Floats
from relmc._work import LATTICE_READING_WORK

FIRST_STEPS = 512
MOST_STEPS = 1 << 18
SPARE_STEPS = 1 << 15  # shared among all the laws, for digits that were not asked for
AIM = 2e-9  # the relative error that those are spent on, for an answer that is exact as printed
ENOUGH = 2e-5  # and the one that any number of steps is spent on
RESOLUTION = 8  # steps within the spread of a cycle; with fewer, all lattices could smooth the same waves away
FAINT = 1e-3  # of the largest value: smaller ones are judged as if they were this large
QUARTILES = (0.25, 0.75)
SETTLING_CYCLES = 16  # a shorter horizon is solved without first asking whether an earlier one had settled
EARLY_SHARE = 1 / 300  # of a mission or a few cycles: what comes before has no lattice of its own
FEW_PANELS = 128
PANEL_STEPS = 8  # of the coarse lattice, that one panel of a quadrature may span


class Renewal(Solution):
    """Lattices up to the powers of 4, each made when it is first needed. `laws` is how many such there are."""

    first_steps = FIRST_STEPS
    most_steps = MOST_STEPS
    enough = ENOUGH

    def __init__(self, behaviour: Maintained, laws: int) -> None:
        assert behaviour.repair is not None
        self.life, self.repair = behaviour.life, behaviour.repair
        self.first_life = remaining(self.life, behaviour.age)
        self.cycle = self.life.mean + self.repair.mean
        self.spread = math.hypot(*(float(np.ptp(law.ppf(QUARTILES))) for law in (self.life, self.repair)))
        self._spare_steps = SPARE_STEPS // laws
        self._lattices: dict[float, Lattice] = {}

    def _lattice_of(self, horizon: float, steps: int) -> Lattice:
        laws = [self.life, self.repair, *([] if self.first_life is self.life else [self.first_life])]
        return Lattice.of(renewed, laws, horizon, steps).plus(UP, self.first_life.sf)

    def _steady_rows(self) -> Floats | None:
        return np.asarray(np.array([[self.repair.mean], [self.life.mean], [1.0]]) / self.cycle)

    def course(self, horizon: float, check: Check) -> Course | None:
        return Renewing(self, horizon, check) if horizon < math.inf else None

    def lattice(self, horizon: float, check: Check) -> Lattice:
        if horizon not in self._lattices:
            self._lattices[horizon] = self._settled(horizon, check) or self._solved(horizon, check)
        return self._lattices[horizon]

    def _solved(self, horizon: float, check: Check) -> Lattice:
        steps = self.first_steps
        while steps < self.most_steps and RESOLUTION * horizon > steps * self.spread:
            steps *= 2
        while True:
            check()
            lattice = self._lattice_of(horizon, steps)
            late = lattice.coarse[DOWN, lattice.steps // 4 :]
            gaps = abs(lattice.fine[DOWN, ::2][lattice.steps // 4 :] - late)
            error = float(np.nan_to_num(gaps / (abs(late) + FAINT * late.max())).max())
            if steps >= self.most_steps or error <= (AIM if steps < self._spare_steps else self.enough):
                break
            steps = min(4 * steps, self.most_steps)
        if RESOLUTION * horizon > steps * self.spread:
            return Lattice(horizon, lattice.fine, np.full_like(lattice.coarse, math.inf))
        return lattice

    def _settled(self, horizon: float, check: Check) -> Lattice | None:
        """The steady state, if an earlier lattice had reached it or none can be had that goes so far."""
        if not horizon > SETTLING_CYCLES * self.cycle or (limit := self._steady_rows()) is None:
            return None
        earlier = self.lattice(horizon / 4, check)
        # A mission reads a lattice from a sixteenth of its horizon on.
        late = np.concatenate([rows[:, rows.shape[1] // 4 :] for rows in (earlier.fine, earlier.coarse)], axis=1)
        distance = abs(late - limit).max(axis=1, keepdims=True)
        if (distance <= ENOUGH * limit).all() or RESOLUTION * horizon > self.most_steps * self.spread:
            return Lattice(horizon, np.tile(limit, 9), np.tile(limit + distance, 5))
        return None

    def state(self, time: float, check: Check) -> tuple[float, float, float]:
        """The chances of being down and up, and their error."""
        if not self.first_life.cdf(time):
            return 0.0, 1.0, 0.0
        if not time:
            return 1.0, 0.0, 0.0
        found = self._read(self.lattice(power_of_four(time), check), time)
        if not found[2] <= SAFETY * self.enough * min(found[:2]):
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


class Renewing(Approximate):
    """A renewal over a mission, from lattices that are each 16 times as long as the last."""

    cost = LATTICE_READING_WORK

    def __init__(self, renewal: Renewal, horizon: float, check: Check) -> None:
        self.has_intensity = has_hazard(renewal.life)
        self.spread = renewal.spread
        # A chance that rises steeply is lost in the noise of a lattice that goes much further.
        is_steep = renewal.first_life.cdf(horizon) < FAINT * renewal.first_life.cdf(power_of_four(horizon))
        self._lattices = [renewal.lattice(horizon if is_steep else power_of_four(horizon), check)]
        while self._lattices[0].horizon > EARLY_SHARE * min(horizon, SETTLING_CYCLES * renewal.cycle):
            self._lattices.insert(0, renewal.lattice(self._lattices[0].horizon / 16, check))
        self.largest = float(self._lattices[-1].fine[DOWN].max()) if renewal.first_life.cdf(horizon) else 0.0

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

    def breaks(self, horizon: float) -> Floats | None:
        grids = []
        for lattice in self._lattices:
            # Steps that were spent on a brief repair show no waves that a panel could miss.
            enough = max(FEW_PANELS, 2 * lattice.horizon / self.spread if self.spread else math.inf)
            grids.append(np.linspace(0, lattice.horizon, int(max(min(lattice.steps // PANEL_STEPS, enough), 1)) + 1))
        return np.concatenate(grids)
