from relmc_c._arrays import Ints
from relmc_c.structures.structure import Structure

def distances(vertices: int, tails: Ints, heads: Ints, source: int) -> Ints: ...

class Graph(Structure):
    def __init__(
        self, size: int, tails: Ints, heads: Ints, parts: Ints, vertex_parts: Ints, terminals: Ints, directed: bool
    ) -> None: ...
