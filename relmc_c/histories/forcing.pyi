from relmc_c._arrays import Bytes, Floats, Ints, Words
from relmc_c.draws.hazards import Hazards
from relmc_c.engine.kernel import Kernel
from relmc_c.histories.helpers import Helpers
from relmc_c.histories.targets import Targets
from relmc_c.processes.process import Measure, Process
from relmc_c.runtime.budget import Budget

class Forcing(Kernel):
    def __init__(
        self,
        process: Process,
        targets: Targets,
        helpers: Helpers,
        hazards: Hazards,
        *,
        laws: Ints,
        forcible: Bytes,
        stays: Floats,
        crews: int,
        steep: bool,
        measure: Measure,
        start: float,
        times: Floats,
        cells: Floats,
        cumulative: Floats,
        open_ended: bool,
        aged: bool,
        repeats_only: bool,
        roots: int,
    ) -> None: ...
    def explore(
        self, key: Words, stream: int, histories: int, work: float, budget: Budget
    ) -> tuple[int, int, list[tuple[float, int, list[int]]]]: ...
