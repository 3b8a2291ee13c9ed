from relmc_c._arrays import Floats, Ints
from relmc_c.draws.hazards import Hazards
from relmc_c.processes.process import Rule

class Ageing(Rule):
    def __init__(
        self, size: int, members: Ints, policies: Floats, laws: Ints, hazards: Hazards, ticks: float
    ) -> None: ...
