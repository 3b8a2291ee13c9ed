from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from relmc_c._arrays import Floats, Ints, Words
from relmc_c.draws.laws import Laws
from relmc_c.lives.lifetime import LifeKernel
from relmc_c.runtime.budget import Budget
from relmc_c.structures.structure import Structure

def pilot_lives(laws: Laws, batches: int, key: Words, stream: int, budget: Budget) -> Floats: ...
def cut_lives(starts: Ints, members: Ints, lives: NDArray[np.float32]) -> NDArray[np.float32]: ...

class LevelOfLives(LifeKernel):
    def __init__(
        self,
        structure: Structure,
        laws: Laws,
        holds: Words,
        coarse: int,
        fine: int,
        function: Callable[[Floats], Floats] | None,
    ) -> None: ...
