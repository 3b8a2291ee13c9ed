from enum import IntEnum

from relmc_c._arrays import Ints
from relmc_c.engine.kernel import Kernel
from relmc_c.processes.process import Measure, Process, Rule

class Count(IntEnum):
    FAILED_COUNT = 0
    REPLACED_COUNT = 1
    PARTS_COUNT = 2
    COUNTS = 3

class Counter(Rule):
    def __init__(self, rows: Ints, leads: Ints) -> None: ...

class Counts(Kernel):
    def __init__(self, process: Process, horizon: float) -> None: ...

class Culprits(Kernel):
    def __init__(self, process: Process, measure: Measure, start: float, end: float, culprits: int) -> None: ...
