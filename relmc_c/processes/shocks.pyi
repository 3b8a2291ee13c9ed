from relmc_c._arrays import Floats, Ints
from relmc_c.processes.process import Rule

class Shocks(Rule):
    def __init__(self, starts: Ints, members: Ints, rates: Floats, stops: bool) -> None: ...
