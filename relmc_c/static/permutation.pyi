from relmc_c._arrays import Floats
from relmc_c.engine.kernel import Kernel
from relmc_c.structures.structure import Structure

class Uniform(Kernel):
    def __init__(self, structure: Structure, payoffs: Floats, signature: bool, lazy: bool) -> None: ...

class Weighted(Kernel):
    def __init__(
        self, structure: Structure, weights: Floats, odds: Floats, log_none: float, building: bool
    ) -> None: ...

class Destruction(Kernel):
    def __init__(self, structure: Structure, q: Floats, odds: Floats) -> None: ...
