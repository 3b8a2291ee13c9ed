"""Random small plants with any mix of the rules of upkeep."""

import math
import random

import numpy as np
from truth import random_tree

import relmc
from support.simulator import upkeep_of
from support.upkeep_chain import UpkeepChain

MOST_STATES = 250  # keeps the dense chain quick
MEAN_LIVES = {1: (8, 30), 2: (4, 12), 3: (2.5, 7), 4: (2, 5), 5: (1.5, 4)}  # by the size of the smallest cut set
GRID = 0.25
TIMES = ["exponential", "exponential", "weibull", "gamma", "lognormal", "uniform", "fixed", "fixed"]
LIVES = [*["exponential", "weibull"] * 4, "gamma", "lognormal", "uniform", "fixed", "piecewise"]


def random_maintained(seed):
    """A model with any rules and laws, and a horizon. In a quarter of them planned times lie on a grid and coincide."""
    rng = random.Random(seed)
    on_grid = rng.random() < 0.25
    while True:
        system, order = random_system(rng)
        model = maintained_model(rng, system, MEAN_LIVES[order], on_grid)
        if not system.fails(name for name, behaviour in model.components.items() if may_start_down(behaviour)):
            return model, 10.0 if on_grid else rng.uniform(8, 12)


def random_memoryless(seed, failing=(0.1, 0.6)):
    """A model and its chain. Only the rates of failure and the chances depend on `failing`; repairs take about 1."""
    rng = random.Random(seed)
    while True:
        system, _ = random_system(rng)
        model = memoryless_model(rng, system, failing)
        mended = {name for name, behaviour in model.components.items() if isinstance(behaviour, relmc.Repairable)}
        # Repairs can always bring it up and lives can always bring it down, so every question has a proper answer.
        if system.fails(with_lives(model.components)) and not system.fails(set(system.components) - mended):
            chain = UpkeepChain(model)
            if len(chain.states) <= MOST_STATES:
                return model, chain


def random_system(rng):
    """A coherent system, and the size of its smallest cut set."""
    if rng.random() < 0.4:
        size = rng.choice([2, 2, 3, 3, 4, 5])
        needed = rng.randint(max(size - 2, 1), size - 1)
        return relmc.k_out_of_n(needed, *"abcde"[:size]), size - needed + 1
    while True:
        case = random_tree(np.random.default_rng(rng.getrandbits(32)), 5, 3)
        cuts = case.cut_sets()
        if len(case.names) >= 2 and set().union(*cuts) == set(case.names):
            return case.system, min(map(len, cuts))


def maintained_model(rng, system, mean_lives, on_grid):
    def life(kinds=LIVES):
        return random_law(rng, between(rng, *mean_lives), kinds)

    def coverage():
        return rng.uniform(0.4, 0.9) if rng.random() < 0.25 else 1.0

    names = system.components
    components = {}
    for name in names:
        is_bare = rng.random() < 0.1
        components[name] = rng.uniform(0.05, 0.4) if is_bare else random_upkeep(rng, life(), coverage(), on_grid)

    like, untied = some(rng, names, 0.4), []
    if like:
        kind = rng.random()
        if kind < 0.15:
            components |= dict.fromkeys(like, rng.uniform(0.1, 0.4))
        elif kind < 0.3:
            components |= dict.fromkeys(like, life(["weibull", "gamma", "lognormal", "uniform"]))
            untied = like
        else:
            shared = life(["exponential"]), coverage()
            components |= {name: random_upkeep(rng, *shared, on_grid) for name in like}

    free = [name for name in with_lives(components) if name not in untied]
    # A rate that follows the mission has no age for a group to speed up.
    ageing = [name for name in free if not isinstance(components[name].life, relmc.PiecewiseRate)]
    mended = [name for name in free if components[name].repair or components[name].test]
    return relmc.Model(
        system,
        components,
        common_cause=[random_common_cause(rng, like, rng.uniform(0.1, 0.5))] if like else [],
        stock=random_stocks(rng, mended, lambda: random_law(rng, between(rng, 0.7, 4), TIMES)),
        stop_when_down=not untied and rng.random() < 0.25,
        **random_crews(rng, mended),
        **random_speeds(rng, ageing, rng.uniform(0.1, 0.4)),
    )


def memoryless_model(rng, system, failing):
    def chance():
        return min(between(rng, *failing), 0.5)

    def behaviour(rate):
        return relmc.Exponential(rate) if rng.random() < 0.08 else relmc.Repairable(rate, between(rng, 0.5, 2))

    names = system.components
    components = {name: chance() if rng.random() < 0.12 else behaviour(between(rng, *failing)) for name in names}
    like = some(rng, names, 0.5)
    if rng.random() < 0.2:
        components |= dict.fromkeys(like, chance())
    else:
        rate = between(rng, *failing)
        components |= {name: behaviour(rate) for name in like}
    mended = [name for name in names if isinstance(components[name], relmc.Repairable)]
    return relmc.Model(
        system,
        components,
        common_cause=[random_common_cause(rng, like, chance())] if like else [],
        stock=random_stocks(rng, mended, lambda: relmc.Exponential(between(rng, 0.3, 1.5))),
        stop_when_down=rng.random() < 0.3,
        **random_crews(rng, mended),
        **random_speeds(rng, with_lives(components), chance()),
    )


