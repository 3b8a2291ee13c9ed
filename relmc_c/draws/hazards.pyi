from relmc_c._arrays import Floats, Ints

class Hazards:
    def __init__(
        self,
        spans: Ints,
        scalings: Floats,
        places: Floats,
        logs: Floats,
        bulges: Floats,
        strata: Floats,
        tops: Floats | None = None,
        tilts: Floats | None = None,
    ) -> None: ...
    def times(self, hazards: Floats) -> Floats: ...
    def rates(self, law: int, ages: Floats) -> Floats: ...
