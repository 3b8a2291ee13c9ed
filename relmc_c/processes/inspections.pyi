from relmc_c._arrays import Floats, Ints
from relmc_c.processes.process import Rule

class Inspections(Rule):
    def __init__(
        self, starts: Ints, members: Ints, flagging: tuple[Ints, Ints], *, intervals: Floats, stages: Ints, ticks: float
    ) -> None: ...
