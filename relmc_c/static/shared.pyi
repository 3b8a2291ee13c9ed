from relmc_c.engine.kernel import Kernel
from relmc_c.static.completion import Completion
from relmc_c.static.guides import Guides
from relmc_c.structures.structure import Structure

class SharedEvents(Kernel):
    def __init__(
        self, guides: Guides, structure: Structure | None = None, completion: Completion | None = None
    ) -> None: ...
