from relmc_c._arrays import Floats, Ints
from relmc_c.engine.kernel import Kernel
from relmc_c.structures.structure import Structure

class Modes(Kernel):
    def __init__(self, structure: Structure, q: Floats, decisions: Ints, values: Floats, roots: Ints) -> None: ...
