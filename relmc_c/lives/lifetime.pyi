from collections.abc import Callable

from relmc_c._arrays import Floats
from relmc_c.draws.laws import Laws
from relmc_c.engine.kernel import Kernel
from relmc_c.structures.structure import Structure

class LifeKernel(Kernel): ...

class DirectLives(LifeKernel):
    def __init__(
        self, structure: Structure, laws: Laws, times: Floats | None, function: Callable[[Floats], Floats] | None
    ) -> None: ...