def random_law(rng, mean, kinds):
    """With roughly this mean."""
    match rng.choice(kinds):
        case "exponential":
            return relmc.Exponential(1 / mean)
        case "weibull":
            return relmc.Weibull(rng.uniform(0.7, 3), mean)
        case "gamma":
            shape = rng.uniform(0.8, 3)
            return relmc.Gamma(shape, mean / shape)
        case "lognormal":
            return relmc.Lognormal(math.log(0.8 * mean), rng.uniform(0.4, 1))
        case "uniform":
            return relmc.Uniform(mean * rng.uniform(0, 0.4), mean * rng.uniform(1.5, 2))
        case "fixed":
            return relmc.Fixed(mean)
    return relmc.PiecewiseRate(
        [0, rng.uniform(2, 4), rng.uniform(5, 8)], [between(rng, 0.3, 3) / mean for _ in range(3)]
    )


def random_upkeep(rng, life, coverage, on_grid):
    def planned(low, high, step=GRID):
        time = rng.uniform(low, high)
        return step * math.ceil(time / step) if on_grid else time

    def duration():
        return planned(0.05, 0.5) if rng.random() < 0.55 else 0.0

    is_fixed = isinstance(life, relmc.Fixed)
    repair = random_law(rng, between(rng, 0.3, 2), TIMES) if rng.random() < 0.7 else None
    test = replace = None
    if coverage < 1 or rng.random() < 0.3:
        first = rng.choice([None, None, None, 0.0, planned(0.2, 3), planned(0.2, 3)])
        test = relmc.ProofTest(planned(1, 3, 1), first=first, duration=duration(), coverage=1 if is_fixed else coverage)
    if rng.random() < 0.45:
        replace = relmc.Replacement(**{rng.choice(["age", "every"]): planned(2, 6, 1)}, duration=duration())
    restoration, age = 1.0, 0.0
    if (repair or test) and not is_fixed and rng.random() < 0.35:
        # With no restoration at all, the failures of a bounded life would pile up at its end.
        restoration = 0.0 if rng.random() < 0.3 and not isinstance(life, relmc.Uniform) else rng.uniform(0.2, 0.9)
    if not isinstance(life, relmc.PiecewiseRate) and rng.random() < 0.3:
        age = planned(0.2, 5)
    return relmc.Maintained(
        life, repair, test=test, replace=replace, restoration=restoration, age=age if life.sf(age) > 0.1 else 0.0
    )


def random_common_cause(rng, members, share):
    """In which about this share of the failures are common."""
    model = rng.choice(["beta-factor", "MGL", "alpha-factor", "phi-factor"])
    levels = rng.randint(1, len(members) - 1)
    if model == "beta-factor":
        factors = [share]
    elif model == "MGL":
        factors = [share, *(share * rng.uniform(0.5, 1.5) for _ in range(levels - 1))]
    else:
        common = [share**k * rng.uniform(0.3, 0.8) for k in range(1, levels + 1)]
        factors = [1 - sum(common), *common]
    return relmc.CommonCause(members, factors, model=model)


def random_crews(rng, names):
    crews = rng.choice([None, 1, 1, 2])
    return {"crews": crews, "priority": some(rng, names, 0.5, fewest=1) if crews else []}


def random_speeds(rng, names, start_failure):
    spares, load_sharing = [], []
    if members := some(rng, names, 0.45):
        running, dormancy = rng.randint(1, len(members) - 1), rng.choice([0, 0, 0.3, 1])
        start_failure *= rng.random() < 0.7
        spares.append(relmc.Spares(members, running=running, dormancy=dormancy, start_failure=start_failure))
    if members := some(rng, names, 0.3):
        factors = [rng.uniform(0.7, 1.3) * (1 + down) for down in range(len(members))]
        load_sharing.append(relmc.LoadSharing(members, factors=rng.choice([None, factors])))
    return {"spares": spares, "load_sharing": load_sharing}


def random_stocks(rng, names, lead_time):
    first = some(rng, names, 0.45, fewest=1)
    second = some(rng, [name for name in names if name not in first], 0.25, fewest=1) if first else []
    return [relmc.Stock(members, rng.choice([0, 1, 1, 2]), lead_time()) for members in (first, second) if members]


def some(rng, names, chance, fewest=2):
    """With this chance, up to four of the names in any order; otherwise none."""
    if len(names) < fewest or rng.random() >= chance:
        return []
    return rng.sample(names, rng.randint(fewest, min(len(names), 4)))


def between(rng, low, high):
    return low * (high / low) ** rng.random()


def with_lives(components):
    return [name for name, behaviour in components.items() if not isinstance(behaviour, float)]


def may_start_down(behaviour):
    upkeep = upkeep_of(behaviour)
    test, replace = upkeep.test, upkeep.replace
    is_tested = test and test.duration and test.first == 0
    is_overdue = replace and replace.duration and upkeep.age >= (replace.age or math.inf)
    return bool(isinstance(behaviour, float) or is_tested or is_overdue)
