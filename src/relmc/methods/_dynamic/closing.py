"""Failures that close a way to fail. Forcing failures cannot show a history in which one of these stays away."""

from itertools import permutations, product

import numpy as np

from relmc._laws.lives import Life
from relmc._laws.standard import Gamma
from relmc._logic.ordered import PAND, POR, Ordered
from relmc._processes.dynamic import Gates
from relmc._types import Floats
from relmc.methods._life import unseen
from relmc.methods._repair.outlasting import MATERIAL, MAX_PAIRS, SELDOM_ALIVE, late_share
from relmc.methods._repair.problem import Dynamic


def rivalries(tree: Ordered) -> list[tuple[set[int], set[int]]]:
    """Pairs of sets of events: those that a way to fail needs first, and those whose failure before that closes it."""

    def events(nodes: tuple[int, ...]) -> set[int]:
        return {node for node in tree.below(nodes) if node < tree.size}

    found = []
    for kind, _, inputs in tree.gates:
        if kind in (PAND, POR):
            cuts = range(1, len(inputs)) if kind == PAND else [1]
            found += [(events(inputs[cut - 1 : cut]), events(inputs[cut:])) for cut in cuts]
    for is_mutex, inputs in tree.restrictions:
        found += [(events((one,)), events((other,))) for one, other in permutations(inputs if is_mutex else (), 2)]
    return found


def _whole_lives(problem: Dynamic, gates: Gates) -> list[Life]:
    lives = problem.whole.components.lives
    return [Gamma(len(own), lives[own[-1]].mean) if len(own) > 1 else lives[own[-1]] for own in gates.parts]


def undrawn_survival(problem: Dynamic, gates: Gates, horizon: float) -> float:
    """Roughly the most that histories may add in which an event outlives one that all but always lasts longer."""
    lives = _whole_lives(problem, gates)
    pairs: dict[tuple[Life, Life], None] = {}
    for first, closing in rivalries(gates.tree):
        if len(pairs) < MAX_PAIRS:
            pairs |= dict.fromkeys(product({lives[i] for i in first}, {lives[i] for i in closing}))
    found = 0.0
    for needed, closer in list(pairs)[:MAX_PAIRS]:
        if closer.sf(horizon) < SELDOM_ALIVE:
            late, whole = late_share(needed, closer, horizon)
            found = max(found, late if late > MATERIAL * whole else 0)
    return found


def blocked(problem: Dynamic, gates: Gates, usual_life: float) -> Floats:
    """Over the grid of times, roughly the chance of a life kept so long by a closing event that waits for repair."""
    process, times = problem.process, unseen.grid()
    lives, stays = _whole_lives(problem, gates), process.mean_times(1, process.rates[-1, 1])
    found = np.zeros(len(times))
    for event in set[int]().union(*(closing for _, closing in rivalries(gates.tree))):
        if usual_life < stays[event] < np.inf:
            chance = lives[event].cdf(usual_life) + process.strike_rates[event] * usual_life
            found += chance * np.exp(-times / stays[event])
    return np.minimum(found, 1)
