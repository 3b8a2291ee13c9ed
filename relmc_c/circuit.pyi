from ._arrays import Ints
from .structure import Structure

class Circuit(Structure):
    def __init__(self, size: int, kinds: Ints, needs: Ints, starts: Ints, inputs: Ints) -> None: ...
