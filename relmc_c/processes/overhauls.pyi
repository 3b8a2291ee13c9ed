from relmc_c._arrays import Floats, Ints
from relmc_c.processes.process import Rule

class Overhauls(Rule):
    def __init__(self, starts: Ints, members: Ints, schedules: Floats, ticks: float) -> None: ...
