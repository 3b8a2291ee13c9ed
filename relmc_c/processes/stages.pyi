from relmc_c._arrays import Ints
from relmc_c.processes.process import Rule

class Stages(Rule):
    def __init__(self, starts: Ints, members: Ints, owners: Ints) -> None: ...
