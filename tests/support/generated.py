"""Random fault trees of the kind that public generators make: grown from the top, with common events and gates."""

from dataclasses import dataclass

import numpy as np

import relmc

KINDS = ("and", "or", "at-least", "not", "xor")


@dataclass(frozen=True)
class Shape:
    """`common_events` and `common_gates` are shares of the readings of either. A common event has about `parents`."""

    fan_in: int = 3
    weights: tuple[float, ...] = (1, 1, 1, 0, 0)  # of the kinds
    common_events: float = 0.1
    common_gates: float = 0.1
    parents: float = 2
    bushiness: float = 1.1  # new gates under a gate, on average
    groups: int = 0  # of common cause


SHAPES = {
    "narrow": Shape(common_events=0.3),
    "negated": Shape(weights=(2, 1, 2, 0.5, 0.5), common_events=0.4),
    "wide": Shape(fan_in=8, common_events=0.7, common_gates=0.4, parents=5),
    "bushy": Shape(fan_in=4, weights=(2, 1, 2, 0, 0), common_events=0.7, common_gates=0.2, parents=4, bushiness=3),
    "grouped": Shape(fan_in=4, common_events=0.3, bushiness=2, groups=6),
}


def _formula(rng, kind, inputs):
    if kind == "not":
        return {"not": inputs[0]}
    if kind != "at-least":
        return {kind: inputs}
    return {"at-least": int(rng.integers(2, len(inputs))) if len(inputs) > 2 else 1, "of": inputs}


def generated_gates(rng, events, shape):
    """About so many events, under the top `g0`. A gate reads only gates of higher numbers."""
    readings = events / (1 - shape.common_events + shape.common_events / shape.parents)
    pool = max(1, round(readings * shape.common_events / shape.parents))
    last = round(readings / (shape.fan_in - 1))
    gates, named, own = {}, 1, pool
    while len(gates) < named:
        kind = str(rng.choice(KINDS, p=np.divide(shape.weights, sum(shape.weights)))) if gates else "and"
        inputs = []
        for _ in range({"not": 1, "xor": 2}.get(kind) or rng.integers(2, 2 * shape.fan_in - 1)):
            waiting = named - len(gates) - 1
            if named < last and (not waiting or rng.random() < shape.bushiness / shape.fan_in):
                inputs.append(f"g{named}")
                named += 1
            elif waiting and rng.random() < shape.common_gates / shape.fan_in:
                inputs.append(f"g{rng.integers(len(gates) + 1, named)}")
            elif rng.random() < shape.common_events:
                inputs.append(f"e{rng.integers(pool)}")
            else:
                inputs.append(f"e{own}")
                own += 1
        gates[f"g{len(gates)}"] = _formula(rng, kind, list(dict.fromkeys(inputs)))
    return gates


def generated(seed, events, shape, low=0.01, high=0.05):
    rng = np.random.default_rng(seed)
    tree = relmc.FaultTree(generated_gates(rng, events, shape), "g0")
    q = dict(zip(tree.components, rng.uniform(low, high, len(tree.components)).tolist(), strict=True))
    members = rng.permutation(tree.components)[: 3 * min(shape.groups, len(q) // 3)].reshape(-1, 3).tolist()
    for group in members:
        q |= dict.fromkeys(group, q[group[0]])
    return relmc.Model(tree, q, common_cause=[relmc.CommonCause(group, [0.1, 0.3], model="MGL") for group in members])
