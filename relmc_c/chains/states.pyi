from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from relmc_c._arrays import Bytes, Ints
from relmc_c.processes.process import Process
from relmc_c.runtime.budget import Budget

class Phase(IntEnum):
    AT_A_RATE = 2
    AT_A_TIME = 3

class Explorer:
    def __init__(
        self, process: Process, possible: Bytes, timed: Ints, *, absorbing: bool, blames: bool, showing: int = 0
    ) -> None: ...
    def explore(self, max_states: int, budget: Budget) -> tuple[NDArray[np.void], NDArray[np.void]] | None: ...
