"""A plant whose lives pass through exponential stages, as a Markov chain of its own."""

import numpy as np
from truth import Markov

import relmc


class Staged(Markov):
    """A state is the failed components in the order that they are served, and each component's stage."""

    def __init__(self, case, lives, mending, crews=None, speed=lambda name, failed: 1):
        names, crews = list(case.names), crews or len(case.names)
        self.states, moves = [((), (0,) * len(names))], []
        numbers = {self.states[0]: 0}
        for state in self.states:
            failed, stages = state
            for i, name in enumerate(names):
                count, mean = lives[name]
                if name in failed:
                    rate = mending[name] * (name in failed[:crews])
                    target = tuple(other for other in failed if other != name), stages
                else:
                    rate, stage = count / mean * speed(name, failed), (stages[i] + 1) % count
                    target = failed + (name,) * (not stage), (*stages[:i], stage, *stages[i + 1 :])
                if crews == len(names):
                    target = tuple(sorted(target[0])), target[1]
                if rate:
                    if numbers.setdefault(target, len(numbers)) == len(self.states):
                        self.states.append(target)
                    moves.append((numbers[state], numbers[target], rate))
        self.finish(moves, [case.fails(failed) for failed, _ in self.states])


def staged_plant(case, lives, mending, crews=None, speed=lambda name, failed: 1, **rules):
    """`lives` holds each component's number of stages and its mean."""
    laws = {name: relmc.Gamma(count, mean / count) for name, (count, mean) in lives.items()}
    parts = {name: relmc.Repairable(laws[name], mending[name]) for name in case.names}
    return relmc.Model(case.system, parts, crews=crews, **rules), Staged(case, lives, mending, crews, speed)


def random_stages(seed, names, means=(300, 3000), repairs=(2, 20)):
    rng = np.random.default_rng(seed)
    lives = {name: (int(rng.integers(1, 4)), np.exp(rng.uniform(*np.log(means)))) for name in names}
    return lives, {name: np.exp(-rng.uniform(*np.log(repairs))) for name in names}
