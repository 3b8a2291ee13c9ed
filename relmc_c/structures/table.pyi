from relmc_c._arrays import Bytes
from relmc_c.structures.structure import Structure

class Table(Structure):
    def __init__(self, inner: Structure, answers: Bytes) -> None: ...
