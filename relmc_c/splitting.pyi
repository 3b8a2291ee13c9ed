from ._arrays import Floats, Ints, Words
from .budget import Budget
from .family import Family
from .kernel import Kernel
from .structure import Structure

class Splitting(Kernel):
    def __init__(
        self,
        structure: Structure,
        family: Family | None,
        slopes: Floats,
        monotone: bool,
        passes: int,
        sweeps: int,
        tries: int = 1,
        heats: Floats | None = None,
        chunks: Ints | None = None,
    ) -> None: ...
    @property
    def mass(self) -> float: ...
    def start_pilot(self, key: Words, stream: int, budget: Budget) -> None: ...
    def try_begin(self, heat: float, tries: int) -> float: ...
    def try_advance(self, heat: float, step: float) -> float: ...
    def try_move(self, heat: float, chunk: int) -> float: ...
    def states(self) -> Words: ...
