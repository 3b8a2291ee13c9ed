from relmc_c._arrays import Bytes, Floats
from relmc_c.engine.kernel import Kernel

class Criticality(Kernel):
    def __init__(self, inner: Kernel, odds: Floats, negated: Bytes, batch: int) -> None: ...
