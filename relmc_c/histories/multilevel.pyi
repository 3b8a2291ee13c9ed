from collections.abc import Callable

from relmc_c._arrays import Floats, Words
from relmc_c.lives.lifetime import LifeKernel
from relmc_c.processes.process import Process
from relmc_c.runtime.budget import Budget

def pilot_histories(process: Process, count: int, key: Words, stream: int, budget: Budget) -> Floats: ...

class LevelOfHistories(LifeKernel):
    def __init__(
        self, process: Process, holds: Words, coarse: int, fine: int, function: Callable[[Floats], Floats] | None
    ) -> None: ...
