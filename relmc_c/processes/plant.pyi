from relmc_c.draws.laws import Laws
from relmc_c.structures.structure import Structure

class Plant:
    def __init__(self, structure: Structure, laws: Laws, tables: object, by_clocks: bool, horizon: float) -> None: ...
    @property
    def leaving_rate(self) -> float: ...
