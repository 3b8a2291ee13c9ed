"""Ordinary random systems for every method, with the exact solver's answer as the truth."""

import math
from functools import partial

from awkward.draws import decades
from suite import models

import relmc


def network(rng, size):
    ring = [(j, (j + 1) % size) for j in range(size)]
    chords = rng.integers(size, size=(size, 2)).tolist()
    terminals = "all" if rng.random() < 0.4 else rng.choice(size, rng.integers(2, 5), replace=False).tolist()
    return relmc.Network(ring + chords, terminals, directed=bool(size < 12 and rng.random() < 0.2))


def tree(rng, size, negations=False):
    names, gates = [f"e{j}" for j in range(size)], {}
    for number in range(size):
        inputs = [*rng.choice(names[:size], 2).tolist(), *rng.choice(names[-6:], 2).tolist()]
        if negations and rng.random() < 0.3:
            inputs[0] = {"not": inputs[0]}
        gates[f"g{number}"] = [{"or": inputs}, {"at-least": 2, "of": inputs}, {"and": inputs[1:]}][rng.integers(3)]
        names.append(f"g{number}")
    return relmc.FaultTree(gates | {"top": {"at-least": 2, "of": names[-4:]}}, "top")


def threshold(rng, size):
    weights = rng.integers(1, 100, size)
    return relmc.Threshold(dict(enumerate(weights)), weights.sum() * rng.uniform(0.6, 0.9))


def static(build, size, low, high):
    def case(rng):
        system, scale = build(rng, size), decades(rng, low, high)
        return relmc.failure_probability, relmc.Model(system, scale * decades(rng, 0.1, 1, len(system.components))), ()

    return case


def lives(question, *arguments):
    def case(rng):
        system = network(rng, 8) if rng.random() < 0.5 else models.grown(15, seed=int(rng.integers(1e6))).system
        return (
            question,
            relmc.Model(system, [relmc.Exponential(r) for r in decades(rng, 0.1, 1, len(system.components))]),
            arguments,
        )

    return case


def plant(low, high, questions):
    def case(rng):
        system = relmc.CutSets([rng.choice(6, rng.integers(2, 5), replace=False).tolist() for _ in range(3)])
        names = list(system.components)
        behaviours = [relmc.Repairable(decades(rng, low, high), decades(rng, 1e-2, 1)) for _ in names]
        spares = [relmc.Spares(names[:2], dormancy=0.2)] * (rng.random() < 0.3)
        shared = [relmc.LoadSharing(names[-2:])] * (rng.random() < 0.3)
        model = relmc.Model(system, behaviours, crews=int(rng.integers(1, 3)), spares=spares, load_sharing=shared)
        question, time = questions[rng.integers(len(questions))]
        return question, model, () if time is None else (time,)

    return case


FINITE = [(question, time) for question in (relmc.unavailability, relmc.unreliability) for time in (1, 30, 1000, 1e5)]
LONG_RUN = [(relmc.unavailability, math.inf), (relmc.mean_lifetime, None), (relmc.failure_frequency, None)]
PAPERS = ["direct", "dagger", "union", "coverage", "bounds", "sum", "bounds-sum", "permutation", "destruction"]
CASES = [
    ("fault trees, q from 1e-9", "simulation", static(tree, 40, 1e-8, 0.1)),
    ("trees with NOT, q from 1e-9", "simulation", static(lambda rng, size: tree(rng, size, True), 40, 1e-8, 0.1)),
    ("networks, q from 1e-9", "simulation", static(network, 20, 1e-8, 0.1)),
    ("thresholds, q from 1e-5", "simulation", static(threshold, 60, 1e-4, 0.1)),
    ("fault trees, q from 1e-4", "splitting", static(tree, 25, 1e-3, 0.1)),
    ("networks, q from 1e-3", "dominant-cuts", static(network, 20, 1e-2, 0.3)),
    ("fault trees, q from 1e-4", "shared-events", static(tree, 25, 1e-3, 0.1)),
    ("trees with NOT, q from 1e-4", "shared-events", static(partial(tree, negations=True), 25, 1e-3, 0.1)),
    *(("small networks", method, static(network, 7, 0.1, 0.4)) for method in PAPERS),
    ("mean life", "direct", lives(relmc.mean_lifetime)),
    ("mean life", "multilevel", lives(relmc.mean_lifetime)),
    ("B10 life", "direct", lives(relmc.lifetime_quantile, 0.1)),
    ("unreliability", "less-information", lives(relmc.unreliability, 0.7)),
    *(
        ("plants, rates from 1e-2", m, plant(1e-2, 0.1, FINITE[1:2] + FINITE[5:6]))
        for m in ("crude", "free-flight", "weighted")
    ),
    ("plants, rates from 1e-2, long run", "analog", plant(1e-2, 0.1, LONG_RUN)),
    ("plants, rates from 1e-8", "failure-biasing", plant(1e-8, 1e-2, FINITE)),
    ("plants, rates from 1e-8, long run", "failure-biasing", plant(1e-8, 1e-2, LONG_RUN)),
    ("plants, rates from 1e-8, any time", "forced-cuts", plant(1e-8, 1e-2, FINITE + LONG_RUN)),
]


def against_exact(method, case, rng):
    question, model, arguments = case(rng)
    return partial(question, model, *arguments, method=method), question(model, *arguments, method="exact").value


ROWS = {f"{label}, `{method}`": partial(against_exact, method, case) for label, method, case in CASES}
