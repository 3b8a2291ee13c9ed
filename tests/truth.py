"""Independent answers for small systems. Nothing here uses relmc's algorithms."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.linalg import expm

import relmc

SIGMAS = 4.5


@dataclass
class Case:
    """A system, with its own statement of when it fails.

    The rule is told whether each component is down, by booleans or by arrays of them, so one call can judge all states.
    """

    system: relmc.System
    rule: Callable

    @property
    def names(self):
        return self.system.components

    def fails(self, failed):
        return bool(self.rule(defaultdict(bool, dict.fromkeys(failed, True))))

    @cached_property
    def states(self):
        """A row for each state, which spells its own number in binary."""
        return (np.arange(2 ** len(self.names))[:, None] >> np.arange(len(self.names))[::-1] & 1).astype(bool)

    @cached_property
    def table(self):
        down = defaultdict(bool, zip(self.names, self.states.T, strict=True))
        return np.full(len(self.states), self.rule(down), bool)

    @cached_property
    def _failed_states(self):
        return self.states[self.table]

    def failed_sets(self):
        return [frozenset(itertools.compress(self.names, state)) for state in self._failed_states.tolist()]

    def probability(self, q):
        return math.fsum(np.where(self._failed_states, q, 1 - np.asarray(q, float)).prod(axis=1))

    def cut_sets(self):
        found = []
        for failed in sorted(self.failed_sets(), key=len):
            if not any(cut <= failed for cut in found):
                found.append(failed)
        return set(found)


def holds(estimate, truth, slack=1e-9):
    """Whether an estimate is within SIGMAS of the truth, judged by the side of its interval that faces it."""
    reach = abs(estimate.interval[int(truth > estimate.value)] - estimate.value)
    return estimate.value == truth or abs(estimate.value - truth) <= SIGMAS * reach / 1.96 + slack * abs(truth)


def contains(estimate, truth):
    return estimate.interval[0] <= truth <= estimate.interval[1]


def covers_often_enough(estimates, truth):
    """Fails one time in a thousand for intervals that hold the truth 95% of the time."""
    from scipy.stats import binom

    covered = [e.interval[0] * (1 - 1e-9) <= truth <= e.interval[1] * (1 + 1e-9) for e in estimates]
    return binom.cdf(sum(covered), len(covered), 0.95) > 0.001


def tree_case(gates, top):
    def value(formula, down):
        if not isinstance(formula, dict):
            return value(gates[formula], down) if formula in gates else formula is True or down[formula]
        if "not" in formula:
            return value(formula["not"], down) ^ True
        kind = next(iter(formula))
        inputs = formula.get("of", formula[kind])
        count = sum(value(item, down) for item in inputs)
        return count % 2 == 1 if kind == "xor" else count >= {"and": len(inputs), "or": 1}.get(kind, formula[kind])

    return Case(relmc.FaultTree(gates, top), lambda down: value(top, down))


def network_case(edges, terminals, directed=False, fails="edges"):
    arcs = edges if directed else edges + [(v, u, name) for u, v, name in edges]
    nodes = {*terminals, *(node for edge in edges for node in edge[:2])}

    def apart(down):
        passable = [(u, v, (down[name] | down[v]) ^ True) for u, v, name in arcs]
        reached = dict.fromkeys(nodes, False) | {terminals[0]: down[terminals[0]] ^ True}
        for _ in nodes:
            for u, v, is_open in passable:
                reached[v] = reached[v] | (reached[u] & is_open)
        return sum(reached[terminal] for terminal in terminals) < len(terminals)

    return Case(relmc.Network(edges, terminals, directed=directed, fails=fails, nodes=terminals), apart)


def threshold_case(weights, threshold):
    """For numbers of at most two decimals."""
    exact = {name: round(100 * weight) for name, weight in weights.items()}
    return Case(
        relmc.Threshold(weights, threshold),
        lambda down: sum(w * (1 - down[name]) for name, w in exact.items()) < round(100 * threshold),
    )


def custom_case(case, monotone=True):
    table, bits = case.table, 1 << np.arange(len(case.names))[::-1]

    def function(states):
        return table[states @ bits]

    return Case(relmc.Custom(function, case.names, monotone=monotone), case.rule)


def random_tree(rng, events=8, gates=7, negations=False):
    names, formulas = [f"e{j}" for j in range(events)], {}
    for number in range(gates):
        inputs = [str(name) for name in rng.choice(names, rng.integers(2, 5))]
        inputs += [f"g{number - 1}"] * (number > 0 and rng.random() < 0.8)
        kind = rng.choice(["and", "and", "or", "at-least", *["xor", "not"] * negations])
        formulas[f"g{number}"] = {
            "at-least": {"at-least": int(rng.integers(1, len(inputs) + 1)), "of": inputs},
            "not": {"and": [{"not": inputs[0]}, *inputs[1:]]} if number % 2 else {"not": {"or": inputs}},
        }.get(kind, {str(kind): inputs})
        names.append(f"g{number}")
    return tree_case(formulas, f"g{gates - 1}")


def random_network(rng, nodes=6, edges=9):
    fails = str(rng.choice(["edges", "edges", "nodes", "both"]))
    nodes, edges = (
        (nodes + 3, edges + 6) if fails == "nodes" else (nodes - 1, edges - 2) if fails == "both" else (nodes, edges)
    )
    ends = [(int(rng.integers(v)), v) for v in range(1, nodes)] + rng.integers(
        nodes, size=(edges - nodes + 1, 2)
    ).tolist()
    shared = rng.random() < 0.2
    links = [(f"n{u}", f"n{v}", f"e{j % (edges - 2) if shared else j}") for j, (u, v) in enumerate(ends)]
    others = rng.choice(range(1, nodes), rng.choice([1, 1, 2, nodes - 1 - 3 * (fails == "nodes")]), replace=False)
    return network_case(links, ["n0", *(f"n{v}" for v in others)], bool(rng.random() < 0.3), fails)


def random_threshold(rng, size=8):
    weights = {f"c{j}": round(float(rng.uniform(0.1, 3)), int(rng.integers(1, 3))) for j in range(size)}
    return threshold_case(weights, round(sum(weights.values()) * float(rng.uniform(0.2, 0.9)), 1))


@cache
def random_case(seed, negations=False, larger=0):
    """A small system of any kind; `larger` adds components, which takes kernels past their truth tables."""
    rng = np.random.default_rng(seed)
    while True:
        kind = rng.integers(7)
        if negations or kind < 2:
            case = random_tree(rng, 8 + 3 * larger, 7 + 2 * larger, negations)
        elif kind < 5:
            case = random_network(rng, 6 + larger // 2, 9 + larger)
        else:
            case = random_threshold(rng, 8 + larger)
        if 0 < len(case.names) <= 14 and (negations or not case.fails(set())):
            return custom_case(case, not negations) if kind == 6 and not larger else case


def random_probabilities(seed, size, smallest=0.02, largest=0.6):
    return np.exp(np.random.default_rng([seed, 1]).uniform(math.log(smallest), math.log(largest), size))


BRIDGE = network_case([("s", "a", "1"), ("s", "b", "2"), ("a", "b", "3"), ("a", "t", "4"), ("b", "t", "5")], ["s", "t"])

# Huseby's figure 5.
SEVEN_EDGES = network_case(
    [(u, v, str(j)) for j, (u, v) in enumerate(["sa", "sb", "ab", "ac", "bc", "bt", "ct"], 1)], ["s", "t"]
)


class Markov:
    """A plant's chain; a state is the failed components in the order that they are served."""

    def __init__(self, case, failing, mending, crews=None, priority=(), speed=lambda name, failed: 1):
        crews = crews or len(case.names)

        def rank(name):
            return priority.index(name) if name in priority else len(priority)

        self.states, moves = [()], []
        for state in self.states:
            queue = [name for name in state if mending[name]]
            rest = tuple(sorted(set(state) - set(queue)))
            steps = [([n for n in queue if n != name], rest, mending[name]) for name in queue[:crews]]
            for name in sorted(set(case.names) - set(state)):
                longer = ([*queue, name], rest) if mending[name] else (queue, tuple(sorted((*rest, name))))
                steps.append((*longer, failing[name] * speed(name, set(state))))
            for line, broken, rate in steps:
                following = (*sorted(line[:crews]), *sorted(line[crews:], key=rank), *broken)
                if rate:
                    self.states += [following] * (following not in self.states)
                    moves.append((self.states.index(state), self.states.index(following), rate))
        self.finish(moves, [case.fails(set(state)) for state in self.states])

    def finish(self, moves, down):
        self.rates = np.zeros((len(self.states),) * 2)
        for source, target, rate in moves:
            self.rates[source, target] += rate
        self.down = np.array(down)
        self.generator = self.rates - np.diag(self.rates.sum(axis=1))
        self.entering = ~self.down * (self.rates @ self.down)

    def _steady(self):
        return np.linalg.solve(np.vstack([self.generator.T[1:], np.ones(len(self.down))]), np.eye(len(self.down))[-1])

    def _mean(self, reward, time):
        if time == math.inf:
            return self._steady() @ reward
        return expm(np.block([[self.generator, reward[:, None]], [np.zeros(len(reward) + 1)]]) * time)[0, -1] / time

    def unavailability(self, time):
        return (self._steady() if time == math.inf else expm(self.generator * time)[0]) @ self.down

    def average(self, time):
        return self._mean(1.0 * self.down, time)

    def frequency(self, time):
        return self._mean(self.entering, time)

    def unreliability(self, time):
        return expm(self.generator * ~self.down[:, None] * time)[0] @ self.down

    def mean_life(self):
        up = ~self.down
        return np.linalg.solve(-self.generator[np.ix_(up, up)], np.ones(up.sum()))[0]
