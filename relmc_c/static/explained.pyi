from relmc_c._arrays import Floats, Ints, Words
from relmc_c.diagrams.family import Family
from relmc_c.runtime.budget import Budget

def count_explained(
    decisions: Ints, values: Floats, root: int, family: Family, draws: int, key: Words, stream: int, budget: Budget
) -> tuple[int, int]: ...
