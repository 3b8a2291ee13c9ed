"""The Markov chain of a plant whose times are all exponential, solved without subtractions to keep rare answers."""

import math
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from truth import Markov

import relmc
from support.simulator import common_shares, running_members, speed_of, starting_failures, upkeep_of

TAYLOR_TERMS = 30  # well beyond the longest run of failures, each of which first shows in a term of its own


class State(NamedTuple):
    abandoned: frozenset
    in_repair: frozenset
    queue: tuple  # for a crew, in the order of service
    claims: tuple  # for each stock, those that wait for a part
    orders: tuple  # for each stock, how many are outstanding

    @property
    def failed(self):
        return self.abandoned.union(self.in_repair, self.queue, *self.claims)


class UpkeepChain(Markov):
    """Crews, spares, load sharing, shocks, stocks, stopping and bare probabilities; no tests or replacement."""

    def __init__(self, model):
        self.model = model
        upkeep = {name: upkeep_of(behaviour) for name, behaviour in model.components.items()}
        if any(given.test or given.replace for given in upkeep.values()):
            raise ValueError("the chain has no tests or replacement")
        self.mending = {name: rate_of(given.repair) for name, given in upkeep.items() if given.repair}
        own, common = common_shares(model)
        self.failing = {name: own[name] * rate_of(given.life) for name, given in upkeep.items()}
        self.shocks = [(members, share * rate_of(upkeep[members[0]].life)) for members, share in common]
        self.start_failure = {name: group.start_failure for group in model.spares for name in group.components}

        starts = self._starts()
        self.states, moves = list(starts), []
        numbers = {state: number for number, state in enumerate(self.states)}
        for state in self.states:
            for following, rate in self._steps(state):
                if rate and following != state:
                    if following not in numbers:
                        numbers[following] = len(self.states)
                        self.states.append(following)
                    moves.append((numbers[state], numbers[following], rate))
        self.start = np.array([starts.get(state, 0.0) for state in self.states])
        self.finish(moves, [model.system.fails(state.failed) for state in self.states])

    def _starts(self):
        chances = {frozenset(): 1.0}
        for members, chance in starting_failures(self.model):
            earlier, chances = chances, defaultdict(float)
            for failed, weight in earlier.items():
                chances[failed] += weight * (1 - chance)
                chances[failed.union(members)] += weight * chance
        stocks = len(self.model.stock)
        return {State(failed, frozenset(), (), ((),) * stocks, (0,) * stocks): p for failed, p in chances.items() if p}

    def _steps(self, state):
        model, failed = self.model, state.failed
        for name in sorted(state.in_repair):
            freed = state._replace(in_repair=state.in_repair - {name} | set(state.queue[:1]), queue=state.queue[1:])
            yield freed, self.mending[name]
        for j, stock in enumerate(model.stock):
            claims, orders = state.claims[j], state.orders[j]
            delivered = with_stock(state, j, claims[1:], orders - 1)
            yield self._call_crew(delivered, claims[0]) if claims else delivered, orders * rate_of(stock.lead_time)
        if model.stop_when_down and model.system.fails(failed):
            return
        singles = [((name,), rate * speed_of(model, name, failed)) for name, rate in self.failing.items()]
        for members, rate in singles + self.shocks:
            struck = state
            for name in members:
                if name not in failed:
                    struck = self._fail(struck, name)
            for following, chance in self._tosses(struck, running_members(model, failed)):
                yield following, rate * chance

    def _tosses(self, state, started):
        """The states in which the spares that have to start can leave the plant, with their chances."""
        starting = [name for name in running_members(self.model, state.failed) if name not in started]
        if not starting:
            return [(state, 1.0)]
        spare = starting[0]
        chance = self.start_failure[spare]
        return [
            (following, weight * later)
            for outcome, weight in ((state, 1 - chance), (self._fail(state, spare), chance))
            for following, later in self._tosses(outcome, [*started, spare])
        ]

    def _fail(self, state, name):
        if name not in self.mending:
            return state._replace(abandoned=state.abandoned | {name})
        for j, stock in enumerate(self.model.stock):
            if name in stock.components:
                claims, orders = state.claims[j], state.orders[j]
                if orders >= stock.count:
                    return with_stock(state, j, (*claims, name), orders + 1)
                state = with_stock(state, j, claims, orders + 1)
        return self._call_crew(state, name)

    def _call_crew(self, state, name):
        if len(state.in_repair) < (self.model.crews or math.inf):
            return state._replace(in_repair=state.in_repair | {name})
        ranks = {first: rank for rank, first in enumerate(self.model.priority)}
        return state._replace(queue=tuple(sorted((*state.queue, name), key=lambda n: ranks.get(n, math.inf))))

    # Markov's own answers take the first state for the start, and the long run for independent of it.

    @cached_property
    def _long_run(self):
        return long_run(self.rates, self.start)

    def _steady(self):
        return self._long_run

    def _mean(self, reward, time):
        if time == math.inf:
            return self._steady() @ reward
        earning = np.block([[self.generator * time, reward[:, None]], [np.zeros(len(reward) + 1)]])
        return self.start @ exponential(earning)[:-1, -1]

    def unavailability(self, time):
        return (self._steady() if time == math.inf else self.start @ exponential(self.generator * time)) @ self.down

    def unreliability(self, time):
        return self.start @ exponential(self.generator * ~self.down[:, None] * time) @ self.down

    def mean_life(self):
        # If each failure is followed by a pause of mean 1 and a fresh start, lives and pauses share the long run.
        up = ~self.down
        cycle = np.block([[self.rates[np.ix_(up, up)], self.entering[up, None]], [self.start[up], np.zeros(1)]])
        shares = long_run(cycle, np.eye(len(cycle))[-1])
        return shares[:-1].sum() / shares[-1] if shares[-1] else math.inf


