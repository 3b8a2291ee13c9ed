from relmc_c._arrays import Floats, Ints

class Helpers:
    def __init__(
        self,
        *,
        mate_starts: Ints,
        mate_ends: Ints,
        mates: Ints,
        hog_ranks: Ints,
        crews: int,
        chances: Floats,
        frequencies: Floats,
    ) -> None: ...
