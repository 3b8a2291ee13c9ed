from relmc_c._arrays import Floats, Ints
from relmc_c.runtime.budget import Budget

def stationary(rates: Floats, budget: Budget) -> Floats | None: ...
def mix_powers(
    sources: Ints, targets: Ints, moves: Floats, stays: Floats, start: Floats, weights: Floats, budget: Budget
) -> Floats | None: ...
def look_ahead(
    starts: Ints,
    targets: Ints,
    moves: Floats,
    stays: Floats,
    rewards: Floats,
    absorbing: bool,
    most_steps: int,
    tolerance: float,
    budget: Budget,
) -> tuple[Floats, float, float] | None: ...
