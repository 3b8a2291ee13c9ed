from relmc_c._arrays import Floats, Ints
from relmc_c.static.rails import Rails

class Guides:
    def __init__(
        self,
        rails: Rails,
        mixture: Floats,
        origins: Floats,
        powers: Floats,
        shared: Ints,
        cone_starts: Ints,
        cones: Ints,
        copy_counts: Ints,
    ) -> None: ...
