"""Each parameter's first-order share of an answer's spread, from plain sets of parameters."""

from typing import NamedTuple

import numpy as np

from relmc._statistics import normal_quantile
from relmc._types import Bools, Floats

BINS = 64  # of equal probability, by a parameter's score
WITHIN_BINS = 0.03  # of a share, that the answer's variation inside the bins may hide


class Shares(NamedTuple):
    values: Floats
    margins: Floats
    rises: Bools

    def interval(self, unexplained: float) -> tuple[Floats, Floats]:
        """They are a stand-in's, from which the model's own scores differ by this share of their variance."""
        low, high = np.maximum(self.values - self.margins, 0), self.values * (1 + WITHIN_BINS) + self.margins
        gap = np.sqrt(unexplained)
        return np.maximum(np.sqrt(low) - gap, 0) ** 2, np.minimum((np.sqrt(high) + gap) ** 2, 1)


def normal_scores(values: Floats, among: Floats) -> Floats:
    """By their ranks among some sorted values. Equal values get equal scores."""
    from scipy.special import ndtri

    ranks = np.searchsorted(among, values, "left") + np.searchsorted(among, values, "right")
    return np.asarray(ndtri((ranks + 1) / (2 * len(among) + 2)))


def shares_of(scores: Floats, values: Floats, confidence: float) -> Shares:
    """The variance of the means in a parameter's bins, less what chance gives it."""
    from scipy.special import ndtr

    count = len(values)
    answers = normal_scores(values, np.sort(values))
    answers -= answers.mean()
    if values.min() == values.max():
        return Shares(np.zeros(len(scores)), np.zeros(len(scores)), np.ones(len(scores), bool))
    answers /= answers.std()
    shares, errors = np.zeros((2, len(scores)))
    for row, own in enumerate(scores):
        bins = np.minimum(ndtr(own) * BINS, BINS - 1).astype(np.intp)
        means = (np.bincount(bins, answers, BINS) / np.maximum(np.bincount(bins, minlength=BINS), 1))[bins]
        raw = float(np.mean(means**2))
        shares[row] = max(1 - (1 - raw) * (count - 1) / (count - BINS), 0)
        influence = means * (2 * answers - means) - raw * answers**2
        errors[row] = influence.std() / np.sqrt(count)
    return Shares(shares, normal_quantile(confidence) * errors, (scores * answers).sum(axis=1) >= 0)
