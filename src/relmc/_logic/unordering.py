"""Without repair, a dependent whose place in the order no gate sees is just the OR of itself and its triggers."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from relmc._logic.circuit import AND, FALSE, OR, TRUE, Builder, Gate
from relmc._logic.fixed_point import Known, least_fixed_point
from relmc._logic.influence import influences_of, renumbered
from relmc._logic.ordered import Dependency, Ordered
from relmc._logic.reach import closure


def unordered(tree: Ordered, ties: Iterable[Sequence[int]] = ()) -> tuple[Ordered, list[Dependency]]:
    """The same tree with fewer dependents, and the dependencies whose coins are now its last events."""
    ties = list(ties)
    influences = influences_of(tree, ties)
    watching = [node for node in range(tree.size, tree.nodes) if not tree.is_static(node)]
    watching += [node for restriction in tree.restrictions for node in restriction.inputs]
    watched = closure([*watching, *(event for tie in ties for event in tie)], influences.__getitem__)
    # One coin cannot be both an event and tossed by its dependency.
    while tossed := [
        dependent
        for _, dependents, chance, _ in tree.dependencies
        if chance < 1 and not watched.isdisjoint(dependents)
        for dependent in dependents
        if dependent not in watched
    ]:
        watched |= closure(tossed, influences.__getitem__)
    if tree.mended or watched.issuperset(tree.depending):
        return tree, []
    tossing = [n for n, each in enumerate(tree.dependencies) if each.chance < 1 and watched.isdisjoint(each.dependents)]
    coins = {number: event for event, number in enumerate(tossing, tree.size)}
    wider = renumbered(tree, tree.size + len(coins), [], range(tree.size))
    watched = {node if node < tree.size else node + len(coins) for node in watched}
    rewritten = _as_gates(wider, watched, coins)
    return (tree, []) if rewritten is None else (rewritten, [tree.dependencies[number] for number in tossing])


def _as_gates(tree: Ordered, watched: set[int], coins: dict[int, int]) -> Ordered | None:
    builder = Builder(tree.nodes)

    def reads(node: int) -> list[int]:
        triggers = [tree.dependencies[number].trigger for number in tree.depending.get(node, ())]
        return [] if node in watched else [*tree.inputs(node), *triggers]

    def make(node: int, known: Known) -> int:
        if node in watched:
            return node
        if node >= tree.size:
            kind, need, inputs = tree.gates[node - tree.size]
            return builder.gate(kind, [known(child) for child in inputs], need)
        struck = [
            builder.gate(AND, [known(tree.dependencies[number].trigger), coins.get(number, TRUE)])
            for number in tree.depending.get(node, ())
        ]
        return builder.gate(OR, [node, *struck])

    found = least_fixed_point([tree.top], reads, make, builder)
    if found is None:
        return None
    top = found[tree.top]
    last = Gate(AND, 0, ()) if top == TRUE else Gate(OR, 1, () if top == FALSE else (top,))
    left = [each._replace(dependents=tuple(d for d in each.dependents if d in watched)) for each in tree.dependencies]
    return replace(
        tree,
        gates=(*tree.gates, *builder.gates, last),
        outputs=(tree.nodes + len(builder.gates),),
        dependencies=tuple(each for each in left if each.dependents),
    )
