from relmc_c._arrays import Floats
from relmc_c.diagrams.family import Family
from relmc_c.engine.kernel import Kernel
from relmc_c.static.picker import Picker
from relmc_c.structures.structure import Structure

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
