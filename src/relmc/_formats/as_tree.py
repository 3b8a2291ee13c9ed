"""A system as a fault tree, for the formats that hold nothing else."""

from relmc._errors import ModelError
from relmc._logic.circuit import Circuit
from relmc._systems.base import FreshNames, System, logic_of, places_of
from relmc._systems.blocks import Blocks
from relmc._systems.fault_tree import FaultTree, gates_from, wiring_of
from relmc._systems.sets import CutSets, PathSets


def as_tree(system: System, format_name: str) -> FaultTree:
    if isinstance(system, FaultTree):
        return system
    if not isinstance(system, Blocks | CutSets | PathSets):
        raise ModelError(f"{format_name} holds fault trees, blocks and sets, not a {type(system).__name__}")
    circuit = logic_of(system)
    assert isinstance(circuit, Circuit)
    fresh = FreshNames(places_of(system))
    top = fresh("top")
    return FaultTree(gates_from(circuit, system.components, top, fresh), top)


def owner_of(place: int, tree: FaultTree) -> str:
    """The named gate in which the formula at this place is written."""
    wiring = wiring_of(tree)
    owners = dict(enumerate(wiring.gates))
    for outer, (_, _, inputs) in enumerate(wiring.formulas):  # a nested formula follows the first that holds it
        for item in inputs:
            if type(item) is int:
                owners.setdefault(item, owners[outer])
    return owners[place]
