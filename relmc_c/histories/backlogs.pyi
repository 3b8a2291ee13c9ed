from relmc_c._arrays import Floats, Ints
from relmc_c.draws.hazards import Hazards

class Backlogs:
    def __init__(
        self,
        hazards: Hazards,
        *,
        owners: Ints,
        starts: Ints,
        members: Ints,
        member_sums: Floats,
        count_starts: Ints,
        count_sums: Floats,
        tilts: Floats,
        laws: Ints,
        urgencies: Floats,
        means: Floats,
    ) -> None: ...
