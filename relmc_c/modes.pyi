from ._arrays import Floats, Ints
from .kernel import Kernel
from .structure import Structure

class Modes(Kernel):
    def __init__(self, structure: Structure, q: Floats, decisions: Ints, values: Floats, roots: Ints) -> None: ...
