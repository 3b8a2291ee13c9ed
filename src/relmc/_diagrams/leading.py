"""Which of a bundle's roots each of many sets leads to, when its members have failed and nothing else has."""

import operator
from functools import reduce

import numpy as np

from relmc._diagrams.family import SetList
from relmc._logic.bundle import Bundle
from relmc._logic.circuit import AND, FALSE, NOT, OR, TRUE, XOR
from relmc._types import Ints

MAX_CELLS = 50_000_000  # sets times nodes that are evaluated at once, which bounds the memory


def first_roots(bundle: Bundle, places: list[int], sets: SetList) -> Ints:
    """For each set, the first of these places whose root is true."""
    found = np.full(len(sets), places[0], np.intc)
    at_once = max(MAX_CELLS // (bundle.size + len(bundle.gates) + 1), 1)
    for start in range(0, len(sets) if places[1:] else 0, at_once):
        starts = sets.starts[start : start + at_once + 1]
        own = SetList(starts - starts[0], sets.members[starts[0] : starts[-1]])
        values = _values(bundle, own)
        for place in reversed(places):
            packed = np.frombuffer(values[bundle.roots[place]].to_bytes(len(own) // 8 + 1, "little"), np.uint8)
            found[start + np.flatnonzero(np.unpackbits(packed, bitorder="little"))] = place
    return found


def _values(bundle: Bundle, sets: SetList) -> dict[int, int]:
    """Of every node, as a whole number with a bit for each set."""
    states = np.zeros((bundle.size, len(sets)), bool)
    states[sets.members, sets.owners] = True
    every = (1 << len(sets)) - 1
    rows = np.packbits(states, axis=1, bitorder="little")
    values = {TRUE: every, FALSE: 0} | {node: int.from_bytes(row.tobytes(), "little") for node, row in enumerate(rows)}
    operations = {AND: operator.and_, OR: operator.or_, XOR: operator.xor}
    for node, (kind, need, inputs) in enumerate(bundle.gates, bundle.size):
        own = [values[child] for child in inputs]
        if kind == NOT:
            values[node] = every ^ own[0]
        elif kind in operations:
            values[node] = reduce(operations[kind], own)
        else:
            at_least = [every] + [0] * need
            for value in own:
                for count in range(need, 0, -1):
                    at_least[count] |= at_least[count - 1] & value
            values[node] = at_least[need]
    return values
