from collections.abc import Callable

import numpy as np

from relmc_c._arrays import Floats
from relmc_c.engine.kernel import Kernel

class Foreign(Kernel):
    def __init__(self, scores: Callable[[np.random.Generator, int], Floats], batch: int, cost: int) -> None: ...
