from relmc_c._arrays import Floats, Ints
from relmc_c.draws.hazards import Hazards
from relmc_c.histories.backlogs import Backlogs
from relmc_c.histories.helpers import Helpers
from relmc_c.processes.process import Measure, Process

class Window:
    def __init__(
        self,
        process: Process,
        hazards: Hazards,
        helpers: Helpers,
        backlogs: Backlogs,
        *,
        laws: Ints,
        stays: Floats,
        measure: Measure,
        crews: int,
        steep: bool,
    ) -> None: ...
