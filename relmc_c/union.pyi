from ._arrays import Floats
from .family import Family
from .kernel import Kernel
from .picker import Picker
from .structure import Structure

class Union(Kernel):
    def __init__(
        self,
        structure: Structure,
        picker: Picker,
        family: Family | None,
        q: Floats,
        total: float,
        true_q: Floats | None = None,
        antithetic: bool = False,
        whole_rows: bool = False,
    ) -> None: ...
