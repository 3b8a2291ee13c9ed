import numpy as np
from numpy.typing import NDArray

from relmc_c._arrays import Bytes
from relmc_c.processes.process import Process
from relmc_c.runtime.budget import Budget

class Explorer:
    def __init__(self, process: Process, possible: Bytes, absorbing: bool) -> None: ...
    def explore(self, max_states: int, budget: Budget) -> tuple[NDArray[np.void], NDArray[np.void]] | None: ...
