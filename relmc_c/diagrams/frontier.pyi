from enum import IntEnum

from relmc_c._arrays import Ints
from relmc_c.runtime.budget import Budget

SLOTS: int

class Step(IntEnum):
    ENTER = 0
    ENTER_TERMINAL = 1
    JOIN = 2
    LEAVE = 3

def sweep(
    moves: Ints, starts: Ints, components: Ints, size: int, budget: Budget, max_nodes: int
) -> tuple[Ints, int] | None: ...
