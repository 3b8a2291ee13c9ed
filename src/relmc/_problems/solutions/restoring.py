"""The course of a component whose repairs leave a part of its age (Kijima's second model).

No repair starts the story afresh, so the lattice follows how the working components are spread over the ages.
"""

from collections.abc import Sequence

import numpy as np

from relmc._model.upkeep import Maintained
from relmc._problems.solutions.lattice import INTENSITY, Cells, Lattice
from relmc._problems.solutions.renewal import Renewal
from relmc._types import Floats
from relmc_c.chains.ages import failures_by_step

NEGLIGIBLE = 1e-13  # the chance of a repair too long to be followed


class Restoring(Renewal):
    first_steps = 256
    most_steps = 1024  # the work grows as their square

    def __init__(self, behaviour: Maintained, laws: int) -> None:
        super().__init__(behaviour, laws)
        self.kept = 1 - behaviour.restoration
        self._spare_steps = 0

    def _steady_rows(self) -> None:
        return None

    def _lattice_of(self, horizon: float, steps: int) -> Lattice:
        return Lattice.of(self._marched, [self.life, self.repair], horizon, steps)

    def _marched(self, laws: Sequence[Cells], step: float, count: int) -> Floats:
        life, repair = laws
        ages = np.arange(count)
        # The chance to fail at each age, for one that has come through the last and for one that starts at it.
        passing = np.append(0, life.masses[1:count] / life.lasting[: count - 1])
        over, lasting = self.life.cdf(step * ages), self.life.sf(step * ages)
        starting = np.where(over < 0.5, life.over[:count] - over, lasting - life.lasting[:count]) / lasting
        passing, starting = (np.clip(np.nan_to_num(chances, nan=1), 0, 1) for chances in (passing, starting))
        delays = repair.masses[: int(np.count_nonzero(repair.lasting[: count - 1] > NEGLIGIBLE)) + 1]
        failures = failures_by_step(passing, starting, delays, self.kept)
        down = np.convolve(failures, repair.stays[:count])[:count]
        rows = np.array([down, 1 - down, failures / step])
        rows[INTENSITY, 0] *= 2  # the first point stands for half a step
        return rows
