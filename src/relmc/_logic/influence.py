"""What bears on what in a dynamic fault tree, and the part of one that some nodes need."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from relmc._logic.circuit import Builder, Circuit, Gate
from relmc._logic.ordered import PAND, POR, Dependency, Inspection, Ordered, Restriction
from relmc._logic.reach import closure


def influences_of(tree: Ordered, ties: Iterable[Sequence[int]] = ()) -> list[list[int]]:
    """For each node, those that bear directly on when it fails. The events of each of the `ties` all do so."""
    found = [list(tree.inputs(node)) for node in range(tree.nodes)]

    def tie(members: Sequence[int]) -> None:
        for member, following in zip(members, [*members[1:], *members[:1]], strict=True):
            found[member].append(following)

    for spare in sorted(tree.shared):
        for gate in tree.claimants[spare]:
            found[gate] += [rival for rival in tree.claimants[spare] if rival != gate]
    for head, members in tree.modules:
        for member in members:
            found[member] += tree.claimants[head]
    for dependency in tree.dependencies:
        for dependent in dependency.dependents:
            found[dependent].append(dependency.trigger)
    for event, numbers in tree.restricted.items():
        found[event] += [node for number in numbers for node in tree.restrictions[number].inputs]
    for inspection in tree.inspections:
        events = [node for node in inspection.listed if node < tree.size]
        tie(events)
        for event in events[:1]:
            found[event] += [node for node in inspection.listed if node >= tree.size]
    for tied in ties:
        tie(tied)
    return found


def cut_out(tree: Ordered, events: Sequence[int], gates: Iterable[int], outputs: Sequence[Gate]) -> Ordered:
    """These nodes, which nothing else bears on, with new gates over them as its outputs. Gates keep their order."""
    kept = sorted(gates)
    numbers = {node: place for place, node in enumerate([*events, *kept])}
    own = [*(tree.gates[node - tree.size] for node in kept), *outputs]
    restricting = sorted({number for event in events for number in tree.restricted.get(event, ())})
    dependencies = sorted({number for event in events for number in tree.depending.get(event, ())})
    inspections = sorted({number for event in events for number in tree.inspecting.get(event, ())})
    heads = sorted({head for node in numbers for head in tree.heads.get(node, ())})
    return Ordered(
        len(events),
        tuple(Gate(kind, need, _among(inputs, numbers)) for kind, need, inputs in own),
        tuple(range(len(numbers), len(numbers) + len(outputs))),
        dependencies=tuple(
            Dependency(numbers[trigger], _among(dependents, numbers), chance)
            for trigger, dependents, chance, _ in (tree.dependencies[number] for number in dependencies)
        ),
        restrictions=tuple(
            Restriction(is_mutex, _among(inputs, numbers))
            for is_mutex, inputs in (tree.restrictions[number] for number in restricting)
        ),
        inspections=tuple(
            Inspection(interval, stages, _among(listed, numbers))
            for interval, stages, listed in (tree.inspections[number] for number in inspections)
        ),
        dormancy=tuple(tree.dormancy[event] if event in tree.heads else 1.0 for event in events),
        thresholds=tuple(tree.thresholds[event] if event in tree.inspecting else 0 for event in events),
        modules=tuple((numbers[head], _among(tree.members[head], numbers)) for head in heads),
        mended=tree.mended,
    )


def _among(nodes: Iterable[int], numbers: Mapping[int, int]) -> tuple[int, ...]:
    return tuple(numbers[node] for node in nodes if node in numbers)


def renumbered(tree: Ordered, size: int, gates: Sequence[Gate], read_as: Sequence[int]) -> Ordered:
    """With more events, and with `gates` over events before its own. What read an old node reads it `read_as`."""
    shift = size + len(gates) - tree.size

    def read(nodes: Iterable[int]) -> tuple[int, ...]:
        return tuple(read_as[node] if node < tree.size else node + shift for node in nodes)

    def moved(nodes: Iterable[int]) -> tuple[int, ...]:
        return tuple(node if node < tree.size else node + shift for node in nodes)

    return replace(
        tree,
        size=size,
        gates=(*gates, *(gate._replace(inputs=read(gate.inputs)) for gate in tree.gates)),
        outputs=read(tree.outputs),
        dependencies=tuple(each._replace(trigger=read([each.trigger])[0]) for each in tree.dependencies),
        restrictions=tuple(each._replace(inputs=read(each.inputs)) for each in tree.restrictions),
        inspections=tuple(each._replace(listed=moved(each.listed)) for each in tree.inspections),
        dormancy=tree.dormancy + (1.0,) * (size - tree.size),
        thresholds=tree.thresholds + (0,) * (size - tree.size),
        modules=tuple((read([head])[0], moved(members)) for head, members in tree.modules),
    )


def as_static(tree: Ordered, ties: Iterable[Sequence[int]] = ()) -> Circuit | None:
    """The top as a circuit over all the events, if no order bears on it."""
    influences = influences_of(tree, ties)
    bearing = closure([tree.top], influences.__getitem__)
    ruled = tree.heads, tree.depending, tree.restricted, tree.inspecting
    if any(not tree.is_static(n) if n >= tree.size else any(n in each for each in ruled) for n in bearing):
        return None
    builder = Builder(tree.size)
    nodes = {event: event for event in range(tree.size)}
    for node in sorted(node for node in bearing if node >= tree.size):
        kind, need, inputs = tree.gates[node - tree.size]
        nodes[node] = builder.gate(kind, [nodes[child] for child in inputs], need)
    return builder.circuit(nodes[tree.top])


def with_open_order(tree: Ordered) -> int | None:
    """A dependent that may be due together with another, where a gate or restriction tells which came first."""
    if sum(len(dependency.dependents) for dependency in tree.dependencies) < 2:
        return None

    def triggers(node: int) -> list[int]:
        return [tree.dependencies[number].trigger for number in tree.depending.get(node, ())]

    rivalries = [[[node] for node in gate.inputs] for gate in tree.gates if gate.kind in (PAND, POR)]
    rivalries += [[[node] for node in restriction.inputs] for restriction in tree.restrictions]
    for spare in sorted(tree.shared):
        rivalries.append([list(tree.inputs(gate)[: tree.inputs(gate).index(spare)]) for gate in tree.claimants[spare]])
    for sides in rivalries:
        earlier: dict[int, set[int]] = {}  # the dependents that each node can set off
        for side in sides:
            own: dict[int, set[int]] = {}
            for dependent in sorted(tree.below(side).intersection(tree.depending)):
                for cause in closure(triggers(dependent), lambda node: [*tree.inputs(node), *triggers(node)]):
                    if earlier.get(cause, set()) - {dependent}:
                        return dependent
                    own.setdefault(cause, set()).add(dependent)
            for cause, dependents in own.items():
                earlier.setdefault(cause, set()).update(dependents)
    return None
