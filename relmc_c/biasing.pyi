from enum import IntEnum

from ._arrays import Floats, Ints, Words
from .budget import Budget
from .family import Family
from .histories import Measure
from .kernel import Kernel
from .plant import Plant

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
