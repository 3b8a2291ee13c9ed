from ._arrays import Bytes, Floats
from .kernel import Kernel

class Criticality(Kernel):
    def __init__(self, inner: Kernel, odds: Floats, negated: Bytes, batch: int) -> None: ...
