"""Awkward systems at one moment. Each truth comes from a closed form, a recursion or enumeration, never from relmc."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.stats import binom

import relmc
from awkward.draws import decades, one_of

UNSEEN = 1e-11  # of the answer: the most that the parts left out of a truth add to it


def any_of(chances):
    """The chance of at least one of some independent events."""
    return float(-np.expm1(np.log1p(-np.asarray(chances, float)).sum()))


def tuned(chance, target):
    """The component probability at which a mode has the target probability."""
    return math.exp(brentq(lambda log_q: chance(math.exp(log_q)) - target, -200, math.log(0.9), xtol=1e-3))


def run_of_failures(length, count, q):
    """The chance that so many neighbours in a line have failed."""
    runs, failed = np.eye(length)[0], 0.0
    for _ in range(count):
        failed += runs[-1] * q
        runs = np.append(runs.sum() * (1 - q), runs[:-1] * q)
    return failed


def fewest_for(count, q, target):
    """The smallest number of failures among `count` that is no likelier than the target."""
    return int(np.argmax(binom.sf(np.arange(count + 1) - 1, count, q) <= target))


# Failure modes of different shapes. Each has components of its own, and about the probability asked for.


@dataclass(frozen=True)
class Mode:
    formula: Any
    q: dict[str, float]
    probability: float


def named(stem, count):
    return [f"{stem}{j}" for j in range(count)]


def large_vote(rng, target):
    """It is the whole of the failures at raised probabilities, and so hides the other modes from splitting."""
    names, q = named("unit", int(rng.integers(80, 200))), decades(rng, 0.01, 0.1)
    need = fewest_for(len(names), q, target)
    return Mode({"at-least": need, "of": names}, dict.fromkeys(names, q), binom.sf(need - 1, len(names), q))


def small_vote(rng, target):
    names, need = named("cable", int(rng.integers(60, 400))), int(rng.integers(2, 5))
    chance = partial(binom.sf, need - 1, len(names))
    q = tuned(chance, target)
    return Mode({"at-least": need, "of": names}, dict.fromkeys(names, q), chance(q))


def product_of_ors(rng, target):
    trains = [named(f"train{j}-", int(rng.integers(20, 100))) for j in range(rng.integers(2, 5))]
    each = target ** (1 / len(trains))
    q = {name: each / len(train) * decades(rng, 0.3, 2) for train in trains for name in train}
    chance = math.prod(any_of([q[name] for name in train]) for train in trains)
    return Mode({"and": [{"or": train} for train in trains]}, q, chance)


def neighbours(rng, target):
    names, length = named("pump", int(rng.integers(50, 200))), int(rng.integers(2, 5))
    q = (target / len(names)) ** (1 / length)
    runs = [{"and": names[start : start + length]} for start in range(len(names) - length + 1)]
    return Mode({"or": runs}, dict.fromkeys(names, q), run_of_failures(length, len(names), q))


def trigger_and_crowd(rng, target):
    """One rare event and a likely vote: a vast number of very unlikely cut sets, which fail together."""
    names, q = named("worn", int(rng.integers(60, 150))), rng.uniform(0.1, 0.3)
    need = fewest_for(len(names), q, rng.uniform(0.05, 0.5))
    crowd = binom.sf(need - 1, len(names), q)
    formula = {"and": ["trigger", {"at-least": need, "of": names}]}
    return Mode(formula, dict.fromkeys(names, q) | {"trigger": target / crowd}, target)


def unless_alarmed(rng, target):
    """A swarm that counts only while many other components all work, which at raised probabilities they never do."""
    swarm, alarms, q = small_vote(rng, target), named("alarm", 80), decades(rng, 1e-4, 1e-2)
    formula = {"and": [swarm.formula, {"not": {"or": alarms}}]}
    return Mode(formula, swarm.q | dict.fromkeys(alarms, q), swarm.probability * (1 - q) ** len(alarms))


SWARMS = small_vote, product_of_ors, neighbours, trigger_and_crowd


def tangled_modes(rng, shapes=SWARMS):
    """A bus, a large vote and a swarm, tied together by negligible cut sets that no diagram can hold.

    Returns the model, its probability of failure, and the criticality of the bus.
    """
    scale = decades(rng, 1e-13, 1e-6)
    swarm = one_of(rng, shapes)(rng, scale * decades(rng, 0.05, 5))
    modes = [Mode("bus", {"bus": scale}, scale), large_vote(rng, scale * decades(rng, 1e-4, 1)), swarm]
    knots = named("knot", 70)
    tangle = [rng.choice(knots, 4, replace=False).tolist() for _ in range(150)]
    tangle += [[*mode.q, *cut] for mode, cut in zip(modes, tangle, strict=False)]
    q = {name: value for mode in modes for name, value in mode.q.items()}
    top = {"or": [mode.formula for mode in modes] + [{"and": cut} for cut in tangle[len(modes) :]]}
    chances, demand = [mode.probability for mode in modes], 1.0
    if rng.random() < 0.4:
        # The modes then lie below the top, and a shared event keeps them from being a module.
        demand = q["demand"] = decades(rng, 1e-3, 0.3)
        top = {"and": ["demand", {"or": [top, {"and": ["demand", *knots[:4]]}]}]}
    model = relmc.Model(relmc.FaultTree({"top": top}), q, default=(UNSEEN * scale / len(tangle)) ** 0.25)
    return model, demand * any_of(chances), scale * (1 - any_of(chances[1:])) / any_of(chances)


def complete_graph_apart(size, q):
    """The chance that a complete graph is not connected, by the size of one vertex's part, in exact fractions."""
    q, connected = Fraction(q), [Fraction(1)] * 2
    for n in range(2, size + 1):
        connected.append(1 - sum(math.comb(n - 1, k - 1) * connected[k] * q ** (k * (n - k)) for k in range(1, n)))
    return float(1 - connected[size])


