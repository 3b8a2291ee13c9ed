"""Generated models for the benchmarks."""

import numpy as np

import relmc


def grid(side, q=0.1):
    """A square grid, rows in order, with terminals at opposite corners."""
    edges = [
        ((row, column), other)
        for row in range(side)
        for column in range(side)
        for other in ((row, column + 1), (row + 1, column))
        if max(other) < side
    ]
    return relmc.Model(relmc.Network(edges, [(0, 0), (side - 1, side - 1)]), q)


def grown(size, shape=1.0, seed=0, repair_rate=None):
    """Aslett's section 5.1: grow a network of failing nodes by series, parallel and bridge steps."""
    rng = np.random.default_rng(seed)
    edges = [("s", 0), (0, "t")]
    for new in range(1, size):
        step, old = rng.choice(["series", "parallel", "bridge"], p=[0.4, 0.4, 0.2]), int(rng.integers(new))
        if step == "series":
            edges = [(new if u == old else u, v) for u, v in edges] + [(old, new)]
        elif step == "parallel":
            edges += [(new if u == old else u, new if v == old else v) for u, v in edges if old in (u, v)]
        else:
            first, second = (edges[j] for j in rng.choice(len(edges), 2, replace=False))
            edges += [(first[0], new), (new, second[1])]
    scales = np.random.default_rng([seed, 1]).uniform(2, 10, size)
    lives = [relmc.Weibull(shape, scale) for scale in scales]
    behaviours = [relmc.Repairable(life, repair_rate) for life in lives] if repair_rate else lives
    return relmc.Model(relmc.Network(edges, ["s", "t"], fails="nodes"), dict(enumerate(behaviours)))


def random_tree(events, seed=0, q=0.01):
    """A fault tree of alternating layers, in which every third input is shared with another gate."""
    rng = np.random.default_rng(seed)
    layer, gates, kind = [f"e{number}" for number in range(events)], {}, "or"
    while len(layer) > 1:
        groups = np.array_split(np.array(layer), max(1, len(layer) // (4 if kind == "or" else 2)))
        names = [f"g{len(gates) + number}" for number in range(len(groups))]
        for name, group in zip(names, groups, strict=True):
            shared = rng.choice(layer, len(group) // 2) if kind == "or" else []
            gates[name] = {kind: [*map(str, group), *map(str, shared)]}
        layer, kind = names, "and" if kind == "or" else "or"
    return relmc.Model(relmc.FaultTree(gates, layer[0]), q)


def consecutive(size=30, failure_rate=0.001, **dependence):
    """Xiao's example: fails when three neighbours are down."""
    return relmc.Model(relmc.consecutive(3, range(size)), relmc.Repairable(failure_rate, 0.05), **dependence)


def wearing(size=30, scale=20_000, **dependence):
    """The same line, of components that wear out."""
    part = relmc.Repairable(relmc.Weibull(2, scale), relmc.Lognormal(2, 0.5))
    return relmc.Model(relmc.consecutive(3, range(size)), part, **dependence)


def maintained():
    """Tested sensors with a common cause, and pumps that are replaced by age, may not start and share a stock."""
    sensors, pumps = relmc.copies("sensor", 3), relmc.copies("pump", 3)
    sensor = relmc.Maintained(2e-6, relmc.Fixed(8), test=relmc.ProofTest(8760, coverage=0.95))
    pump = relmc.Maintained(
        relmc.Weibull(2.5, 30_000), relmc.Lognormal(3, 0.5), replace=relmc.Replacement(age=12_000), restoration=0.8
    )
    return relmc.Model(
        relmc.series(relmc.k_out_of_n(2, sensors), relmc.parallel(pumps)),
        dict.fromkeys(sensors, sensor) | dict.fromkeys(pumps, pump),
        crews=1,
        spares=[relmc.Spares(pumps, start_failure=0.01)],
        common_cause=[relmc.CommonCause(sensors, 0.05)],
        stock=[relmc.Stock(pumps, 1, relmc.Fixed(2000))],
    )


def pooled(size, life):
    """A dynamic tree. Units share two warm spares; it fails with three unserved, or if the switch sticks first."""
    gates = {f"post-{number}": {"spare": [f"unit-{number}", "spare-a", "spare-b"]} for number in range(size)}
    gates["top"] = {"or": [{"at-least": 3, "of": list(gates)}, {"pand": ["switch", "post-0"]}]}
    return relmc.Model(relmc.FaultTree(gates, "top", dormancy={"spare-a": 0.1, "spare-b": 0.3}), life)


def loaded(size):
    """Unlike components that share load, so that the chain has all 2^size states."""
    parts = [relmc.Repairable(rate, 0.5) for rate in np.linspace(1e-3, 1e-2, size)]
    return relmc.Model(relmc.consecutive(4, range(size)), parts, load_sharing=[relmc.LoadSharing(range(size))])
