from relmc_c._arrays import Bytes, Floats, Ints
from relmc_c.diagrams.family import Family

class Targets:
    def __init__(
        self,
        family: Family,
        factors: Floats,
        mixture: Floats,
        *,
        forcible: Bytes,
        demands: Ints,
        demand_chances: Floats,
    ) -> None: ...

def marginals(family: Family, factors: Floats) -> Floats: ...
