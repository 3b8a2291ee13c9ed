from enum import IntEnum

from relmc_c._arrays import Floats, Ints, Words
from relmc_c.engine.kernel import Kernel
from relmc_c.processes.nearness import Nearness
from relmc_c.processes.process import Measure, Process
from relmc_c.runtime.budget import Budget

class Span(IntEnum):
    CYCLE = 0
    EXCURSION = 1
    WHOLE = 2

class Biasing(Kernel):
    def __init__(
        self,
        process: Process,
        nearness: Nearness | None,
        *,
        seldom: Ints,
        order: int,
        measure: Measure,
        span: Span,
        horizon: float,
        starts: int,
        targets: Floats | None = None,
        repeats: int = 1,
    ) -> None: ...
    def learn(self, key: Words, stream: int, budget: Budget) -> tuple[Floats, float, int]: ...
