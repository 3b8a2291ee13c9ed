"""Dynamic fault trees: rare tangles of every gate against their whole chain, and Weibull lives against quadrature."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats

import relmc
from awkward.draws import decades, gauss, one_of
from awkward.plants import MISSION, STEADY, question

sys.path.append(str(Path(__file__).parents[2] / "tests"))

from support.dynamic_random import random_tree
from support.dynamic_solvers import DynamicChain

QUESTIONS = [*STEADY, *MISSION, "mean"]
# Of the mission. Panels shrink toward both ends, where a Weibull law is not smooth.
EDGES = np.concatenate([np.geomspace(1e-30, 0.5, 100), 1 - np.geomspace(1e-12, 0.5, 40), [1]])


def tangle(rng, questions, rarities, most_events, **kind):
    """Drawn again if the gates rule out what is asked, since an answer of 0 tests no interval."""
    while True:
        tree = random_tree(rng, events=int(rng.integers(3, most_events + 1)), rarity=decades(rng, *rarities), **kind)
        name = one_of(rng, questions)
        if name in STEADY and not all(event.repair or key in tree.inspected for key, event in tree.events.items()):
            continue  # the samplers refuse a long run with an event that is never renewed
        ask, truth = question(name, tree.model(), DynamicChain(tree), decades(rng, 0.3, 30))
        if truth > 0:
            return ask, truth


def sticking_switch(lives, speed):
    """b stands by for a, and takes over only if c has not failed first."""
    a, b, c = lives
    gates = {"top": {"or": [{"spare": ["a", "b"]}, {"pand": ["c", "a"]}]}}
    return gates, lambda s: a.pdf(s) * (c.cdf(s) + c.sf(s) * b.cdf(speed * s + 1 - s))


def shared_spare(lives, speed):
    """b stands by for both a and c, and runs from the first of their failures."""
    a, b, c = lives
    gates = {"top": {"and": [{"spare": ["a", "b"]}, {"spare": ["c", "b"]}]}}

    def density(s):
        first_of_both = a.pdf(s) * (c.cdf(1) - c.cdf(s)) + c.pdf(s) * (a.cdf(1) - a.cdf(s))
        return first_of_both * b.cdf(speed * s + 1 - s)

    return gates, density


def ordered_spare(lives, speed):
    """b stands by for a, and their loss counts only if c fails after a."""
    a, b, c = lives
    gates = {"top": {"and": [{"spare": ["a", "b"]}, {"por": ["a", "c"]}, "c"]}}
    return gates, lambda s: a.pdf(s) * (c.cdf(1) - c.cdf(s)) * b.cdf(speed * s + 1 - s)


def weibull_lives(rng, beside_a_pand=False):
    """Each layout gives its gates and a density over the moment s, in missions, at which the spare is called."""
    shapes, scales, speed = decades(rng, 0.6, 4, 5), decades(rng, 1, 1e3, 5), one_of(rng, [0, 0.01, 0.3, 1])
    *laws, d, e = (stats.weibull_min(shape, scale=scale) for shape, scale in zip(shapes, scales, strict=True))
    gates, density = one_of(rng, [sticking_switch, shared_spare, ordered_spare])(laws, speed)
    truth, time = gauss(density, EDGES), float(decades(rng, 1, 1e4))
    if beside_a_pand:  # `auto` integrates this gate, samples the rest, and must carry the interval to the top
        in_order, kind = gauss(lambda s: d.cdf(s) * e.pdf(s), EDGES), one_of(rng, ["and", "or"])
        gates["whole"] = {kind: ["top", {"pand": ["d", "e"]}]}
        truth = truth * in_order if kind == "and" else truth + (1 - truth) * in_order
    tree = relmc.FaultTree(gates, dormancy={"b": speed})
    lives = dict(zip("abcde", map(relmc.Weibull, shapes, time * scales), strict=True))
    model = relmc.Model(tree, {name: lives[name] for name in tree.components})
    return partial(relmc.unreliability, model, time, method="auto" if beside_a_pand else "simulation"), truth


ROWS = {
    "rare, without repair": partial(tangle, questions=["first"], rarities=(1e-7, 1e-3), most_events=7),
    "rare, with repair": partial(tangle, questions=QUESTIONS, rarities=(1e-6, 1e-2), most_events=5, repair=True),
    "inspections": partial(
        tangle, questions=QUESTIONS, rarities=(1e-5, 1e-1), most_events=4, repair=True, inspections=True
    ),
    "Weibull lives": weibull_lives,
    "Weibull lives in pieces, by `auto`": partial(weibull_lives, beside_a_pand=True),
}
