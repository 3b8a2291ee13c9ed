from relmc_c._arrays import Floats, Ints
from relmc_c.processes.process import Rule

class Spares(Rule):
    def __init__(
        self,
        starts: Ints,
        members: Ints,
        seconds: Ints,
        owners: Ints,
        *,
        running: Ints,
        dormancy: Floats,
        start_failures: Floats,
    ) -> None: ...
