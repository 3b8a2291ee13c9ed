from relmc_c.engine.kernel import Kernel
from relmc_c.static.guides import Guides
from relmc_c.structures.structure import Structure

class SharedBound(Kernel):
    def __init__(self, guides: Guides, structure: Structure | None = None) -> None: ...
