"""What is dormant in a dynamic fault tree, and until when."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from relmc._logic.circuit import AND, Gate
from relmc._logic.ordered import SPARE, Ordered
from relmc._logic.reach import groups_of


def with_modules(tree: Ordered, *, mended: bool, ageless: Collection[int] = ()) -> Ordered:
    """With the modules of its spare gates, less all whose being dormant changes nothing, such as the `ageless`."""
    modules = _as_defined(tree, mended)
    idle = {event for event, factor in enumerate(tree.dormancy) if factor == 1} | set(ageless)
    spare_gates = [node for node in range(tree.size, tree.nodes) if tree.kind(node) == SPARE]
    while True:
        modules = {head: members - idle for head, members in modules.items() if members - idle}
        dormant = {member for members in modules.values() for member in members}
        idle = {gate for gate in dormant.intersection(spare_gates) if modules.keys().isdisjoint(tree.inputs(gate))}
        # Without repair, what is in use at the start stays active.
        for gate in () if mended else spare_gates:
            idle |= set() if gate in dormant else modules.get(tree.inputs(gate)[0], set())
        if not idle:
            break
    gates = list(tree.gates)
    for gate in spare_gates:
        inputs = tree.inputs(gate)
        if modules.keys().isdisjoint(inputs) and tree.shared.isdisjoint(inputs):
            gates[gate - tree.size] = Gate(AND, len(inputs), inputs)
    listed = tuple((head, tuple(sorted(members))) for head, members in sorted(modules.items()))
    return replace(tree, gates=tuple(gates), modules=listed, mended=mended)


def _as_defined(tree: Ordered, mended: bool) -> dict[int, set[int]]:
    """A module is all that ordinary gates join to a spare gate's input, or else the subtree under that."""
    ordinary = [node for node in range(tree.size, tree.nodes) if tree.kind(node) != SPARE]
    groups = groups_of(range(tree.nodes), [(gate, *tree.inputs(gate)) for gate in ordinary])
    joined = {node: number for number, group in enumerate(groups) for node in group}
    heads_in = Counter(joined[head] for head in tree.claimants)
    active = tree.below([tree.top], past_spares=False) if mended else set(groups[joined[tree.top]])
    found = {}
    for head in tree.claimants:
        is_subtree = mended or heads_in[joined[head]] > 1
        members = tree.below([head], past_spares=False) if is_subtree else set(groups[joined[head]])
        found[head] = {node for node in members - active if tree.kind(node) in (None, SPARE)}
    return found
