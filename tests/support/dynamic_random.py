"""Small random dynamic fault trees, with every kind of gate and of sharing."""

from scipy import stats

from support.dynamic_trees import SPARE_GATES, DynamicTree, Event, gate_of

KINDS = ("and", "or", "at-least", "pand", "por", "spare")
KIND_CHANCES = (0.17, 0.17, 0.08, 0.15, 0.1, 0.33)
DORMANCIES = (0.0, 0.0, 0.3, 0.6, 1.0, 1.5)
MOST_STAGED = 2  # events with several stages, each of which multiplies the size of the chain


def random_tree(rng, *, events=None, repair=False, inspections=False, rarity=1.0, memoryless=True):
    """A tree of 3 to 7 events, drawn with NumPy's generator `rng`, whose top fails in a time of about 1 / rarity.

    `repair` gives most events a repair, and `inspections` adds one or two of those. `rarity` scales the failure rates
    and the probabilities at time 0. Unless it is `memoryless`, it has laws and fixed intervals that the chain refuses.
    """
    count = events or int(rng.integers(3, 7 if inspections else 8))
    names = [f"e{number}" for number in range(count)]
    while True:
        outside = names[-1:] if count > 3 and rng.random() < 0.3 else []  # joined to the top by a dependency alone
        gates = random_gates(rng, [name for name in names if name not in outside])
        top, nodes = next(reversed(gates)), [*names, *gates]
        gates |= random_dependencies(rng, names, [name for name in nodes if name != top], outside)
        gates |= random_restrictions(rng, names, [name for name in nodes if name != top])
        if inspections:
            gates |= random_inspections(rng, names, nodes, memoryless)
        if any(gate_of(formula).kind not in ("and", "or", "at-least") for formula in gates.values()):
            break
    gates = {name: gates[name] for name in some(rng, list(gates), len(gates))}  # the order as written breaks ties

    watched = set()
    for gate in map(gate_of, gates.values()):
        if gate.kind in ("seq", "mutex", "inspection"):
            watched.update(*(events_under(name, gates) for name in gate.inputs))
    dependents = {name for gate in map(gate_of, gates.values()) if "dep" in gate.kind for name in gate.inputs[1:]}
    staged = some(rng, names, int(rng.integers(MOST_STAGED + 1)))
    data = {}
    for name in names:
        if name not in watched and name != names[0] and rng.random() < 0.1:
            data[name] = Event(probability=rarity * between(rng, 0.1, 0.6))
        elif name in dependents and name != names[0] and rng.random() < 0.15:
            data[name] = Event(0.0, repair=random_repair(rng, memoryless) if repair else None)
        else:
            mended = repair and (name == names[0] or rng.random() < 0.85)
            life = random_life(rng, name in staged, rarity, memoryless)
            data[name] = life._replace(repair=random_repair(rng, memoryless) if mended else None)

    dormancy = {name: one(rng, DORMANCIES) for name in names if rng.random() < 0.8}
    inspected = [name for formula in gates.values() if "inspection" in formula for name in formula["of"]]
    threshold = {
        name: int(rng.integers(data[name].stages)) + 1 for name in names if name in inspected and rng.random() < 0.8
    }
    return DynamicTree(gates, data, top, dormancy=dormancy, threshold=threshold)


def random_gates(rng, events):
    """Gates over all these events, the top last."""
    gates, unused, used = {}, list(events), []
    primaries, spares = set(), []
    while len(unused) > 1 or not gates:
        kind = str(rng.choice(KINDS, p=KIND_CHANCES))
        if kind == "spare" and spares and rng.random() < 0.7:
            inputs = [*some(rng, unused, one(rng, (1, 1, 2))), one(rng, spares)]
        elif used and rng.random() < 0.25:
            inputs = [*some(rng, unused, one(rng, (1, 2))), one(rng, used)]
            inputs = some(rng, inputs, len(inputs))
        else:
            inputs = some(rng, unused, one(rng, (2, 2, 3)))
        if kind == "spare":
            if inputs[0] in primaries:
                continue
            primaries.add(inputs[0])
            spares += inputs[1:]
            kind = one(rng, SPARE_GATES)
        name = f"g{len(gates)}"
        vote = {"at-least": min(2, len(inputs)), "of": inputs}
        gates[name] = vote if kind == "at-least" else {kind: inputs}
        used += [item for item in inputs if item in unused]
        unused = [*(item for item in unused if item not in inputs), name]
    if spares and rng.random() < 0.2 and (free := [name for name in events if name not in {*primaries, *spares}]):
        gates = {"rival": {"wsp": [one(rng, free), one(rng, spares)]}} | gates  # not under the top, yet it claims
    return gates


def random_dependencies(rng, events, triggers, outside):
    gates = {}
    for number in range(max(len(outside), one(rng, (0, 0, 0, 1, 1, 2, 3)))):
        trigger = outside[number] if number < len(outside) else one(rng, triggers)
        inputs = [trigger, *some(rng, [name for name in events if name != trigger], one(rng, (1, 2, 2, 3)))]
        gates[f"d{number}"] = {"fdep": inputs} if rng.random() < 0.6 else {"pdep": between(rng, 0.2, 0.8), "of": inputs}
    return gates


def random_restrictions(rng, events, nodes):
    return {
        f"r{number}": {one(rng, ("seq", "seq", "mutex")): some(rng, one(rng, (events, nodes)), one(rng, (2, 2, 3)))}
        for number in range(one(rng, (0, 0, 0, 0, 1, 1, 2)))
    }


def random_inspections(rng, events, nodes, memoryless):
    gates = {}
    for number in range(one(rng, (1, 1, 1, 2))):
        listed = some(rng, events, int(rng.integers(1, len(events) + 1)))
        if rng.random() < 0.3:
            listed.append(one(rng, [name for name in nodes if name not in events]))
        stages = {"stages": one(rng, (1, 1, 2))} if memoryless or rng.random() < 0.3 else {}
        gates[f"i{number}"] = {"inspection": between(rng, 0.2, 0.9), "of": listed, **stages}
    return gates


def random_life(rng, staged, rarity, memoryless):
    rate = rarity * between(rng, 0.3, 2)
    if staged:
        stages = one(rng, (2, 2, 3))
        return Event(rate * stages, stages)
    if memoryless or rng.random() < 0.3:
        return Event(rate)
    return Event(life=one(rng, (stats.weibull_min, stats.lognorm))(between(rng, 0.7, 2), scale=1 / rate))


def random_repair(rng, memoryless):
    rate = between(rng, 1, 5)
    return rate if memoryless or rng.random() < 0.3 else stats.uniform(0.5 / rate, 1 / rate)


def events_under(name, gates):
    if name not in gates:
        return {name}
    return set().union(*(events_under(item, gates) for item in gate_of(gates[name]).inputs))


def one(rng, items):
    return items[rng.integers(len(items))]


def some(rng, items, count):
    """In a random order; all of them if there are too few."""
    return [items[place] for place in rng.permutation(len(items))[:count]]


def between(rng, low, high):
    return round(float(rng.uniform(low, high)), 2)
