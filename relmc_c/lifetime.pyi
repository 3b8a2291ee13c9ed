from collections.abc import Callable

from ._arrays import Floats
from .kernel import Kernel
from .laws import Laws
from .structure import Structure

class LifeKernel(Kernel): ...

class DirectLives(LifeKernel):
    def __init__(
        self, structure: Structure, laws: Laws, times: Floats | None, function: Callable[[Floats], Floats] | None
    ) -> None: ...
