from relmc_c._arrays import Floats, Ints
from relmc_c.processes.process import Rule

class Stocks(Rule):
    def __init__(self, starts: Ints, owners: Ints, counts: Ints, rates: Floats) -> None: ...
