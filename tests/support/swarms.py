"""Trees in which a large vote hides a failure mode of very many cut sets."""

import numpy as np
from scipy.stats import binom

import relmc

UNITS, CABLES = ([f"{kind}{j}" for j in range(count)] for kind, count in (("unit", 150), ("cable", 240)))
BUS, VOTE = 1e-9, binom.sf(31, 150, 0.05)

# Each has its formula over the cables, their probabilities, and its own.
SWARMS = {
    "pairs": ({"at-least": 2, "of": CABLES}, 1.5e-7, binom.sf(1, 240, 1.5e-7)),
    "triples": ({"at-least": 3, "of": CABLES}, 6e-6, binom.sf(2, 240, 6e-6)),
    "product": ({"and": [{"or": CABLES[j::3]} for j in range(3)]}, 1e-5, binom.sf(0, 80, 1e-5) ** 3),
    "crowd": ({"and": ["trigger", {"at-least": 55, "of": CABLES}]}, 0.2, 4e-9 * binom.sf(54, 240, 0.2)),
}


def tangle(stem, order, count=200):
    rng = np.random.default_rng(0)
    cuts = sorted({tuple(sorted(rng.choice(80, order, replace=False).tolist())) for _ in range(count)})
    return [{"and": [f"{stem}{j}" for j in cut]} for cut in cuts]


def hidden(swarm, others=None, **stems):
    """The model and its probability, to which the tangle and the ties add under 1e-5 of it."""
    formula, q, chance = SWARMS[swarm]
    ties = [{"and": [*names, "knot0", "knot1", "knot2"]} for names in (["bus"], UNITS, CABLES, ["trigger"])]
    top = {"or": ["bus", {"at-least": 32, "of": UNITS}, formula, *ties, *(others or tangle("knot", 4))]}
    given = {"bus": BUS, "trigger": 4e-9, **dict.fromkeys(UNITS, 0.05), **dict.fromkeys(CABLES, q)}
    given |= {f"{stem}{j}": chance for stem, chance in stems.items() for j in range(80)}
    return relmc.Model(relmc.FaultTree({"top": top}), given, default=2e-5), BUS + VOTE + chance
