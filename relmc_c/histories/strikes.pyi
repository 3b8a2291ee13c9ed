from relmc_c._arrays import Floats, Ints

class Strikes:
    def __init__(
        self, *, starts: Ints, sources: Ints, lifts: Floats, events: Ints, sizes: Floats, eager: Floats, idle: Floats
    ) -> None: ...
