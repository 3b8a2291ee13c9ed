"""Plants that wear out: lives in stages, so that a Markov chain still gives the truth."""

from functools import partial

import numpy as np

import relmc
from awkward.chain import Chain, Part
from awkward.draws import Structure, decades, one_of
from awkward.plants import EVERY, question

QUESTIONS = EVERY[:-1]


def wearing_parts(rng, size, rates=(1e-6, 3e-3), repairs=(1, 300)):
    return [Part(decades(rng, *rates), (decades(rng, *repairs),), stages=int(rng.integers(1, 4))) for _ in range(size)]


def crewed(rng, method="simulation", crews=(1, 1, 2), questions=QUESTIONS):
    structure, parts, crews = Structure.random(rng, 4, smallest=2), wearing_parts(rng, 4), one_of(rng, crews)
    model = structure.model([part.behaviour() for part in parts], crews=crews)
    return question(one_of(rng, questions), model, Chain(structure, parts, crews), decades(rng, 30, 1e6), method)


def held_crew(rng):
    """A part that fails nothing by itself seldom needs the only crew, but then for very long."""
    structure = Structure(4, [[0, 1, 2]])
    hog = Part(decades(rng, 1e-9, 1e-6), (decades(rng, 1e2, 1e4),), stages=2)
    parts = [*wearing_parts(rng, 3, (1e-6, 1e-4), (1, 10)), hog]
    model = structure.model([part.behaviour() for part in parts], crews=1)
    return question(one_of(rng, QUESTIONS), model, Chain(structure, parts, 1), decades(rng, 1e3, 1e6))


def grouped(rng):
    """Spares or shared load among wearing components that need not share a cut set."""
    structure, group = Structure.random(rng, 4, smallest=2), rng.permutation(4)[: rng.integers(2, 5)].tolist()
    names, parts, crews = [structure.names[i] for i in group], wearing_parts(rng, 4), one_of(rng, [None, 1])
    if rng.random() < 0.6:
        running, dormancy = int(rng.integers(1, len(group))), one_of(rng, [0, 0.01, 0.2])
        rule = {"spares": [relmc.Spares(names, running=running, dormancy=dormancy)]}

        def speed(i, down):
            stands_by = i in group and sum(not down[j] for j in group[: group.index(i)]) >= running
            return dormancy if stands_by else 1
    else:
        factors = np.cumprod([1, *decades(rng, 1, 30, len(group) - 1)])
        rule = {"load_sharing": [relmc.LoadSharing(names, factors=factors)]}

        def speed(i, down):
            return factors[sum(down[j] for j in group)] if i in group else 1

    model = structure.model([part.behaviour() for part in parts], crews=crews, **rule)
    return question(one_of(rng, QUESTIONS), model, Chain(structure, parts, crews, speed), decades(rng, 30, 1e6))


def partly_repaired(rng):
    """One part is never repaired; in the chain its repair takes all but for ever, and needs no crew."""
    structure, parts = Structure.random(rng, 4, smallest=2), wearing_parts(rng, 3)
    lasting = Part(decades(rng, 1e-7, 1e-3), (1e30,), stages=int(rng.integers(1, 4)))
    model = structure.model([lasting.behaviour().life, *(part.behaviour() for part in parts)])
    chain = Chain(structure, [lasting, *parts])
    return question(
        one_of(rng, ["point", "average", "frequency", "first", "mean"]), model, chain, decades(rng, 30, 1e5)
    )


ROWS = {
    "independent": partial(crewed, crews=[None]),
    "independent, by `auto`": partial(crewed, method="auto", crews=[None]),
    "crews": crewed,
    "a crew held by a rare part": held_crew,
    "spares and shared load": grouped,
    "a part that is never repaired": partly_repaired,
    "quantiles": partial(crewed, questions=["quantile"]),
}
