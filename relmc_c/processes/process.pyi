from enum import IntEnum

from relmc_c.draws.laws import Laws
from relmc_c.structures.structure import Structure

class Measure(IntEnum):
    DOWN = 0
    DOWN_TIME = 1
    FAILURES = 2
    FIRST = 3

class Mending(IntEnum):
    UNMENDED = 0
    BY_CREW = 1
    AT_ONCE = 2

def happening_event(happening: int) -> int: ...

class Rule: ...

class Process:
    def __init__(
        self, structure: Structure, laws: Laws, tables: object, rules: list[Rule], by_clocks: bool, horizon: float
    ) -> None: ...
    @property
    def leaving_rate(self) -> float: ...
