from ._arrays import Floats
from .kernel import Kernel
from .structure import Structure

class LessInformation(Kernel):
    def __init__(self, structure: Structure, rates: Floats, times: Floats) -> None: ...
