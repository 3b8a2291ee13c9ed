from relmc_c._arrays import Ints
from relmc_c.structures.structure import Structure

class Circuit(Structure):
    def __init__(self, size: int, kinds: Ints, needs: Ints, starts: Ints, inputs: Ints) -> None: ...
