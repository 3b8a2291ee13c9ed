"""Repairable plants: times over many decades, long repairs, idle spares, cascades, bursts and schedules."""

import itertools
import math
from functools import partial

import numpy as np

import relmc
from awkward.chain import Chain, Part
from awkward.draws import Structure, decades, one_of

STEADY = ["steady", "steady frequency"]
MISSION = ["point", "average", "frequency", "first"]
EVERY = [*STEADY, *MISSION, "mean", "quantile"]


def question(name, model, chain, time, method="simulation"):
    if name == "quantile" and not 1e-100 < (level := chain.unreliability(time)) < 0.9:
        name = "first"
    ask, truth = {
        "steady": lambda: (partial(relmc.unavailability, model, math.inf), chain.unavailability(math.inf)),
        "steady frequency": lambda: (partial(relmc.failure_frequency, model), chain.frequency(math.inf)),
        "point": lambda: (partial(relmc.unavailability, model, time), chain.unavailability(time)),
        "average": lambda: (partial(relmc.unavailability, model, time, average=True), chain.average(time)),
        "frequency": lambda: (partial(relmc.failure_frequency, model, time), chain.frequency(time)),
        "first": lambda: (partial(relmc.unreliability, model, time), chain.unreliability(time)),
        "mean": lambda: (partial(relmc.mean_lifetime, model), chain.mean_life()),
        "quantile": lambda: (partial(relmc.lifetime_quantile, model, level), time),
    }[name]()
    return partial(ask, method=method), float(truth)


def crewed(rng, structure, parts, questions, method="simulation", crews=(None, 1, 2)):
    crews = one_of(rng, crews)
    model = structure.model([part.behaviour() for part in parts], crews=crews)
    return question(one_of(rng, questions), model, Chain(structure, parts, crews), decades(rng, 3, 1e5), method)


def many_decades(rng, questions=EVERY, method="simulation"):
    repairs = decades(rng, 1e-2, 1e4, 4)
    rates = np.minimum(decades(rng, 1e-9, 1e-1, 4), 0.3 / repairs)
    parts = [Part(rate, (repair,)) for rate, repair in zip(rates, repairs, strict=True)]
    return crewed(rng, Structure.random(rng, 4), parts, questions, method)


def long_repairs(rng):
    """Now and then a part must be ordered."""
    chance = decades(rng, 1e-6, 1e-1)
    slow = Part(decades(rng, 1e-6, 1e-3), (4, decades(rng, 40, 1e4)), (1 - chance, chance))
    parts = [slow if rng.random() < 0.7 else Part(decades(rng, 1e-6, 1e-3), (decades(rng, 1, 20),)) for _ in range(3)]
    return crewed(rng, Structure.random(rng, 3), parts, EVERY[:-1])


def bursts(rng):
    """A backup that flickers, and matters only while a sturdy part has its one long outage."""
    sturdy = Part(decades(rng, 1e-9, 1e-5), (decades(rng, 1e2, 3e4),))
    backup = Part(decades(rng, 1e-2, 1), (decades(rng, 1e-2, 0.3),))
    parts = [Part(decades(rng, 1e-5, 1e-2), (1,)), sturdy, backup]
    return crewed(rng, Structure(3, [[0], [1, 2]]), parts, ["steady frequency", "frequency"], crews=[None])


def idle_spares(rng):
    """A spare that wears out, but ages only while it runs."""
    structure, dormancy = Structure(3, [[0], [1, 2]]), one_of(rng, [0, 0, 1e-3])
    parts = [
        Part(decades(rng, 1e-4, 1e-2), (0.1,)),
        Part(decades(rng, 1e-3, 1e-2), (decades(rng, 1, 30),), stages=one_of(rng, [1, 3])),
        Part(decades(rng, 2e-3, 2e-2), (decades(rng, 10, 200),), stages=int(rng.integers(2, 20))),
    ]
    spares = [relmc.Spares(structure.names[1:], dormancy=dormancy)]
    model = structure.model([part.behaviour() for part in parts], spares=spares)
    chain = Chain(structure, parts, speed=lambda i, down: dormancy if i == 2 and not down[1] else 1)
    return question(one_of(rng, [*STEADY, *STEADY, "average", "mean"]), model, chain, decades(rng, 1e3, 1e5), "auto")


def small_cascades(rng):
    size = int(rng.integers(2, 5))
    structure = Structure(size + 1, [[size], range(size)])
    factors = np.cumprod([1, *decades(rng, 1, 300, size - 1)])
    parts = [Part(decades(rng, 1e-7, 1e-3), (decades(rng, 1, 30),))] * size + [Part(decades(rng, 1e-12, 1e-6), (10,))]
    crews, sharing = one_of(rng, [None, 1]), [relmc.LoadSharing(structure.names[:size], factors=factors)]
    model = structure.model([part.behaviour() for part in parts], crews=crews, load_sharing=sharing)
    chain = Chain(structure, parts, crews, lambda i, down: factors[sum(down[:size])] if i < size else 1)
    return question(one_of(rng, EVERY[:-1]), model, chain, decades(rng, 3, 1e5))


