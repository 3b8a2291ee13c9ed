from relmc_c._arrays import Floats
from relmc_c.processes.process import Rule

class RateChanges(Rule):
    def __init__(self, epochs: Floats) -> None: ...
