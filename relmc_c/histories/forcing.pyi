from relmc_c._arrays import Bytes, Floats, Words
from relmc_c.engine.kernel import Kernel
from relmc_c.histories.branches import Branch
from relmc_c.runtime.budget import Budget

class Forcing(Kernel):
    def __init__(
        self,
        branch: Branch,
        *,
        start: float,
        blur: float,
        times: Floats,
        cells: Floats,
        cumulative: Floats,
        open_ended: bool,
        aged: Bytes,
        repeats_only: bool,
        has_unforced: bool,
        culprits: int,
        roots: int,
        refresh: float,
        usual_hazards: Floats,
    ) -> None: ...
    def explore(
        self, key: Words, stream: int, histories: int, work: float, budget: Budget
    ) -> tuple[int, int, list[tuple[float, int, list[int]]]]: ...
