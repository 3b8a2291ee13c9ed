"""Quantiles of SciPy's classic distributions, in bulk."""

import math
from typing import Any

import numpy as np

from relmc._dataclass import dataclass
from relmc._quadrature import fit
from relmc._types import Floats

OUTER_MASS = 1e-5  # of each tail, where the distribution finds its own quantiles
FIRST_PANELS = 8  # the fit divides them where it needs to
MAX_CALLS = 3000  # of a distribution function that may be a quadrature itself
ROWS_PER_PANEL = 2048  # close enough for straight lines between them
MAX_ERROR = 1e-8  # of a level, on average
FIT_ERROR = MAX_ERROR / 10  # aimed at, so that a fit that falls a little short still serves
STEP = 1 / 16  # of the tanh-sinh rule
SMALLEST_LEVEL = 1e-16  # any less is lost beside 1
AGREEMENT = 1e-10  # relative: a true formula is good to rounding, and a quadrature is not


def defines(distribution: Any, *hooks: str) -> bool:
    """Whether a classic distribution has a formula of its own for any of these, in place of SciPy's general routine."""
    from scipy.stats import rv_continuous

    kind = type(getattr(distribution, "dist", distribution))
    return any(getattr(kind, hook) is not getattr(rv_continuous, hook) for hook in hooks)


@dataclass(frozen=True)
class QuantileTable:
    """For a distribution with no inverse, for which SciPy would search for a root at every draw."""

    distribution: Any
    origin: float
    levels: Floats
    log_times: Floats  # since the origin

    @staticmethod
    def of(distribution: Any, origin: float) -> "QuantileTable | None":
        """None if the distribution function is too rough to be tabulated."""
        first, last = (distribution.ppf([OUTER_MASS, 1 - OUTER_MASS]) - origin).tolist()
        if not 0 < first < last < math.inf:
            return None
        edges = np.linspace(math.log(first), math.log(last), FIRST_PANELS + 1)
        panels = fit(lambda logs: distribution.cdf(origin + np.exp(logs)), edges, FIT_ERROR, MAX_CALLS)
        if not panels.errors.sum() <= MAX_ERROR * (edges[-1] - edges[0]):
            return None
        log_times = (panels.starts[:, None] + np.outer(panels.widths, np.linspace(0, 1, ROWS_PER_PANEL))).ravel()
        return QuantileTable(distribution, origin, np.maximum.accumulate(panels(log_times)), log_times)

    def __call__(self, levels: Floats) -> Floats:
        times = self.origin + np.exp(np.interp(levels, self.levels, self.log_times))
        outer = (levels < self.levels[0]) | (levels > self.levels[-1])
        if outer.any():
            times[outer] = self.distribution.ppf(levels[outer])
        return np.asarray(times)


def confirmed_mean(distribution: Any) -> float | None:
    """The distribution's formula for its mean, if the integral of its formula for the quantiles agrees."""
    if not (defines(distribution, "_ppf") and defines(distribution, "_stats", "_munp")):
        return None
    steps = np.arange(STEP / 2, math.asinh(-math.log(SMALLEST_LEVEL) / math.pi), STEP)
    levels = 1 / (1 + np.exp(math.pi * np.sinh(steps)))
    weights = STEP * math.pi * np.cosh(steps) * levels * (1 - levels)
    try:
        with np.errstate(all="ignore"):  # SciPy's formulas fail in every way at such levels; those terms are dropped
            terms = weights * np.array([distribution.ppf(levels), distribution.isf(levels)])
            mean = float(distribution.mean())
    except (ArithmeticError, ValueError):
        return None
    return mean if abs(terms[np.isfinite(terms)].sum() - mean) <= AGREEMENT * mean < math.inf else None
