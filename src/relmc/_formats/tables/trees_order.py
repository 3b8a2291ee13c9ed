"""The order of a dynamic gate's inputs, from the layout of its table and the column 'order'."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from relmc._errors import EXCERPT
from relmc._formats.problems import Place
from relmc._formats.tables.numbers import rough_value
from relmc._systems.formulas import DEPENDENCIES, SPARE_GATES

IN_SEQUENCE = {"pand", "seq", *SPARE_GATES}
FIRST_APART = {"por", *DEPENDENCIES}  # the others are on an equal footing
WITH_A_FIRST = {*DEPENDENCIES, *SPARE_GATES}  # a trigger or a primary, which a column of its own may name
ORDERED = IN_SEQUENCE | FIRST_APART


class Link(NamedTuple):
    """A row that puts one input under a gate, with its cell under 'order'."""

    name: str
    order: str
    place: Place


def in_order(gate: str, kind: str, links: Sequence[Link], *, has_first: bool) -> list[str]:
    """`has_first` says that a column of triggers or primaries names one more, which goes before these."""
    names = list(dict.fromkeys(link.name for link in links))
    is_open = len(names) <= 1 or (has_first and kind in FIRST_APART)
    if is_open and not all(link.order for link in links):
        return names
    ranks = _ranks(gate, kind, links)
    names.sort(key=ranks.__getitem__)
    apart = names if kind in IN_SEQUENCE else [] if has_first else names[:2]
    for before, after in pairwise(apart):
        if ranks[before] == ranks[after]:
            place = next(link.place for link in links if link.name == after)
            raise place.error(f"has the same order under {gate!r} as {before!r}; each needs its own number", after)
    return names


def check_order(gate: str, kind: str, inputs: Sequence[str], links: Sequence[Link]) -> None:
    """Where a gate lists its inputs and their own rows number them, the two must agree."""
    numbered = [link for link in links if link.order]
    ranks = _ranks(gate, kind, numbered)
    listed = [name for name in inputs if name in ranks]
    for before, after in pairwise(listed):
        if ranks[before] > ranks[after]:
            place = next(link.place for link in numbered if link.name == after)
            raise place.error(f"comes before {before!r} by its order, and after it in the inputs of {gate!r}", after)


def _ranks(gate: str, kind: str, links: Sequence[Link]) -> dict[str, Decimal]:
    ranks: dict[str, Decimal] = {}
    for name, order, place in links:
        if not order:
            raise place.error(
                f"is under the {kind.upper()} gate {gate!r}, whose inputs have an order, and this row gives none; "
                "number them 1, 2, ... in a column 'order', or list them in the gate's row under 'inputs'",
                name,
            )
        if (rank := rough_value(order)) is None or rank != rank.to_integral_value():
            raise place.error(f"its order under {gate!r} must be a whole number, not {order[:EXCERPT]!r}", name)
        if ranks.setdefault(name, rank) != rank:
            raise place.error(f"has two different orders under {gate!r}", name)
    return ranks
