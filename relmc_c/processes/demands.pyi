from relmc_c._arrays import Floats, Ints
from relmc_c.processes.process import Rule

class Demands(Rule):
    def __init__(self, members: Ints, chances: Floats) -> None: ...
