from collections.abc import Callable
from enum import IntEnum

from relmc_c._arrays import Floats
from relmc_c.engine.kernel import Kernel
from relmc_c.lives.lifetime import LifeKernel
from relmc_c.processes.plant import Plant

class Measure(IntEnum):
    DOWN = 0
    DOWN_TIME = 1
    FAILURES = 2
    FIRST = 3

class Mission(Kernel):
    def __init__(
        self,
        plant: Plant,
        measure: Measure,
        times: Floats,
        free_flight: bool = False,
        start: float = 0,
        delay: float = 0,
    ) -> None: ...

class Forced(Kernel):
    def __init__(self, plant: Plant, measure: Measure, time: float, cutoff: float) -> None: ...

class Cycles(Kernel):
    def __init__(self, plant: Plant, measure: Measure) -> None: ...

class FirstFailure(LifeKernel):
    def __init__(self, plant: Plant, times: Floats | None, function: Callable[[Floats], Floats] | None) -> None: ...
