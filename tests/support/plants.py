"""Random repairable plants, and the questions that their chains can answer."""

import math

import numpy as np
from truth import Markov, random_network, random_tree, tree_case

import relmc

PAIR = tree_case({"top": {"and": ["a", "b"]}}, "top")
QUESTIONS = {
    "down": (lambda m, t, **o: relmc.unavailability(m, t, **o), Markov.unavailability),
    "steady": (lambda m, t, **o: relmc.unavailability(m, math.inf, **o), lambda c, t: c.unavailability(math.inf)),
    "average": (lambda m, t, **o: relmc.unavailability(m, t, average=True, **o), Markov.average),
    "frequency": (lambda m, t, **o: relmc.failure_frequency(m, t, **o), Markov.frequency),
    "steady frequency": (lambda m, t, **o: relmc.failure_frequency(m, **o), lambda c, t: c.frequency(math.inf)),
    "first": (lambda m, t, **o: relmc.unreliability(m, t, **o), Markov.unreliability),
    "mean": (lambda m, t, **o: relmc.mean_lifetime(m, **o), lambda c, t: c.mean_life()),
}


def random_plant(seed, failing=(0.1, 0.6), mending=(0.5, 2), negations=False):
    """Up to five components with any mix of crews, priorities, spares and load sharing; and its chain."""
    rng = np.random.default_rng(seed)
    while True:
        case = random_tree(rng, 5, 3, negations) if negations or rng.random() < 0.6 else random_network(rng, 4, 5)
        if 2 <= len(case.names) <= 5 and case.failed_sets() and not case.fails(set()):
            break
    names = [str(name) for name in rng.permutation(case.names)]
    fail, mend = ({name: math.exp(rng.uniform(*np.log(ends))) for name in names} for ends in (failing, mending))
    crews = [None, 1, 1, 2][rng.integers(4)]
    priority = names[: rng.integers(4)] if crews else []
    spares, shared, dormancy = names[:2] * (rng.random() < 0.4), names[-3:] * (rng.random() < 0.4), rng.choice([0, 0.3])

    def speed(name, failed):
        idle = name in spares[1:] and spares[0] not in failed
        return (dormancy if idle else 1) * (len(shared) / len(set(shared) - failed) if name in shared else 1)

    model = relmc.Model(
        case.system,
        {name: relmc.Repairable(fail[name], mend[name]) for name in names},
        crews=crews,
        priority=priority,
        spares=[relmc.Spares(spares, dormancy=dormancy)] if spares else [],
        load_sharing=[relmc.LoadSharing(shared)] if shared else [],
    )
    return model, Markov(case, fail, mend, crews, priority, speed)
