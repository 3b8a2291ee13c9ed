"""The whole Markov chain of a `DynamicTree`, solved without subtractions to keep rare answers, and a simulator."""

import math
from collections import defaultdict
from functools import cache
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from scipy import sparse, stats
from scipy.sparse.csgraph import connected_components

from support.simulator import Mean

EXTRA_JUMPS = 60  # well beyond the longest run of stages, each of which first shows in a term of its own
POISSON_SPREADS = 12  # what lies further above the mean number of jumps is below 1e-30
DRAWS_AT_ONCE = 1024  # SciPy takes about as long for these as for one


class DynamicChain:
    """For a tree whose times are all made of exponential stages. A time may be `math.inf`."""

    def __init__(self, tree):
        if any(event.life or hasattr(event.repair, "rvs") for event in tree.events.values()):
            raise ValueError("the chain takes rates, not laws")
        if not all(gate.stages for gate in tree.inspections.values()):
            raise ValueError("the chain has no fixed intervals")
        self.tree = tree
        self._changes = cache(self._changes)
        starts = {(state, (0,) * len(tree.inspections)): chance for state, chance in tree.starts().items()}
        self.states = list(starts)  # each with the stage of every inspection's interval
        numbers = {state: number for number, state in enumerate(self.states)}
        sources, targets, rates = [], [], []
        for state in self.states:
            for following, rate in self._moves(*state):
                if following != state:
                    if following not in numbers:
                        numbers[following] = len(self.states)
                        self.states.append(following)
                    sources.append(numbers[state])
                    targets.append(numbers[following])
                    rates.append(rate)
        self.rates = sparse.csr_matrix((rates, (sources, targets)), shape=(len(self.states),) * 2, dtype=float)
        self.start = np.array([starts.get(state, 0.0) for state in self.states])
        self.down = np.array([tree.top in state.down for state, _ in self.states], dtype=float)
        self.until_failure = sparse.csr_matrix(sparse.diags(1 - self.down) @ self.rates)
        self.until_failure.eliminate_zeros()

    def _changes(self, state):
        tree, found = self.tree, []
        for name, event in tree.events.items():
            if rate := event.rate * tree.speed(state, name):
                found += [(following, rate * chance) for following, chance in tree.wear(state, name).items()]
            if name in state.mending:
                found += [(following, event.repair * chance) for following, chance in tree.mend(state, name).items()]
        return found

    def _moves(self, state, stages):
        for following, rate in self._changes(state):
            yield (following, stages), rate
        for place, (name, gate) in enumerate(self.tree.inspections.items()):
            stage = (stages[place] + 1) % gate.stages
            for following, chance in ({state: 1.0} if stage else self.tree.inspect(state, name)).items():
                yield (following, (*stages[:place], stage, *stages[place + 1 :])), chance * gate.stages / gate.number

    def unreliability(self, time):
        return float(occupancy(self.until_failure, self.start, time) @ self.down)

    def unavailability(self, time):
        return float(occupancy(self.rates, self.start, time) @ self.down)

    def average(self, time):
        """The mean unavailability up to this time."""
        return float(occupancy(self.rates, self.start, time, averaged=True) @ self.down)

    def frequency(self, time):
        """The expected failures up to this time, over the time. Being down from time 0 is not counted."""
        return float(occupancy(self.rates, self.start, time, averaged=True) @ (self.until_failure @ self.down))

    def mean_life(self):
        passing, lasting = long_run(self.until_failure, self.start)
        return math.inf if lasting[self.down == 0].any() else float(passing.sum())


def occupancy(rates, start, time, averaged=False):
    """The chance of each state at this time, or its mean until then, by uniformisation."""
    if time == math.inf:
        return long_run(rates, start)[1]
    leaving = np.ravel(rates.sum(axis=1))
    pace = 2 * leaving.max()  # twice the least that would do, so that no chance of staying is a small difference
    mean = pace * time
    if not mean:
        return start
    jump = (rates.T / pace + sparse.diags(1 - leaving / pace)).tocsr()
    jumps = np.arange(int(mean + POISSON_SPREADS * math.sqrt(mean)) + EXTRA_JUMPS)
    weights = stats.poisson.sf(jumps, mean) if averaged else stats.poisson.pmf(jumps, mean)
    total, chances = np.zeros(len(start)), start
    for weight in weights / weights.sum():
        total += weight * chances
        chances = jump @ chances
    return total


