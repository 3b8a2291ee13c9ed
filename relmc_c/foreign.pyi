from collections.abc import Callable

import numpy as np

from ._arrays import Floats
from .kernel import Kernel

class Foreign(Kernel):
    def __init__(self, scores: Callable[[np.random.Generator, int], Floats], batch: int, cost: int) -> None: ...
