from relmc_c._arrays import Floats, Ints
from relmc_c.runtime.budget import Budget

def sweep(
    moves: Ints, starts: Ints, components: Ints, size: int, budget: Budget, max_nodes: int
) -> tuple[Ints, int] | None: ...
def probability(moves: Ints, starts: Ints, q: Floats, p: Floats, budget: Budget, max_states: int) -> float | None: ...
