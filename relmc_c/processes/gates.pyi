from enum import IntEnum

from relmc_c.processes.gate_tree import GateTree
from relmc_c.processes.process import Rule

class Prospect(IntEnum):
    MAY_FAIL = 0
    FIRES = 1
    GETS = 2

class Gates(Rule):
    def __init__(self, tree: GateTree, tables: object) -> None: ...
