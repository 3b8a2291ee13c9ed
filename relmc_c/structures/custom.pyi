from collections.abc import Callable

from relmc_c._arrays import Bools, Ints
from relmc_c.structures.structure import Structure

class Custom(Structure):
    def __init__(
        self, function: object, fixed: Bools, places: Ints, monotone: bool, complain: Callable[[int | None], Exception]
    ) -> None: ...
