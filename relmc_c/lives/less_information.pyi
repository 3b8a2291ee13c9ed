from relmc_c._arrays import Floats
from relmc_c.engine.kernel import Kernel
from relmc_c.structures.structure import Structure

class LessInformation(Kernel):
    def __init__(self, structure: Structure, rates: Floats, times: Floats) -> None: ...
