"""A plant's Markov chain, with lives in stages and repairs that are mixtures. Nothing is ever subtracted."""

import math
from dataclasses import dataclass

import numpy as np

import relmc
from awkward.draws import exponential_mixture

WAITING = -1  # a component's state is its stage of life, or this, or -2 - the kind of repair under way


@dataclass(frozen=True)
class Part:
    """Lives `1 / rate` on average, in equal `stages`; a repair has one of the `repairs` as its mean, by `chances`."""

    rate: float
    repairs: tuple
    chances: tuple = (1.0,)
    stages: int = 1

    def behaviour(self):
        life = relmc.Gamma(self.stages, 1 / (self.rate * self.stages))
        mixed = len(self.repairs) > 1
        return relmc.Repairable(life, exponential_mixture(self.chances, self.repairs) if mixed else 1 / self.repairs[0])


class Chain:
    """`speed(i, down)` is how fast component i ages; crews serve first come, first served."""

    def __init__(self, structure, parts, crews=None, speed=lambda i, down: 1):
        self.parts, self.crews, self.speed = parts, crews or len(parts), speed
        states = [((0,) * len(parts), ())]
        number, moves = {states[0]: 0}, []
        for state in states:
            for following, rate in self._moves(*state):
                if following not in number:
                    number[following] = len(states)
                    states.append(following)
                moves.append((number[state], number[following], rate))
        self.rates = np.zeros((len(states), len(states)))
        for source, target, rate in moves:
            self.rates[source, target] += rate
        self.down = np.array([structure.fails([stage < 0 for stage in stages]) for stages, _ in states])
        self.entering = ~self.down * (self.rates @ self.down)

    def _served(self, stages, queue, rate):
        """Give a free crew to the first in the queue."""
        if not queue or sum(stage < WAITING for stage in stages) == self.crews:
            yield (tuple(stages), queue), rate
            return
        for kind, chance in enumerate(self.parts[queue[0]].chances):
            stages[queue[0]] = -2 - kind
            yield (tuple(stages), queue[1:]), rate * chance

    def _moves(self, stages, queue):
        down = [stage < 0 for stage in stages]
        for i, (stage, part) in enumerate(zip(stages, self.parts, strict=True)):
            changed = list(stages)
            if stage < WAITING:
                changed[i] = 0
                yield from self._served(changed, queue, 1 / part.repairs[-2 - stage])
            elif stage >= 0 and (rate := part.rate * part.stages * self.speed(i, down)):
                fails = stage + 1 == part.stages
                changed[i] = WAITING if fails else stage + 1
                yield from self._served(changed, (*queue, i) if fails else queue, rate)

    def _mean_of(self, reward, time):
        if time == math.inf:
            return stationary(self.rates) @ reward
        return transient(self.rates, time)[1] @ reward / time

    def unavailability(self, time):
        return (stationary(self.rates) if time == math.inf else transient(self.rates, time)[0]) @ self.down

    def average(self, time):
        return self._mean_of(self.down, time)

    def frequency(self, time):
        return self._mean_of(self.entering, time)

    def unreliability(self, time):
        return transient(self.rates * ~self.down[:, None], time)[0] @ self.down

    def mean_life(self):
        """Starting again at each failure, the life is one over the frequency."""
        up = ~self.down
        rates = self.rates[np.ix_(up, up)]
        rates[:, 0] += self.entering[up]
        return 1 / (stationary(rates) @ self.entering[up])


def stationary(rates):
    """By censoring one state after another."""
    rates = rates.copy()
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    weights = np.ones(len(rates))
    for state in range(1, len(rates)):
        weights[state] = weights[:state] @ rates[:state, state]
    return weights / weights.sum()


def transient(rates, time, terms=30):
    """From the first state: the law at the time, and the time spent in each state. A short step is squared."""
    leaving = rates.sum(axis=1)
    pace = 2 * leaving.max()
    squarings = max(math.ceil(math.log2(pace * time)), 0)
    jumps = pace * time / 2**squarings
    step = (rates + np.diag(pace - leaving)) / pace
    poisson = np.array([math.exp(-jumps) * jumps**count / math.factorial(count) for count in range(terms)])
    power, moved, spent = np.eye(len(rates)), 0, 0
    for count in range(terms):
        moved = moved + poisson[count] * power
        spent = spent + poisson[count + 1 :].sum() / pace * power
        power = power @ step
    for _ in range(squarings):
        moved /= moved.sum(axis=1, keepdims=True)
        moved, spent = moved @ moved, spent + moved @ spent
    return moved[0], spent[0]
