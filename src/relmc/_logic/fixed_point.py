"""Gates for conditions that may refer to each other in a circle, as the dependencies of a fault tree can."""

from collections.abc import Callable, Iterable

from relmc._logic.circuit import FALSE, Builder

MAX_GATES = 50_000  # that going round the circles may add

Known = Callable[[int], int]  # a node's condition, as a node or constant of the builder


def least_fixed_point(
    roots: Iterable[int], reads: Callable[[int], Iterable[int]], make: Callable[[int, Known], int], builder: Builder
) -> dict[int, int] | None:
    """The least conditions that agree with `make`, which is monotone in what it `reads`. None if they are too large."""
    order, closing = inputs_first(roots, reads)
    found = dict.fromkeys(order, FALSE)
    most = None
    # In any state, each round but the last turns one more of the nodes that close a circle.
    for _ in range(len(closing) + 1):
        before = [found[node] for node in closing]
        for node in order:
            found[node] = make(node, found.__getitem__)
        if before == [found[node] for node in closing]:
            break
        most = most or len(builder.gates) + MAX_GATES
        if len(builder.gates) > most:
            return None
    return found


def inputs_first(roots: Iterable[int], reads: Callable[[int], Iterable[int]]) -> tuple[list[int], set[int]]:
    """The nodes reached, each after those it reads, but for the nodes that close a circle; and those."""
    order: list[int] = []
    closing: set[int] = set()
    is_open: dict[int, bool] = {}
    for root in roots:
        path = [] if root in is_open else [(root, iter(reads(root)))]
        is_open.setdefault(root, True)
        while path:
            child = next(path[-1][1], None)
            if child is None:
                order.append(path.pop()[0])
                is_open[order[-1]] = False
            elif child not in is_open:
                is_open[child] = True
                path.append((child, iter(reads(child))))
            elif is_open[child]:
                closing.add(child)
    return order, closing
