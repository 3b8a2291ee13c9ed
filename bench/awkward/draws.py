"""What the generators over time share."""

import itertools
import math
from functools import cache

import numpy as np
from scipy import stats

import relmc


def decades(rng, low, high, size=None):
    """As likely in each decade from low to high."""
    return np.exp(rng.uniform(math.log(low), math.log(high), size))


def one_of(rng, choices):
    return choices[rng.integers(len(choices))]


class Structure:
    """A few cut sets of different sizes among the components 0, 1, ..., and its truth table."""

    def __init__(self, size, cuts):
        self.size = size
        self.names = [f"c{i}" for i in range(size)]
        # A cut set of everything changes nothing, and keeps every component in the model.
        self.system = relmc.CutSets([[self.names[i] for i in cut] for cut in [*cuts, range(size)]])
        self.states = np.array(list(itertools.product([False, True], repeat=size)))
        self.cuts = [list(cut) for cut in cuts]
        self.failed = np.array([self.fails(state) for state in self.states])

    @staticmethod
    def random(rng, size, smallest=1):
        orders = rng.integers(smallest, min(size, 4) + 1, rng.integers(1, 4))
        return Structure(size, [rng.choice(size, order, replace=False).tolist() for order in orders])

    def fails(self, down):
        return any(all(down[i] for i in cut) for cut in self.cuts)

    def chance(self, q, p, failed=True):
        """That the system is failed, or is not, for arrays of components by times."""
        states = self.states[self.failed == failed][:, :, None]
        return np.where(states, np.asarray(q)[None], np.asarray(p)[None]).prod(axis=1).sum(axis=0)

    def model(self, behaviours, **dependence):
        return relmc.Model(self.system, dict(zip(self.names, behaviours, strict=True)), **dependence)


@cache
def _unit_exponential():
    return stats.make_distribution(stats.expon)()


def exponential_mixture(chances, means):
    return stats.Mixture([_unit_exponential() * float(mean) for mean in means], weights=list(chances))


def gauss(function, edges, order=12):
    """The integral of a vectorised function that is smooth between the edges."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    edges = np.unique(edges)
    halves = np.diff(edges)[:, None] / 2
    values = function((edges[:-1, None] + halves * (1 + nodes)).ravel())
    return float((values.reshape(len(halves), -1) * halves * weights).sum())
