"""Quantiles, margins and the binomial law, without the import of SciPy."""

import math

import numpy as np

from relmc._types import Floats

FISHER_FREEDOM = 3  # times the squared normal quantile: with fewer degrees of freedom the expansion is not good enough


def normal_quantile(confidence: float) -> float:
    from statistics import NormalDist

    return -NormalDist().inv_cdf((1 - confidence) / 2)


def student_quantile(confidence: float, freedom: int) -> float:
    """Fisher's expansion, which spares the import of SciPy wherever it is good to four digits."""
    z = normal_quantile(confidence)
    if freedom < FISHER_FREEDOM * z * z:
        from scipy.special import stdtrit

        return float(-stdtrit(freedom, (1 - confidence) / 2))
    terms = (z * z + 1) / 4, (5 * z**4 + 16 * z * z + 3) / 96, (3 * z**6 + 19 * z**4 + 17 * z * z - 15) / 384
    return z * (1 + sum(term / freedom**power for power, term in enumerate(terms, 1)))


def margin(error: Floats, jump: Floats, quantile: float) -> Floats:
    """One side of an interval, when outcomes too rare to have been seen in proportion each move the mean by `jump`.

    For counts this is the upper limit of Wilson's interval; with no jump it is the normal one.
    """
    unseen = quantile * quantile * jump / 2
    return unseen + np.hypot(unseen, quantile * error)


def binomial_masses(size: int, q: float, p: float) -> Floats:
    counts = np.arange(size + 1)
    if not (q and p):
        return np.where(counts == (size if q else 0), 1.0, 0.0)
    log_choose = np.append(0, np.cumsum(np.log((size - counts[:-1]) / counts[1:])))
    logs = log_choose + counts * math.log(q) + (size - counts) * (math.log1p(-q) if q < 0.5 else math.log(p))
    masses: Floats = np.exp(logs - logs.max())
    return masses / float(masses.sum())


def binomial_tails(size: int, q: float, p: float) -> Floats:
    """P(at least c of the components have failed), for c from 0 to size + 1."""
    return np.append(np.cumsum(binomial_masses(size, q, p)[::-1])[::-1], 0)