def rate_of(law):
    if not isinstance(law, relmc.Exponential):
        raise ValueError(f"the chain needs exponential times, not {law}")
    return law.rate


def with_stock(state, j, claims, orders):
    return state._replace(
        claims=(*state.claims[:j], claims, *state.claims[j + 1 :]),
        orders=(*state.orders[:j], orders, *state.orders[j + 1 :]),
    )


def exponential(matrix):
    """Of a matrix that is negative only on its diagonal, which a shift takes out of the series."""
    shift, identity = max(-matrix.diagonal().min(), 0), np.eye(len(matrix))
    squarings = math.ceil(math.log2(max(shift, 1)))
    step = (matrix + shift * identity) / 2**squarings
    total = identity
    for k in range(TAYLOR_TERMS, 0, -1):
        total = identity + step @ total / k
    return np.linalg.matrix_power(total * math.exp(-shift / 2**squarings), 2**squarings)


def long_run(rates, start):
    """The limit from a starting distribution, for a chain that may have several closed classes."""
    count, labels = connected_components(rates > 0, connection="strong")
    classes = [labels == label for label in range(count)]
    closed = [members for members in classes if not rates[np.ix_(members, ~members)].any()]
    flows = np.vstack([rates, start])
    for k in np.flatnonzero(~np.any(closed, axis=0)):
        # Whatever enters a passing state is sent straight on to where it would go next.
        flows[k, k] = 0
        flows += np.outer(flows[:, k], flows[k] / flows[k].sum())
        flows[:, k] = flows[k] = 0
    shares = np.zeros(len(start))
    for members in closed:
        shares[members] = flows[-1, members].sum() * balance(rates[np.ix_(members, members)])
    return shares


def balance(rates):
    """The steady state of an irreducible chain, by the state reduction of Grassmann, Taksar and Heyman."""
    rates, weights = rates.copy(), np.ones(len(rates))
    for k in range(len(rates) - 1, 0, -1):
        rates[:k, k] /= rates[k, :k].sum()
        rates[:k, :k] += np.outer(rates[:k, k], rates[k, :k])
    for k in range(1, len(rates)):
        weights[k] = weights[:k] @ rates[:k, k]
    return weights / weights.sum()
