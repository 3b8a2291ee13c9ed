from relmc_c._arrays import Floats, Ints
from relmc_c.draws.hazards import Hazards
from relmc_c.processes.process import Process

class Guide:
    def __init__(
        self,
        decisions: Ints,
        root: int,
        variables: int,
        hazards: Hazards,
        *,
        laws: Ints,
        paces: Floats,
        stays: Floats,
        factors: Floats,
        floors: Floats,
    ) -> None: ...
    def at_the_start(self, process: Process, left: float, undecided: Floats) -> tuple[float, Floats, Floats]: ...
