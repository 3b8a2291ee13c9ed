from enum import IntEnum

from relmc_c._arrays import Floats, Ints, Words
from relmc_c.diagrams.family import Family
from relmc_c.engine.kernel import Kernel
from relmc_c.histories.histories import Measure
from relmc_c.processes.plant import Plant
from relmc_c.runtime.budget import Budget

class Span(IntEnum):
    CYCLE = 0
    EXCURSION = 1
    WHOLE = 2

class Biasing(Kernel):
    def __init__(
        self,
        plant: Plant,
        family: Family | None,
        chances: Floats,
        twinned: Ints,
        seldom: Ints,
        stays: Floats,
        per_failure: float,
        order: int,
        measure: Measure,
        span: Span,
        horizon: float,
        starts: int,
        targets: Floats | None = None,
        repeats: int = 1,
    ) -> None: ...
    def learn(self, key: Words, stream: int, budget: Budget) -> tuple[Floats, float, int]: ...
