from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from relmc_c._arrays import Bytes, Floats, Ints, Words
from relmc_c.draws.laws import Laws
from relmc_c.lives.lifetime import LifeKernel
from relmc_c.runtime.budget import Budget
from relmc_c.structures.structure import Structure

def pilot_lives(laws: Laws, batches: int, key: Words, stream: int, budget: Budget) -> Floats: ...
def shortenings(
    starts: Ints, members: Ints, sets: NDArray[np.intp], grades: Bytes, worths: Floats, life: Bytes, budget: Budget
) -> tuple[Floats, Bytes]: ...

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