def ring_and_mesh(rng):
    """All must be joined: a ring of sturdy stations, a dense mesh of poor links, and one spur."""
    stations, meshed, poor = int(rng.integers(20, 80)), int(rng.integers(14, 20)), rng.integers(8, 20) / 64
    mesh = complete_graph_apart(meshed, poor)
    spur, q = mesh * decades(rng, 1, 1e3), math.sqrt(mesh * decades(rng, 1, 1e3)) / stations
    sturdy = (UNSEEN * mesh / stations / 8) ** (1 / 3)
    links = {((0, 0), "spur"): spur}
    links |= dict.fromkeys(combinations([(0, 0), *named("mesh", meshed - 1)], 2), poor)
    for station, following in pairwise([*range(stations), 0]):
        links |= dict.fromkeys(combinations([(station, corner) for corner in range(4)], 2), sturdy)
        links[(station, 1), (following, 0)] = q
    model = relmc.Model(relmc.Network(list(links), "all"), list(links.values()))
    return model, any_of([spur, mesh, binom.sf(1, stations, q)])


def hidden_function(rng):
    """A large vote, a swarm of pairs and a bus, in a function that cannot be looked into."""
    units, cables, worn = int(rng.integers(20, 28)), int(rng.integers(12, 25)), decades(rng, 0.01, 0.05)
    scale = decades(rng, 1e-10, 1e-6)
    need, q = fewest_for(units, worn, scale * decades(rng, 1e-2, 1)), math.sqrt(scale * decades(rng, 0.2, 5)) / cables

    def fails(failed):
        return failed[:, 0] | (failed[:, 1 : units + 1].sum(axis=1) >= need) | (failed[:, -cables:].sum(axis=1) >= 2)

    model = relmc.Model(relmc.Custom(fails, range(1 + units + cables)), [scale] + [worn] * units + [q] * cables)
    return model, any_of([scale, binom.sf(need - 1, units, worn), binom.sf(1, cables, q)])


def law_of_sum(weights, chances):
    law = np.ones(1)
    for weight, chance in zip(weights, chances, strict=True):
        law = np.append(law * (1 - chance), np.zeros(weight)) + np.append(np.zeros(weight), law * chance)
    return law


def uneven_threshold(rng):
    """A few heavy units that seldom fail, among many light ones that often do."""
    weights = np.append(rng.integers(1, 6, 60), rng.integers(20, 60, 6))
    q = np.append(decades(rng, 1e-3, 0.2, 60), decades(rng, 1e-7, 1e-3, 6))
    spare = int(rng.integers(25, 80))
    model = relmc.Model(relmc.Threshold(dict(enumerate(weights.tolist())), int(weights.sum()) - spare), q)
    return model, law_of_sum(weights, q)[spare + 1 :].sum()


