from relmc_c._arrays import Floats, Ints
from relmc_c.runtime.budget import Budget

def by_steps(
    sources: Ints,
    targets: Ints,
    moves: Floats,
    stays: Floats,
    classes: Ints,
    most_steps: int,
    depth: int,
    budget: Budget,
) -> tuple[Floats, bool] | None: ...
def steps_for(mean: float, depth: int) -> float: ...
def at_times(rows: Floats, means: Floats, depth: int, budget: Budget) -> Floats | None: ...
