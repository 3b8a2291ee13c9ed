from relmc_c.structures.structure import Structure

class Deferred(Structure):
    def __init__(self, inner: Structure, order: int) -> None: ...
