from relmc_c._arrays import Ints, Longs
from relmc_c.structures.structure import Structure

class WeightedSum(Structure):
    def __init__(self, size: int, starts: Ints, members: Ints, weights: Longs, limit: int) -> None: ...