# Systems small enough to enumerate. Each gives the system, and whether it has failed in each state.


def all_states(size):
    return (np.arange(1 << size)[:, None] >> np.arange(size) & 1).astype(bool)


def chance_of(event, q):
    return float(np.where(all_states(len(q)), q, 1 - q).prod(axis=1) @ event)


def small_tree(rng, negations=False, size=12):
    values, gates = dict(zip(named("e", size), all_states(size).T, strict=True)), {}
    for number, first in enumerate(named("e", size)):
        inputs = list(dict.fromkeys([first, *rng.choice(list(values), 2), *list(values)[-1:]]))
        flipped = [negations and rng.random() < 0.2 for _ in inputs]
        need = int(rng.integers(1, len(inputs) + 1)) if number < size - 1 else min(2, len(inputs))
        terms = [{"not": str(name)} if flip else str(name) for name, flip in zip(inputs, flipped, strict=True)]
        gates[f"g{number}"] = {"at-least": need, "of": terms}
        values[f"g{number}"] = sum(values[name] ^ flip for name, flip in zip(inputs, flipped, strict=True)) >= need
    system, failed = relmc.FaultTree(gates, f"g{size - 1}"), values[f"g{size - 1}"]
    return (system, failed, named("e", size)) if 0 < failed.mean() < 1 else small_tree(rng, negations, size)


def small_network(rng, vertices=7, size=12):
    ring = [(j, j + 1) for j in range(vertices - 1)] + [(0, vertices - 1)]
    chords = [pair for pair in combinations(range(vertices), 2) if pair not in ring]
    edges = ring + [chords[j] for j in rng.choice(len(chords), size - vertices, replace=False)]
    terminals = [0, *(1 + rng.choice(vertices - 1, rng.integers(1, vertices), replace=False)).tolist()]
    reached = np.zeros((vertices, 1 << size), bool)
    reached[0] = True
    for _ in range(vertices):
        for (a, b), broken in zip(edges, all_states(size).T, strict=True):
            reached[[a, b]] |= (reached[a] | reached[b]) & ~broken
    system = relmc.Network(edges, terminals)
    return system, ~reached[terminals].all(axis=0), list(system.components)


def small_function(rng):
    _, failed, names = small_tree(rng, negations=True)
    system = relmc.Custom(lambda states: failed[states @ (1 << np.arange(len(names)))], names, monotone=False)
    return system, failed, names


def enumerated(rng, build, low):
    """The model, the failed states, and the components' names and probabilities."""
    system, failed, names = build(rng)
    q = decades(rng, low, 0.5, len(names))
    return relmc.Model(system, dict(zip(names, q, strict=True))), failed, names, q


def small(build, low):
    def draw(rng):
        model, failed, _, q = enumerated(rng, build, low)
        return model, chance_of(failed, q)

    return draw


def coherent(rng):
    return small_tree(rng) if rng.random() < 0.5 else small_network(rng)


def negated(rng):
    return small_tree(rng, negations=True)


# The questions.


@dataclass(frozen=True)
class Answer:
    value: float
    interval: tuple[float, float]
    converged: bool
    exact: bool


def probability(draw, *methods):
    def row(rng):
        model, truth, *_ = draw(rng)
        return partial(relmc.failure_probability, model, method=one_of(rng, methods)), float(truth)

    return row


def splitting_among_modes(rng):
    """Splitting alone loses modes here and would run to the end of its time, so it is given a number of samples."""
    model, truth, _ = tangled_modes(rng)

    def ask(rel_error, **options):
        return relmc.failure_probability(model, method="splitting", samples=4096, **options)

    return ask, truth


def exceedance(*methods):
    def row(rng, size=12):
        needs = [rng.choice(size, rng.integers(1, 4), replace=False).tolist() for _ in range(10)]
        values, working = rng.integers(1, 30, len(needs)), decades(rng, 1e-4, 0.5, size)
        returns = sum(value * all_states(size)[:, need].all(axis=1) for value, need in zip(values, needs, strict=True))
        system = relmc.MultiValued(zip(values.tolist(), needs, strict=True))
        model = relmc.Model(system, {name: 1 - working[int(name)] for name in system.components})
        level, method = values.sum() * rng.uniform(0.1, 0.4), one_of(rng, methods)
        return partial(relmc.exceedance_probability, model, level, method=method), chance_of(returns > level, working)

    return row


