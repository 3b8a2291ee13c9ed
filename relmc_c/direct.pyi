from ._arrays import Floats
from .kernel import Kernel
from .structure import Structure
from .weighted import WeightedSum

class Direct(Kernel):
    def __init__(self, structure: Structure, q: Floats) -> None: ...

class Dagger(Kernel):
    def __init__(self, structure: Structure, q: Floats, trials: int) -> None: ...

class Tilted(Kernel):
    def __init__(self, structure: WeightedSum, tilted_q: Floats, tilt: float, log_bound: float) -> None: ...
