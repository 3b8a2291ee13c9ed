from ._arrays import Bytes
from .structure import Structure

class Table(Structure):
    def __init__(self, inner: Structure, answers: Bytes) -> None: ...