def ask_importance(model, name, measure, **options):
    result = relmc.importance(model, **options)
    found = getattr(result[name], measure)
    # A run that had no time to sample says nothing.
    interval = (-math.inf, math.inf) if math.isnan(found.value) and not result.converged else found.interval
    return Answer(found.value, interval, result.converged, result.estimate.exact)


def importance_in_small(build, *methods):
    def row(rng):
        model, failed, names, q = enumerated(rng, build, 1e-5)
        states = np.arange(len(failed))
        changes = [failed[states | 1 << j].astype(float) - failed[states & ~(1 << j)] for j in range(len(q))]
        j = rng.choice([j for j, change in enumerate(changes) if change.any()])
        birnbaum, whole = chance_of(changes[j], q), chance_of(failed, q)
        truths = {
            "birnbaum": birnbaum,
            "criticality": q[j] * birnbaum / whole,
            "raw": 1 + (1 - q[j]) * birnbaum / whole,
        }
        measure, method = str(rng.choice(list(truths))), one_of(rng, methods)
        return partial(ask_importance, model, names[j], measure, method=method), truths[measure]

    return row


def importance_among_modes(rng):
    model, _, criticality = tangled_modes(rng)
    return partial(ask_importance, model, "bus", "criticality", method="simulation"), criticality


def polynomial(*methods):
    """A line and a vote in series, asked about at a point that was aimed at or at one that was not."""

    def row(rng):
        length, count, voters = (int(rng.integers(*limits)) for limits in ((2, 4), (10, 30), (10, 30)))
        spare, q = int(rng.integers(2, 6)), decades(rng, 1e-6, 0.3)
        line = relmc.consecutive(length, named("pump", count))
        system = relmc.series(line, relmc.k_out_of_n(voters - spare, named("unit", voters)))
        at, method = [q] if rng.random() < 0.7 else [], one_of(rng, methods)

        def ask(**options):
            return relmc.reliability_polynomial(system, at=at, method=method, **options).failure_probability(q)

        return ask, any_of([run_of_failures(length, count, q), binom.sf(spare, voters, q)])

    return row


Union = relmc.methods.Union
ROWS: dict[str, Callable[[np.random.Generator], tuple[Callable[..., Any], float]]] = {
    "tangled modes": probability(tangled_modes, "auto", "simulation", "dominant-cuts"),
    "tangled modes, with NOT": probability(partial(tangled_modes, shapes=[unless_alarmed]), "simulation"),
    "tangled modes, by shared events": probability(tangled_modes, "shared-events"),
    "tangled modes, by splitting": splitting_among_modes,
    "a ring and a mesh": probability(ring_and_mesh, "simulation", "dominant-cuts"),
    "modes in a Custom": probability(hidden_function, "auto", "dominant-cuts"),
    "uneven thresholds": probability(uneven_threshold, "auto", "simulation", "tilting"),
    "q over 12 decades": probability(small(coherent, 1e-12), "auto", "simulation", "dominant-cuts"),
    "q over 12 decades, with NOT": probability(small(negated, 1e-12), "auto", "simulation", "dominant-cuts"),
    "q over 12 decades, Custom with NOT": probability(small(small_function, 1e-12), "auto", "simulation"),
    "q over 6 decades, by splitting": probability(small(coherent, 1e-6), "splitting"),
    "q over 6 decades, with NOT, by splitting": probability(small(negated, 1e-6), "splitting"),
    "q over 12 decades, by cut sets": probability(
        small(coherent, 1e-12), "union", "coverage", Union(antithetic=True, stratified=True)
    ),
    "q over 3 decades, by conditioning": probability(small(coherent, 1e-3), "bounds", "bounds-sum", "sum"),
    "q over 2 decades, by orders": probability(small(coherent, 1e-2), "permutation", "destruction", Union(tilt=0.2)),
    "exceedance": exceedance("auto", "simulation", "dominant-cuts", "splitting"),
    "importance": importance_in_small(coherent, "auto", "simulation", "dominant-cuts", "splitting"),
    "importance, with NOT": importance_in_small(negated, "auto", "simulation", "dominant-cuts", "splitting"),
    "importance among tangled modes": importance_among_modes,
    "polynomial": polynomial("auto", "simulation"),
}
