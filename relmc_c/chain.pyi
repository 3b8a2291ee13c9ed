from ._arrays import Floats, Ints
from .budget import Budget

def stationary(rates: Floats, budget: Budget) -> Floats | None: ...
def mix_powers(
    sources: Ints, targets: Ints, moves: Floats, stays: Floats, start: Floats, weights: Floats, budget: Budget
) -> Floats | None: ...
