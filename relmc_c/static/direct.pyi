from relmc_c._arrays import Floats
from relmc_c.engine.kernel import Kernel
from relmc_c.structures.structure import Structure
from relmc_c.structures.weighted import WeightedSum

class Direct(Kernel):
    def __init__(self, structure: Structure, q: Floats) -> None: ...

class Dagger(Kernel):
    def __init__(self, structure: Structure, q: Floats, trials: int) -> None: ...

class Tilted(Kernel):
    def __init__(self, structure: WeightedSum, tilted_q: Floats, tilt: float, log_bound: float) -> None: ...
