from relmc_c._arrays import Floats, Ints
from relmc_c.processes.process import Rule

class LoadSharing(Rule):
    def __init__(self, starts: Ints, members: Ints, seconds: Ints, owners: Ints, factors: Floats) -> None: ...
