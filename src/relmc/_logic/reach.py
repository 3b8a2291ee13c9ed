"""What can be reached from some nodes of a graph, and which nodes hang together."""

from collections.abc import Callable, Iterable, Sequence


def closure(roots: Iterable[int], following: Callable[[int], Iterable[int]]) -> set[int]:
    found = set(roots)
    waiting = list(found)
    while waiting:
        for node in following(waiting.pop()):
            if node not in found:
                found.add(node)
                waiting.append(node)
    return found


def groups_of(nodes: Iterable[int], links: Iterable[Sequence[int]]) -> list[list[int]]:
    """The nodes, in groups that no link runs between."""
    leaders = {node: node for node in nodes}

    def leader(node: int) -> int:
        while leaders[node] != node:
            leaders[node] = node = leaders[leaders[node]]
        return node

    for linked in links:
        for other in linked[1:]:
            leaders[leader(other)] = leader(linked[0])
    groups: dict[int, list[int]] = {}
    for node in list(leaders):
        groups.setdefault(leader(node), []).append(node)
    return list(groups.values())