def groups_across_the_structure(rng):
    """Spares and shared load among components that need not share a cut set."""
    structure, group = Structure.random(rng, 4, smallest=2), rng.permutation(4)[: rng.integers(2, 5)].tolist()
    names = [structure.names[i] for i in group]
    parts = [Part(decades(rng, 1e-7, 3e-2), (decades(rng, 3, 500),)) for _ in range(4)]
    running, dormancy = int(rng.integers(1, len(group))), one_of(rng, [0, 0, 1e-3, 0.1])
    factors, is_standby = np.cumprod([1, *decades(rng, 1, 300, len(group) - 1)]), rng.random() < 0.6

    def speed(i, down):
        if i not in group:
            return 1
        if is_standby:
            return 1 if sum(not down[j] for j in group[: group.index(i)]) < running else dormancy
        return factors[sum(down[j] for j in group)]

    if is_standby:
        dependence = {"spares": [relmc.Spares(names, running=running, dormancy=dormancy)]}
    else:
        dependence = {"load_sharing": [relmc.LoadSharing(names, factors=factors)]}
    model = structure.model([part.behaviour() for part in parts], **dependence)
    return question(one_of(rng, EVERY[:-1]), model, Chain(structure, parts, None, speed), decades(rng, 30, 1e5))


def uneven_votes(rng):
    """After a rare failure, a part that fails often is a quick way back into trouble."""
    size = int(rng.integers(2, 5))
    needed, crews, is_standby = int(rng.integers(1, size)), one_of(rng, [None, 1]), rng.random() < 0.5
    structure = Structure(size, list(itertools.combinations(range(size), size - needed + 1)))
    parts = [Part(decades(rng, 1e-7, 2e-3), (decades(rng, 1, 300),)) for _ in range(size)]
    spares = [relmc.Spares(structure.names, running=needed)] if is_standby else []
    system = relmc.k_out_of_n(needed, structure.names)
    model = relmc.Model(system, [part.behaviour() for part in parts], crews=crews, spares=spares)
    chain = Chain(structure, parts, crews, lambda i, down: 1 if not is_standby or i - sum(down[:i]) < needed else 0)
    return question(one_of(rng, EVERY[:-1]), model, chain, decades(rng, 30, 1e5))


def cascades_in_large_plants(rng):
    """The group is independent of the rest, and the number down in it is a chain of births and deaths."""
    size, pairs, rate = int(rng.integers(3, 9)), int(rng.integers(5, 30)), decades(rng, 1e-5, 1e-3)
    factors = np.minimum(decades(rng, 1.5, 10) ** np.arange(size), 0.3 / rate)
    law = np.cumprod([1, *((size - down) * rate * factors[down] * 10 / (down + 1) for down in range(size))])
    all_down = law[-1] / law.sum()
    single, paired = min(all_down * decades(rng, 0.3, 30), 0.01), math.sqrt(all_down / pairs * decades(rng, 0.01, 1))
    group = [f"pump{j}" for j in range(size)]
    system = relmc.series("bus", relmc.parallel(group), *(relmc.parallel(f"a{j}", f"b{j}") for j in range(pairs)))
    parts = {"bus": relmc.Repairable(single / 10, 0.1), **dict.fromkeys(group, relmc.Repairable(rate, 0.1))}
    sharing = [relmc.LoadSharing(group, factors=factors)]
    model = relmc.Model(system, parts, default=relmc.Repairable(paired / 10, 0.1), load_sharing=sharing)
    modules = np.array([all_down, single / (1 + single), *[(paired / (1 + paired)) ** 2] * pairs])
    return partial(relmc.unavailability, model, math.inf), -math.expm1(np.log1p(-modules).sum())


def schedules(rng):
    """Two units on whole-hour schedules, in parallel with one that fails at random or with nothing."""
    (first, second), downs = rng.choice([24, 36, 100, 168, 720], 2), rng.integers(2, 12, 2)
    hours = np.arange(math.lcm(first, second))
    both = (hours % first >= first - downs[0]) & (hours % second >= second - downs[1])
    units = [
        relmc.Repairable(relmc.Fixed(period - down), relmc.Fixed(down))
        for period, down in zip((first, second), downs, strict=True)
    ]
    rate, q = 0.0, 1.0
    if rng.random() < 0.5:
        rate, q = 0.02, 0.02 / (0.02 + 0.05)
        units.append(relmc.Repairable(rate, 0.05))
    model, method = relmc.Model(relmc.parallel(range(len(units))), units), one_of(rng, ["auto", "simulation"])
    if rng.random() < 0.5:
        return partial(relmc.unavailability, model, math.inf, average=True, method=method), both.mean() * q
    truth = (both & ~np.roll(both, 1)).mean() * q + both.mean() * (1 - q) * rate
    return partial(relmc.failure_frequency, model, method=method), truth


ROWS = {
    "times over many decades": many_decades,
    "the same, by `auto`": partial(many_decades, method="auto"),
    "the same, by `weighted`": partial(many_decades, questions=["point", "first"], method="weighted"),
    "rare long repairs": long_repairs,
    "bursts of failures": bursts,
    "spares that seldom run": idle_spares,
    "small cascades": small_cascades,
    "groups across the structure": groups_across_the_structure,
    "uneven votes": uneven_votes,
    "a cascade in a large plant": cascades_in_large_plants,
    "fixed schedules": schedules,
}