def long_run(rates, start):
    """The expected time in each state that is left for good, and the final chance of each of the others."""
    count, labels = connected_components(rates, connection="strong")
    classes, feeders = defaultdict(list), {label: set() for label in range(count)}
    for state, label in enumerate(labels):
        classes[label].append(state)
    for source, target in zip(*(labels[ends] for ends in rates.nonzero()), strict=True):
        if source != target:
            feeders[target].add(source)

    arriving, passing, lasting = start.copy(), np.zeros(len(start)), np.zeros(len(start))
    for label in TopologicalSorter(feeders).static_order():
        members = classes[label]
        if not arriving[members].any():
            continue
        rows = rates[members]
        within, exits = rows[:, members].toarray(), rows @ (labels != label).astype(float)
        if exits.any():
            # Restart through one more state on leaving: the times in the class are in proportion to its weight.
            restarted = np.block([[np.zeros((1, 1)), arriving[None, members]], [exits[:, None], within]])
            passing[members] = balance(restarted)[1:]
            arriving += rows.T @ passing[members]
        else:
            weights = balance(within)
            lasting[members] = arriving[members].sum() * weights / weights.sum()
    return passing, lasting


def balance(rates):
    """The steady weights of an irreducible chain, the first being 1, by Grassmann, Taksar and Heyman's elimination."""
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        sources = np.flatnonzero(rates[:last, last])
        rates[sources, :last] += np.outer(rates[sources, last], rates[last, :last])
    weights = np.ones(len(rates))
    for state in range(1, len(rates)):
        weights[state] = weights[:state] @ rates[:state, state]
    return weights


class Simulated(NamedTuple):
    """Means over histories, named as the chain's answers at the horizon are."""

    unreliability: Mean
    unavailability: Mean
    average: Mean
    frequency: Mean


def simulate_tree(tree, horizon, histories, seed):
    """For any laws and for fixed intervals. Of things due at one instant, repairs come first and inspections last."""
    simulator = Simulator(tree, np.random.default_rng(seed))
    found = np.array([simulator.history(horizon) for _ in range(histories)], dtype=float)
    return Simulated(*(Mean(float(column.mean()), float(stats.sem(column))) for column in found.T))


class Simulator:
    def __init__(self, tree, rng):
        self.tree = tree
        self.rng = rng
        self.starts = tree.starts()
        self.speed = cache(tree.speed)
        self.outcomes = cache(lambda action, state, name: getattr(tree, action)(state, name))
        self.lives = {name: self._draws(event.life or event.rate) for name, event in tree.events.items()}
        self.repairs = {name: self._draws(event.repair) for name, event in tree.events.items()}

    def _draws(self, law):
        """Times without end, from a law or a rate."""
        while True:
            if hasattr(law, "rvs"):
                yield from law.rvs(size=DRAWS_AT_ONCE, random_state=self.rng).tolist()
            else:
                yield self.rng.exponential(1 / law) if law else math.inf

    def _interval(self, inspection):
        gate = self.tree.inspections[inspection]
        return self.rng.gamma(gate.stages, gate.number / gate.stages) if gate.stages else gate.number

    def _one_of(self, chances):
        states = list(chances)
        return states[self.rng.choice(len(states), p=list(chances.values())) if len(states) > 1 else 0]

    def history(self, horizon):
        tree, state = self.tree, self._one_of(self.starts)
        stage_left = {name: next(draws) for name, draws in self.lives.items()}  # at full speed
        repair_ends = {}
        visits = {name: self._interval(name) for name in tree.inspections}
        down_at_start = tree.top in state.down
        now = downtime = failures = 0
        while True:
            for name in sorted(state.mending - repair_ends.keys()):
                repair_ends[name] = now + next(self.repairs[name])
            speeds = {name: speed for name in tree.events if (speed := self.speed(state, name))}
            due = [(time, "mend", name) for name, time in repair_ends.items()]
            due += [(now + stage_left[name] / speed, "wear", name) for name, speed in speeds.items()]
            due += [(time, "inspect", name) for name, time in visits.items()]
            time, action, name = min(due, key=lambda entry: entry[0], default=(math.inf, None, None))

            was_down = tree.top in state.down
            if was_down:
                downtime += min(time, horizon) - now
            if time > horizon:
                return down_at_start or failures > 0, was_down, downtime / horizon, failures / horizon
            for event, speed in speeds.items():
                stage_left[event] -= speed * (time - now)
            now = time

            if action == "mend":
                del repair_ends[name]
            elif action == "inspect":
                visits[name] = now + self._interval(name)
            for event in tree.renewed_at_once(state, name) if action == "inspect" else [name]:
                stage_left[event] = next(self.lives[event])
            state = self._one_of(self.outcomes(action, state, name))
            if tree.top in state.down and not was_down:
                failures += 1
