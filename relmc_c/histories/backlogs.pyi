from relmc_c._arrays import Floats, Ints

class Backlogs:
    def __init__(
        self,
        *,
        owners: Ints,
        starts: Ints,
        members: Ints,
        member_sums: Floats,
        count_starts: Ints,
        count_sums: Floats,
        tilts: Floats,
    ) -> None: ...
