from relmc_c._arrays import Floats, Ints
from relmc_c.processes.process import Rule

class ProofTests(Rule):
    def __init__(
        self, starts: Ints, members: Ints, owners: Ints, schedules: Floats, ticks: float, is_queued: bool
    ) -> None: ...
