from relmc_c._arrays import Bytes, Floats, Ints
from relmc_c.engine.kernel import Kernel
from relmc_c.static.picker import Picker
from relmc_c.structures.structure import Structure

class GivenCount(Picker):
    def __init__(self, components: Ints, table: Floats, first: int, weights: Floats) -> None: ...

class BetweenTrees(Picker):
    def __init__(
        self,
        components: Ints,
        q: Floats,
        leaves: Ints,
        parent: Ints,
        sibling: Ints,
        under_and: Bytes,
        values: Floats,
        roots: list[int],
    ) -> None: ...

class InsideDiagram(Picker):
    def __init__(self, decisions: Ints, values: Floats, root: int) -> None: ...

class Conditional(Kernel):
    def __init__(self, structure: Structure, free_q: Floats, first: Picker, second: Picker | None = None) -> None: ...
