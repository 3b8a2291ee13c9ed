"""Failures that matter by what they wear out: they start a spare or load a neighbour, and share no cut set with it."""

from collections.abc import Iterator

import numpy as np

from relmc._diagrams.family import CutFamily
from relmc._types import Floats, Ints
from relmc.methods._repair.tables import Tables

MAX_GROUP = 64  # each pair of members costs a pass over the cut sets
EVEN_CHANCE = 0.1  # for all, so that the structure decides who goes together and not the rates
APART = 0.01  # the share of a component's cut sets that hold another, below which the two do not go together
STEEP_LOAD = 1.5  # a failure that speeds up the others by less is steered to well enough as it is


def _together(family: CutFamily, members: Ints) -> Floats:
    """In row i and column j, the share of member i's cut sets that hold member j too."""
    kernel = family.kernel()

    def without(*places: int) -> float:
        chances = np.full(family.size, EVEN_CHANCE)
        chances[members[list(places)]] = 0
        return float(kernel.sums(chances)[family.root])

    places, whole = range(len(members)), without()
    lacking = np.array([[without(i, j) for j in places] for i in places])
    alone = np.diag(lacking)
    own = (whole - alone)[:, None]
    shares: Floats = np.divide(own - (alone - lacking), own, out=np.ones(lacking.shape), where=own > 1e-12 * whole)
    return shares


def _of_spares(tables: Tables, family: CutFamily, chances: Floats) -> Iterator[tuple[int, int, float]]:
    for members, running, dormancy in tables.spare_groups():
        if len(members) > MAX_GROUP or dormancy == 1:
            continue
        together = _together(family, members)
        for place in range(running, len(members)):
            apart = members[:place][together[place, :place] < APART]
            # It runs once so many before it are down, of which its cut sets have some already.
            needed = min(place - running + 1 - together[place, :place].sum(), len(apart))
            for enabler in apart.tolist() if needed > 0 else ():
                yield (
                    members[place],
                    enabler,
                    max(chances[enabler] ** (needed / len(apart)), dormancy ** (1 / len(apart))),
                )


def _of_loads(tables: Tables, family: CutFamily, chances: Floats) -> Iterator[tuple[int, int, float]]:
    for members, factors in tables.load_groups():
        step = (factors.max() / factors[0]) ** (1 / max(len(members) - 1, 1))
        if len(members) <= MAX_GROUP and step > STEEP_LOAD:
            for loaded, enabler in members[np.argwhere(_together(family, members) < APART)].tolist():
                yield loaded, enabler, max(chances[enabler], 1 / step)


def enablers(tables: Tables, family: CutFamily, chances: Floats) -> tuple[Ints, Floats]:
    """Pairs of a component and its enabler; and the factor on the first's chance while both of them work."""
    found = [*_of_spares(tables, family, chances), *_of_loads(tables, family, chances)] if family.root > 1 else []
    pairs = np.array([row[:2] for row in found], np.intc).reshape(-1, 2)
    return pairs, np.array([row[2] for row in found], float)
