from collections.abc import Callable

from relmc_c._arrays import Floats
from relmc_c.engine.kernel import Kernel
from relmc_c.lives.lifetime import LifeKernel
from relmc_c.processes.process import Measure, Process

class Mission(Kernel):
    def __init__(
        self,
        process: Process,
        measure: Measure,
        times: Floats,
        *,
        free_flight: bool = False,
        start: float = 0,
        delay: float = 0,
        worths: Floats | None = None,
    ) -> None: ...

class Restarts(Kernel):
    def __init__(self, process: Process, time: float, starts: int, worths: Floats) -> None: ...

class Forced(Kernel):
    def __init__(self, process: Process, measure: Measure, time: float, cutoff: float) -> None: ...

class Cycles(Kernel):
    def __init__(self, process: Process, measure: Measure) -> None: ...

class FirstFailure(LifeKernel):
    def __init__(self, process: Process, times: Floats | None, function: Callable[[Floats], Floats] | None) -> None: ...
