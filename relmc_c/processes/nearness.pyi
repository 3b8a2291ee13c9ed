from relmc_c._arrays import Floats, Ints
from relmc_c.diagrams.family import Family

class Nearness:
    def __init__(self, family: Family, chances: Floats, twinned: Ints, stays: Floats, per_failure: float) -> None: ...
