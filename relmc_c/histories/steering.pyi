from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from relmc_c._arrays import Floats
from relmc_c.engine.kernel import Kernel
from relmc_c.processes.guide import Guide
from relmc_c.processes.process import Measure, Process
from relmc_c.runtime.budget import Budget

class Output(IntEnum):
    COUNTED = 0
    FIRST_HALF = 1
    EARLIER = 2
    OUTPUTS = 3

class Forcing(IntEnum):
    NEVER = 0
    IF_NEARER = 1
    ALWAYS = 2
    IN_PASSING = 3
    IF_OPEN = 4

class Steering(Kernel):
    def __init__(
        self,
        process: Process,
        guide: Guide,
        tables: object,
        *,
        measure: Measure,
        lead: float,
        start: float,
        end: float,
        culprits: int = 0,
        targets: Floats | None = None,
        repeats: int = 1,
    ) -> None: ...
    def learn(self, key: NDArray[np.uint64], stream: int, budget: Budget) -> tuple[Floats, int, float]: ...
