from relmc_c._arrays import Ints
from relmc_c.processes.process import Rule

class Crews(Rule):
    def __init__(self, count: int, ranks: Ints) -> None: ...
