"""The law of a function of two independent parameters, by quadrature on their normal scores."""

import numpy as np
from scipy.special import ndtr, ndtri

REACH = 8.5
POINTS = 341


def lognormal(mean, error_factor):
    """From a normal score to a value."""
    sigma = np.log(error_factor) / ndtri(0.95)
    return lambda score: mean * np.exp(sigma * score - sigma**2 / 2)


class Spread:
    """`answer` takes arrays of the two scores. It is positive, and rises with the first."""

    def __init__(self, answer, points=POINTS):
        self.scores = np.linspace(-REACH, REACH, points)
        self.weights = np.exp(-(self.scores**2) / 2)
        self.weights /= self.weights.sum()
        self.values = answer(*np.meshgrid(self.scores, self.scores))

    def mean(self):
        return float(self.weights @ self.values @ self.weights)

    def below(self, value):
        crossings = [np.interp(np.log(value), np.log(row), self.scores, -np.inf, np.inf) for row in self.values]
        return float(self.weights @ ndtr(crossings))

    def ppf(self, level):
        from scipy.optimize import brentq

        ends = np.log(self.values.min()) - 1, np.log(self.values.max()) + 1
        return float(np.exp(brentq(lambda log: self.below(np.exp(log)) - level, *ends, xtol=1e-9)))
